"""Prints the rows of docs/performance.md: `python benchmarks/run.py [NAME]...`, on a quiet machine."""

import sys

from against_release import evening_in_window, winter_in_window
from drawing import drawing
from endurance import endurance
from lab_workers import workers
from largest import largest_winter, real_time_in_window
from python_rules import readable_rule, vicsek
from starting import first_start, start_up
from stepping import (
    eyesight,
    mesa,
    metric,
    mti,
    real_time,
    scaling,
    threads,
    topological,
    winter,
    winter_threads,
)
from tracks import track_scaling, track_speed
from window import comparing, editing, idle, measuring, memory, slider

# `run.py speed` gives these.
SPEED = (
    winter,
    topological,
    metric,
    mti,
    eyesight,
    winter_threads,
    winter_in_window,
    evening_in_window,
)
USUAL = (
    *SPEED,
    mesa,
    vicsek,
    readable_rule,
    threads,
    scaling,
    drawing,
    measuring,
    comparing,
    memory,
    start_up,
    first_start,
    slider,
    editing,
    idle,
    workers,
    track_scaling,
)


def speed() -> None:
    for benchmark in SPEED:
        benchmark()


BENCHMARKS = {
    each.__name__: each
    for each in (
        *USUAL,
        speed,
        real_time,
        real_time_in_window,
        largest_winter,
        track_speed,
        endurance,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(BENCHMARKS)}")
    for benchmark in [BENCHMARKS[name] for name in sys.argv[1:]] or USUAL:
        benchmark()
