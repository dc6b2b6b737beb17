"""The rules. A new model is one file, and one entry here."""

from ..base.checks import suggestion
from ..base.errors import UserError
from .aligning import Limited, Mtc, MtiSimple
from .eyesight import Eyesight
from .makiguchi_inoue import bird_weights as bird_weights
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
MODELS = {rule.name: rule for rule in _RULES}


def model_named(name: object) -> type[Rule]:
    if not isinstance(name, str) or name not in MODELS:
        raise UserError(f"there is no model '{name}'. {suggestion(str(name), MODELS)}")
    return MODELS[name]
