"""Velocities from positions, and a check on those that a file brings along."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Ints, lengths
from .walls import short_way

DERIVED = "Velocities are central differences of the positions, never taken across a gap."

# How much faster or slower than the motion a file's velocities may be: all together, and those of one animal.
_SLACK, _SLACK_OF_ONE = 1.18, 2.0


def differences(positions: Floats, times: Floats, linked: NDArray[np.bool_], wraps: Floats) -> Floats:
    """Central differences along tracks; one-sided beside a gap, and NaN for a lone sighting."""
    seen = np.isfinite(positions[:, 0])
    linked = linked & seen[1:] & seen[:-1]
    rows = np.arange(len(positions))
    before, after = rows - np.append(False, linked), rows + np.append(linked, False)
    velocities = positions[after]
    if wraps.any():
        velocities = short_way(velocities - positions, wraps)
        velocities += short_way(positions - positions[before], wraps)
    else:
        velocities -= positions[before]
    velocities /= np.where(after > before, times[after] - times[before], np.nan)[:, None]
    return velocities


def reconcile(own: Floats, derived: Floats, animals: Ints, rate: float) -> tuple[Floats, str]:
    """The file's velocities if they agree with the motion, with `derived` ones in their holes, and a note.

    A file seldom says whether they are per second or per tick of its clock, so the motion decides between
    the two. `rate` is the ticks in a second.
    """

    def rejected(fault: str, advice: str = "") -> tuple[Floats, str]:
        return derived, f"The file's velocities {fault}, so they were not used{advice}. {DERIVED}"

    note = "Velocities are the file's own"
    sizes, true_sizes = lengths(own), lengths(derived)
    holes = np.isnan(sizes)
    # Trackers write zero where they do not know yet, as in a track's first row.
    first = np.append(True, (animals[1:] != animals[:-1]) | np.isnan(true_sizes[:-1]))
    holes |= first & (sizes == 0) & (true_sizes > 0)
    moving = ~holes & (true_sizes > 0) & (true_sizes < np.inf)
    if moving.any():
        along = np.einsum("ij,ij->i", own, derived)[moving]
        sizes, true_sizes, who = sizes[moving], true_sizes[moving], animals[moving]
        some = np.flatnonzero(sizes > 0)[:: len(sizes) // 100_000 + 1]
        if 2 * np.count_nonzero(sizes) < len(sizes):
            return rejected("are mostly zero")
        if not np.median(along[some] / (sizes * true_sizes)[some]) >= 0.5:
            return rejected("do not point along the tracks")
        # Only the motion along them counts, since noise in the positions lengthens every difference.
        ratio = float(np.median(along[some] / sizes[some] ** 2))
        factor = rate if abs(np.log(ratio / rate)) < abs(np.log(ratio)) else 1.0
        # A few wild values would escape the median, yet decide the mean speed.
        excess = factor * sizes.sum() / true_sizes.sum()
        if not 1 / _SLACK < ratio / factor < _SLACK or excess > _SLACK:
            times = sizes.sum() / true_sizes.sum()
            return rejected(f"are {times:.3g} times the motion", "; check the units and the frame rate")
        own = own * factor
        note += f", multiplied by {rate:g} to make them per second" if factor != 1 else ""
        each = np.bincount(who, along) / np.bincount(who, sizes**2) / factor
        matching = (each > 1 / _SLACK_OF_ONE) & (each < _SLACK_OF_ONE)
        odd = np.flatnonzero((np.bincount(who) >= 10) & ~matching)
        if len(odd):
            holes |= np.isin(animals, odd)
            note += f", except those of animals whose motion they do not match: {len(odd):,}"
    own[holes] = derived[holes]
    return own, note + "."
