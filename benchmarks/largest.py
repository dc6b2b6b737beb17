"""The largest flock that flies in real time in the window, with its map and plots. Needs a display."""

from bisect import bisect_left

from released import THIS_TREE, python_in

LADDER = (500, 1000, 1500, 2000, 3000, 5000, 7000, 10_000, 15_000, 20_000, 25_000, 30_000, 40_000, 50_000)
# Prints the share of real time that a scene keeps, five seconds of flight after its start.
PACE = """
import sys
from window import _Opened
opened = _Opened(sys.argv[1], int(sys.argv[2]))
for _ in range(50):
    if opened.workspace.status.frame.time < 5:
        opened.wait(0.2)
status = opened.workspace.status
print(opened.rates(3)[0] * status.source.step_length(status.frame), flush=True)
opened.window.close()
"""
MOST = {"winter": 50_000, "metric": 50_000, "mti": 20_000, "eyesight": 2000}


def _lags(name: str, n: int) -> bool:
    return n > MOST[name] or float(python_in(THIS_TREE, "-c", PACE, name, str(n))) < 0.97


def largest_winter() -> None:
    """Upward from the scene's own size, until it lags."""
    sizes = (n for n in LADDER if n >= 20_000)
    lagging = next((n for n in sizes if _lags("winter", n)), None)
    print(f"| `winter` | {f'lags at {lagging:,}' if lagging else 'keeps up at 50,000'} |")


def real_time_in_window() -> None:
    for name in MOST:
        keeping_up = bisect_left(LADDER, True, key=lambda n, name=name: _lags(name, n))
        print(f"| `{name}` | {(0, *LADDER)[keeping_up]:,} |", flush=True)
