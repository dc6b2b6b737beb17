"""The science of Flockview: flocking rules, and the measures taken on starlings.

The names here and in `flockcore.measures.__all__` are public. All else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .base.cpp_runtime import load_cpp_runtime
from .base.errors import UserError
from .base.version import VERSION

if TYPE_CHECKING:
    from .flights.opening import trust
    from .measures import correlation, gamma
    from .models.python_rules.birds import unit
    from .models.python_rules.declaring import rule, slider
    from .neighbours.nearest import nearest
    from .simulation import Simulation
    from .tracks import read_tracks

__all__ = [
    "Simulation",
    "UserError",
    "correlation",
    "gamma",
    "nearest",
    "read_tracks",
    "rule",
    "slider",
    "trust",
    "unit",
]
__version__ = VERSION

load_cpp_runtime()

# Each name is imported when it is first used, so that `flockview --help` and `doctor` do not need Numba.
_HOMES = {
    "Simulation": ".simulation",
    "correlation": ".measures",
    "gamma": ".measures",
    "nearest": ".neighbours.nearest",
    "read_tracks": ".tracks",
    "rule": ".models.python_rules.declaring",
    "slider": ".models.python_rules.declaring",
    "trust": ".flights.opening",
    "unit": ".models.python_rules.birds",
}


def __getattr__(name: str) -> Any:
    if name in ("measures", "tracks", "experiments", "portable"):
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
