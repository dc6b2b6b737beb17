"""Half an hour of `evening` in the real window, with changes, edits of its rule and undos. Needs a display."""

import statistics
import sys

from released import THIS_TREE, python_in
from timing import report
from window import _Opened, megabytes

MINUTES = 30


def endurance() -> None:
    print(python_in(THIS_TREE, __file__), end="")


def one_minute(opened: _Opened, minute: int) -> tuple[float, float]:
    """Give the mean frame rate and memory of its second half, which is flown with the scene's own rule and values."""
    workspace = opened.workspace
    steering, editing = workspace.steering, workspace.editing

    def edit(number: int) -> None:
        editing.write(f"{editing.text}# edit {number} of minute {minute}\n")
        editing.apply()

    for act in (
        lambda: steering.set({"separation": 1 + minute % 3}),
        lambda: steering.provoke(("startle", "dive", "turn")[minute % 3]),
        steering.undo,
        steering.redo,
        editing.show,
        lambda: edit(1),
        lambda: edit(2),
        steering.undo,
        steering.undo,
        lambda: workspace.display.show_editor(False),
        steering.undo,
        steering.reset,
    ):
        act()
        opened.wait(2.5)
    # Old frames are dropped in batches, so one reading of memory would depend on its moment.
    rates, sizes = zip(*((opened.rates(1)[1], megabytes()) for _ in range(30)), strict=True)
    return statistics.mean(rates), statistics.mean(sizes)


def _measure() -> None:
    opened, rates, sizes = _Opened("evening"), [], {}
    problems = []
    opened.workspace.said.connect(lambda text, problem: problem and problems.append(text))
    opened.wait(5)
    for minute in range(1, MINUTES + 1):
        was_full = opened.workspace.status.first.step > 0  # The oldest frames have been dropped.
        rate, size = one_minute(opened, minute)
        rates.append(rate)
        if was_full:
            sizes[minute] = size
        print(f"{minute} min: {rate:.1f} fps, {size:.0f} MB", file=sys.stderr, flush=True)
    opened.window.close()
    assert not problems and not opened.workspace.editing.mistake, problems
    first, last = statistics.median(rates[:5]), statistics.median(rates[-5:])
    detail = f"{last:.1f} fps in the last five minutes; {first:.1f} in the first five"
    report("frame rate after 30 minutes, share of the first", detail, last / first, 0.9)
    growth = 20 * statistics.linear_regression(list(sizes), list(sizes.values())).slope
    detail = (
        f"full after {min(sizes)} minutes; then {min(sizes.values()):.0f} to {max(sizes.values()):.0f} MB"
    )
    report("trend of memory once history is full, MB in 20 minutes", detail, growth, 5, at_most=True)


if __name__ == "__main__":
    _measure()
