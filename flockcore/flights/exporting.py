"""Any source's frames as files that other programs read."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UserError
from ..base.files import PathLike, Progress, no_progress
from ..tracks import write_csv, write_xyz
from .playback import Playback
from .source import Source

WRITERS = {".csv": write_csv, ".xyz": write_xyz}


def export_tracks(path: PathLike, source: Source, progress: Progress = no_progress) -> str:
    """Write a long CSV or an extended XYZ file, by the path's suffix. Returns a note on anything left out.

    One file has one set of units, so a flight is written from its last switch of rule.
    """
    if Path(path).suffix.lower() not in WRITERS:
        raise UserError(f"cannot write {path}: the name must end in .csv or .xyz")
    frames, space, note = source.all_frames, source.latest.space, ""
    samples: Iterator[tuple[float, Floats, Floats]]
    if isinstance(source, Playback):
        tracks = source.tracks
        samples, ids = (
            zip(tracks.times.tolist(), tracks.positions, tracks.velocities, strict=True),
            tracks.ids,
        )
    else:
        others = np.flatnonzero([frame.space != space for frame in frames])
        if len(others):
            frames = frames[others[-1] + 1 :]
            note = f"Written from step {frames[0].step}: before that the flock flew another rule, in other units."
        samples, ids = ((frame.step * space.dt, frame.positions, frame.velocities) for frame in frames), None
    with source.provenance.beside(path):
        WRITERS[Path(path).suffix.lower()](
            path,
            samples,
            count=len(frames),
            dimensions=space.dimensions,
            box=space.box,
            length_unit=space.length_unit,
            time_unit="s" if space.time_unit == "s" else "frame",
            ids=ids,
            progress=progress,
        )
    return note
