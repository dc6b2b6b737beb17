"""What a format is given, and the form that it gives back: one row for each sighting of an animal."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints
from ..base.files import Progress, between
from .limits import Unpacked, check_places
from .options import TrackOptions

# A binary file's arrays. The field of a struct or group is "name.field", and an attribute "name@attribute".
Variables = dict[str, NDArray[Any]]


UNUSABLE_BOX = "Its periodic box is tilted or changes size, so distances are not taken across the walls."


@dataclass
class Sightings:
    """Rows in any order. `positions` and `velocities` are (rows, 2 or 3), in the file's own units.

    There is always `frames` or `times`. `tick` is the seconds in one unit of `times`, if the file says.
    `periods` is the length after which each axis wraps (0 if it never does), counted from `corner`.
    `up` is the format's own upward axis. `exported` marks our own files, which need no cleaning.
    `trials` has the value of each column that tells trials apart, and `heeded` names the options that were used.
    `by_order` says that only the order of the rows told the animals apart, and `unclocked` that only their
    order gave the frames.
    """

    animals: Ints
    ids: list[str]
    positions: Floats
    frames: Floats | None = None
    times: Floats | None = None
    velocities: Floats | None = None
    tick: float | None = None
    dated: bool = False
    fps: float | None = None
    length_unit: str = ""
    geographic: bool = False
    exported: bool = False
    by_order: bool = False
    unclocked: bool = False
    periods: tuple[float, ...] = ()
    corner: tuple[float, ...] = ()
    up: str | None = None
    trials: dict[str, str] = field(default_factory=dict)
    heeded: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    @property
    def clock(self) -> Floats:
        clock = self.frames if self.frames is not None else self.times
        assert clock is not None
        return clock

    def take(self, rows: np.ndarray) -> None:
        """Keep these rows, in this order."""
        for name in ("animals", "positions", "frames", "times", "velocities"):
            if (values := getattr(self, name)) is not None:
                setattr(self, name, values[rows])

    def flatten(self) -> None:
        """Leave out z."""
        self.positions = self.positions[:, :2]
        self.velocities = None if self.velocities is None else self.velocities[:, :2]

    def keep(self, rows: np.ndarray) -> None:
        """Keep these rows, and forget the animals that have none left."""
        self.take(rows)
        present = np.bincount(self.animals + 1, minlength=len(self.ids) + 1)[1:] > 0
        self.animals = np.append(np.cumsum(present) - 1, -1)[self.animals]
        self.ids = [name for name, kept in zip(self.ids, present, strict=True) if kept]


@dataclass(frozen=True)
class TrackFile:
    """A file or folder to read.

    Suffixes are often wrong, so a format is recognised by the first bytes (`start`), or by those as text (`head`).
    A container, such as an archive, has its contents read by calling `open` on a path or `holding` on arrays.
    Both call `ask`, which tries every format. `one_animal` allows a file of a single animal, as in a folder.
    Columns named in `unused` have no role. `on_trial` is true while a sample is read to test suggested options,
    and prevents further suggestions.
    """

    path: Path
    options: TrackOptions
    progress: Progress
    ask: Callable[["TrackFile"], Sightings]
    one_animal: bool = False
    start: bytes = b""
    head: str = ""
    variables: Variables | None = None
    unpacked: Unpacked = field(default_factory=Unpacked)
    depth: int = 0
    unused: tuple[str, ...] = ()
    on_trial: bool = False

    def open(self, path: Path) -> Sightings:
        return self.ask(replace(self, path=path, start=b"", head="", variables=None))

    def holding(self, variables: Variables) -> Sightings:
        return self.ask(replace(self, variables=variables, head=""))

    def during(self, begin: float, end: float) -> "TrackFile":
        """The same source, for a step that takes this stretch of the work."""
        return replace(self, progress=between(self.progress, begin, end))

    def count_unpacked(self, size: int) -> None:
        """Refuse an archive that unpacks to too much. One inside another has had its packed size counted."""
        self.unpacked.add(0 if self.depth else self.path.stat().st_size, size)

    def given(self, **options: Any) -> "TrackFile":
        return replace(self, options=replace(self.options, **options))

    def naming(self, **roles: str | int) -> "TrackFile":
        """With the columns that a format knows, unless the user has named any of these roles."""
        options = self.options
        if options.by_position or options.wide or roles.keys() & options.by_header.keys():
            return self
        return self.given(by_header={**roles, **options.by_header})


def from_block(
    positions: Floats, notes: list[str], ids: list[str] | None = None, frames: Floats | None = None
) -> Sightings:
    """Sightings from an (animals, frames, axes) array. By default, animals and frames are numbered from 0."""
    animals, count, axes = positions.shape
    check_places(count, animals, count * animals)
    ids = ids or [str(animal) for animal in range(animals)]
    frames = np.arange(count, dtype=np.float64) if frames is None else frames
    rows = np.ascontiguousarray(positions, dtype=np.float64).reshape(-1, axes)
    return Sightings(np.repeat(np.arange(animals), count), ids, rows, np.tile(frames, animals), notes=notes)
