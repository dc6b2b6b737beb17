"""TRex: a CSV or .npz for each animal, with its head (X, Y) and the centre of its body (X#wcentroid, ...)."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..sightings import Sightings, TrackFile
from ..tables.gathering import Reader, gather
from ..tables.selection import part_note
from ..tables.table import Misfit
from .archive import zip_listing
from .folder import gather_files

_ANIMAL = re.compile(r"(.+)_(?:fish|id)\d+\.(csv|npz)")
_OTHER_EXPORTS = ("_posture", "_recognition", "_visual_field", "_tracklet_images")
# Heads are found only where postures are. If they are missed more often than this, the centre is tried.
_MOSTLY = 0.95


def read(source: TrackFile) -> Sightings | None:
    if not source.path.is_dir():
        return None
    videos: dict[str, dict[str, Path]] = defaultdict(dict)
    # TRex writes into a folder named data; of an animal's two files, the .npz sorts last and wins.
    for path in sorted([*source.path.glob("*_*"), *source.path.glob("data/*_*")]):
        if (
            (named := _ANIMAL.fullmatch(path.name))
            and not named[1].endswith(_OTHER_EXPORTS)
            and path.is_file()
        ):
            videos[named[1]][path.stem] = path
    if not videos or not _is_trex(next(iter(next(iter(videos.values())).values()))):
        return None
    readers: dict[str, Reader] = {
        name: partial(_video, list(files.values())) for name, files in videos.items()
    }
    return gather(readers, replace(source, unused=("tracklet_id",)))


def _is_trex(path: Path) -> bool:
    if path.suffix == ".npz":
        return any("#wcentroid" in member.filename for member in zip_listing(path))
    with path.open("rb") as file:
        return b"#wcentroid" in file.read(2**14).replace(b"\0", b"").lower()


def _video(files: list[Path], source: TrackFile) -> Sightings:
    found = gather_files(files, source.during(0, 0.9))
    centred = source.during(0.9, 1).naming(x="X#wcentroid", y="Y#wcentroid")
    if _seen(found) < _MOSTLY * len(found.animals) and not source.options.names_columns:
        with suppress(Misfit):
            if _MOSTLY * _seen(centres := gather_files(files, centred)) > _seen(found):
                found = centres
                found.notes.append(part_note("wcentroid"))
    found.length_unit = found.length_unit or "cm"
    return found


def _seen(found: Sightings) -> int:
    return int(np.isfinite(found.positions[:, 0]).sum())
