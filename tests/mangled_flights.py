"""Mangled scenes and recordings: `python tests/mangled_flights.py [COUNT [SEED]]` tries COUNT of each.

Each must give a clear message or flocks that can be shown, within a cap on memory and time. A recording's
checksums would catch nearly any changed byte, so most of the damage is done to its arrays and texts.
"""

import json
import random
import sys
import tomllib
from copy import deepcopy
from pathlib import Path

import numpy as np
import tomli_w
from mangled_tracks import LEAKS, mangled, try_many
from recordings import write_recording

import flockcore
from flockcore.base.errors import UserError
from flockcore.base.files import no_progress
from flockcore.flights.flight import Flight
from flockcore.flights.playback import Playback
from flockcore.flights.recording_files import write_comparison
from flockcore.models import MODELS, chosen_model
from flockcore.models.provocations import Provocation
from flockcore.models.python_rules.loading import FOLDER
from flockcore.models.python_rules.running import NeedsTrust
from flockcore.scenes.library import built_in
from flockcore.scenes.scene_files import read_scene, scene_from
from flockcore.tracks import Tracks
from flockview.playback.changing import scene_values
from flockview.playback.differences import differences
from flockview.playback.side import OpenedFile
from flockview.workspace.lesson_steps import Lesson
from flockview.workspace.opening import open_flocks, open_step
from flockview.workspace.scene_sides import sides_of

RELEASED = Path(__file__).parent / "core" / "released"
NUMBERS = [0, 1, -1, 2, 7, 0.5, -0.0, 10**8, 2**62, 1e-300, 1e308, float("inf"), float("nan")]
ODD = [
    *NUMBERS,
    True,
    "",
    "x",
    "mti",
    "mtc",
    "dusk",
    "left",
    "auto",
    "<b>",
    [],
    [1],
    [[1]],
    [0, 0, 0],
    {},
    {"n": 3},
]
KEYS = [
    "n",
    "seed",
    "box",
    "dimensions",
    "hawk",
    "scene",
    "set",
    "switch",
    "until",
    "provoke",
    "beside",
    "step",
]


def mangled_tree(tree, rng, odd):
    """One entry of nested tables and lists is replaced, removed or added."""
    places, waiting = [], [tree := deepcopy(tree)]
    while waiting:
        keys = list(node) if isinstance(node := waiting.pop(), dict) else range(len(node))
        places += [(node, key) for key in keys]
        waiting += [node[key] for key in keys if isinstance(node[key], dict | list)]
    if not places:
        return [rng.choice(odd)]
    (node, key), way = rng.choice(places), rng.random()
    if way < 0.15:
        del node[key]
    elif way < 0.3:
        other, other_key = rng.choice(places)
        node[key] = deepcopy(other[other_key])
    else:
        numeric = isinstance(node[key], int | float) and way < 0.7
        node[rng.choice(KEYS) if way > 0.85 and isinstance(node, dict) else key] = deepcopy(
            rng.choice(NUMBERS if numeric else odd)
        )
    return tree


def mangled_array(array, rng):
    way = rng.random()
    if array.dtype.kind == "U" and not array.shape and way < 0.9:
        if (text := str(array))[:1] in "[{":
            return np.array(json.dumps(mangled_tree(json.loads(text), rng, [*ODD, None])))
        if "=" in text:  # a scene, and not a title or a version
            return np.array(tomli_w.dumps(mangled_tree(tomllib.loads(text), rng, ODD)))
    if array.dtype.kind in "fib" and array.size and way < 0.7:
        array = array.copy()
        with np.errstate(all="ignore"):
            place = rng.choice([0, -1, rng.randrange(array.size), slice(None)])
            array.reshape(-1)[place] = np.array(rng.choice(NUMBERS)).astype(array.dtype)
        return array
    shapes = [array.ravel(), array[None], array.T, np.atleast_1d(array)[1:], np.atleast_1d(array)[:0]]
    return rng.choice([*shapes, np.array(1), np.array("x"), np.zeros(array.shape, np.int8)])


