"""A folder: a file for each animal, a file for each moment, or one file of tracks among others."""

import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from ..limits import check_files
from ..options import JSON_SUFFIXES, SUFFIXES
from ..sightings import Sightings, TrackFile
from ..tables.gathering import gather
from ..tables.questions import SeveralFlocks
from ..tables.spelling import natural_order
from ..tables.table import NoRows, listed, shown

_NOT_TRACKS = re.compile(r"[.~]|__MACOSX|(read_?me|licen[cs]e|notes?|meta_?data|citation)\b", re.IGNORECASE)


def read(source: TrackFile) -> Sightings | None:
    if not source.path.is_dir():
        return None
    entries = [path for path in source.path.iterdir() if not path.name.startswith(".")]
    files = [path for path in entries if path.is_file()]
    likely = [path for path in entries if not _NOT_TRACKS.match(path.name)]
    wanted = [path for path in likely if path.name.lower().endswith(SUFFIXES) and path.is_file()]
    if not wanted and source.depth and len(files) == 1:  # All that an archive holds, whatever its name.
        wanted = files
    asked = (source.options.table or "").partition("/")[0]
    folders = [path for path in likely if path.is_dir() and not path.is_symlink()]
    wanted += [path for path in folders if not wanted or path.name == asked]
    wanted = wanted or [path for path in likely if path.suffix.lower() in JSON_SUFFIXES and path.is_file()]
    if not wanted:
        raise NoRows(f"the folder has no rows of tracks in any file ending in {', '.join(SUFFIXES)}")
    if len(wanted) > 1 and not asked and all(path in folders for path in wanted):
        raise SeveralFlocks(sorted((path.name for path in wanted), key=natural_order), source.options)
    found = gather_files(wanted, source)
    if skipped := sorted(shown(path.name) for path in set(files).difference(wanted)):
        found.notes.append(f"Other files were skipped: {listed(skipped, 12)}.")
    return found


def gather_files(paths: Iterable[Path], source: TrackFile) -> Sightings:
    ordered = sorted(paths, key=lambda path: natural_order(path.name))
    check_files(len(ordered))
    return gather({path.name: partial(TrackFile.open, path=path) for path in ordered}, source, files=True)
