"""Periodic walls: a step out through one and in through the other is not a leap across the box."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from ...base.errors import UserError
from ..options import TrackOptions
from ..sightings import Sightings

# Positions that spread further than this many boxes were unwrapped by whoever wrote them.
_UNWRAPPED = 1.25


class Walls:
    """`wraps` has, for each axis, the length by which the file's positions wrap (0 if they never do).

    `box` is the side of the cube or square in which distances wrap too, if there is one.
    `linked` says of each row whether the next continues its track.
    """

    def __init__(self, found: Sightings, options: TrackOptions, linked: NDArray[np.bool_]) -> None:
        axes = found.positions.shape[1]
        if options.box and found.geographic:
            raise UserError("longitudes and latitudes lie in no periodic box; leave out --box")
        periods = (options.box,) * axes if options.box else (*found.periods, 0, 0, 0)
        stated = np.array(periods[:axes], float)
        if not ((stated == 0) | ((stated >= 1e-12) & (stated < 1e100))).all():
            raise UserError(f"its periodic box has the sides {_sides(stated)}; they must be positive")
        low = np.array([np.fmin.reduce(axis) for axis in found.positions.T])
        high = np.array([np.fmax.reduce(axis) for axis in found.positions.T])
        is_cube = stated[0] and np.allclose(stated, stated[0], rtol=1e-9, atol=0)
        self.box = float(stated[0]) if is_cube else None
        self.wraps = np.where(high - low <= _UNWRAPPED * stated, stated, 0.0)
        self._corner = np.zeros(axes)
        if len(found.corner) >= axes and not options.box:
            self._corner = np.array(found.corner[:axes])
        elif self.box and low.min() < 0 and max(-low.min(), high.max()) <= self.box / 2:
            self._corner -= self.box / 2
        if (
            not found.geographic
            and not found.exported
            and self._other_walls(found, linked, stated, high - low)
        ):
            self.box = None
        elif self.box:
            moved = ", moved so that its corner is at zero" if self._corner.any() else ""
            found.notes.append(f"Space is a periodic box of side {self.box:g}{moved}.")
            if not self.wraps.all():
                found.notes.append(
                    "The positions spread beyond the box, so they were taken as unwrapped, and folded into it."
                )
        elif stated.any():
            found.notes.append(
                f"Its box has the periods {_sides(stated)}. Velocities allow for them, but distances are not "
                "taken across the walls: that needs one period on every axis."
            )

    def _other_walls(
        self, found: Sightings, linked: NDArray[np.bool_], stated: Floats, extents: Floats
    ) -> bool:
        """Whether the animals leap between walls other than the stated ones. Folding would then move them."""
        seen = np.array([_wrap_length(linked, found.positions[:, k], extents[k]) for k in range(len(stated))])
        news = (seen > 0) & (np.abs(seen - stated) > 0.1 * seen)
        if not news.any():
            return False
        self.wraps = np.where(seen > 0, seen, 0.0)
        side = seen.max()
        if seen[seen > 0].min() > 0.97 * side and extents.max() < 1.03 * side:
            box = f"side about {np.median(seen[seen > 0]):.3g}"
            remedy = " until --box, or the File menu, gives the side"
        else:
            box = "about " + _sides(np.array([float(f"{period:.3g}") for period in seen]))
            remedy = ": that needs one period on every axis"
        found.notes.append(
            f"Animals leap from one edge to the other, as in a periodic box of {box}"
            + (f", not {_sides(stated)}" if stated.any() else "")
            + f". Velocities allow for that, but distances are not taken across the walls{remedy}."
        )
        return True

    def fold(self, positions: Floats, exact: bool) -> Floats:
        """Positions brought into the box. Those that are `exact` stay as they are."""
        if not self.box or exact:
            return positions
        folded = (positions - self._corner) % self.box
        return np.where(folded >= self.box, 0.0, folded)


def short_way(steps: Floats, wraps: Floats) -> Floats:
    """Steps, in place, less any whole periods. Columns beyond those of `wraps` are left alone."""
    for axis in np.flatnonzero(wraps):
        steps[:, axis] -= wraps[axis] * np.rint(steps[:, axis] / wraps[axis])
    return steps


def _wrap_length(linked: NDArray[np.bool_], values: Floats, extent: float) -> float:
    """The period that the leaps along one axis point to, or 0 if they are not those of a periodic wall."""
    steps = np.diff(values)
    steps[~linked] = np.nan
    sizes = np.abs(steps)
    leaps = np.flatnonzero(sizes > extent / 2)
    if not len(leaps) or not (ordinary := sizes[sizes <= extent / 2]).size:
        return 0.0
    stride = np.quantile(ordinary[:: len(ordinary) // 100_000 + 1], 0.95)
    padded = np.concatenate([[np.nan], steps, [np.nan]])
    before, after = padded[leaps], padded[leaps + 2]
    # A stray point is left and come back from at once, and says nothing either way.
    lasting = ~(np.abs(before) > extent / 2) & ~(np.abs(after) > extent / 2)
    usual = np.where(np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2))
    whole = lasting & (sizes[leaps] >= extent - 2 * stride) & np.isfinite(usual)
    if stride > extent / 5 or not whole.any() or whole.sum() < 0.8 * lasting.sum():
        return 0.0
    # A few such leaps could be a tracker's swaps, unless the animals were on their way out.
    if whole.sum() < 5 and (usual * steps[leaps] < 0)[whole].mean() < 0.6:
        return 0.0
    return max(extent, float(np.median(np.abs(steps[leaps] - usual)[whole])))


def _sides(periods: Floats) -> str:
    return " × ".join(f"{period:g}" if period else "open" for period in periods)