def show(flocks):
    """What the window does with newly opened flocks."""

    def failed(_side, error):
        if not isinstance(error, NeedsTrust):  # The window asks, and meanwhile plays the stored frames.
            raise error

    start = min(side.start for side in flocks.sides)
    for move in (lambda: flocks.seek((start + flocks.end) / 2, failed), lambda: flocks.seek(1e12, failed)):
        move()
    flocks.step(0, 22, failed)
    statuses = [side.status(flocks.clock, True, 1.0) for side in flocks.sides]
    for status in statuses:
        assert np.isfinite(status.frame.positions).all() and all(event.text for event in status.events)
        if status.origin:
            scene_values(status.origin, status.frame)
    if len(statuses) > 1:
        differences([(status.source, status.frame) for status in statuses])


def refused_clearly(error):
    assert type(error) in (UserError, NeedsTrust) and not LEAKS.search(str(error).partition("damaged")[0])
    return False


def scene_samples():
    flockcore.trust(RELEASED / "format_3_rule.toml")
    paths = [*built_in("scenes").values(), *built_in("lessons").values(), *sorted(RELEASED.glob("*.toml"))]
    return [read_scene(path).as_table() | {"n": 12, "warm_up": 2} for path in paths]


def try_scene(samples, folder, seed):
    """Whether a mangled scene was read."""
    rng = random.Random(seed)
    table, in_text = rng.choice(samples), rng.random() < 0.3
    content = tomli_w.dumps(table if in_text else mangled_tree(table, rng, ODD)).encode()
    (path := folder / "mangled.toml").write_bytes(mangled(content, rng) if in_text else content)
    try:
        lesson = Lesson(scene := read_scene(path))
        index = rng.randrange(len(lesson.steps)) if lesson.steps else None
        sides = sides_of(scene if index is None else lesson.flock_for(index))
        if any(side.rule().n > 100 or side.warm_up > 50 for side in sides):
            return True  # A long flight may be asked for, since it can be cancelled.
        flocks = open_flocks(scene, 1) if index is None else open_step(lesson, index, 1, no_progress)
    except UserError as error:
        return refused_clearly(error)
    show(flocks)
    return True


def recording_samples(folder):
    flight = Flight.begin(scene_from({"model": "metric", "n": 12, "parameters": {"hawk": True}}), 1)
    for model, kind in (("metric", "pillar"), ("topological", "dive"), ("mti", "startle")):
        flight.change({"roost": True}, model)
        flight.provoke(Provocation(kind))
        flight.advance(45)
    flight.pulse()
    write_recording(folder / "flight.npz", flight.recording())
    x, v = (
        np.array([getattr(frame, name) for frame in flight.frames[:4]])
        for name in ("positions", "velocities")
    )
    real = Playback(Tracks(x, v, np.arange(4) / 10, tuple("abcdefghijkl"), 3), "real")
    own = Flight.begin(scene_from({"model": chosen_model(FOLDER / "examples" / "spin.py"), "n": 12}), 1)
    own.advance(9)
    write_recording(folder / "python.npz", own.recording())
    write_comparison(folder / "pair.npz", [(flight, 0.0), (real, 0.1)])
    return [
        (path.read_bytes(), dict(np.load(path)))
        for path in sorted([*folder.glob("*.npz"), *RELEASED.glob("*.npz")])
    ]


def try_recording(samples, folder, seed):
    """Whether a mangled recording was read."""
    rng, path = random.Random(seed), folder / "mangled.npz"
    content, arrays = rng.choice(samples)
    if rng.random() < 0.15:
        path.write_bytes(mangled(content, rng))
    else:
        name = rng.choice(sorted(arrays))
        np.savez(path, **arrays | {name: mangled_array(arrays[name], rng)})
    try:
        flocks = open_flocks(OpenedFile(str(path), {}), 1)
    except UserError as error:
        return refused_clearly(error)
    show(flocks)
    return True


def compiled(samples):
    """Compiling must not count against the cap on time."""
    for model in MODELS:
        show(open_flocks(scene_from({"model": model, "n": 12}), 1))
    for table in samples:
        show(open_flocks(scene_from(table), 1))
    return samples


def main(count=20_000, first_seed=0):
    def attempts(try_one, samples_in):
        def prepare(folder):
            samples = samples_in(folder)
            return lambda seed: try_one(samples, folder, seed)

        return try_many(prepare, range(first_seed, first_seed + count))

    return attempts(try_scene, lambda _: compiled(scene_samples())) | attempts(
        try_recording, recording_samples
    )


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
