"""`winter` and `evening` in the window, against `dusk` in the last release. It needs a display."""

from released import now_and_released
from timing import report

# Steps and pictures a second, first at speed 1 and then at speed 8, where the machine sets the pace.
IN_WINDOW = """
import sys
from pathlib import Path
from window import _Opened
scene, birds = sys.argv[1], int(sys.argv[2])
opened = _Opened(scene) if any(Path("assets/scenes").glob(f"*_{scene}.toml")) else _Opened("dusk", birds)
opened.wait(4)
print(*opened.rates(5))
opened.window.transport.set_speed(8.0)
opened.wait(1)
print(*opened.rates(4), flush=True)
opened.window.close()
"""


def _in_window(scene: str, birds: int, targets: tuple[float | None, ...]) -> None:
    """The release lacks the scene, and flies `dusk` with so many birds instead."""
    rates = now_and_released(IN_WINDOW, scene, str(birds), rounds=3)
    names = (f"{what} a second at speed {speed}" for speed in (1, 8) for what in ("steps", "frames"))
    for name, target, (now, released) in zip(names, targets, rates, strict=True):
        what = f"`{scene}` in the window, {name}, times the released `dusk` with {birds:,}"
        report(what, f"{now:.1f}; released {released:.1f}", now / released, target)


def winter_in_window() -> None:
    # At speed 1 the clock allows only 200 steps a second.
    _in_window("winter", 20_000, (None, 1.3, 1.6, 1.3))


def evening_in_window() -> None:
    _in_window("evening", 2500, (0.99, 1, 1, None))
