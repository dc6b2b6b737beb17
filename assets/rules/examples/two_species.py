import numpy as np

from flockcore import rule, slider, unit


@rule(n=400, dimensions=2, box=12.0, speed=0.03)
def two_species(birds, dislike=slider(0.3, 0.0, 1.0), noise=slider(0.2, 0.0, 2.0)):
    """Birds follow their own kind, and keep away from the other."""
    species = birds.remember("species")  # so that the birds can be coloured by it
    species[:] = np.arange(birds.n) % 2
    near = birds.within(1.0)
    same = species[near.bird] == species[near.other]
    kin, strangers = near.where(same), near.where(~same)
    alignment = birds.pull("alignment", unit(birds.velocities + kin.sum(kin.velocities)))
    separation = birds.pull("separation", -dislike * unit(strangers.sum(strangers.offsets)))
    return 0.03 * unit(alignment + separation + noise * birds.random_directions())
