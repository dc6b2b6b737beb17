"""Whether the interior border and the map's test against chance do what docs/measures.md says.

These are counts and means, so a busy machine does not matter: `python benchmarks/truthfulness.py [NAME]...`
"""

from collections.abc import Iterator

import numpy as np
from timing import report, run_named

from flockcore.base.frame import Frame, Space
from flockcore.flights.flight import Flight
from flockcore.measures.anisotropy import bearings, gamma_of, gap_of
from flockcore.measures.interior import interior_of
from flockcore.measures.measured_frame import Options
from flockcore.measures.running.neighbour_map import NeighbourMap
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import varied
from flockview.playback.measure_history import MAP, MeasureHistory

CLOUDS = 200
# Tuning used seeds below 100 only.
FRESH_SEEDS = (201, 202, 203)
# A flying window measures about every third frame of a large flock.
STRIDE = 3


def _bent_sheet(random: np.random.Generator) -> np.ndarray:
    """The 5.6:2.8:1 slab bent into a half circle, at an even density."""
    middle = 5.6 / np.pi
    angle, radius = (
        random.uniform(0, np.pi, 2500),
        random.uniform((middle - 0.5) ** 2, (middle + 0.5) ** 2, 2500) ** 0.5,
    )
    return np.column_stack([radius * np.cos(angle), random.uniform(0, 2.8, 2500), radius * np.sin(angle)])


def interior() -> None:
    random = np.random.default_rng(1)
    shapes = {
        "7:3:1 slab of 1,200": (lambda: random.random((1200, 3)) * (7, 3, 1), None),
        "the same across a periodic corner": (
            lambda: (random.random((1200, 3)) - 0.5) * (7, 3, 1) % 20,
            20.0,
        ),
        "5.6:2.8:1 slab of 2,500": (lambda: random.random((2500, 3)) * (5.6, 2.8, 1), None),
        "bent sheet of 2,500": (lambda: _bent_sheet(random), None),
    }
    flights = [*np.eye(3), np.ones(3) / np.sqrt(3)]
    for name, (cloud, box) in shapes.items():
        values = []
        for _ in range(CLOUDS):
            x = cloud()
            found = bearings(x, np.ones_like(x), 10, "interior", box, 3, interior_of(x, box))
            ways = [found._replace(flight=flight) for flight in flights]
            values.append([[gamma_of(way) - 1 / 3, gap_of(way, 3)] for way in ways])
        worst = np.abs(np.mean(values, axis=0)[:, :, [0, 4, 9]]).max(axis=(0, 2))
        detail = f"the worst of n = 1, 5, 10 and four lines of flight; {CLOUDS} clouds"
        report(f"{name}, mean γ from 1/3", detail, worst[0], 0.07, at_most=True)
        report(f"{name}, mean gap from 0, in hundredths", detail, 100 * worst[1], 2, at_most=True)


def _maps(frames: list[Frame], border: str, marks: list = (), after: float = 10.0) -> Iterator[NeighbourMap]:
    history = MeasureHistory(Options(border))
    for frame in frames:
        history.measure(frame, {MAP})
        if frame.time >= after - 1e-9:
            yield history.readout(frame, (), marks).neighbour_map


def _called(maps: list[NeighbourMap]) -> float:
    return float(np.mean([each.pattern is not None and not each.doubtful for each in maps]))


def chance() -> None:
    """Random points in a ball or a flat ellipsoid, each drifting a twentieth of a spacing a second."""
    random, space = np.random.default_rng(2), Space(3, None, False, 1.0, 4.0, None, "m", "s", 0.1)
    balls = [(100, "all", 300), (100, "focal", 300), (2500, "interior", 100)]
    ellipsoids = [(100, "all", 100), (100, "focal", 100), (2500, "all", 40)]
    cases = [(*case, (1, 1, 1)) for case in balls] + [(*case, (5.6, 2.8, 1)) for case in ellipsoids]
    for birds, border, flocks, axes in cases:
        maps = []
        for _ in range(flocks):
            x = random.normal(size=(birds, 3))
            x *= (birds * random.random((birds, 1)) / 4.19) ** (1 / 3) / np.linalg.norm(
                x, axis=1, keepdims=True
            )
            x *= np.divide(axes, np.prod(axes) ** (1 / 3))
            drift, v = random.normal(0, 0.05 / np.sqrt(3), x.shape), np.tile([10.0, 0, 0], (birds, 1))
            times = np.arange(0, 10.1, 0.5) if birds == 100 else np.arange(8, 10.1, 0.25)
            maps += _maps([Frame(step, t, x + drift * t, v, space) for step, t in enumerate(times)], border)
        report(
            f"{birds:,} birds with no pattern, `{border}`, share called one",
            f"{flocks} flocks of shape {':'.join(map(str, axes))}",
            _called(maps),
            0.1,
            at_most=True,
        )


def _flown(name: str, seed: int, seconds: float) -> Flight:
    flight = Flight.begin(varied(find_scene(name), seed=seed))
    flight.advance(round(seconds / flight.step_length(flight.latest)))
    return flight


def patterns() -> None:
    for name, seeds, stride in (("optimised", range(101, 121), 1), ("evening", FRESH_SEEDS, STRIDE)):
        flights = (_flown(name, seed, 30) for seed in seeds)
        maps = [
            each for flight in flights for each in _maps(flight.frames[::stride], flight.scene.view.border)
        ]
        report(
            f"`{name}`, share called a pattern", f"{len(maps):,} readings from 10 to 30 s", _called(maps), 0.9
        )


def switches() -> None:
    """Prints what the map says five seconds after a switch of rule, beside what it says once settled."""
    for name, model in (
        ("evening", "metric"),
        ("evening", "mti"),
        ("optimised", "topological"),
        ("optimised", "mti"),
        ("turns", "metric"),
    ):
        flight = _flown(name, FRESH_SEEDS[0], 10)
        flight.change({}, model)
        flight.advance(round(15 / flight.step_length(flight.latest)))
        frames = flight.frames[:: STRIDE if name == "evening" else 1]
        maps = list(_maps(frames, flight.scene.view.border, flight.marks, 14.7))
        soon, settled = (f"{each.finding} ({each.strength})" for each in (maps[0], maps[-1]))
        print(f"| `{name}` to `{model}` | after 5 s: {soon} | after 15 s: {settled} |", flush=True)


if __name__ == "__main__":
    run_named(interior, chance, patterns, switches)
