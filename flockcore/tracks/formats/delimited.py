"""CSV and other text tables."""

from ...base.errors import UserError
from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.text import text_table
from .npy import PICKLED

_UNSUPPORTED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): PICKLED,
    (
        b"7z\xbc\xaf",
        b"Rar!\x1a",
        b"\x28\xb5\x2f\xfd",
    ): "it is compressed with 7-Zip, RAR or Zstandard; unpack it first",
    (b"SQLite format 3",): "it is an SQLite database; export the tracks as CSV",
    (b"PAR1", b"ARROW1"): "it is a Parquet or Arrow file; export it as CSV",
}


def read(source: TrackFile) -> Sightings:
    for marks, reason in _UNSUPPORTED.items():
        if source.start.startswith(marks):
            raise UserError(reason)
    if source.path.suffix.lower() in (".xml", ".json", ".kml"):
        raise UserError(f"{source.path.suffix} files are not read; export the tracks as CSV")
    return table_sightings(text_table(source), source)
