"""Rules in Python: against a plain script, against the clock, and from an edit to its first step."""

import time

import numpy as np
from scipy.spatial import cKDTree
from timing import report, seconds, side_by_side

from flockcore import Simulation
from flockcore.flights.flight import Flight
from flockcore.models import source_of
from flockcore.models.python_rules.loading import load_source
from flockcore.scenes.scene import Scene


def _plain_vicsek(x: np.ndarray, angles: np.ndarray, box: float, steps: int) -> None:
    random, n = np.random.default_rng(1), len(x)
    for _ in range(steps):
        i, j = cKDTree(x, boxsize=box).query_pairs(1.0, output_type="ndarray").T
        c, s = (
            each + np.bincount(i, each[j], n) + np.bincount(j, each[i], n)
            for each in (np.cos(angles), np.sin(angles))
        )
        angles = np.arctan2(s, c) + random.uniform(-0.5, 0.5, n)
        x = (x + 0.03 * np.column_stack([np.cos(angles), np.sin(angles)])) % box


def vicsek() -> None:
    steps = 20
    for what, box in (("at the usual density", 1000**0.5), ("in the usual box", 10.0)):
        flock = Simulation("vicsek", n=4000, box=box)
        flock.step(200)
        x, v = flock.positions, flock.velocities
        ours, plain = side_by_side(
            lambda x=x, v=v, box=box: Simulation("vicsek", positions=x, velocities=v, box=box).step(steps),
            lambda x=x, v=v, box=box: _plain_vicsek(x[:, :2], np.arctan2(v[:, 1], v[:, 0]), box, steps),
        )
        detail = (
            f"{1000 * ours / steps:.2f} ms a step; `cKDTree` and `bincount` {1000 * plain / steps:.2f} ms"
        )
        report(f"`vicsek`, 4,000 birds {what}, times faster", detail, plain / ours, 2)


def readable_rule() -> None:
    flight = Flight.begin(Scene(model="topological", n=1000, warm_up=400))
    text = source_of("topological").text
    flight.edit_rule(load_source(text))
    flight.advance(40)
    began = time.process_time()
    flight.advance(600)
    taken = (time.process_time() - began) / 3
    report("Readable `topological`, 1,000 birds, times real time", f"{5 * taken:.2f} ms a step", 1 / taken, 1)

    def edit() -> None:
        flight.edit_rule(load_source(text.replace("# h =", "h =")))
        flight.advance(1)

    taken = seconds(edit)
    report("From an edit of it to its first step, seconds", f"{1000 * taken:.0f} ms", taken, 1, at_most=True)
