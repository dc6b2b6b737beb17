"""Flying a scene in a trial, whose settings must be plain data."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..base.checks import whole_number
from ..base.files import no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..flights.flight import Flight
from ..flights.scheduled_flock import ScheduledFlock
from ..scenes.scene import Scene
from ..scenes.scene_files import scene_from, varied

# Every worker keeps a flight's frames, so each gets less than the window does.
HISTORY_BYTES = 128 * 2**20


def essentials(scene: Scene, values: Values) -> dict[str, Any]:
    """A scene with some values set, as a table. Its seed and its keys that do not affect the flight are left out."""
    table = varied(scene, values).as_table()
    return {key: table[key] for key in table.keys() - {"title", "description", "view", "lesson", "seed"}}


def first_measured(scene: Scene, wanted: int | None) -> int:
    """The step from which a flight is measured: halfway, unless another is wanted."""
    return scene.steps // 2 if wanted is None else whole_number("first_step", wanted, 0, scene.steps)


def flown(table: dict[str, Any], seed: int, first_step: int) -> tuple[Flight, list[Frame]]:
    """The whole flight of a scene, and its frames from `first_step` on."""
    flight = Flight.begin(scene_from(table | {"seed": seed}), 1, HISTORY_BYTES)
    flight.thin = True
    flight.advance(flight.scene.steps)
    return flight, [frame for frame in flight.all_frames if frame.step >= first_step]


def frames_at(
    scene: Scene,
    times: Iterable[float],
    threads: int | None = 1,
    report: Callable[[float], None] = no_progress,
) -> Iterator[Frame]:
    """A scene's frames at rising times, in seconds after its warm-up. `report` gets the seconds flown so far."""
    flock = ScheduledFlock.resumed(
        scene, Flight.begin(scene, threads, progress=lambda _: report(0.0)).latest, threads
    )
    rule = flock.flock.rule
    try:
        for time in times:
            while flock.step < (goal := round(time * rule.steps_per_second)):
                report(flock.step / rule.steps_per_second)
                flock.go_towards(min(goal, flock.step + 1 + 100_000 // rule.n), [])
            yield flock.frame()
    finally:
        flock.flock.pool.close()
