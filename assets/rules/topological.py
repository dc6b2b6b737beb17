import numpy as np

from flockcore import rule, slider, unit


@rule(like="topological")
def topological(
    birds,
    cohesion=slider(0.05, 0.0, 1.0),
    alignment=slider(1.0, 0.0, 2.0),
    separation=slider(0.8, 0.0, 2.0),
    global_cohesion=slider(0.1, 0.0, 0.3),
    neighbours=slider(6, 1, 20),
    inertia=slider(2.0, 0.0, 20.0),
    separation_radius=slider(0.73, 0.0, 3.0),
    separation_spread=slider(1.0, 0.0, 3.0),
):
    """Each bird responds to its nearest few neighbours, however far away they are.

    Makiguchi and Inoue's topological model, as the built-in rule flies it, but with all birds alike.
    """
    x, v, speeds = birds.positions, birds.velocities, np.linalg.norm(birds.velocities, axis=1)
    near = birds.nearest(neighbours)
    r0 = birds.random.normal(separation_radius, separation_spread, len(near))
    close = near.where(near.distances < np.abs(r0) * np.cbrt(near.rank))

    c = birds.pull("cohesion", cohesion * unit(near.sum(near.offsets)))  # J1 c
    a = birds.pull("alignment", alignment * unit(v + near.sum(near.velocities)))  # J2 a
    s = birds.pull("separation", separation * -unit(close.sum(close.offsets)))  # J3 s
    g = birds.pull("global cohesion", global_cohesion * unit(x.mean(axis=0) - x))  # J4 g
    h = unit(unit(c + a + s + g) + inertia * unit(v))
    # For noise with a slider, delete the "# " below.
    # h = unit(h + birds.slider("noise", 0.1, 0.0, 1.0) * birds.random_directions())

    h = np.where(h.any(axis=1, keepdims=True), h, unit(v))  # With no heading, keep the old one.
    speed = np.where(close.count > 0, close.mean(speeds[close.other]), speeds)
    return h * speed[:, None]
