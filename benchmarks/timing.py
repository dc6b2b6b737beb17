"""Side-by-side timing, the table that every benchmark prints, and the choice of checks by name."""

import statistics
import sys
import time
from collections.abc import Callable


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """The median time of each job. They take turns, so that a busy moment slows all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def report(what: str, detail: str, ratio: float, target: float | None, at_most: bool = False) -> None:
    verdict = " | "
    if target is not None:
        met = ratio <= target if at_most else ratio >= target
        verdict = f"{'≤' if at_most else '≥'} {target:g} | {'met' if met else 'missed'}"
    print(f"| {what} | {detail} | {ratio:.2f} | {verdict} |", flush=True)


def run_named(*checks: Callable[[], object]) -> None:
    """Run the checks that the command line names, or else all of them."""
    named = {check.__name__: check for check in checks}
    if unknown := set(sys.argv[1:]) - named.keys():
        sys.exit(f"unknown check {unknown.pop()}; choose from {', '.join(named)}")
    for name in sys.argv[1:] or named:
        named[name]()
