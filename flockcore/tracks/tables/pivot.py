"""Tables with a row for each coordinate or for each animal's whole track, turned into long tables."""

import re

import numpy as np

from ...base.errors import UserError
from ..limits import check_numbers, check_rows
from ..options import TrackOptions
from .framing import other_way_round
from .guessing import TableStart
from .names import TRIAL, meaning, plain_words
from .spelling import NUMERAL, is_number
from .table import Table, array_table


def _axis(cell: str) -> str:
    """The coordinate that a cell names. A NetLogo reporter names it somewhere in its code."""
    if len(reported := re.findall(r"\b([xyz])cor\b", cell[:500], re.IGNORECASE)) == 1:
        return str(reported[0].lower())
    found = meaning(cell)
    return found.role if found.role in ("x", "y", "z") and not found.label else ""


def unpivoted(table: Table, options: TrackOptions) -> Table:
    """The table with x, y and z side by side, or the table itself if they are so already."""
    if options.wide and not any(table.headers) and not {"t", "frame"} & set(options.by_position):
        sample = TableStart.of(table, 200)
        way = other_way_round(sample.values[:, sample.numeric])
        if way and sample.texts.keys() <= {0} and way[1] >= len(options.wide):
            return _by_motion(table, sample.numeric, options.wide, *way)
    return table if "x" in options.by_position else _by_name(table)


def _by_motion(table: Table, columns: list[int], axes: str, along: int, size: int) -> Table:
    cells = table.load(columns, ())
    matrix = np.column_stack([cells.numbers[column] for column in columns])
    whole = matrix.shape[along] // size * size
    planes = [matrix.take(range(axis, whole, size), along) for axis in range(len(axes))]
    note = "Each row is the track of one animal." if along else "Each row holds one coordinate of a frame."
    blocks = np.repeat(np.arange(len(planes[0])), planes[0].shape[1])
    return array_table(
        [plane.ravel() for plane in planes], list(axes), [*table.notes, *cells.notes, note], blocks
    )


def _by_name(table: Table) -> Table:
    """A column says which coordinate each row holds, as in NetLogo's BehaviorSpace lists."""
    roles = [meaning(header).role for header in table.headers]
    naming = [
        column
        for column, header in enumerate(table.headers[:20])
        if header == "[reporter]" or any(not is_number(r[column]) and _axis(r[column]) for r in table.preview)
    ]
    if not naming or "x" in roles:
        return table
    keys = [
        column
        for column, header in enumerate(table.headers)
        if roles[column] in ("id", "t", "frame") or TRIAL.fullmatch("".join(plain_words(header)))
    ]
    # The animals' headers differ only by a number. Failing such a series, the values follow the other columns.
    stems = {c: NUMERAL.sub("", header) for c, header in enumerate(table.headers) if NUMERAL.search(header)}
    values = [c for c, stem in stems.items() if stem == stems[max(stems)] and c not in keys]
    values = values if len(values) > 1 else [*range(max(naming[:1] + keys) + 1, len(roles))]
    names = table.load((), naming[:1]).labels[naming[0]]
    named = names.each([" xyz".index(_axis(name)) for name in names.names], 0)
    rows = {axis: np.flatnonzero(named == k) for k, axis in enumerate("xyz", 1) if (named == k).any()}
    if not values or not {"x", "y"} <= rows.keys():
        return table
    cells = table.load(values, keys)
    count = min(map(len, rows.values()))
    rows = {axis: own[:count] for axis, own in rows.items()}
    for key in keys:
        codes = cells.labels[key].codes
        if any((codes[own] != codes[rows["x"]]).any() for own in rows.values()):
            raise UserError(f"its rows of x and of y do not pair up: they differ in {table.title(key)}")
    check_rows(count * len(values))
    check_numbers(count * len(values) * (len(rows) + len(keys)))
    matrix = np.column_stack([cells.numbers[column] for column in values])
    blocks = np.repeat(np.arange(count), len(values))
    return array_table(
        [
            *(matrix[own].ravel() for own in rows.values()),
            *(cells.labels[k][rows["x"][blocks]] for k in keys),
        ],
        [*rows, *(table.headers[key] for key in keys)],
        [*table.notes, *cells.notes, f"Each row holds one coordinate, which {table.title(naming[0])} names."],
        blocks if len(values) > 1 else None,
    )
