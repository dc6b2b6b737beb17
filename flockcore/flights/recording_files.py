"""Recording files, of one flock or of two side by side, simulated or real. docs/files.md describes the format."""

import zipfile
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from ..base.arrays import LARGEST_COORDINATE
from ..base.errors import UserError
from ..base.files import PathLike, Progress, guarding_inputs, no_progress, part_of, replacing
from ..tracks import Tracks
from .flight import Flight
from .playback import Playback
from .recording import (
    OFFSETS,
    VERSIONS,
    Arrays,
    fitting,
    read_archive,
    recording_from,
    write_arrays,
    write_flight,
)
from .source import Source

_PREFIXES = ("left/", "right/")

Shifted = tuple[Source, float]  # a source, and the seconds to add to its times to get the comparison's


class _AboutTracks(BaseModel):
    ids: tuple[str, ...]
    dimensions: Literal[2, 3]
    length_unit: str
    time_unit: str
    box: float | None = Field(gt=0, lt=LARGEST_COORDINATE)
    notes: tuple[str, ...]


def write_comparison(path: PathLike, sides: Sequence[Shifted], progress: Progress = no_progress) -> None:
    titles, offsets = [source.title for source, _ in sides], [float(offset) for _, offset in sides]
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        write_arrays(archive, "", VERSIONS | {OFFSETS: offsets, "titles": titles})
        for done, (prefix, (source, _)) in enumerate(zip(_PREFIXES, sides, strict=True)):
            _write_source(archive, prefix, source, part_of(progress, done, 2))


def write_source(path: PathLike, source: Source, progress: Progress = no_progress) -> None:
    """A recording of one flock, simulated or real."""
    with guarding_inputs(source.inputs), replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        _write_source(archive, "", source, progress)


def _write_source(archive: zipfile.ZipFile, prefix: str, source: Source, progress: Progress) -> None:
    if isinstance(source, Flight):
        write_flight(archive, prefix, source.recording(), progress)
    elif isinstance(source, Playback):
        tracks = source.tracks
        about = _AboutTracks.model_validate(tracks, from_attributes=True).model_dump_json()
        arrays = {name: getattr(tracks, name) for name in ("positions", "velocities", "times")}
        write_arrays(archive, prefix, VERSIONS | {"title": source.title, "tracks": about} | arrays)


def read_source(path: PathLike, progress: Progress = no_progress) -> Source:
    return read_archive(path, _source_from, progress)


def _source_from(arrays: Arrays) -> Source:
    if "tracks" in arrays:
        return Playback(_tracks_from(arrays), str(arrays.get("title", "")))
    return Flight(recording_from(arrays))


def is_comparison(path: PathLike) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {f"{OFFSETS}.npy", "format_version.npy"} <= set(archive.namelist())
    except Exception:  # Whoever reads it as something else says what is wrong with it.
        return False


def read_comparison(path: PathLike, progress: Progress = no_progress) -> list[Shifted]:
    return read_archive(path, _sides_from, progress)


def _sides_from(arrays: Arrays) -> list[Shifted]:
    offsets, sides = fitting(OFFSETS, arrays[OFFSETS], [2], float), []
    if arrays["titles"].shape != (2,):
        raise UserError("it is damaged: it must name two sides")
    for prefix, title, offset in zip(_PREFIXES, arrays["titles"], offsets, strict=True):
        own = {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
        source = _source_from(own)
        source.title = str(title)
        sides.append((source, float(offset)))
    return sides


def _tracks_from(arrays: Arrays) -> Tracks:
    about, count = _AboutTracks.model_validate_json(str(arrays["tracks"])), len(arrays["times"])
    times, shape = fitting("times", arrays["times"], [count], float), (count, len(about.ids), 3)
    x, v = (fitting(name, arrays[name], shape, float, finite=False) for name in ("positions", "velocities"))
    too_large = any((np.abs(each) >= LARGEST_COORDINATE).any() for each in (x, v))
    if too_large or not x.size or (np.diff(times) <= 0).any():
        raise UserError("it is damaged: its tracks are empty, out of order or out of bounds")
    return Tracks(x, v, times, **dict(about))
