import numpy as np

from flockcore import rule, slider, unit


@rule(n=300, box=8.0, dt=0.05)
def spin(
    birds,
    stiffness=slider(8.0, 0.0, 20.0),
    friction=slider(0.5, 0.0, 10.0),
    noise=slider(0.2, 0.0, 3.0),
):
    """Neighbours change how fast a bird turns, which it remembers, so turns overshoot and travel as waves."""
    heading, near = unit(birds.velocities), birds.nearest(6)
    turning = birds.remember("spin", 3)
    torque = np.cross(heading, birds.pull("alignment", stiffness * near.mean(heading[near.other])))
    kick = noise * np.cross(heading, birds.random_directions()) * birds.dt**0.5
    turning += (torque - friction * turning) * birds.dt + kick
    return unit(heading + np.cross(turning, heading) * birds.dt)
