"""OptiTrack Motive's CSV: rows of type, name and quantity above X, Y and Z. Its y axis points up."""

import re
from collections import defaultdict
from functools import partial
from itertools import zip_longest

import numpy as np

from ..sightings import Sightings, TrackFile, from_block
from ..tables.dialect import Row
from ..tables.gathering import gather
from ..tables.layouts import table_sightings
from ..tables.names import length_unit
from ..tables.selection import most_found
from ..tables.stated import set_rate
from ..tables.table import NoRows, Table, shown
from ..tables.text import text_table

_JOIN = " › "
# Where a file has several kinds, the first of these is the animals. Markers of rigid bodies and bones never are.
_KINDS = ("Rigid Body", "Bone", "Marker")

Points = dict[str, dict[str, list[int]]]  # the columns of each part of each animal


def read(source: TrackFile) -> Sightings | None:
    if not re.search(r"Format Version\W.*\bFrame Rate\b", source.head, re.IGNORECASE):
        return None
    table = text_table(source, _joined_headers)
    if source.options.names_columns:
        return table_sightings(table, source)
    kinds: dict[str, Points] = defaultdict(lambda: defaultdict(dict))
    for column, header in enumerate(table.headers):
        kind, *rest = header.split(_JOIN)
        axes = [other.rpartition(_JOIN)[2].upper() for other in table.headers[column : column + 3]]
        if len(rest) == 3 and rest[1].lower() == "position" and axes == ["X", "Y", "Z"]:
            animal, _, part = rest[0].partition(":")
            while part in kinds[kind.title()][animal]:
                animal += "′"
            kinds[kind.title()][animal][part] = [column, column + 1, column + 2]
    readers = {kind: partial(_animals, table, kinds[kind]) for kind in _KINDS if kind in kinds}
    if not readers:
        raise NoRows("it has Motive's header, but no positions of rigid bodies, bones or markers")
    return gather(readers, source, likely=next(iter(readers)))


def _joined_headers(rows: list[Row]) -> tuple[int, Row] | None:
    at = next((i for i, row in enumerate(rows) if row and row[0].lower() == "frame"), 0)
    tiers = [row for row in rows[:at] if len(row) > 2 and not row[0]]
    if len(tiers) < 3:
        return None
    columns = list(zip_longest(tiers[0], tiers[1], tiers[-1], rows[at], fillvalue=""))
    return at, [*rows[at][:2], *(_JOIN.join(column) for column in columns[2:])]


def _animals(table: Table, points: Points, source: TrackFile) -> Sightings:
    notes = ["A Motive export."]
    labelled = {name: parts for name, parts in points.items() if not name.lower().startswith("unlabeled")}
    if labelled and len(labelled) < len(points):
        notes.append(
            f"Unlabelled markers belong to no animal and were left out: {len(points) - len(labelled):,}."
        )
        points = labelled
    cells = table.load({0, 1, *(c for parts in points.values() for axes in parts.values() for c in axes)}, ())
    tracks = []
    for animal, parts in points.items():
        best = most_found({part: [cells.numbers[axes[0]]] for part, axes in parts.items()})
        tracks.append(np.column_stack([cells.numbers[column] for column in parts[best]]))
        if len(parts) > 1 and len(notes) < 12:
            notes.append(f"{shown(animal)} is placed at its {shown(best)}, the part found most often.")
    found = from_block(np.stack(tracks), [*table.notes, *cells.notes, *notes], list(points), cells.numbers[0])
    found.times, found.tick, found.up = np.tile(cells.numbers[1], len(points)), 1.0, "y"
    if unit := re.search(r"Length Units\W+(\w+)", source.head, re.IGNORECASE):
        found.length_unit = length_unit(f"({unit[1]})")
    if rate := re.search(r"Export Frame Rate\W+(\d+(\.\d+)?)", source.head, re.IGNORECASE):
        set_rate(found, float(rate[1]), "The header")
    return found
