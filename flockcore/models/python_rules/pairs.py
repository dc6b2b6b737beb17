"""Pairs of a bird and another near it, and compiled sums over them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Floats, Ints, frozen
from ...base.checks import whole_number
from ...base.errors import UserError
from ...kernels.jit import kernel
from ...kernels.simd import whole
from ...kernels.vectors import length, put, row, zero
from ...neighbours.grid import Grid, Slots, bird_in, short_way, sort_into_cells
from ...neighbours.nearest import nearest
from ...neighbours.search import new_search, within

# With its offsets, velocities and a rule's own temporary arrays, a pair takes about 200 bytes.
MOST_PAIRS = 8_000_000


class Surveyed(NamedTuple):
    """The flock that pairs are taken from."""

    x: Floats
    v: Floats
    box: float  # 0 in open space
    on_sum: Callable[["Pairs"], None]


@kernel
def _find_within(grid: Grid, radii: Floats, others: Slots, firsts: Ints, counts: Ints) -> int:
    """List each bird's neighbours in `others`, and return their number, or -1 if they do not fit."""
    search, used = new_search(grid.size), 0
    for slot in range(grid.size):
        bird = bird_in(grid, slot)
        found = within(grid, search, slot, radii[bird], 0.0, True)
        if used + found > len(others):
            return -1
        firsts[bird], counts[bird] = used, found
        for index in range(found):
            others[whole(used + index)] = bird_in(grid, search.found[whole(index)])
        used += found
    return used


@kernel
def _order_by_bird(others: Slots, firsts: Ints, counts: Ints, other: Ints) -> None:
    end = 0
    for bird in range(len(counts)):
        for index in range(counts[bird]):
            other[whole(end + index)] = others[whole(firsts[bird] + index)]
        end += counts[bird]


@kernel
def _find_offsets(
    x: Floats, counts: Ints, other: Ints, box: float, offsets: Floats, distances: Floats
) -> None:
    end = 0
    for bird in range(len(counts)):
        end += counts[bird]
        for pair in range(end - counts[bird], end):
            towards = short_way(row(x, other[pair]) - row(x, bird), box)
            put(offsets, pair, towards)
            distances[pair] = length(towards)


@kernel
def _copy_rows(vectors: Floats, chosen: Ints, copies: Floats) -> None:
    for index in range(len(chosen)):
        put(copies, index, row(vectors, chosen[index]))


@kernel
def _add_up(counts: Ints, values: Floats, sums: Floats) -> None:
    end = 0
    for bird in range(len(counts)):
        end += counts[bird]
        if values.shape[1] == 3:
            total = zero()
            for pair in range(end - counts[bird], end):
                total += row(values, pair)
            put(sums, bird, total)
        else:
            for pair in range(end - counts[bird], end):
                for column in range(values.shape[1]):
                    sums[bird, column] += values[pair, column]


