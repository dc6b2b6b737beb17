"""Prints the rows of docs/performance.md: `python benchmarks/run.py [NAME]...`, on a quiet machine."""

import sys

from against_release import compiling, evening_in_window, winter_in_window
from drawing import drawing, inside
from lab_workers import workers
from largest import largest_winter, real_time_in_window
from opening import opening
from python_rules import readable_rule, vicsek
from starting import first_start, start_up
from stepping import dusk, dusk_threads, eyesight, mesa, metric, mti, real_time, scaling, threads, topological
from tracks import track_scaling, track_speed
from window import comparing, editing, endurance, idle, measuring, memory, slider

# `run.py speed` gives these.
SPEED = (
    dusk,
    topological,
    metric,
    mti,
    eyesight,
    dusk_threads,
    winter_in_window,
    evening_in_window,
    compiling,
)
USUAL = (
    *SPEED,
    mesa,
    vicsek,
    readable_rule,
    threads,
    scaling,
    drawing,
    inside,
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
        opening,
        track_speed,
        endurance,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(f"unknown benchmark {unknown.pop()}; choose from {', '.join(BENCHMARKS)}")
    for benchmark in [BENCHMARKS[name] for name in sys.argv[1:]] or USUAL:
        benchmark()
