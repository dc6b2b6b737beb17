import numpy as np

from flockcore import rule, slider, unit


@rule(like="metric")
def metric(
    birds,
    cohesion=slider(0.234, 0.0, 2.0),
    alignment=slider(0.699, 0.0, 5.0),
    separation=slider(1.0, 0.0, 2.0),
    inertia=slider(2.0, 0.0, 20.0),
    view_radius=slider(3.27, 0.3, 10.0),
    separation_radius=slider(1.09, 0.0, 3.3),
):
    """Each bird responds to all others within a fixed distance.

    Makiguchi and Inoue's metric model, as the built-in rule flies it, but with all birds alike.
    """
    v, speeds = birds.velocities, np.linalg.norm(birds.velocities, axis=1)
    near = birds.within(view_radius)
    nearest = birds.nearest(1)
    close = nearest.where(nearest.distances < separation_radius)

    c = birds.pull("cohesion", cohesion * unit(near.sum(near.offsets)))  # J1 c
    a = birds.pull("alignment", alignment * unit(v + near.sum(near.velocities)))  # J2 a
    s = birds.pull("separation", separation * -unit(close.sum(close.offsets)))  # J3 s
    h = unit(unit(c + a + s) + inertia * unit(v))
    # For noise with a slider, delete the "# " below.
    # h = unit(h + birds.slider("noise", 0.1, 0.0, 1.0) * birds.random_directions())

    h = np.where(h.any(axis=1, keepdims=True), h, unit(v))  # With no heading, keep the old one.
    speed = (speeds + near.sum(speeds[near.other])) / (1 + near.count)
    return h * speed[:, None]
