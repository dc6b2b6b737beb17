"""From a scene, a lesson's step or a file to flocks that are ready to show. It may take long; any thread may call."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from flockcore.base.errors import UserError
from flockcore.base.files import Progress, no_progress, part_of
from flockcore.base.frame import Frame
from flockcore.flights.comparison import is_comparison, read_comparison
from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.flights.inspection import inspect
from flockcore.flights.opening import open_file
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied, varied_by

from ..playback.flocks import Flocks
from ..playback.side import OpenedFile, Side
from .lessons import Lesson
from .library import find_scene, is_scene
from .scene_sides import sides_of

# A scene; or a built-in name, a model's name or a path, with the options for reading tracks.
Openable = Scene | OpenedFile


def named(name: str, options: dict[str, Any] | None = None) -> Openable:
    return find_scene(name) if is_scene(name) else OpenedFile(name, options or {})


def title_of(what: Openable) -> str:
    return what.title if isinstance(what, Scene) else Path(what.path).name


def begin_side(scene: Scene, threads: int | None, progress: Progress, start: Frame | None = None) -> Side:
    """One flock: a lesson's first, or the left of a comparison."""
    scene = scene.model_copy(update={"beside": None, "lesson": []})
    flight = Flight.begin(scene, threads, progress=progress, start=start)
    inspect(
        scene, flight.latest, 0
    )  # One step of a copy loads the rule's kernels, or the birds would show frozen.
    return Side(flight)


def _from_scene(scene: Scene, threads: int | None, progress: Progress) -> Flocks:
    if (beside := scene.beside) is None:
        return Flocks(begin_side(scene, threads, progress))
    origins, apart = sides_of(scene), beside.scene is not None
    left = begin_side(origins[0], threads, part_of(progress, 0, 1 + apart))
    if apart or left.flight is None:
        return Flocks(left, begin_side(origins[1], threads, part_of(progress, 1, 2)))
    # The same birds. What is set on the right is held there, whatever the schedule says.
    held = origins[0] if beside.switch else varied(origins[0], beside.set)
    twin = Flight(replace(left.flight.recording(), scene=held), threads)
    twin.title = origins[1].title
    twin.change(beside.set, beside.switch)
    return Flocks(left, Side(twin, origins[1]))


def _held(side: Side) -> Side:
    side.opened_bytes = (
        sum(frame.nbytes + FRAME_OVERHEAD for frame in side.flight.frames) if side.flight else 0
    )
    return side


def open_flocks(what: Openable, threads: int | None = None, progress: Progress = no_progress) -> Flocks:
    if isinstance(what, Scene):
        return _from_scene(what, threads, progress)
    if not is_comparison(what.path):
        return Flocks(_held(Side(open_file(what.path, what.options, progress), file=what)))
    saved = read_comparison(what.path, progress)
    flocks = Flocks(*(_held(Side(source)) for source, _ in saved))
    flocks.line_up([offset for _, offset in saved])
    return flocks


def open_pair(
    left: Openable, right: Openable, threads: int | None, progress: Progress = no_progress
) -> Flocks:
    return Flocks(
        *(open_side(what, threads, part_of(progress, at, 2)) for at, what in enumerate((left, right)))
    )


def open_side(what: Openable, threads: int | None, progress: Progress) -> Side:
    [side, *others] = open_flocks(what, threads, progress).sides
    if others:
        raise UserError(f"{title_of(what)} is a comparison already, and a side holds one flock")
    return side


def open_step(lesson: Lesson, index: int, threads: int | None, progress: Progress) -> Flocks:
    """A lesson's step, when it is not reached from the one before."""
    flocks = open_flocks(lesson.flock_for(index), threads, progress)
    for earlier in lesson.leading_to(index):
        take_step(flocks, lesson, earlier, passing=earlier < index)
    for side in flocks.sides:
        side.take_up_change()
    return flocks


def take_step(flocks: Flocks, lesson: Lesson, index: int, passing: bool = False) -> None:
    """A step that is only passed on the way to another leaves out its provocation, which would be long over."""
    step = lesson.steps[index]
    if step.side:
        flocks.split()
    for side in flocks.chosen(step.places):
        if side.flight and side.origin:
            side.flight.change(step.set, step.switch, side.frame.step)
            if (provocation := step.provocation()) and not passing:
                side.flight.provoke(provocation, side.frame.step)
            side.origin = varied_by(side.origin, step.switch, step.set)
