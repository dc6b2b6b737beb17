"""A suggestion of what columns hold, from their numbers. It is only ever offered, never acted on.

Put in the right order, by animal and then by time, the rows make smooth paths; in any other they do not.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, product

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.errors import UserError
from ...base.files import no_progress
from ..limits import MOST_VALUES
from ..motion import PLAUSIBLE, Steps
from ..options import SKIP
from ..sightings import Sightings, TrackFile
from .framing import count_within, order_of_rows, other_way_round, wide_groups
from .questions import AmbiguousColumns, SeveralFlocks
from .spelling import looks_dated, number
from .table import Table, array_table

_MOST_ROWS, _MOST_CELLS, _MOST_SEARCHED = 20_000, 250_000, 24
_CLOCKS = ("t", "frame")


@dataclass(frozen=True)
class TableStart:
    """The first rows of a table as numbers. A column of `texts` is numbered in order of appearance."""

    headers: list[str]
    values: Floats
    texts: dict[int, Sequence[str]]
    blocks: Ints | None
    framed: bool = False
    point_size: int = 0

    @staticmethod
    def of(table: Table, most: int = _MOST_ROWS) -> "TableStart":
        rows = table.first(max(10, min(most, _MOST_CELLS // len(table.headers))))
        values, texts = np.empty((len(rows), len(table.headers))), {}
        for column, cells in enumerate(zip(*rows, strict=True)):
            try:
                values[:, column] = cells
            except ValueError:
                order = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
                read = {cell: number(cell) for cell in order}
                if None in read.values():
                    texts[column] = cells
                values[:, column] = [(order if column in texts else read)[cell] for cell in cells]
        values[~(np.abs(values) < 1e100)] = np.nan
        blocks = table.blocks(len(rows))
        return TableStart(table.headers, values, dict(texts), blocks, table.framed, table.point_size)

    @staticmethod
    def joined(samples: Sequence["TableStart"]) -> "TableStart":
        """The starts of several files with the same columns, each as one block of rows."""
        first = samples[0]
        alike = [s for s in samples if s.headers == first.headers and s.texts.keys() == first.texts.keys()]
        most = _MOST_ROWS // len(alike)
        parts = [sample.values[:most] for sample in alike]
        texts = {column: [text for s in alike for text in s.texts[column][:most]] for column in first.texts}
        blocks = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        return TableStart(first.headers, np.concatenate(parts), dict(texts), blocks)

    @property
    def numeric(self) -> list[int]:
        filled = np.flatnonzero(~np.isnan(self.values).all(axis=0)).tolist()
        return [column for column in filled if column not in self.texts]

    def table(self) -> Table:
        columns = [np.array(self.texts.get(c, values)) for c, values in enumerate(self.values.T)]
        return array_table(columns, self.headers, [], self.blocks, self.framed)


def suggest(
    error: AmbiguousColumns,
    sample: TableStart,
    source: TrackFile,
    read: Callable[[Table, TrackFile], Sightings],
) -> None:
    """Give the error the first guess that reads the sample as plausible motion, if any does."""
    if len(sample.values) < 4 or len(error.roles) > _MOST_CELLS // 10:
        return
    trial = replace(source, on_trial=True, one_animal=False, progress=no_progress)
    guesser = _Guesser(sample, list(error.roles))
    for roles, wide in guesser.guesses(error.one_animal):
        # --wide assigns the coordinates itself, so --columns then names only the clock.
        needed = [role if role in _CLOCKS or not wide else SKIP for role in roles]
        listing = ",".join(needed).rstrip(f",{SKIP}")
        given = trial.given(by_position=tuple(listing.split(",")) if listing else (), by_header={}, wide=wide)
        try:
            try:
                found = read(sample.table(), given)
            except SeveralFlocks as several:  # That question comes next, so one of its answers is tried.
                where = {**source.options.where, str(several.column): several.values[0]}
                found = read(sample.table(), given.given(where=where))
        except UserError:
            continue
        steps = Steps(found.animals, found.clock, found.positions)
        if not steps.repeats and all(steps.jumpiness([axis]) < PLAUSIBLE for axis in (0, 1)):
            flags = {"--columns": listing, "--wide": wide}
            if not guesser.close_call:  # The chooser may still start from it, since it shows a picture.
                error.suggestion = " ".join(f"{flag} {value}" for flag, value in flags.items() if value)
            error.roles, error.wide = tuple(roles), wide
            return


class _Guesser:
    """Completes the `roles` that the headers gave. `close_call` is set if two wide layouts fit almost equally."""

    def __init__(self, sample: TableStart, roles: list[str]) -> None:
        self.sample, self.roles, self.count = sample, roles, len(sample.values)
        self.close_call = False
        self.columns = list(sample.values.T)
        self.texts = sample.texts
        self.searched = range(min(_MOST_SEARCHED, len(roles)))
        self.whole = {c for c in self.searched if (self.columns[c] == np.rint(self.columns[c])).all()}
        self.distinct = {c: len(np.unique(self.columns[c])) for c in self.searched}
        self.repeating = {c for c in self.searched if 1 < self.distinct[c] <= self.count / 2}
        ids = [c for c in self._candidates("id") if c in self.whole]
        self.possible_ids = [c for c in ids if c in self.repeating]
        # A long file that lists one animal after another may show only the first in the sample.
        self.constant_ids = [c for c in ids if self.distinct[c] == 1 and self.count == _MOST_ROWS]
        undated = {c for c, cells in self.texts.items() if not looks_dated(cells[:20])}
        self.possible_clocks = [
            c for c in self._candidates(*_CLOCKS) if c not in undated and self.distinct[c] > 1
        ]

    def guesses(self, in_folder: bool) -> Iterator[tuple[list[str], str | None]]:
        """Roles for the columns, and the group of a wide table, with the likeliest first."""
        animal, clock = self.best_order()
        if animal is not None and clock is not None and self._only_drifts(animal, clock):
            clock = None
        ids = self.possible_ids[:3]
        clocks = [c for c in self.possible_clocks if c in self.repeating][:3]
        # One of the two may be missing. A column that never falls is more often the clock than the ids.
        falls = {c: (np.diff(self.columns[c]) < 0).mean() for c in (*ids, *clocks)}
        orders: list[tuple[int | None, int | None]] = [(animal, clock)] if animal is not None else []
        orders += [(c, None) for c in ids if falls[c]] + [(None, c) for c in clocks if not falls[c]]
        orders += [(c, None) for c in ids if not falls[c]]
        orders += [(None, c) for c in clocks if (np.diff(self.columns[c]) > 0).mean() > 0.8]
        for order in orders:
            yield self._long(*order), None
        is_long = in_folder or self.sample.framed or {"x", "lon", "id"} & set(self.roles)
        may_be_wide = animal is None and not is_long
        plain = self._long(None, None) if len(self.roles) <= MOST_VALUES else self.roles
        # Rows that cycle through a few animals look like alternating rows of x and y, but only they have velocities.
        may_be_turned = may_be_wide and "vx" not in plain
        if may_be_turned and (way := other_way_round(self.sample.values[:200, self.sample.numeric])):
            axes = "xy" if way[1] % 3 else "xyz"
            whole, rest = divmod(len(self.roles), len(axes))
            yield [*axes * whole, *[SKIP] * rest], axes
        else:
            yield plain, None
        for column in self.constant_ids[:1]:
            yield self._long(column, clock), None
        if may_be_wide:
            yield from self._wide(clock)

    def _only_drifts(self, animal: int, clock: int) -> bool:
        """Whether a rising column is a coordinate after all: tracks of one length would not start so far apart."""
        if self.roles[clock] != SKIP or clock in self.whole or self.distinct[clock] < 0.7 * self.count:
            return False
        _, firsts, counts = np.unique(self.columns[animal], return_index=True, return_counts=True)
        before, after = self.pairs(animal, clock)
        step = np.median(self.columns[clock][after] - self.columns[clock][before])
        return bool(np.ptp(counts[:-1]) <= 1 and np.ptp(self.columns[clock][firsts]) > 5 * step)

    def _with_clock(self, clock: int | None) -> list[str]:
        roles = list(self.roles)
        if clock is not None and roles[clock] == SKIP:
            counted = clock in self.whole and clock not in self.texts and self.columns[clock].max() < 1e9
            roles[clock] = "frame" if counted else "t"
        return roles

    def _long(self, animal: int | None, clock: int | None) -> list[str]:
        """The roles of a long table whose ids and times are in these columns, or in the order of its rows."""
        roles = self._with_clock(clock)
        if animal is not None:
            roles[animal] = "id"
        if {"x", "y", "lon", "lat"} & set(roles):
            return roles
        # A second clock is smooth too, but all animals share it.
        shared = self.distinct[clock] if clock is not None and self.distinct[clock] < self.count else 1
        free = [c for c in self.searched if roles[c] == SKIP and c not in self.texts]
        free = [c for c in free if self.distinct[c] not in (1, shared)]
        free = [c for c in free if c not in self.whole or np.ptp(np.diff(self.columns[c])) > 0]
        scaled = self.sample.values[:, free] / [np.ptp(np.nan_to_num(self.columns[c])) for c in free]
        times = None if clock is None else self.columns[clock]
        if animal is not None:
            animals = np.unique(self.columns[animal], return_inverse=True)[1]
            frames = count_within(animals)
        elif free and (order := order_of_rows(scaled, times, self.sample.blocks, self.sample.framed)):
            animals, frames, _ = order
        else:
            return roles
        steps = Steps(animals, frames if times is None else times, self.sample.values[:, :_MOST_SEARCHED])
        found = steps.roles(free)
        # With many more columns than one animal has use for, the columns are more likely the animals.
        if animal is None and sum(steps.jumpiness([c]) < PLAUSIBLE for c in free if c not in found) > 3:
            return roles
        for column, role in found.items():
            roles[column] = SKIP if role in self.roles else role
        return roles

    def _wide(self, clock: int | None) -> Iterator[tuple[list[str], str]]:
        free = [c for c in self.sample.numeric if self.roles[c] == SKIP]
        if self.constant_ids:
            return
        # The x of an animal that flies straight rises almost as evenly as a clock, so both are tried.
        ticks = np.diff(self.columns[clock or 0])
        doubtful = clock in free and clock not in self.whole and np.ptp(ticks) > 1e-3 * ticks.mean()
        fits = []
        for own, axes in product((clock, None) if doubtful else (clock,), ("xy", "xyz")):
            members = np.array([c for c in free if c != own], np.int64)
            if (fit := wide_groups(self.sample.values[:, members], len(axes))) and len(fit[0]) > 1:
                places = self.sample.values[:, members[fit[0]].ravel()]
                jumpy = np.quantile(np.abs(np.diff(places, axis=0)), 0.7, axis=0) > places.std(axis=0)
                if jumpy.mean() > 0.2:
                    continue
                size = len(members) // len(fit[0])
                fits.append((self.sample.point_size != size, fit[1], axes, own, members[fit[0]]))
        fits.sort(key=lambda fit: fit[:2])
        if fits:
            # Where brackets do not give the size of a group, the best reading has to be clearly the best.
            self.close_call = len(fits) > 1 and fits[0][0] and fits[1][1] < 1.15 * fits[0][1]
            _, _, axes, own, groups = min(fits[:2], key=lambda fit: fit[2]) if self.close_call else fits[0]
            roles = self._with_clock(own)
            for column, axis in zip(groups.ravel(), cycle(axes)):
                roles[column] = axis
            yield roles, axes

    def _candidates(self, *wanted: str) -> list[int]:
        """The columns whose headers give one of these roles, or else all that have no role."""
        named = [c for c in self.searched if self.roles[c] in wanted]
        return named or [c for c in self.searched if self.roles[c] == SKIP]

    def pairs(self, animal: int | None, clock: int | None) -> tuple[Ints, Ints]:
        """The rows before and after each step of an animal."""
        ids = np.zeros(self.count) if animal is None else self.columns[animal]
        order = np.lexsort((np.arange(self.count) if clock is None else self.columns[clock], ids))
        same = np.diff(ids[order]) == 0
        return order[:-1][same], order[1:][same]

    def _roughness(self, animal: int | None, clock: int | None) -> float:
        """The usual step, as a share of the spread, in the second smoothest column that could be a coordinate."""
        before, after = self.pairs(animal, clock)
        roughness = []
        for column in set(self.searched) - {*self.texts, clock}:
            values = self.columns[column]
            steps = np.abs(values[after] - values[before])
            steps = steps[np.isfinite(steps)]
            counts = column in self.whole and len(steps) > 0 and steps.min() == steps.max()
            if len(steps) and not counts and (step := float(np.quantile(steps, 0.75))) > 0:
                roughness.append(step / float(np.nanstd(values)))
        return sorted(roughness)[1] if len(roughness) > 1 else np.inf

    def _unevenness(self, animal: int | None, clock: int) -> float | None:
        """How much a clock's steps vary, or None if the column is no clock for these animals."""
        before, after = self.pairs(animal, clock)
        steps = self.columns[clock][after] - self.columns[clock][before]
        if len(steps) < 2 or not (steps > 0).mean() > 0.95:
            return None
        usual = np.nanmedian(steps)
        ordered = self.distinct[clock] < 0.7 * self.count or (after > before).all()
        even = ((steps > usual / 2.1) & (steps < usual * 2.1)).mean() > 0.8
        return round(float(np.nanmedian(np.abs(steps / usual - 1))), 2) if ordered and even else None

    def best_order(self) -> tuple[int | None, int | None]:
        """The columns of the animal and of the clock."""
        clocks = self.possible_clocks
        as_listed = self._roughness(None, None)
        found = []
        for animal in self.possible_ids[:6]:
            fitting = [
                (u, self.distinct[c], c)
                for c in clocks
                if c != animal and (u := self._unevenness(animal, c)) is not None
            ]
            if fitting:
                clock = min(fitting, key=lambda fit: (fit[1] > 0.7 * self.count, *fit))[2]
                rough = self._roughness(animal, clock)
                # Whole-numbered coordinates of a wide table could pass for ids, but explain nothing.
                if not (np.diff(self.columns[clock]) > 0).all() or rough < as_listed / 2:
                    found.append((rough, animal, clock))
        if found:
            return min(found)[1:]
        alone = [(u, c) for c in clocks if (u := self._unevenness(None, c)) is not None and u < 0.05]
        # A steady animal's x rises as evenly as a clock, so without ids only the first column is taken for one.
        return None, next((c for _, c in alone if c == 0 or self.roles[c] != SKIP or c in self.texts), None)
