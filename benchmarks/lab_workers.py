"""The genetic algorithm on two workers against one."""

from timing import report, side_by_side

from flockcore.experiments import Bench, optimise, sweep

# The paper's flights and population, for few enough generations to take about a minute.
SEARCH = {"generations": 2, "retests": 8}


def workers() -> None:
    with Bench(1, store=False) as single, Bench(2, store=False) as double:
        for bench in (single, double):  # Starting workers takes a second, which a whole search hardly feels.
            sweep("metric", {"n": [100]}, seeds=16, border="focal", bench=bench)
        one, two = side_by_side(
            lambda: optimise(bench=single, **SEARCH), lambda: optimise(bench=double, **SEARCH), rounds=1
        )
    report(
        "`optimise metric`, two workers, times faster", f"{two:.1f} s; one worker {one:.1f} s", one / two, 1.7
    )
