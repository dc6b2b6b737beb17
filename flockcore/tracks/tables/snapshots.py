"""Files that list every particle under a heading for each frame, as simulators write them."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base.errors import UserError
from ..limits import check_columns, check_rows
from ..sightings import TrackFile
from .dialect import SPACES, Dialect
from .table import Labels, NoRows, folded, shown
from .text import Block, cut_number, guess_notes, load_lines, numbered_lines, opened

Lines = Iterator[tuple[int, str]]

_BLOCK_LINES = 50_000


@dataclass(frozen=True)
class Heading:
    """What stands above a frame's rows. `facts` is the format's own."""

    line: int
    count: int
    columns: list[str]
    facts: Any


@dataclass(frozen=True)
class Snapshots:
    headings: list[Heading]
    columns: dict[str, np.ndarray | Labels]
    notes: list[str]

    def each(self, values: ArrayLike) -> np.ndarray:
        """A value of each frame, for each of its rows."""
        return np.repeat(np.array(values, np.float64), [heading.count for heading in self.headings], axis=0)

    def numbers(self, name: str) -> np.ndarray:
        """Remove a column of numbers and return it."""
        column = self.columns.pop(name)
        assert not isinstance(column, Labels)
        return column


def read_snapshots(
    source: TrackFile,
    next_heading: Callable[[Lines], Heading | None],
    numbers: Collection[str],
    labels: Collection[str],
) -> Snapshots:
    """Those of the named columns that the file has, and any that `--where` asks for.

    `next_heading` reads up to a frame's first row. It gives None at the end, or lets StopIteration say "cut short".
    """
    headings: list[Heading] = []
    remarks: dict[str, int] = {}
    with opened(source) as (file, tell):
        blocks = _blocks(numbered_lines(file), next_heading, headings, remarks)
        if not (first := next(blocks, None)):
            raise NoRows("it has no rows: it ends before its first frame does")
        names = headings[0].columns
        asked = set(map(folded, source.options.where))
        as_numbers = [c for c, name in enumerate(names) if name in numbers]
        labels = {*labels, *(name for name in names if folded(name) in asked and name not in numbers)}
        as_labels = [c for c, name in enumerate(names) if name in labels]
        dialect = Dialect(SPACES, ".", names, "", 0, [])
        cells = load_lines(chain([first], blocks), dialect, as_numbers, as_labels or [0], tell, remarks)
    if cells.rows != sum(heading.count for heading in headings):
        raise UserError("its frames do not have the numbers of rows that their headings give")
    columns: dict[str, np.ndarray | Labels] = {names[c]: cells.labels[c] for c in as_labels}
    columns |= {names[c]: cells.numbers[c] for c in as_numbers}
    return Snapshots(headings, columns, [*guess_notes(file.encoding), *cells.notes])


def row_count(number: int, line: str) -> int:
    if not (line.strip().isdecimal() and len(line.strip()) < 12):
        raise UserError(f"line {number:,} has {shown(line.strip())}, where the number of particles is needed")
    return int(line)


def _blocks(
    lines: Lines,
    next_heading: Callable[[Lines], Heading | None],
    headings: list[Heading],
    remarks: dict[str, int],
) -> Iterator[Block]:
    """A last frame that is cut short, as by a run that is still going, is left out."""
    waiting: list[tuple[int, str]] = []
    while True:
        try:
            if not (heading := next_heading(lines)):
                break
            check_rows(max(heading.count, len(headings)))
            columns = headings[0].columns if headings else heading.columns
            if heading.columns != columns:
                raise UserError(f"the columns change at line {heading.line:,}")
            check_columns(len(columns))
            rows = list(islice((pair for pair in lines if not pair[1].isspace()), heading.count))
            if len(rows) < heading.count or (rows and _cut_short(waiting[-50:] + rows[-50:], len(columns))):
                raise StopIteration
        except StopIteration:
            remarks["The last frame is cut short, and was left out after {} whole ones."] = len(headings)
            break
        headings.append(replace(heading, columns=columns))  # All frames share one list, to save memory.
        waiting += rows
        if len(waiting) >= _BLOCK_LINES:
            yield from _split(waiting)
            waiting = []
    yield from _split(waiting)


def _cut_short(rows: list[tuple[int, str]], width: int) -> bool:
    if rows[-1][1].endswith("\n"):
        return False
    *above, last = (line.split() for _, line in rows)
    return len(last) < width or cut_number(last, above)


def _split(rows: list[tuple[int, str]]) -> Iterator[Block]:
    for start in range(0, len(rows), _BLOCK_LINES):
        numbers, lines = zip(*rows[start : start + _BLOCK_LINES], strict=True)
        yield [line.strip() for line in lines], numbers
