"""CSV and other text tables."""

from ...base.errors import UserError
from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.table import LOAD_ARRAY
from ..tables.text import text_table
from .npy import PICKLED

_EXPORT = f"export the tracks as CSV, or {LOAD_ARRAY}"
_COMPRESSED = "it is compressed with 7-Zip, RAR or Zstandard; unpack it first"
_UNSUPPORTED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): PICKLED,
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): _COMPRESSED,
    (b"SQLite format 3",): f"it is an SQLite database; {_EXPORT}",
    (b"PAR1", b"ARROW1"): f"it is a Parquet or Arrow file; {_EXPORT}",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): f"it is netCDF 3; save it as netCDF 4, {_EXPORT}",
    (b"# vtk DataFile",): f"it is a VTK file; {_EXPORT}",
}


def read(source: TrackFile) -> Sightings:
    for marks, reason in _UNSUPPORTED.items():
        if source.start.startswith(marks):
            raise UserError(reason)
    if source.path.suffix.lower() in (".xml", ".kml", ".vtp", ".vtu", ".dcd", ".jld2", ".rds", ".bin"):
        raise UserError(f"{source.path.suffix} files are not read; {_EXPORT}")
    return table_sightings(text_table(source), source)
