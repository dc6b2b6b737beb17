"""Sightings put in order, with every kind of absence turned into NaN and reported."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ...base.arrays import LARGEST_COORDINATE, Floats, lengths
from ...base.errors import UserError
from ..sightings import Sightings
from ..tables.table import NoRows, folded, listed, shown

_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_PLACEHOLDERS = (0, -1, -999, -9999, 9999)


def drop_unplaced_rows(found: Sightings) -> None:
    """Leave out rows with no id or no time."""
    if found.times is not None and found.frames is not None:
        _fill_times(found, found.frames, found.times)
        timed, framed = np.isfinite(found.times).sum(), np.isfinite(found.frames).sum()
        found.times = found.times if timed >= framed else None
        found.frames = found.frames if framed >= timed else None
    usable = found.animals >= 0
    for animal, name in enumerate(found.ids):
        if not found.exported and _SUMMARY.fullmatch(name) and (rows := found.animals == animal).sum() == 1:
            usable &= ~rows
    for clock in (found.times, found.frames):
        if clock is not None:
            usable &= np.abs(clock) < LARGEST_COORDINATE
    if usable.all():
        return
    if not usable.any():
        raise NoRows("it has no rows with both an id and a time")
    if lost := int(np.isfinite(found.positions[~usable]).any(axis=1).sum()):
        if lost > usable.sum() == len(found.ids):
            raise UserError("only one row of each animal has an id and a time; fill them in on every row")
        found.notes.append(
            f"Rows of no animal (an empty id, or -1), with no time, or of totals were left out: {lost:,}."
        )
    found.keep(usable)


def _fill_times(found: Sightings, frames: Floats, times: Floats) -> None:
    """Fill a few empty cells of the time column from the frame numbers, if each frame has one time."""
    timed, lacking = np.isfinite(times + frames), np.isfinite(frames) & ~np.isfinite(times)
    if not 0 < lacking.sum() < timed.sum():
        return
    numbers, rows, slots = np.unique(frames[timed], return_index=True, return_inverse=True)
    stamps = times[timed][rows]
    if len(numbers) > 1 and (stamps[slots] == times[timed]).all():
        beyond = frames[lacking] - np.clip(frames[lacking], numbers[0], numbers[-1])
        found.times = times.copy()
        extension = beyond * np.ptp(stamps) / np.ptp(numbers)
        found.times[lacking] = np.interp(frames[lacking], numbers, stamps) + extension
        found.notes.append(f"Rows with no time were given that of their frame: {lacking.sum():,}.")


def sort_rows(found: Sightings, clock: Floats, describe: Callable[[float], str]) -> Floats:
    """Sort by animal and then by clock, with one row for each. Returns the sorted clock."""
    moves = np.diff(found.animals)
    if ((moves > 0) | ((moves == 0) & (np.diff(clock) > 0))).all():
        return clock
    order = np.lexsort((clock, found.animals))
    found.take(order)
    clock = clock[order]
    if not (repeats := (np.diff(found.animals) == 0) & (np.diff(clock) == 0)).any():
        return clock
    # Of the rows of one moment, those with a position come first; the others conflict with nothing.
    unseen = ~np.isfinite(found.positions.sum(axis=1))
    order = np.lexsort((unseen, np.cumsum(np.append(True, ~repeats))))
    found.take(order)
    later = np.flatnonzero(repeats & ~unseen[order][1:]) + 1
    differing = np.zeros(len(later), bool)
    for values in (found.positions, found.velocities):
        if values is not None:
            differing |= (np.abs(values[later] - values[later - 1]) > 0).any(axis=1)
    if differing.any():
        row = later[differing][0]
        raise UserError(
            f"it has duplicate rows that conflict ({differing.sum():,}): animal {shown(found.ids[found.animals[row]])} "
            f"appears more than once at {describe(clock[row])}, with different values; keep one row for each id and "
            "time, or choose one trial with --where COLUMN=VALUE"
        )
    if len(later):
        found.notes.append(f"Rows that repeat another exactly were dropped: {len(later):,}.")
    found.take(kept := np.append(True, ~repeats))
    return clock[kept]


def note_look_alikes(found: Sightings) -> None:
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in found.ids:
        spellings[folded(name)].append(shown(name))
    if alike := [" and ".join(names) for names in spellings.values() if len(names) > 1]:
        found.notes.append(
            f"Ids that differ only in letter case were kept as different animals: {listed(alike, 12)}."
        )


def mark_absences(found: Sightings) -> None:
    """Make whole rows NaN where a coordinate is missing, after dropping a z that never changes."""
    for name, values in (("coordinate", found.positions), ("velocity", found.velocities)):
        if values is not None:
            values[np.isinf(values)] = np.nan
            if (np.abs(values) >= LARGEST_COORDINATE).any():
                raise UserError(f"it holds a {name} of {np.nanmax(np.abs(values)):g}; the limit is 1e100")
    if not found.exported and found.positions.shape[1] == 3:
        heights = found.positions[:, 2][np.isfinite(found.positions[:, 2])]
        if (heights == heights[:1]).all():
            drop_z(found, "z never changes")
    known = np.isfinite(found.positions)
    present = known.all(axis=1)
    if partial := int((known.any(axis=1) & ~present).sum()):
        found.notes.append(f"Positions that lack a coordinate count as absent: {partial:,}.")
    found.positions[~present] = np.nan
    if not found.exported:
        _remove_placeholders(found)
    if np.isnan(found.positions[:, 0]).all():
        raise NoRows("it has no rows with a complete position")


def drop_z(found: Sightings, reason: str) -> None:
    found.flatten()
    found.notes.append(f"{reason}, so the tracks are taken as 2D.")


def _remove_placeholders(found: Sightings) -> None:
    """Some trackers park a lost animal at (0, 0) or (-1, -1). That is recognised by the leap there and back."""
    positions = found.positions
    for value in _PLACEHOLDERS:
        if not (positions[:, 0] == value).any() or not (parked := (positions == value).all(axis=1)).any():
            continue
        moves = lengths(np.diff(positions, axis=0))
        real = (np.diff(found.animals) == 0) & np.isfinite(moves)
        leaps = moves[real & (parked[1:] != parked[:-1])]
        ordinary = moves[real & ~parked[1:] & ~parked[:-1]]
        if len(leaps) and len(ordinary) and np.median(leaps) > 3 * np.quantile(ordinary, 0.95) > 0:
            positions[parked] = np.nan
            found.notes.append(
                f"Animals leap to exactly {value} on every axis, a tracker's mark for lost, "
                f"and count as absent there: {int(parked.sum()):,} positions."
            )