class Pairs:
    """Pairs of a bird and one of its neighbours, as `within` and `nearest` return them.

    `bird` and `other` hold the numbers of each pair's two birds, and are ordered by `bird`. A bird is never
    paired with itself. `count` has the number of pairs of each bird; every other array has an entry for each
    pair.
    """

    def __init__(self, flock: Surveyed, counts: Ints, other: Ints, nearest_first: bool) -> None:
        self._flock, self._counts, self._other, self._nearest_first = flock, counts, other, nearest_first
        # Read-only, since the kernels trust them: how many pairs each bird has, and the bird that it sees.
        self.count, self.other = frozen(counts.view()), frozen(other.view())

    def __len__(self) -> int:
        return len(self._other)

    @cached_property
    def bird(self) -> Ints:
        """The number of the bird that looks."""
        return frozen(np.repeat(np.arange(len(self._counts)), self._counts))

    @cached_property
    def _geometry(self) -> tuple[Floats, Floats]:
        offsets, distances = np.empty((len(self), 3)), np.empty(len(self))
        _find_offsets(self._flock.x, self._counts, self._other, self._flock.box, offsets, distances)
        return offsets, distances

    @property
    def offsets(self) -> Floats:
        """The vector from the bird to the other, the short way round a periodic box."""
        return self._geometry[0]

    @property
    def distances(self) -> Floats:
        """The length of each offset."""
        return self._geometry[1]

    @cached_property
    def velocities(self) -> Floats:
        """The velocity of the other bird."""
        _copy_rows(self._flock.v, self._other, velocities := np.empty((len(self), 3)))
        return velocities

    @cached_property
    def rank(self) -> Ints:
        """1 for the nearest of a bird's pairs, 2 for the next, and so on. Ties go to the lower number."""
        places = np.arange(1, len(self) + 1) - (np.cumsum(self.count) - self.count)[self.bird]
        if not self._nearest_first:
            places[np.lexsort((self._other, self.distances, self.bird))] = places.copy()
        return places

    def where(self, mask: ArrayLike) -> "Pairs":
        """Those of the pairs for which the mask is true."""
        chosen = self._for_each_pair("where", np.asarray(mask))
        if chosen.dtype != np.bool_ or chosen.ndim != 1:
            raise UserError("where needs True or False for each pair, as in near.where(near.distances < 1.0)")
        kept = np.flatnonzero(chosen)
        counts = np.diff(np.searchsorted(kept, np.cumsum(self._counts)), prepend=0)
        return Pairs(self._flock, counts, self._other[kept], self._nearest_first)

    def sum(self, values: ArrayLike) -> Floats:
        """For each bird, the sum of the values of its pairs; 0 if it has none."""
        given = self._for_each_pair("sum or mean", np.asarray(values, np.float64))
        sums = np.zeros((len(self._flock.x), *given.shape[1:]))
        if given.size:
            columns = np.require(given.reshape(len(self), -1), requirements=["C", "W"])
            _add_up(self._counts, columns, sums.reshape(len(sums), -1))
        self._flock.on_sum(self)
        return sums

    def mean(self, values: ArrayLike) -> Floats:
        """For each bird, the mean of the values of its pairs; 0 if it has none."""
        sums = self.sum(values)
        return sums / np.maximum(self.count, 1).reshape(-1, *[1] * (sums.ndim - 1))

    def _for_each_pair(self, method: str, values: Any) -> Any:
        if values.ndim == 0:
            return np.full(len(self), values)
        if len(values) != len(self):
            per_bird = len(values) == len(self._flock.x)
            raise UserError(
                f"{method} needs one entry for each of the {len(self):,} pairs, and was given {len(values):,}"
                + (". For an array with one entry for each bird, write array[near.other]" if per_bird else "")
            )
        return values


def _too_many(remedy: str) -> UserError:
    return UserError(
        f"that makes over {MOST_PAIRS:,} pairs, which would fill the memory: {remedy}, or fewer birds"
    )


def pairs_within(flock: Surveyed, radius: ArrayLike) -> Pairs:
    count, given = len(flock.x), np.asarray(radius, np.float64)
    if given.shape not in ((), (count,)) or not (given >= 0).all():
        raise UserError("within needs a radius that is not negative: one number, or one for each bird")
    radii = np.minimum(np.broadcast_to(given, count), 1e120)
    grid = sort_into_cells(flock.x, flock.v, float(radii.mean()), flock.box)
    others = np.empty(min(count * (count - 1), MOST_PAIRS), np.uint32)
    firsts, counts = np.empty((2, count), np.int64)
    if (total := _find_within(grid, radii, others, firsts, counts)) < 0:
        raise _too_many("use a smaller radius")
    _order_by_bird(others, firsts, counts, other := np.empty(total, np.int64))
    return Pairs(flock, counts, other, nearest_first=False)


def nearest_pairs(flock: Surveyed, k: object) -> Pairs:
    count = len(flock.x)
    k = min(whole_number("the number of nearest birds", k, 0, 10**9), count - 1)
    if count * k > MOST_PAIRS:
        raise _too_many("use fewer neighbours")
    other = nearest(flock.x, k, flock.box or None)[0].ravel() if k else np.empty(0, np.int64)
    return Pairs(flock, np.full(count, k), other, nearest_first=True)
