import numpy as np

from flockcore import rule, slider, unit
from flockcore.portable import cos, normal, sin  # like NumPy's, but the same on every computer


@rule(n=100, dt=0.1, spacing=2.084, link=15.0)  # At this spacing, 100 birds start in a ball of radius 6.
def couzin(
    birds,
    orientation_width=slider(1.0, 0.0, 20.0, "The width of the shell in which a bird follows others."),
    attraction_width=slider(14.0, 0.0, 30.0, "The width of the next shell, in which it approaches them."),
    view=slider(270.0, 0.0, 360.0, "The angle that a bird sees. It is blind to the rest, behind it.", "°"),
    turning_rate=slider(40.0, 0.0, 360.0, "The fastest that a bird can turn.", "°/s"),
    noise=slider(0.05, 0.0, 1.0, "The standard deviation of the error in the wanted heading.", "rad"),
    speed=slider(3.0, 0.1, 10.0, "The distance flown in a second."),
):
    """Avoid the closest, follow those a little further off, and approach the rest: a swarm, a mill or a flock.

    Couzin, Krause, James, Ruxton and Franks, "Collective memory and spatial sorting in animal groups" (2002).
    """
    heading = unit(birds.velocities)
    near = birds.within(1.0 + orientation_width + attraction_width)
    seen = (unit(near.offsets) * heading[near.bird]).sum(axis=1) >= cos(np.radians(view) / 2)
    close = near.where(near.distances < 1.0)
    crowded = close.count > 0  # Such a bird only gets out of the way.
    seen &= ~crowded[near.bird]
    beside = near.where(seen & (near.distances < 1.0 + orientation_width))
    beyond = near.where(seen & (near.distances >= 1.0 + orientation_width))

    wish = birds.pull("separation", -unit(close.sum(unit(close.offsets))))
    own = heading * (beside.count > 0)[:, None]
    wish = wish + birds.pull("alignment", unit(own + beside.sum(heading[beside.other])))
    wish = wish + birds.pull("cohesion", unit(beyond.sum(unit(beyond.offsets))))
    wish = np.where(wish.any(axis=1, keepdims=True), unit(wish), heading)
    wish = unit(wish + noise * normal(birds.random, (birds.n, 3)))

    most = np.radians(turning_rate) * birds.dt
    ahead = (wish * heading).sum(axis=1, keepdims=True)
    turned = cos(most) * heading + sin(most) * unit(wish - ahead * heading)
    return speed * unit(np.where(ahead >= cos(most), wish, turned))
