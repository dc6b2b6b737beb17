"""A file for each format. Its `read(source)` gives sightings, or None for a file of another kind."""

from dataclasses import replace
from importlib import import_module

from ...base.decoding import check_file, glimpse
from ...base.errors import UserError
from ..limits import LARGEST_FILE
from ..sightings import Sightings, TrackFile
from ..tables.stated import heed_side_files

# Formats are tried in this order, the particular before the general. The last one takes whatever is left.
_FORMATS = (
    *("idtrackerai", "trex", "fasttrack", "flydra", "sleap", "movement"),  # tools with several kinds of file
    *("arrays", "folder", "hoomd"),
    *("npy", "matlab", "workbook", "archive", "json_lists"),  # containers, which hand back what they hold
    *("gpx", "lammps", "xyz", "netlogo", "motive", "deeplabcut", "trackmate", "mesa", "delimited"),  # text
)
_READERS = [import_module(f".{name}", __name__).read for name in _FORMATS]
_GLIMPSE = 2**14


def read_sightings(source: TrackFile) -> Sightings:
    try:
        if not source.start and not source.path.is_dir():
            check_file(source.path, LARGEST_FILE)
            with source.path.open("rb") as file:
                start = file.read(_GLIMPSE)
            source = replace(source, start=start, head=glimpse(start))
        found = next(found for read in _READERS if (found := read(source)))
    except UserError as error:
        # The path may be that of something unpacked, which would mean nothing to the user.
        if type(error) is UserError and str(error).startswith(prefix := f"cannot read {source.path}: "):
            raise UserError(str(error).removeprefix(prefix)) from error
        raise
    if not source.one_animal or len(found.ids) > 1:
        heed_side_files(found, source.path)
    return found
