"""Whole steps against SciPy, pykdtree and Mesa, on flocks after warm-up."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from unittest.mock import patch

from largest import LADDER
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from timing import report, seconds, side_by_side

from flockcore import Simulation
from flockcore.flights.flock import Flock
from flockcore.models import MODELS
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied

WARM_UP = 1000
# Several times as long as a Verlet list lasts.
STEPS = 100


@cache
def _warm(name: str, n: int):
    scene = Scene(model=name) if name in MODELS else find_scene(name)
    flock = Flock.started(varied(scene, {"n": n}).rule(), scene.seed)
    flock.step(WARM_UP)
    return flock.frame()


def warmed(name: str, n: int, threads: int = 1) -> Flock:
    """A model at its defaults, or a scene's rule."""
    flock = Flock.resumed(_warm(name, n), _warm(name, n).seed, WARM_UP, threads)
    flock.step(20)
    return flock


def _against_trees(name: str, n: int, peers: dict, target: float) -> None:
    """The target is against the first peer. The rounds of a wheeling flock cover its turns and the time between."""
    flock = warmed(name, n)
    searches = (partial(peer, flock.birds.x) for peer in peers.values())
    ours, *theirs = side_by_side(partial(flock.step, STEPS), *searches, rounds=15)
    ours /= STEPS
    for peer, taken, wanted in zip(peers, theirs, (target, None), strict=False):
        detail = f"{ours * 1e3:.2f} ms; {peer} {taken * 1e3:.1f} ms"
        report(f"`{name}` step, N = {n:,}, times faster", detail, taken / ours, wanted)


def _against_nearest(name: str, n: int, target: float) -> None:
    with patch.dict(os.environ, OMP_NUM_THREADS="1"):  # OpenMP reads it as it loads.
        from pykdtree.kdtree import KDTree

    k = _warm(name, n).values["neighbours"] + 1  # A tree also finds the bird itself.
    peers = {
        "cKDTree build and query": lambda x: cKDTree(x).query(x, k),
        "pykdtree build and query": lambda x: KDTree(x).query(x, k),
    }
    _against_trees(name, n, peers, target)


def winter() -> None:
    _against_nearest("winter", 20_000, 18)


def topological() -> None:
    _against_nearest("topological", 10_000, 12)


def metric() -> None:
    peers = {"cKDTree build and pairs": lambda x: cKDTree(x).query_pairs(3.27, output_type="ndarray")}
    _against_trees("metric", 10_000, peers, 10)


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


def _against_all_pairs(what: str, flock: Simulation, target: float) -> None:
    x = flock.positions
    ours, theirs = side_by_side(
        partial(flock.step, 10), lambda: [cdist(x, x).size for _ in range(10)], rounds=15
    )
    detail = f"{ours * 100:.2f} ms; cdist {theirs * 100:.2f} ms"
    report(f"{what} step, N = 1,000, time ratio", detail, ours / theirs, target, at_most=True)


def mti() -> None:
    flock = Simulation("mti", n=1000, start="compact", threshold=1.0, threads=1)
    flock.step(WARM_UP)
    _against_all_pairs("packed `mti`", flock, 0.8)


def eyesight() -> None:
    flock = Simulation("eyesight", n=1000, threads=1)
    flock.step(100)  # Every step visits all pairs, so its cost does not depend on the flock's shape.
    _against_all_pairs("`eyesight`", flock, 4)


def _two_threads(model: str, n: int, target: float) -> None:
    """Two separate flocks flown at once show what the machine's second core is worth at the time."""
    alone, shared, *separate = (warmed(model, n, threads) for threads in (1, 2, 1, 1))
    with ThreadPoolExecutor(2) as executor:
        one, two, both = side_by_side(
            lambda: alone.step(STEPS),
            lambda: shared.step(STEPS),
            lambda: list(executor.map(lambda flock: flock.step(STEPS), separate)),
            rounds=11,
        )
    detail = f"{two / STEPS * 1e3:.2f} ms; one thread {one / STEPS * 1e3:.2f} ms"
    detail += f"; two separate flocks gain {2 * one / both:.2f}"
    report(f"`{model}`, N = {n:,}, two threads, times faster", detail, one / two, target)


def winter_threads() -> None:
    _two_threads("winter", 20_000, 1.75)


def threads() -> None:
    for model in ("topological", "metric"):
        _two_threads(model, 10_000, 1.6)


def scaling() -> None:
    for model in ("topological", "metric"):
        small, large = side_by_side(
            partial(warmed(model, 10_000).step, 5 * STEPS), partial(warmed(model, 100_000).step, STEPS // 2)
        )
        small, large = small / (5 * STEPS), large / (STEPS // 2)
        detail = f"{large * 1e4:.0f} ns; at 10,000 {small * 1e5:.0f} ns"
        report(
            f"`{model}`, time per bird at N = 100,000, ratio", detail, large / small / 10, 1.3, at_most=True
        )


def real_time() -> None:
    """The largest flock of a ladder that keeps up with playback speed 1, on all cores."""
    for name, rule in MODELS.items():
        largest = 0
        for n in LADDER:
            if n > rule.largest_n:
                break
            flock = Simulation(name, n=n)
            flock.step(5 * rule.steps_per_second)
            if seconds(lambda flock=flock, rule=rule: flock.step(rule.steps_per_second)) > 1:
                break
            largest = n
        print(f"| `{name}` | {rule.steps_per_second} | {largest:,} | {rule.largest_n:,} |", flush=True)
