"""TRex: a CSV or .npz for each animal, with its head (X, Y) and the centre of its body (X#wcentroid, ...)."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..sightings import Sightings, TrackFile
from ..tables.gathering import gather
from ..tables.table import Misfit
from .archive import zip_listing
from .folder import gather_files

_ANIMAL = re.compile(r"(.+)_(?:fish|id)\d+\.(csv|npz)")
_OTHER_EXPORTS = ("_posture", "_recognition", "_visual_field", "_tracklet_images")


def read(source: TrackFile) -> Sightings | None:
    if not source.path.is_dir():
        return None
    videos: dict[str, dict[str, Path]] = defaultdict(dict)
    # TRex writes into a folder named data; of an animal's two files, the .npz sorts last and wins.
    for path in sorted([*source.path.glob("*_*"), *source.path.glob("data/*_*")]):
        named = _ANIMAL.fullmatch(path.name)
        if named and not named[1].endswith(_OTHER_EXPORTS) and path.is_file():
            videos[named[1]][path.stem] = path
    if not videos or not _is_trex(next(iter(next(iter(videos.values())).values()))):
        return None
    readers = {name: partial(_video, list(files.values())) for name, files in videos.items()}
    return gather(readers, replace(source, unused=("tracklet_id",)))


def _is_trex(path: Path) -> bool:
    if path.suffix == ".npz":
        return any("#wcentroid" in member.filename for member in zip_listing(path))
    with path.open("rb") as file:
        return b"#wcentroid" in file.read(2**14).replace(b"\0", b"").lower()


def _video(files: list[Path], source: TrackFile) -> Sightings:
    """The centre of the body is preferred, since the head swings from side to side and so seems faster."""
    found = None
    if not source.options.names_columns:
        with suppress(Misfit):
            found = gather_files(files, source.naming(x="X#wcentroid", y="Y#wcentroid"))
            found.notes.append(
                "Each animal is placed at the centre of its body; --columns x=X,y=Y gives the head."
            )
    if found is None or not np.isfinite(found.positions).any():
        found = gather_files(files, source)
    found.length_unit = found.length_unit or "cm"
    return found
