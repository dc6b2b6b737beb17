"""Pure functions of positions and velocities. The names in `__all__` are public."""

from .anisotropy import gamma, gap, neighbour_map
from .correlating import correlation, fluctuations
from .grouping import broken_up, collisions, flock_size, groups
from .motion import (
    fluctuation_degree,
    mean_speed,
    milling,
    polarisation,
    switching_rate,
    topological_share,
    turning_rate,
)
from .spacing import distance_by_rank, nearest_distances, radial_density

__all__ = [
    "broken_up",
    "collisions",
    "correlation",
    "distance_by_rank",
    "flock_size",
    "fluctuation_degree",
    "fluctuations",
    "gamma",
    "gap",
    "groups",
    "mean_speed",
    "milling",
    "nearest_distances",
    "neighbour_map",
    "polarisation",
    "radial_density",
    "switching_rate",
    "topological_share",
    "turning_rate",
]
