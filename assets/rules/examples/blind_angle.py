import numpy as np

from flockcore import rule, slider, unit


@rule(n=300, dimensions=2, box=10.0, speed=0.03)
def blind_angle(birds, blind=slider(90.0, 0.0, 360.0, unit="°"), noise=slider(0.2, 0.0, 2.0)):
    """Each bird follows those near it, except any in a wedge behind it."""
    heading, near = unit(birds.velocities), birds.within(1.0)
    ahead = (unit(near.offsets) * heading[near.bird]).sum(axis=1)  # the cosine of the angle off its heading
    seen = near.where(ahead > -np.cos(np.radians(blind / 2)))
    alignment = birds.pull("alignment", unit(birds.velocities + seen.sum(seen.velocities)))
    return 0.03 * unit(alignment + noise * birds.random_directions())
