"""A table from any kind of file: headers and a preview at once, whole columns on request."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Ints
from ...base.errors import UserError

PREVIEW_ROWS = 20
ONE_ANIMAL = (
    "it holds only one animal, and a flock needs at least two; if each animal has its own file, "
    "open their folder"
)
LOAD_ARRAY = (
    "read it in Python into an array of shape (frames, animals, 2 or 3) and call flockview.load(array, fps=…)"
)


class Misfit(UserError):
    """A table does not hold tracks. If its file holds several tables, the others are still tried."""


class NoRows(Misfit):
    """A file holds no data, so even a folder with a file for each animal may pass over it."""


@dataclass(frozen=True)
class Labels:
    """A column of few distinct texts: row i says `names[codes[i]]`, or nothing where the code is -1."""

    codes: Ints
    names: list[str]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Any) -> "Labels":
        """These rows, with only the names that they use."""
        used, codes = np.unique(np.append(self.codes[rows], -1), return_inverse=True)
        return Labels(codes[:-1] - 1, [self.names[code] for code in used[1:]])

    def each(self, values: Sequence[Any] | NDArray[Any], blank: Any) -> NDArray[Any]:
        """For each row, the entry of `values` that belongs to its name, or `blank` if it has no name."""
        return np.append(np.asarray(values, np.asarray(blank).dtype), blank)[self.codes]


@dataclass(frozen=True)
class LoadedColumns:
    """Whole columns, by their position in the table."""

    rows: int
    numbers: dict[int, Floats]
    labels: dict[int, Labels]
    notes: list[str] = field(default_factory=list)

    def take(self, kept: NDArray[np.bool_]) -> "LoadedColumns":
        numbers = {column: values[kept] for column, values in self.numbers.items()}
        labels = {column: values[kept] for column, values in self.labels.items()}
        return LoadedColumns(int(kept.sum()), numbers, labels, self.notes)


@dataclass(frozen=True)
class Table:
    """`load(numbers, labels)` reads those columns as numbers and as labels. A missing header is "".

    `first(rows)` gives so many rows as text, and `preamble` is what stands above the data. `blocks(rows)`
    numbers the runs of rows between empty lines or headings, and `framed` says that each run is a frame.
    `point_size` is the count of numbers within each pair of brackets, if the rows have any.
    """

    headers: list[str]
    preview: list[list[str]]
    load: Callable[[Collection[int], Collection[int]], LoadedColumns]
    first: Callable[[int], list[list[str]]]
    notes: list[str]
    preamble: str = ""
    blocks: Callable[[int], Ints | None] = lambda rows: None
    framed: bool = False
    point_size: int = 0

    def title(self, column: int) -> str:
        return shown(self.headers[column]) if self.headers[column] else f"column {column + 1}"

    def titles(self, columns: Sequence[int], most: int | None = None) -> str:
        return listed([self.title(column) for column in columns], most)

    def find(self, wanted: str | int, purpose: str) -> int:
        """The column with this header, or at this zero-based position."""
        if isinstance(wanted, int) and 0 <= wanted < len(self.headers):
            return wanted
        for form in (str, folded, lambda text: folded(re.sub(r"(?<=.)\s*[(\[].*|[\[\]]", "", text))):
            matches = [i for i, name in enumerate(self.headers) if name and form(name) == form(str(wanted))]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise UserError(f"several columns are named {wanted!r}; give the roles in order instead")
        known = self.titles(range(len(self.headers)))
        raise Misfit(f"no column is named {wanted!r} (asked for {purpose}); the columns are {known}")


def folded(text: str) -> str:
    """Text as it is compared: in one letter case and one Unicode form."""
    return unicodedata.normalize("NFKC", text).casefold()


def shown(text: str) -> str:
    """A file's own text, short and free of control codes, for use in a message."""
    return repr(text if len(text) <= 60 else text[:59] + "…")


def listed(items: Sequence[str], most: int | None = None) -> str:
    left = len(items) - len(items[:most])
    return ", ".join(items[:most]) + (f" and {left:,} more" if left else "")


def array_table(
    columns: Sequence[NDArray[Any] | Labels],
    headers: Sequence[str],
    notes: list[str],
    blocks: Ints | None = None,
    framed: bool = False,
) -> Table:
    """A table of columns of numbers or of text that are already in memory."""

    def numeric(at: int) -> Floats:
        column = columns[at]
        try:
            if not isinstance(column, Labels) and column.dtype.kind != "U":
                return np.asarray(column, np.float64)
            labels = _labels(column)
            return labels.each([float(name) for name in labels.names], np.nan)
        except ValueError:
            raise UserError(f"{table.title(at)} holds text, where plain numbers are needed") from None

    def load(numbers: Collection[int], labels: Collection[int]) -> LoadedColumns:
        return LoadedColumns(
            len(columns[0]), {i: numeric(i) for i in numbers}, {i: _labels(columns[i]) for i in labels}
        )

    def first(rows: int, digits: int = 17) -> list[list[str]]:
        return [list(row) for row in zip(*(_texts(column[:rows], digits) for column in columns), strict=True)]

    def first_blocks(rows: int) -> Ints | None:
        return None if blocks is None else blocks[:rows]

    table = Table(list(headers), first(PREVIEW_ROWS, 8), load, first, notes, "", first_blocks, framed)
    return table


def named_table(columns: Mapping[str, NDArray[Any] | Labels], notes: list[str]) -> Table:
    return array_table(list(columns.values()), list(columns), notes)


def _texts(column: NDArray[Any] | Labels, digits: int) -> list[str]:
    if isinstance(column, Labels):
        return [column.names[code] if code >= 0 else "" for code in column.codes]
    return [value if isinstance(value, str) else f"{value:.{digits}g}" for value in column.tolist()]


def _labels(column: NDArray[Any] | Labels) -> Labels:
    if isinstance(column, Labels):
        return column
    values, codes = np.unique(column, return_inverse=True)
    names = [str(value).strip() for value in values.tolist()]
    labels = Labels(codes.astype(np.int64), names)
    return Labels(labels.each([i if name else -1 for i, name in enumerate(names)], -1), names)[:]
