"""Tables with a row for each coordinate, as in NetLogo's BehaviorSpace lists, turned into long tables."""

import re

import numpy as np

from ...base.errors import UserError
from ..limits import check_numbers, check_rows
from .names import TRIAL, meaning, plain_words
from .spelling import is_number
from .table import Table, array_table


def _axis(cell: str) -> str:
    """The coordinate that a cell names. A NetLogo reporter names it somewhere in its code."""
    if len(reported := re.findall(r"\b([xyz])cor\b", cell[:500], re.IGNORECASE)) == 1:
        return str(reported[0].lower())
    found = meaning(cell)
    return found.role if found.role in ("x", "y", "z") and not found.label else ""


def unpivoted(table: Table) -> Table:
    """The table with x, y and z side by side; the table itself if no column names coordinates."""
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
    values = range(max(naming[:1] + keys) + 1, len(roles))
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
