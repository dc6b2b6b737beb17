"""gzip, bzip2, xz, zip and tar. They are unpacked into a scratch folder, within the limits, and read from there."""

import bz2
import gzip
import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import UserError
from ..limits import check_files
from ..options import SUFFIXES
from ..sightings import Sightings, TrackFile
from ..tables.stated import SIDE_SUFFIXES
from ..tables.table import shown

ZIP = b"PK\x03\x04"

_STREAMS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DEEPEST = 3
_CHUNK = 2**20
# What the libraries raise on a file that is damaged, cut short or encrypted.
DAMAGE = (EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


def read(source: TrackFile) -> Sightings | None:
    start = source.start
    stream = next((opener for mark, opener in _STREAMS.items() if start.startswith(mark)), None)
    if source.head or not (stream or start.startswith(ZIP) or start.startswith(b"ustar", 257)):
        return None
    if source.depth >= _DEEPEST:
        raise UserError("it holds archives within archives; unpack it first")
    with tempfile.TemporaryDirectory(prefix="flockview-") as scratch:
        unpacking, target = source.during(0, 0.2), Path(scratch)
        with _reporting_damage():
            if stream:
                target /= _inner_name(source.path)
                _inflate(unpacking, stream, target)
            else:
                (_unzip if start.startswith(ZIP) else _untar)(unpacking, target)
        return replace(source.during(0.2, 1), depth=source.depth + 1).open(target)


def zip_listing(path: Path) -> list[zipfile.ZipInfo]:
    with _reporting_damage(), zipfile.ZipFile(path) as archive:
        return archive.infolist()


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, UnicodeError, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(
            f"it is a compressed file that cannot be unpacked: damaged, cut short or encrypted ({cause})"
        ) from error


def _inner_name(path: Path) -> str:
    return "inner" + (Path(path.stem) if path.suffix.lower() in (".gz", ".bz2", ".xz") else path).suffix[:12]


def _inflate(source: TrackFile, opener: Callable[..., Any], target: Path) -> None:
    size, done = source.path.stat().st_size, 0
    with source.path.open("rb") as raw, opener(raw) as packed, target.open("wb") as plain:
        while chunk := packed.read(_CHUNK):
            source.unpacked.add(0 if source.depth else raw.tell() - done, len(chunk))
            done = raw.tell()
            plain.write(chunk)
            source.progress(done / size)


def _unzip(source: TrackFile, folder: Path) -> None:
    with zipfile.ZipFile(source.path) as archive:
        members = [(m.filename, m.file_size, m) for m in archive.infolist() if not m.is_dir()]
        _extract(source, members, archive.open, folder)


def _untar(source: TrackFile, folder: Path) -> None:
    with tarfile.open(source.path, "r:") as archive:
        members = []
        for count, member in enumerate(archive):
            check_files(count)
            if member.isfile():
                members.append((member.name, member.size, member))
        _extract(source, members, archive.extractfile, folder)


def _extract(
    source: TrackFile, members: list[tuple[str, int, Any]], open_member: Callable[..., Any], folder: Path
) -> None:
    """Only what could be tracks is taken out, and never to a place outside the folder."""
    wanted = []
    for name, size, member in members:
        parts = [part.replace(":", "_") for part in name.replace("\\", "/").split("/") if part.strip(". ")]
        useful = len(members) == 1 or "/".join(parts).lower().endswith(SUFFIXES + SIDE_SUFFIXES)
        if parts and parts[0] != "__MACOSX" and useful:
            wanted.append((folder.joinpath(*parts[-8:]), size, member))
    check_files(len(wanted))
    # Neither library gives more bytes than a member declares.
    source.count_unpacked(sum(size for _, size, _ in wanted))
    for done, (path, _, member) in enumerate(wanted):
        if path.exists():
            raise UserError(f"it holds two files named {shown(path.name)}; unpack it, and keep one")
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_member(member) as packed, path.open("wb") as plain:
            while chunk := packed.read(_CHUNK):
                plain.write(chunk)
                source.progress(done / len(wanted))
