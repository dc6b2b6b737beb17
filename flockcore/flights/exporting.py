"""A flock, simulated or real, as arrays and as files."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats
from ..base.files import PathLike, Progress, check_suffix, no_progress
from ..tracks import Tracks, write_csv, write_xyz
from .playback import Playback
from .recording_files import write_source
from .source import Source

WRITERS = {".csv": write_csv, ".xyz": write_xyz}
SAVED_SUFFIXES = (".npz", *WRITERS)


def tracks_of(source: Source) -> Tracks:
    """Any flock as arrays, with its times in the unit of its velocities. A flight gives the frames that it holds."""
    if isinstance(source, Playback):
        return source.tracks
    frames, space = source.all_frames, source.latest.space
    x, v = (np.stack([getattr(frame, name) for frame in frames]) for name in ("positions", "velocities"))
    ids, notes = tuple(map(str, range(source.bird_count))), tuple(source.notes)
    if any(frame.space != space for frame in frames):
        notes += ("The rule or the box changes in flight. The units and the box given are the last ones.",)
    return Tracks(
        x, v, own_times(source), ids, space.dimensions, space.length_unit, space.time_unit, space.box, notes
    )


def own_times(source: Source) -> Floats:
    """The time of each of `all_frames`, in the flock's own unit and not in seconds of playback."""
    if isinstance(source, Playback):
        return source.tracks.times
    steps = np.array([frame.step for frame in source.all_frames])
    lengths = np.array([frame.space.dt for frame in source.all_frames])
    # Where the length of a step changes, the time up to then must stay what it was.
    return steps * lengths + np.cumsum(steps * -np.diff(lengths, prepend=lengths[0]))


def save_source(path: PathLike, source: Source, progress: Progress) -> str:
    """Write a recording, a long CSV or XYZ, by the path's suffix. Returns a note on anything left out."""
    if check_suffix(path, SAVED_SUFFIXES) != ".npz":
        return export_tracks(path, source, progress)
    write_source(path, source, progress)
    return ""


def export_tracks(path: PathLike, source: Source, progress: Progress = no_progress) -> str:
    """Write a long CSV or an extended XYZ file, by the path's suffix. Returns a note on anything left out.

    One file has one set of units, so a flight is written from its last switch of rule.
    """
    write = WRITERS[check_suffix(path, WRITERS)]
    frames, space, note = source.all_frames, source.latest.space, ""
    samples: Iterator[tuple[float, Floats, Floats]]
    if isinstance(source, Playback):
        tracks = source.tracks
        samples = zip(tracks.times.tolist(), tracks.positions, tracks.velocities, strict=True)
        ids = tracks.ids
    else:
        others = np.flatnonzero([frame.space != space for frame in frames])
        if len(others):
            frames = frames[others[-1] + 1 :]
            note = f"Written from step {frames[0].step}: before that the flock flew another rule, in other units."
        samples, ids = ((frame.step * space.dt, frame.positions, frame.velocities) for frame in frames), None
    with source.provenance.beside(path):
        write(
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
