"""A file for each format. Its `read(source)` gives sightings, or None for a file of another kind."""

from dataclasses import replace

from ...base.decoding import check_file, glimpse
from ...base.errors import UserError
from ..limits import LARGEST_FILE
from ..sightings import Sightings, TrackFile
from ..tables.stated import heed_side_files
from . import (
    archive,
    arrays,
    deeplabcut,
    delimited,
    fasttrack,
    flydra,
    folder,
    gpx,
    hoomd,
    idtrackerai,
    json_lists,
    lammps,
    matlab,
    mesa,
    motive,
    movement,
    netlogo,
    npy,
    sleap,
    trackmate,
    trex,
    workbook,
    xyz,
)

# Asked in this order, the particular before the general; the last takes whatever is left.
_FORMATS = (
    *(idtrackerai, trex, fasttrack, flydra, sleap, movement),  # tools that write several kinds of file
    *(arrays, folder, hoomd),
    *(npy, matlab, workbook, archive, json_lists),  # containers, which hand back what they hold
    *(gpx, lammps, xyz, netlogo, motive, deeplabcut, trackmate, mesa, delimited),  # text
)
_GLIMPSE = 2**14


def read_sightings(source: TrackFile) -> Sightings:
    try:
        if not source.start and not source.path.is_dir():
            check_file(source.path, LARGEST_FILE)
            with source.path.open("rb") as file:
                start = file.read(_GLIMPSE)
            source = replace(source, start=start, head=glimpse(start))
        found = next(found for kind in _FORMATS if (found := kind.read(source)))
    except UserError as error:
        # The path may be that of something unpacked, which would mean nothing to the user.
        if type(error) is UserError and str(error).startswith(prefix := f"cannot read {source.path}: "):
            raise UserError(str(error).removeprefix(prefix)) from error
        raise
    if not source.one_animal or len(found.ids) > 1:
        heed_side_files(found, source.path)
    return found
