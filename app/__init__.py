"""The Flockview program, and its face for scripts and notebooks. Only the names in `__all__` are public.

flight = flockview.fly("evening", steps=2000)   # or flockview.load("birds.csv", fps=30)
flight.measures(["polarisation", "gamma1"])
flockview.render(flight, "film.mp4")
flockview.show(flight)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flockcore.base.version import VERSION

if TYPE_CHECKING:
    from .scripting.rendering import render
    from .scripting.showing import show
    from .scripting.sources import fly, load
    from .scripting.trajectory import Trajectory

__all__ = ["Trajectory", "fly", "load", "render", "show"]
__version__ = VERSION

# Each name is imported when it is first used, so that `import flockview` is quick and loads no Qt.
_HOMES = {
    "Trajectory": "trajectory",
    "fly": "sources",
    "load": "sources",
    "render": "rendering",
    "show": "showing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".scripting.{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
