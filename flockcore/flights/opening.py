"""From a path to the source that it holds."""

from pathlib import Path
from typing import Any

from ..base.file_kinds import is_recording
from ..base.files import Progress, guarding_inputs, no_progress
from ..tracks import read_tracks
from .flight import Flight
from .playback import Playback
from .recording import read_recording
from .source import Source


def open_file(path: str, options: dict[str, Any], progress: Progress = no_progress) -> Source:
    """A recording, or real tracks read with the given options."""
    source: Source
    with guarding_inputs() as inputs:
        if is_recording(Path(path)):
            source = Flight(read_recording(path, progress))
        else:
            tracks = read_tracks(path, **options, progress=lambda share: progress(0.8 * share))
            source = Playback(tracks, Path(path).resolve().name, lambda share: progress(0.8 + 0.2 * share))
    source.inputs = frozenset(inputs)
    return source
