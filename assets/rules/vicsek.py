import math

import numpy as np

from flockcore import rule, slider, unit

# These give the same digits on every computer.
from flockcore.portable import cos, sin


@rule(n=400, dimensions=2, box=10.0, link=1.0)
def vicsek(
    birds,
    noise=slider(1.0, 0.0, 2 * math.pi, "A bird errs by a random angle of up to half of this.", "rad"),
    radius=slider(1.0, 0.0, 5.0, "A bird follows every other within this distance."),
    speed=slider(0.03, 0.001, 1.0, "The distance flown in a step."),
):
    """Each bird takes the mean heading of those
    near it, and errs by a random angle.

    Vicsek, Czirók, Ben-Jacob, Cohen and Shochet,
    "Novel type of phase transition in a system
    of self-driven particles" (1995).
    """
    near = birds.within(radius)
    way = birds.velocities
    way = unit(way + near.sum(near.velocities))
    x, y, z = birds.pull("alignment", way).T
    # Velocities that cancel have the angle 0.
    x[(x == 0) & (y == 0)] = 1.0
    chance = birds.random.random(birds.n)
    error = noise * (chance - 0.5)
    c, s = cos(error), sin(error)
    turned = [c * x - s * y, s * x + c * y, z]
    return speed * np.column_stack(turned)
