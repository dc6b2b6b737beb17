"""NetLogo: a table of `who`, `xcor` and `ycor`, or the turtles of an export-world file, which is one moment."""

import re
from typing import TextIO

import numpy as np

from ...base.errors import UserError
from ..limits import check_numbers
from ..sightings import Sightings, TrackFile
from ..tables.dialect import Row, split
from ..tables.layouts import table_sightings
from ..tables.spelling import number
from ..tables.table import NoRows, Table, folded, named_table, shown
from ..tables.text import numbered_lines, opened, text_table

_BUILT_IN = r"who|[xyz]cor|hidden\?|breed|color"


def read(source: TrackFile) -> Sightings | None:
    if "export-world data (netlogo" in source.head.lower():
        table = _turtles(source)
    elif re.search(r"\bxcor\b", source.head, re.IGNORECASE):
        table = text_table(source)
    else:
        return None
    headers = [folded(header) for header in table.headers]
    return table_sightings(table, source.naming(id=headers.index("who")) if "who" in headers else source)


def _turtles(source: TrackFile) -> Table:
    marked = re.search(r'pxcor"?([;\t])', source.head, re.IGNORECASE)
    with opened(source) as (file, _):
        sections = _sections(file, marked[1] if marked else ",")
    settings = dict(zip(*[*sections["GLOBALS"], [], []][:2], strict=False))
    headers, *rows = sections["TURTLES"] or [[]]
    if not rows:
        raise NoRows("it has no rows: its world has no turtles")
    if any(len(row) < len(headers) or any(row[len(headers) :]) for row in rows):
        raise UserError("its turtles do not all have a cell for each variable")
    # The model's own variables, which follow NetLogo's, might be named anything.
    kept = {name: c for c, name in enumerate(map(folded, headers)) if re.fullmatch(_BUILT_IN, name)}
    columns = {name: np.array([_cell(name, row[c]) for row in rows]) for name, c in kept.items()}
    columns["ticks"] = np.full(len(rows), _cell("ticks", settings.get("ticks", "0")))
    return named_table(columns, ["A NetLogo world."])


def _cell(name: str, text: str) -> str | float:
    if not name.endswith(("cor", "ticks")):
        return text[:100]
    if (value := number(text)) is None:
        raise UserError(f"it has {shown(text)} as {name}, where a plain number is needed")
    return value


def _sections(file: TextIO, separator: str) -> dict[str, list[Row]]:
    """The rows under each title, up to the patches, which are most of the file."""
    sections: dict[str, list[Row]] = {"GLOBALS": [], "TURTLES": []}
    rows = None
    for count, line in numbered_lines(file):
        title = line.strip('",; \t\n').upper()
        if title == "PATCHES":
            break
        if title in sections:
            rows = sections[title]
        elif title and rows is not None:
            check_numbers(100 * count)
            rows.append(split(line, separator))
    return sections
