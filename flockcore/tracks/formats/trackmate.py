"""TrackMate's table of spots. Its header is repeated in other words, and ID numbers spots, not animals."""

from ..sightings import Sightings, TrackFile
from ..tables.dialect import Row
from ..tables.layouts import table_sightings
from ..tables.text import text_table


def read(source: TrackFile) -> Sightings | None:
    if "POSITION_X" not in source.head.upper():
        return None
    table = text_table(source, _exact_header)
    names = [header.upper() for header in table.headers]
    return table_sightings(
        table, source.naming(id=names.index("TRACK_ID")) if "TRACK_ID" in names else source
    )


def _exact_header(rows: list[Row]) -> tuple[int, Row] | None:
    return next(((at, row) for at, row in enumerate(rows) if "POSITION_X" in map(str.upper, row)), None)
