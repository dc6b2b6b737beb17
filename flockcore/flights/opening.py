"""From a path to the source that it holds."""

from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.file_kinds import holds_scene, is_recording
from ..base.files import PathLike, Progress, guarding_inputs, no_progress
from ..models.python_rules.loading import trust_source
from ..models.python_rules.running import NeedsTrust
from ..scenes.scene_files import read_scene
from ..tracks import Tracks, read_tracks
from .comparison import read_source
from .playback import Playback
from .recording import recorded_sources
from .source import Source


def open_file(path: str, options: dict[str, Any], progress: Progress = no_progress) -> Source:
    """A recording, or real tracks read with the given options."""
    with guarding_inputs() as inputs:
        if is_recording(Path(path)):
            source = read_source(path, progress)
        else:
            tracks = read_tracks(path, **options, progress=lambda share: progress(0.8 * share))
            source = Playback(tracks, Path(path).resolve().name, lambda share: progress(0.8 + 0.2 * share))
            source.read_with = options
    source.inputs = frozenset(inputs)
    return source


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


def recorded_tracks(path: PathLike, progress: Progress) -> Tracks:
    """What `read_tracks` gives for one of our recordings."""
    return tracks_of(read_source(path, progress))


def trust(path: PathLike) -> None:
    """Run the Python rules that a scene, a lesson or a recording names, so that it can fly in this process.

    A rule is a program, and can do anything that you can. Trust only what you have read, or whose author you trust.
    """
    if is_recording(Path(path)):
        for source in recorded_sources(path):
            trust_source(source)
    elif str(path).lower().endswith((".toml", ".toml.txt")) or holds_scene(Path(path)):
        try:
            read_scene(path)
        except NeedsTrust as asked:
            for source in asked.sources:
                trust_source(source)
