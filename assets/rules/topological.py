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
    x, v = birds.positions, birds.velocities
    speeds = np.linalg.norm(v, axis=1)
    near = birds.nearest(neighbours)
    # Each pair draws its own separation radius at every step.
    r0 = birds.random.normal(separation_radius, separation_spread, len(near))
    limit = np.abs(r0) * np.cbrt(near.rank)
    close = near.where(near.distances < limit)

    towards = unit(near.sum(near.offsets))
    along = unit(v + near.sum(near.velocities))
    away = -unit(close.sum(close.offsets))
    inwards = unit(x.mean(axis=0) - x)

    # birds.pull draws each of these as an arrow in a bird.
    c = birds.pull("cohesion", cohesion * towards)  # J1 c
    a = birds.pull("alignment", alignment * along)  # J2 a
    s = birds.pull("separation", separation * away)  # J3 s
    g = birds.pull("global cohesion", global_cohesion * inwards)
    h = unit(unit(c + a + s + g) + inertia * unit(v))
    # For noise with a slider, delete the "# " below.
    # h = unit(h + birds.slider("noise", 0.1, 0.0, 1.0) * birds.random_directions())

    # A bird that is left with no heading keeps its old one.
    h = np.where(h.any(axis=1, keepdims=True), h, unit(v))
    # It takes the mean speed of those that are too close.
    matched = close.mean(speeds[close.other])
    speed = np.where(close.count > 0, matched, speeds)
    return h * speed[:, None]
