"""Tables with a whole position in one cell, as Mesa writes a tuple or an array: "(1.5, 2.0)" or "[1.5 2. ]"."""

import math
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...base.errors import UserError
from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.names import meaning
from ..tables.spelling import MISSING
from ..tables.table import LoadedColumns, Table, shown
from ..tables.text import text_table

_WRAPPING = re.compile(r"np\.\w+|array|[()\[\],]")
_HINT = re.compile(r"[(\[] *(np\.\w+\()?[-+−]?[\d.][\d.eE+-]{0,30}\)?[, ] *[-+−\dn]")


def read(source: TrackFile) -> Sightings | None:
    if not _HINT.search(source.head):
        return None
    return table_sightings(_unpacked(text_table(source)), source)


def _vector(cell: str) -> list[float]:
    """The numbers between a cell's brackets; none if it holds anything else."""
    try:
        words = _WRAPPING.sub(" ", cell.replace("−", "-")).split() if cell.endswith((")", "]")) else []
        return [float(word) for word in words]
    except ValueError:
        return []


def _unpacked(table: Table) -> Table:
    """The table with two or three more columns, at its end, for each column of vectors."""
    width = len(table.headers)
    sizes = {c: max(len(_vector(row[c])) for row in table.preview) for c in range(width)}
    added = [(column, axis) for column, size in sizes.items() if size in (2, 3) for axis in range(size)]
    if {"x", "y"} <= {meaning(header).role for header in table.headers}:
        added = [(c, axis) for c, axis in added if meaning(f"{table.headers[c]} x").role == "vx"]

    def widened(rows: list[list[str]]) -> list[list[str]]:
        return [
            row + ["".join(map(repr, _vector(row[c])[axis : axis + 1])) for c, axis in added] for row in rows
        ]

    def values(column: int, cell: str) -> list[float]:
        vector = [math.nan] * sizes[column] if cell in MISSING else _vector(cell)
        if len(vector) != sizes[column]:
            raise UserError(
                f"{table.title(column)} holds {shown(cell)}, where {sizes[column]} numbers are needed"
            )
        return vector

    def load(numbers: Collection[int], labels: Collection[int]) -> LoadedColumns:
        wanted = {c: added[c - width] for c in (*numbers, *labels) if c >= width}
        packed = {column for column, _ in wanted.values()}
        cells = table.load(set(numbers) - wanted.keys(), set(labels) - wanted.keys() | packed)
        for column in packed:
            texts = cells.labels[column]
            vectors = np.fromiter((values(column, cell) for cell in texts.names), (float, sizes[column]))
            for place in (place for place in wanted if wanted[place][0] == column):
                cells.numbers[place] = texts.each(vectors[:, wanted[place][1]], np.nan)
                cells.labels[place] = texts
        return cells

    headers = table.headers + [f"{table.headers[column]} {'xyz'[axis]}" for column, axis in added]
    return replace(
        table,
        headers=headers,
        preview=widened(table.preview),
        load=load,
        first=lambda n: widened(table.first(n)),
    )
