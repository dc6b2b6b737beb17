"""Which rows of a table are the flock: those of one trial and one body part, less those marked as bad."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from ..options import ALL, TrackOptions
from ..sightings import Sightings
from .names import TRIAL, plain_words
from .questions import SeveralFlocks
from .spelling import MISSING, is_number, natural_order, tidy_label
from .table import Labels, LoadedColumns, NoRows, Table, folded, listed, shown

# These may as well be kinds of animal within one flock, so they get only a note.
_MAYBE_TRIAL = re.compile(r"(flock|group|school|swarm|shoal|flight|condition|treatment)(id|no|number|name)?")
_PART = re.compile(r"(body)?parts?|(node|keypoint|joint|marker|landmark|point)s?(name|id)?")
# A flag's header, after the name of its animal if the table is wide.
_GOOD = re.compile(r"(?:(.+?) )??(?:is )?(?:visible|visibility|valid|tracked|detected)")
_BAD = re.compile(
    r"(?:(.+?) )??(?:is |\w+ marked )?(?:outlier|missing|hidden|lost|invalid|bad|excluded?|ignored?|occluded)"
)
_STATUS = re.compile(r"(?:(.+?) )??(?:tracking |gps )?(?:status|state|quality|flag|fix)")
_BAD_WORDS = ("lost", "bad", "invalid", "outlier", "missing", "hidden", "occluded", "no fix", "not tracked")
_TRUE = ("1", "true", "t", "yes", "y", "wahr", "vrai")
_FALSE = ("0", "false", "f", "no", "n", "falsch", "faux")


class Selection:
    """Finds the columns that select rows, among those not `taken`. `groups` names the animals of a wide table.

    The caller must load `columns` as labels.
    """

    def __init__(
        self, table: Table, options: TrackOptions, taken: Collection[int], groups: Sequence[str]
    ) -> None:
        self.table, self.options = table, options
        self.where = {self._column(name): value for name, value in options.where.items()}
        free = {
            column: plain_words(header)
            for column, header in enumerate(table.headers)
            if header and column not in taken and column not in self.where
        }
        self.trials = [column for column, words in free.items() if TRIAL.fullmatch("".join(words))]
        self.kinds = [column for column, words in free.items() if _MAYBE_TRIAL.fullmatch("".join(words))]
        # In Movebank, a person's word that a fix is valid outweighs an algorithm's.
        self.overrides = [
            column for column, words in free.items() if words == ["manually", "marked", "valid"]
        ]
        # For each column of flags: the value that marks a row as bad (None for a column of words), and its animals.
        self.flags: dict[int, tuple[bool | None, int | slice]] = {}
        places = {name: place for place, name in enumerate(groups)}
        kinds = (False, _GOOD), (True, _BAD), (None, _STATUS)
        for column, words in free.items():
            # A column of numbers is no status, and would be slow to load as labels.
            worded = not any(is_number(row[column]) for row in table.preview)
            for bad, pattern in kinds if worded else kinds[:2]:
                if (flag := pattern.fullmatch(" ".join(words))) and (not flag[1] or flag[1] in places):
                    self.flags[column] = bad, places[flag[1]] if flag[1] else slice(None)
        self.columns = {*self.where, *self.trials, *self.kinds, *self.overrides, *self.flags}
        self.notes: list[str] = []
        self.single: dict[str, str] = {}

    def _column(self, name: str) -> int:
        numbered = name.isdecimal() and len(name) < 9 and name not in self.table.headers
        return self.table.find(int(name) - 1 if numbered else name, "in where")

    def one_trial(self, cells: LoadedColumns) -> LoadedColumns:
        for column, wanted in self.where.items():
            labels, title = cells.labels[column], self.table.title(column)
            if chosen := matching(labels.names, wanted, title):
                total = cells.rows
                cells = cells.take(labels.each([name in chosen for name in labels.names], False))
                self.notes.append(f"Rows where {title} is {shown(wanted)}: {cells.rows:,} of {total:,}.")
        for column in (*self.trials, *self.kinds):
            values, header = _values(cells.labels[column]), self.table.headers[column]
            if 1 < len(values) <= cells.rows / 2 and column in self.trials:
                raise SeveralFlocks(values, self.options, header)
            if 1 < len(values) <= cells.rows / 2:
                self.notes.append(
                    f"{shown(header)} has {len(values):,} values, which were read as one flock; "
                    "if they are apart, --where chooses one."
                )
            elif len(values) == 1 and column in self.trials:
                self.single[header] = values[0]
        return cells

    def drop_marked(self, found: Sightings, cells: LoadedColumns) -> None:
        """Leave out the rows that are marked as bad. One with no position is kept, since it records an absence."""
        if not self.flags:
            return
        seen = np.isfinite(found.positions[:, 0]).reshape(-1, cells.rows)
        kept = np.ones_like(seen)
        doubted = np.ones(cells.rows, bool)
        for column in self.overrides:
            doubted &= ~_says(cells.labels[column], True)
        blamed = []
        for column, (bad, group) in self.flags.items():
            marked = _says(cells.labels[column], bad) & doubted & seen[group]
            if marked.any():
                kept[group] &= ~marked
                blamed.append(column)
        if blamed:
            titles = self.table.titles(blamed, 12)
            if not kept.any():
                raise NoRows(f"every row is marked as bad or hidden by {titles}")
            found.notes.append(f"Rows marked as bad or hidden by {titles} were left out: {(~kept).sum():,}.")
            found.keep(kept.ravel())

    def part_apart(self, found: Sightings, used: Collection[int]) -> tuple[str, str] | None:
        """If an animal keeps being in two places at once, look for the column that tells the two apart.

        For body parts, gives that column and the part found most often; for anything else, asks.
        """
        spare = [column for column in range(len(self.table.headers)) if column not in used][:40]
        if not spare or not found.ids:
            return None
        rows = found.animals == np.bincount(found.animals[found.animals >= 0]).argmax()
        clocks = (clock[rows] for clock in (found.frames, found.times) if clock is not None)
        readings = (np.unique(clock, return_inverse=True, return_counts=True) for clock in clocks)
        _, moments, counts = max(readings, key=lambda reading: len(reading[0]))
        places = len(np.unique(found.positions[rows, 0]))
        if len(counts) < 2 or np.median(counts) < 2 or places <= len(counts):
            return None
        cells = self.table.load((), {*spare, *self.where})
        cells = Selection(self.table, self.options, range(len(self.table.headers)), ()).one_trial(cells)
        for column in spare:
            labels = cells.labels[column]
            codes = np.tile(labels.codes, len(rows) // cells.rows)
            pairs = len(np.unique(moments * (len(labels.names) + 1) + codes[rows]))
            if not 1 < len(labels.names) <= 2 * counts.max() or pairs < 0.9 * len(moments):
                continue
            name = self.table.headers[column] or str(column + 1)
            if not _PART.fullmatch("".join(plain_words(name))):
                raise SeveralFlocks(_values(labels), self.options, name)
            seen = np.isfinite(found.positions[:, 0]) & (codes >= 0)
            return name, labels.names[np.bincount(codes[seen], minlength=1).argmax()]
        return None


def matching(values: Sequence[str], wanted: str, title: str) -> set[str]:
    """The spellings of the value that `--where` asks for; none if it asks for all."""
    for form in (tidy_label, lambda text: folded(tidy_label(text)), _as_number):
        if chosen := {value for value in values if form(value) == form(wanted)}:
            return chosen
    if folded(wanted) == ALL:
        return set()
    known = listed([shown(value) for value in sorted(values, key=natural_order)], 200)
    raise NoRows(f"{title} is never {shown(wanted)}; it is {known or 'empty'}")


def most_found(parts: Mapping[str, Iterable[Floats]]) -> str:
    """The body part whose coordinates are least often missing. A mean of the parts would jump when one is hidden."""
    return max(parts, key=lambda part: sum(np.isfinite(values).sum() for values in parts[part]))


def part_note(part: str) -> str:
    return f"Each animal is placed at its {shown(part)}, the body part found most often."


def best_part(table: Table, parts: Mapping[str, Sequence[int]]) -> str:
    """`most_found` among parts whose x is in these columns."""
    if len(parts) == 1:
        return next(iter(parts))
    xs = table.load({column for columns in parts.values() for column in columns}, ()).numbers
    return most_found({part: [xs[column] for column in columns] for part, columns in parts.items()})


def _as_number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return float("nan")


def _values(labels: Labels) -> list[str]:
    return sorted({tidy_label(name) for name in labels.names} - MISSING, key=natural_order)


def _says(labels: Labels, truth: bool | None) -> NDArray[np.bool_]:
    """The rows in which a column of yes and no has this truth. If it holds anything else, no rows.

    If `truth` is None, the rows in which a column of words says "lost" or the like.
    """
    if truth is None:
        return labels.each([" ".join(plain_words(name)) in _BAD_WORDS for name in labels.names], False)
    words = ["" if name in MISSING else folded(tidy_label(name)) for name in labels.names]
    is_flag = set(words) <= {"", *_TRUE, *_FALSE}
    return labels.each([is_flag and word in (_TRUE if truth else _FALSE) for word in words], False)
