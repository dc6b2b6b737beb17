"""The set-up as it was last changed, kept beside the settings so that the next start can go on from it."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from flockcore.base.errors import UserError
from flockcore.base.files import Progress, part_of, write_text
from flockcore.scenes.scene import View
from flockcore.scenes.scene_files import parse_scene, scene_text

from ..desktop import settings
from ..playback.flocks import Flocks
from ..playback.side import OpenedFile, Side, Status
from .opening import begin_side, open_side


class SideSetup(BaseModel):
    """A simulated flock's scene as it stands and as it was opened, in TOML; or a file of real tracks."""

    scene: str = ""
    origin: str = ""
    path: str = ""
    options: dict[str, Any] = {}

    @classmethod
    def of(cls, status: Status) -> Self:
        if status.origin:
            return cls(scene=scene_text(status.setup()), origin=scene_text(status.origin))
        if status.file is None:
            raise UserError("these tracks were read from a saved comparison")
        return cls(path=str(Path(status.file.path).resolve()), options=status.file.options)

    def open(self, threads: int, progress: Progress) -> Side:
        if not self.scene:
            return open_side(OpenedFile(self.path, self.options), threads, progress)
        side = begin_side(parse_scene(self.scene), threads, progress)
        side.origin = parse_scene(self.origin)
        return side


class LastSetup(BaseModel):
    format_version: Literal[1] = 1
    title: str
    sides: list[SideSetup] = Field(min_length=1, max_length=2)
    view: View

    def open(self, threads: int, progress: Progress) -> Flocks:
        count = len(self.sides)
        return Flocks(
            *(side.open(threads, part_of(progress, at, count)) for at, side in enumerate(self.sides))
        )


def _path() -> Path:
    return settings.settings_path().with_name("last-setup.json")


def load_last_setup() -> LastSetup | None:
    try:
        return LastSetup.model_validate_json(_path().read_bytes())
    except (OSError, ValueError):
        return None


def save_last_setup(title: str, statuses: Sequence[Status], view: View) -> None:
    with suppress(OSError, ValueError):  # With no writable home there is nothing to go on from.
        setup = LastSetup(title=title, sides=[SideSetup.of(status) for status in statuses], view=view)
        _path().parent.mkdir(parents=True, exist_ok=True)
        write_text(_path(), setup.model_dump_json(indent=2))
