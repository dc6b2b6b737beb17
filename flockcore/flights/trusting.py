"""Agreeing to run the rules in a file: `--trust`, and `flockcore.trust`."""

from pathlib import Path

from ..base.file_kinds import holds_scene, is_recording
from ..base.files import PathLike
from ..models.python_rules.loading import trust_source
from ..models.python_rules.running import NeedsTrust
from ..scenes.scene_files import read_scene
from .recording import recorded_sources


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
