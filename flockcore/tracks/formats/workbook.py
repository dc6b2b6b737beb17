"""Excel and OpenDocument workbooks. Each sheet is read as the CSV that it would be saved as."""

import json
from functools import partial
from pathlib import Path

from ..isolated import converted
from ..sightings import Sightings, TrackFile
from ..tables.gathering import gather
from ..tables.table import NoRows
from ..tables.text import READ_AS
from .archive import ZIP, zip_listing

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read(source: TrackFile) -> Sightings | None:
    if source.start.startswith(ZIP):
        members = zip_listing(source.path)
        if not {"[Content_Types].xml", "mimetype"} & {member.filename for member in members}:
            return None
        source.count_unpacked(sum(m.file_size for m in members))
    elif not source.start.startswith(_OLD_OFFICE):
        return None
    with converted(source.during(0, 0.6), "workbook") as folder:
        listing = json.loads((folder / "sheets.json").read_text(encoding="utf-8"))
        sheets = {
            name: partial(_sheet, folder / f"{place}.csv")
            for place, (name, visible) in enumerate(listing)
            if visible or source.options.table
        }
        if not sheets:
            raise NoRows("it has no rows: no sheet of it is visible")
        return gather(sheets, source.during(0.6, 1))


def _sheet(path: Path, source: TrackFile) -> Sightings:
    found = source.open(path)
    found.notes = [note for note in found.notes if not note.startswith(READ_AS)]
    return found
