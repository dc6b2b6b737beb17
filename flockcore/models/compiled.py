"""The rules with compiled kernels. A new one is one file, and one entry here."""

from .aligning import Limited, Mtc, MtiSimple
from .eyesight import Eyesight
from .metric import Boids, Metric
from .mti import Mti
from .rule import Rule
from .topological import Topological
from .zonal import ZonalMetric, ZonalTopological

_RULES: tuple[type[Rule], ...] = (
    Metric,
    Topological,
    Mti,
    Boids,
    ZonalMetric,
    ZonalTopological,
    MtiSimple,
    Limited,
    Mtc,
    Eyesight,
)
COMPILED = {rule.name: rule for rule in _RULES}
