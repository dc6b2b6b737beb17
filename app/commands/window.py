"""`flockview [SCENE | FILE]`"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from flockcore.base.errors import UserError
from flockcore.base.file_kinds import is_recording
from flockcore.models.python_rules.running import NeedsTrust
from flockcore.scenes.library import OPENING_SCENE
from flockcore.scenes.scene import Scene
from flockcore.tracks.options import notes_for_recording

from ..desktop.importing import no_collecting
from ..desktop.system import prefer_x11, window_problem
from ..workspace.lesson_steps import Lesson
from ..workspace.opening import Openable
from ..workspace.scene_sides import sides_of
from .console import warn
from .scene_options import SCENE_HELP, add_scene_options, chosen_sides
from .track_options import add_track_options

if TYPE_CHECKING:
    from ..workspace.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    text = f"{SCENE_HELP}; or a recording or real tracks (default: {OPENING_SCENE})"
    parser.add_argument("source", nargs="?", default=OPENING_SCENE, metavar="SCENE|FILE", help=text)
    add_scene_options(parser, steps=False)
    add_track_options(parser)


def run(args: Namespace) -> int:
    return open_window([args.source], args)


def open_window(names: list[str], args: Namespace) -> int:
    """Open the window on one or two scenes or files. Bad input is refused first, as far as it can be detected."""
    question = None
    try:
        sides = _checked_sides(names, args)
    except NeedsTrust as asked:
        if window_problem():
            raise
        question = asked
    if problem := window_problem():
        raise UserError(problem)
    prefer_x11()

    with no_collecting():
        from ..panels.launch import run_window  # Importing Qt fails if a system library is missing.

    def begin(workspace: "Workspace") -> None:
        if question:
            workspace.open(OPENING_SCENE)  # It flies on if the answer is no.
            ask(workspace, question)
        else:
            _show(workspace, sides)

    def ask(workspace: "Workspace", question: NeedsTrust) -> None:
        def again() -> None:
            try:
                _show(workspace, _checked_sides(names, args))
            except NeedsTrust as next_question:
                ask(workspace, next_question)

        files = " and ".join(Path(name).name for name in names)
        workspace.trust.ask(f"To fly {files}, Flockview must run this Python.", question.sources, again)

    return run_window(begin)


def _checked_sides(names: list[str], args: Namespace) -> list[Openable]:
    sides = chosen_sides(names, args)
    for side in sides:
        if not isinstance(side, Scene):
            if not os.path.exists(side.path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
                raise UserError(f"there is no file {side.path}")
            if is_recording(Path(side.path)):
                warn(*notes_for_recording(side.options))
        elif len(sides_of(Lesson(side).scene)) > 1 and len(sides) > 1:
            raise UserError(f"{side.title} is a comparison already, and a side holds one flock")
    return sides


def _show(workspace: "Workspace", sides: list[Openable]) -> None:
    if len(sides) > 1:
        workspace.open_pair(*sides)
    elif isinstance(sides[0], Scene):
        workspace.open_scene(sides[0])
    else:
        workspace.open(*sides[0])
