"""Questions that take many runs: sweeps, the genetic algorithm, atlases, fits, and the papers reproduced.

The names in `__all__` are public. So are `rows()`, `as_json()`, `plot()` and `write_csv(path)` of what the
functions return, a sweep's `runs()` and `write_runs(path)`, an optimisation's `weights` and `gamma`,
and a fit's `parameters`, `before`, `after` and `write_scene(path)`; a scorecard has `as_json()` alone.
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
