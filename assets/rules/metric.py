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
    v = birds.velocities
    speeds = np.linalg.norm(v, axis=1)
    near = birds.within(view_radius)
    nearest = birds.nearest(1)
    close = nearest.where(nearest.distances < separation_radius)

    towards = unit(near.sum(near.offsets))
    along = unit(v + near.sum(near.velocities))
    away = -unit(close.sum(close.offsets))

    # birds.pull draws each of these as an arrow in a bird.
    c = birds.pull("cohesion", cohesion * towards)  # J1 c
    a = birds.pull("alignment", alignment * along)  # J2 a
    s = birds.pull("separation", separation * away)  # J3 s
    h = unit(unit(c + a + s) + inertia * unit(v))
    # For noise with a slider, delete the "# " below.
    # h = unit(h + birds.slider("noise", 0.1, 0.0, 1.0) * birds.random_directions())

    # A bird that is left with no heading keeps its old one.
    h = np.where(h.any(axis=1, keepdims=True), h, unit(v))
    # It takes the mean of its own and its neighbours' speeds.
    total = speeds + near.sum(speeds[near.other])
    speed = total / (1 + near.count)
    return h * speed[:, None]
