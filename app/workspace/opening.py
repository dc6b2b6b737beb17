"""From a scene, a lesson's step or a file to flocks that are ready to show. It may take long; any thread may call."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from flockcore.base.errors import UserError
from flockcore.base.files import Progress, no_progress, part_of
from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.flights.opening import open_file
from flockcore.flights.recording_files import is_comparison, read_comparison
from flockcore.flights.source import Source
from flockcore.scenes.library import find_scene, is_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied, varied_by

from ..playback.flocks import Flocks
from ..playback.side import FLOWN_ON, OpenedFile, RealStart, Side
from .lesson_steps import Lesson
from .scene_sides import sides_of
from .side_setup import SideSetup, begin_sides

# A scene; or a built-in name, a model's name or a path, with the options for reading tracks.
Openable = Scene | OpenedFile


def named(name: str, options: dict[str, Any] | None = None) -> Openable:
    return find_scene(name) if is_scene(name) else OpenedFile(name, options or {})


def title_of(what: Openable) -> str:
    return what.title if isinstance(what, Scene) else Path(what.path).name


def _from_scene(scene: Scene, threads: int | None, progress: Progress) -> Flocks:
    if (beside := scene.beside) is None:
        return Flocks(SideSetup(scene).begin(threads, progress))
    origins = sides_of(scene)
    if beside.scene is not None:
        left_setup = SideSetup(origins[0])
        right_setup = SideSetup(origins[1], birds=left_setup.birds if beside.same_birds else object())
        return Flocks(*begin_sides([left_setup, right_setup], threads, progress))
    left = SideSetup(origins[0]).begin(threads, progress)
    assert left.flight
    # The same birds. What is set on the right is held there, whatever the schedule says.
    held = origins[0] if beside.switch else varied(origins[0], beside.set)
    twin = Flight(replace(left.flight.recording(), scene=held), threads)
    twin.title = origins[1].title
    twin.change(beside.set, beside.switch)
    right = Side(twin, origins[1])
    right.birds = left.birds
    return Flocks(left, right)


def _from_file(source: Source, file: OpenedFile) -> Side:
    side = Side(source, file=file)
    if flight := side.flight:
        side.opened_bytes = sum(frame.nbytes + FRAME_OVERHEAD for frame in flight.frames)
        if flight.title.endswith(FLOWN_ON):  # Only its first frame has the real animals.
            side.real_start = RealStart(flight.frames[0], flight.title, file)
    return side


def open_flocks(what: Openable, threads: int | None = None, progress: Progress = no_progress) -> Flocks:
    if isinstance(what, Scene):
        return _from_scene(what, threads, progress)
    if not is_comparison(what.path):
        return Flocks(_from_file(open_file(what.path, what.options, progress), what))
    saved = read_comparison(what.path, progress)
    flocks = Flocks(*(_from_file(source, what._replace(place=at)) for at, (source, _) in enumerate(saved)))
    left, right = flocks.sides
    if np.array_equal(left.frame.positions, right.frame.positions):
        right.birds = left.birds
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
