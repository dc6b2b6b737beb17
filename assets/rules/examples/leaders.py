import numpy as np

from flockcore import rule, slider, unit


@rule(n=200, dimensions=2, speed=0.05, spacing=0.5)
def leaders(birds, share=slider(0.1, 0.0, 1.0), resolve=slider(0.5, 0.0, 2.0), noise=slider(0.2, 0.0, 2.0)):
    """A few birds want to fly east. The others do not know who they are."""
    informed = birds.remember("informed")  # so that the birds can be coloured by it
    informed[:] = np.arange(birds.n) < share * birds.n
    near = birds.nearest(12)
    close = near.where(near.distances < 0.4)
    cohesion = birds.pull("cohesion", 0.2 * unit(birds.positions.mean(axis=0) - birds.positions))
    alignment = birds.pull("alignment", unit(birds.velocities + near.sum(near.velocities)))
    separation = birds.pull("separation", -0.5 * unit(close.sum(close.offsets)))
    goal = birds.pull("goal", resolve * informed[:, None] * [1.0, 0.0, 0.0])
    return 0.05 * unit(cohesion + alignment + separation + goal + noise * birds.random_directions())
