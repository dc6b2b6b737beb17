"""Opening a recording or real tracks by their path, and agreeing to run the rules that a file names."""

from pathlib import Path
from typing import Any

from ..base.file_kinds import SCENE_SUFFIXES, holds_scene, is_recording
from ..base.files import PathLike, Progress, between, guarding_inputs, no_progress
from ..models.python_rules.loading import trust_source
from ..models.python_rules.running import NeedsTrust
from ..scenes.scene_files import read_scene
from ..tracks import Tracks, read_tracks
from ..tracks.options import notes_for_recording
from .exporting import tracks_of
from .playback import Playback
from .recording import recorded_sources
from .recording_files import read_source
from .source import Source


def open_file(path: str, options: dict[str, Any], progress: Progress = no_progress) -> Source:
    """A recording, or real tracks read with the given options."""
    with guarding_inputs() as inputs:
        if is_recording(Path(path)):
            source = read_source(path, progress)
            source.notes = (*source.notes, *notes_for_recording(options))
        else:
            tracks = read_tracks(path, **options, progress=between(progress, 0.0, 0.8))
            source = Playback(tracks, Path(path).resolve().name, between(progress, 0.8, 1.0))
            source.read_with = options
    source.inputs = frozenset(inputs)
    return source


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
    elif str(path).lower().endswith(SCENE_SUFFIXES) or holds_scene(Path(path)):
        try:
            read_scene(path)
        except NeedsTrust as asked:
            for source in asked.sources:
                trust_source(source)
