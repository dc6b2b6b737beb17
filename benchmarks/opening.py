"""The window as it opens, with its map and plots, against the window of the last release. Needs a display."""

from released import now_and_released
from timing import report

# Each tree opens its own opening scene. At speed 8 the machine sets the pace of steps, not the clock.
RATES = """
import importlib, os
from window import _Opened
for place in ("flockcore.scenes.library", "flockview.workspace.library", "flockview.library"):
    try:
        opened = _Opened(importlib.import_module(place).OPENING_SCENE)
        break
    except ImportError:
        pass
opened.wait(8)
pictures = opened.rates(8)[1]
opened.window.transport.set_speed(8.0)
opened.wait(1)
print(pictures, opened.rates(8)[0], flush=True)
opened.window.close()
"""


def opening() -> None:
    for what, (now, released) in zip(("frame", "step"), now_and_released(RATES), strict=True):
        detail = f"{now:.1f} a second; released {released:.1f}"
        report(f"opening window, share of the released {what} rate", detail, now / released, 0.9)
