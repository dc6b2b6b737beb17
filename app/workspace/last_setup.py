"""The set-up as it was last changed, kept beside the settings so that the next start can go on from it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from flockcore.base.errors import UserError
from flockcore.base.files import Progress, write_text
from flockcore.scenes.scene import View
from flockcore.scenes.scene_files import parse_scene, scene_text

from ..desktop import settings
from ..playback.flocks import Flocks
from ..playback.side import OpenedFile, RealStart, Side, Status
from .lesson_steps import Lesson
from .opening import open_flocks
from .rules.trust import AgreedRule
from .side_setup import SideSetup, begin_sides


class KeptSide(BaseModel):
    """A simulated flock's scene as it stands and as it was opened, in TOML; a file of real tracks; or both."""

    scene: str = ""
    origin: str = ""
    path: str = ""
    options: dict[str, Any] = {}
    place: int | None = Field(default=None, ge=0, le=1)  # if the file is a saved comparison
    frame: int = 0  # of the tracks, from which the simulated flock flew on

    @classmethod
    def of(cls, status: Status, pending: SideSetup | None) -> Self:
        """A side as it stands, or as a restart that is under way will make it."""
        keys: dict[str, Any] = {}
        file, start = status.file, status.real_start
        if setup := pending or (SideSetup.of(status) if status.origin else None):
            keys = {"scene": scene_text(setup.scene), "origin": scene_text(setup.origin or setup.scene)}
            start = setup.real_start
            file = start and start.file
        if file:
            keys |= {"path": str(Path(file.path).resolve()), "options": file.options, "place": file.place}
        return cls(**keys, frame=start.frame.step if start else 0)

    def read(self, birds: object, progress: Progress) -> SideSetup | Side:
        if not self.path:
            return SideSetup(parse_scene(self.scene), parse_scene(self.origin), None, birds)
        sides = open_flocks(OpenedFile(self.path, self.options), None, progress).sides
        side = sides[min(self.place or 0, len(sides) - 1)]
        if not self.scene:
            return side
        source = side.source
        frame = source.frame_at(min(max(self.frame, source.frames[0].step), source.latest.step))
        start = RealStart(frame, source.title, side.file)
        return SideSetup(parse_scene(self.scene), parse_scene(self.origin), start, birds)


class LastSetup(BaseModel):
    format_version: Literal[1] = 1
    title: str
    sides: list[KeptSide] = Field(min_length=1, max_length=2)
    view: View
    same_birds: bool = False
    lesson: str = ""  # in TOML
    lesson_step: int = Field(default=0, ge=0)
    rules: list[AgreedRule] = []

    def open(self, threads: int, progress: Progress) -> Flocks:
        shared = object()
        setups = [side.read(shared if self.same_birds else object(), progress) for side in self.sides]
        return Flocks(*begin_sides(setups, threads, progress))

    def read_lesson(self) -> Lesson | None:
        lesson = Lesson(parse_scene(self.lesson)) if self.lesson else None
        if lesson and self.lesson_step >= len(lesson.steps):
            raise UserError("the last set-up is damaged: its lesson has no such step")
        return lesson


def _path() -> Path:
    return settings.settings_path().with_name("last-setup.json")


def load_last_setup() -> LastSetup | None:
    try:
        return LastSetup.model_validate_json(_path().read_bytes())
    except (OSError, ValueError):
        return None


def save_last_setup(
    title: str,
    statuses: Sequence[Status],
    pending: Mapping[int, SideSetup],
    agreed_rules: Callable[[str], list[AgreedRule]],
    lesson: Lesson | None,
    lesson_step: int,
    view: View,
) -> None:
    with suppress(OSError, ValueError):  # With no writable home there is nothing to go on from.
        setup = LastSetup(
            title=f"{lesson.scene.title}, step {lesson.number(lesson_step)}" if lesson else title,
            sides=[KeptSide.of(status, pending.get(place)) for place, status in enumerate(statuses)],
            view=view,
            same_birds=statuses[0].birds is statuses[-1].birds,
            lesson=scene_text(lesson.scene) if lesson else "",
            lesson_step=lesson_step,
        )
        setup.rules = agreed_rules(
            " ".join([setup.lesson, *(side.scene + side.origin for side in setup.sides)])
        )
        _path().parent.mkdir(parents=True, exist_ok=True)
        write_text(_path(), setup.model_dump_json(indent=2), disposable=True)
