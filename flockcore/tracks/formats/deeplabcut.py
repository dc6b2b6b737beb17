"""DeepLabCut's CSV: a header of several rows, and x, y and a likelihood for each body part of each animal."""

import re
from functools import partial

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UserError
from ..sightings import Sightings, TrackFile, from_block
from ..tables.layouts import table_sightings
from ..tables.selection import most_found, part_note
from ..tables.table import Table
from ..tables.text import text_table

_CORNER = "DeepLabCut frame"
_JOIN = " › "
LEAST_LIKELIHOOD = 0.6


def read(source: TrackFile) -> Sightings | None:
    if not re.search(r"^\W*(scorer|individuals|bodyparts)\b", source.head, re.IGNORECASE | re.MULTILINE):
        return None
    table = text_table(source, _joined_headers)
    tiered = table.headers[0] == _CORNER and all(header.count(_JOIN) == 2 for header in table.headers[1:])
    if tiered and not source.options.names_columns:
        return _body_positions(table)
    return table_sightings(table, source)


def _joined_headers(rows: list[list[str]]) -> tuple[int, list[str]] | None:
    """The last line of the header and one name for each column, if the rows are such a header."""
    tiers = {row[0].lower(): row[1:] for row in rows if row}
    if not {"bodyparts", "coords"} <= tiers.keys():
        return None
    animals = tiers.get("individuals", ["animal"] * len(tiers["coords"]))
    names = zip(animals, tiers["bodyparts"], tiers["coords"], strict=False)
    last = max(i for i, row in enumerate(rows) if row and row[0].lower() == "coords")
    return last, [_CORNER, *(_JOIN.join(name) for name in names)]


def _body_positions(table: Table) -> Sightings:
    column = {tuple(header.split(_JOIN)): i for i, header in enumerate(table.headers) if i}
    # "single" holds the landmarks that belong to no animal.
    animals = list(dict.fromkeys(animal for animal, _, _ in column if animal != "single"))
    axes = "xyz" if any(axis == "z" for _, _, axis in column) else "xy"
    parts = [
        part
        for part in dict.fromkeys(part for _, part, _ in column)
        if animals and all((animal, part, axis) in column for animal in animals for axis in axes)
    ]
    if not parts:
        raise UserError("it has a DeepLabCut header, but no body part with x and y for every animal")
    cells = table.load(range(len(table.headers)), ())

    def track(animal: str, part: str) -> Floats:
        positions = np.column_stack([cells.numbers[column[animal, part, axis]] for axis in axes])
        if (animal, part, "likelihood") in column:
            positions[cells.numbers[column[animal, part, "likelihood"]] < LEAST_LIKELIHOOD] = np.nan
        return positions

    best = most_found({part: map(partial(track, part=part), animals) for part in parts})
    note = f"A DeepLabCut table: an animal is absent where the likelihood is below {LEAST_LIKELIHOOD}."
    positions = np.stack([track(animal, best) for animal in animals])
    return from_block(
        positions, [*table.notes, *cells.notes, note, part_note(best)], animals, cells.numbers[0]
    )
