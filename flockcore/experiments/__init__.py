"""Questions that take many runs: sweeps, the genetic algorithm, atlases, fits, and the papers reproduced.

The names in `__all__` are public, with those parts of their results that docs/reference/python.md lists.
All else may change between releases.
"""

from .atlases import atlas
from .claims.reproducing import reproduce
from .fitting.fitter import fit
from .optimising import optimise
from .ramping import threshold_ramp
from .runner.trials import Bench
from .scaling import scale_free
from .scoring import score
from .sorting import weight_sorting
from .sweeping import sweep

__all__ = [
    "Bench",
    "atlas",
    "fit",
    "optimise",
    "reproduce",
    "scale_free",
    "score",
    "sweep",
    "threshold_ramp",
    "weight_sorting",
]
