"""The science of Flockview: flocking rules, and the measures taken on starlings.

The names here and in `flockcore.measures.__all__` are public. All else may change between releases.
"""

from .measures import correlation, gamma
from .neighbours.nearest import nearest
from .simulation import Simulation
from .tracks import read_tracks

__all__ = ["Simulation", "correlation", "gamma", "nearest", "read_tracks"]
