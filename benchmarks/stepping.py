"""Whole steps against SciPy and Mesa, on flocks after warm-up."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from timing import report, seconds, side_by_side

from flockcore import Simulation
from flockcore.models import MODELS

WARM_UP = 1000
# Several times as long as a kept list or a sort of the cells lasts.
STEPS = 100


@cache
def _warm(model: str, n: int) -> Simulation:
    simulation = Simulation(model, n=n)
    simulation.step(WARM_UP)
    return simulation


def warmed(model: str, n: int, threads: int = 1) -> Simulation:
    source = _warm(model, n)
    simulation = Simulation(model, positions=source.positions, velocities=source.velocities, threads=threads)
    simulation.step(20)
    return simulation


def _against_tree(model: str, peer_name: str, peer, target: float) -> None:
    flock = warmed(model, 10_000)
    ours, theirs = side_by_side(lambda: flock.step(STEPS), lambda: peer(flock.positions))
    ours /= STEPS
    detail = f"{ours * 1e3:.2f} ms; {peer_name} {theirs * 1e3:.1f} ms"
    report(f"`{model}` step, N = 10,000, times faster", detail, theirs / ours, target)


def topological() -> None:
    _against_tree("topological", "cKDTree build and query", lambda x: cKDTree(x).query(x, 7), 6)


def metric() -> None:
    _against_tree(
        "metric", "cKDTree build and pairs", lambda x: cKDTree(x).query_pairs(3.27, output_type="ndarray"), 3
    )


def mesa() -> None:
    from mesa.examples.basic.boid_flockers.model import BoidFlockers

    side = 100 * 10**0.5  # the example has 100 agents in a square of side 100
    peer, flock = BoidFlockers(population_size=1000, width=side, height=side, seed=1), warmed("metric", 1000)
    for _ in range(50):
        peer.step()
    ours, theirs = side_by_side(lambda: flock.step(STEPS), peer.step)
    ours /= STEPS
    report(
        "`metric` step, N = 1,000, times faster",
        f"{ours * 1e3:.3f} ms; Mesa {theirs * 1e3:.0f} ms",
        theirs / ours,
        100,
    )


def mti() -> None:
    flock = Simulation("mti", n=1000, start="compact", threshold=1.0, threads=1)
    flock.step(WARM_UP)
    x = flock.positions
    ours, theirs = side_by_side(lambda: flock.step(10), lambda: [cdist(x, x).size for _ in range(10)])
    detail = f"{ours * 100:.2f} ms; cdist {theirs * 100:.2f} ms"
    report("packed `mti` step, N = 1,000, time ratio", detail, ours / theirs, 2, at_most=True)


def _two_threads(model: str) -> None:
    """Two separate flocks flown at once show what the machine's second core is worth at the time."""
    alone, shared, *separate = (warmed(model, 10_000, threads) for threads in (1, 2, 1, 1))
    with ThreadPoolExecutor(2) as executor:
        one, two, both = side_by_side(
            lambda: alone.step(STEPS),
            lambda: shared.step(STEPS),
            lambda: list(executor.map(lambda flock: flock.step(STEPS), separate)),
            rounds=15,
        )
    detail = f"{two / STEPS * 1e3:.2f} ms; one thread {one / STEPS * 1e3:.2f} ms"
    detail += f"; two separate flocks gain {2 * one / both:.2f}"
    report(f"`{model}`, N = 10,000, two threads, times faster", detail, one / two, 1.6)


def threads() -> None:
    for model in ("topological", "metric"):
        _two_threads(model)


def scaling() -> None:
    for model in ("topological", "metric"):
        small, large = side_by_side(
            partial(warmed(model, 10_000).step, 5 * STEPS), partial(warmed(model, 100_000).step, STEPS // 2)
        )
        small, large = small / (5 * STEPS), large / (STEPS // 2)
        detail = f"{large * 1e4:.0f} ns; at 10,000 {small * 1e5:.0f} ns"
        report(
            f"`{model}`, time per bird at N = 100,000, ratio", detail, large / small / 10, 1.5, at_most=True
        )


def real_time() -> None:
    """The largest flock of a ladder that keeps up with playback speed 1, on all cores."""
    for name, rule in MODELS.items():
        largest = 0
        for n in (500, 1000, 1500, 2000, 3000, 5000, 7000, 10_000, 15_000, 20_000, 30_000, 50_000):
            if n > rule.largest_n:
                break
            flock = Simulation(name, n=n)
            flock.step(5 * rule.steps_per_second)
            if seconds(lambda flock=flock, rule=rule: flock.step(rule.steps_per_second)) > 1:
                break
            largest = n
        print(f"| `{name}` | {rule.steps_per_second} | {largest:,} | {rule.largest_n:,} |", flush=True)
