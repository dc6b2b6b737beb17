"""Recognising recordings and scenes by their contents, since a suffix can be lost or wrong."""

import re
import zipfile
from pathlib import Path

SCENE_SUFFIXES = (".toml", ".toml.txt")  # Some editors add .txt to whatever they save.
_FIRST_MEMBER = "format_version.npy"
_SCENE_KEY = re.compile(rb"^(\xef\xbb\xbf)?(format_version *= *\d|model *= *[\"'])", re.MULTILINE)


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():  # Reading a pipe would wait for ever.
            return b""
        with path.open("rb") as file:
            return file.read(4096)
    except OSError:
        return b""


def is_recording(path: Path) -> bool:
    """A damaged file counts as a recording if its name or first bytes suggest one, so that its error says so."""
    if (start := _start(path)).startswith(b"PK"):
        try:
            with zipfile.ZipFile(path) as archive:
                return _FIRST_MEMBER in archive.namelist()
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            return _FIRST_MEMBER.encode() in start or path.suffix.lower() == ".npz"
    return not start and path.suffix.lower() == ".npz"


def holds_scene(path: Path) -> bool:
    """Only a file with no suffix is looked into: a table may well begin with notes on its model."""
    start = b"" if path.suffix else _start(path)
    return not start.startswith(b"PK") and _SCENE_KEY.search(start) is not None
