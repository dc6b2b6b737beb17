"""Exact searches on a grid: the birds within a radius, and the k nearest."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints
from ..kernels.jit import inlined, kernel
from ..kernels.simd import (
    WIDTH,
    Vec,
    bits,
    count_bits,
    first,
    first_bits,
    greater,
    how_many,
    integer,
    lesser,
    lowest_bit,
    whole,
)
from ..kernels.tables import copy_shifted, load, load_vecs, scratch
from ..kernels.vectors import dot
from .grid import BIRD, Grid, Slots, Spans, X, bird_in, cover, list_blocks, offset, offsets, position

# For each mask, the numbers of its lanes, packed to the front.
_LANES_OF = np.array(
    [sorted(range(WIDTH), key=lambda lane: not mask >> lane & 1) for mask in range(1 << WIDTH)], np.uint32
)
_SQUARE, _NUMBER = 0, 1


class Search(NamedTuple):
    """One thread's working space, and the results of its last search."""

    blocks: Ints
    found: Slots  # by `within`, in slot order
    keys: Floats  # squared distance and bird, for each of `found`
    ranked: Slots  # by `k_nearest`, nearest first
    squares: Floats  # the squared distances of `ranked`


@kernel
def new_search(count: int) -> Search:
    size, slot = count + 2 * WIDTH, np.uint32(0)
    return Search(
        scratch((size, 2), 0),
        scratch(size, slot),
        scratch((2, size), 0.0),
        scratch(size, slot),
        scratch(size, 0.0),
    )


@inlined
def append_slots(slots: Slots, used: int, slot: int, chosen: int) -> int:
    """Append those of a block's slots whose bits are set, without a branch; return the new length."""
    copy_shifted(slots, used, _LANES_OF, chosen, slot)
    return used + count_bits(chosen)


@inlined
def within(grid: Grid, search: Search, own: int, radius: float, moved: float, coincident: bool) -> int:
    """Put the other birds at most `radius` from slot `own` in `search.found`; return how many.

    `moved` is the furthest that any bird has moved since it was sorted. Birds at the very same
    point count only if `coincident`.
    """
    point, found = position(grid, own), 0
    for block in range(cover(grid, point, radius + moved, search.blocks)):
        slot, left = search.blocks[block, 0], search.blocks[block, 1]
        towards = offsets(grid, point, slot)
        square = dot(towards, towards)
        near = square <= radius * radius
        # If the bird is in another block, its own bit falls beyond the lanes.
        others = first_bits(left) & ~(1 << lesser((own - slot) & 0xFFFFFFFF, WIDTH))
        found = append_slots(
            search.found, found, slot, others & bits(near if coincident else near & (square > 0.0))
        )
    return found


@inlined
def near_cuboid(grid: Grid, search: Search, spans: Spans, low: Vec, high: Vec, radius: float) -> int:
    """Put the birds of some cells that are at most `radius` from a cuboid in `search.found`; return how many.

    It is for open space. Birds in consecutive slots are close together, so they can share one such list of candidates.
    """
    found = 0
    for block in range(list_blocks(grid, spans, search.blocks)):
        slot, left = search.blocks[whole(block), 0], search.blocks[whole(block), 1]
        points = load_vecs(grid.table, X, slot)
        gaps = greater(greater(low - points, points - high), 0.0)
        found = append_slots(
            search.found, found, slot, first_bits(left) & bits(dot(gaps, gaps) <= radius * radius)
        )
    return found


@inlined
def rank_found(grid: Grid, search: Search, own: int, found: int, k: int) -> None:
    """Put the k nearest of `search.found` in `search.ranked`, in order. Ties go to the lower bird."""
    point = position(grid, own)
    keys, ranked, squares = search.keys, search.ranked, search.squares
    for index in range(found):
        towards = offset(grid, point, search.found[index])
        keys[_SQUARE, index] = dot(towards, towards)
        keys[_NUMBER, index] = grid.table[BIRD, search.found[index]]
    if found <= 2 * k + 24:
        # A bird's rank is the number of birds that come before it: no branch to mispredict.
        for index in range(found):
            square, name, rank, start = keys[_SQUARE, index], keys[_NUMBER, index], 0, 0
            while start < found:
                others = load(keys, _SQUARE, start)
                before = (others < square) | ((others == square) & (load(keys, _NUMBER, start) < name))
                rank += how_many(before & first(found - start))
                start += WIDTH
            ranked[whole(rank)], squares[whole(rank)] = search.found[index], square
        return
    for index in range(found):
        square, name, place = keys[_SQUARE, index], keys[_NUMBER, index], lesser(index, k)
        while place > 0 and (
            square < squares[place - 1]
            or (square == squares[place - 1] and name < grid.table[BIRD, ranked[place - 1]])
        ):
            ranked[place], squares[place] = ranked[place - 1], squares[place - 1]
            place -= 1
        ranked[place], squares[place] = search.found[index], square


@inlined
def k_nearest(
    grid: Grid, search: Search, own: int, k: int, guess: float, moved: float, coincident: bool
) -> int:
    """Put the k birds nearest to slot `own` in `search.ranked`; return how many there are, at most k.

    Ties go to the lower bird. The radius grows from `guess` until it holds k birds, and then no
    bird outside it can be among them: a poor guess costs time and never changes the answer.
    """
    radius = guess if guess > 0.0 else 1.0 / grid.density[1]
    growth = 1.2
    while True:
        found = within(grid, search, own, radius, moved, coincident)
        if found >= k or radius == math.inf:
            break
        radius *= growth
        growth *= growth if found == 0 else 1.2
    rank_found(grid, search, own, found, k)
    return lesser(found, k)


@inlined
def _by_bisection(names: Floats, birds: int, found: int, place: int) -> int:
    """The bird at a place in the sorted list of those whose numbers `names` holds."""
    low, high = 0, birds - 1
    while low < high:
        middle, up_to_middle, start = (low + high) >> 1, 0, 0
        while start < found:
            up_to_middle += how_many(load(names, _NUMBER, start) <= middle)
            start += WIDTH
        low, high = (low, middle) if up_to_middle > place else (middle + 1, high)
    return low


@inlined
def _by_counting(present: Floats, place: int) -> int:
    """The bird at a place in the sorted list of those that `present` marks."""
    start, answers = -WIDTH, 0
    while count_bits(answers) <= place:
        start, place = start + WIDTH, place - count_bits(answers)
        answers = bits(load(present, _NUMBER, start) > 0.0)
    for _ in range(place):
        answers &= answers - 1
    return start + lowest_bit(answers)


@inlined
def two_at_random(grid: Grid, search: Search, found: int, u1: float, u2: float) -> tuple[int, int]:
    """Two different birds of `search.found`, picked from its bird order by two uniform draws."""
    one, other, keys = integer(u1 * found), integer(u2 * (found - 1)), search.keys
    other += other >= one
    if grid.shape == (1, 1, 1):  # One cell holds its birds in their own order.
        return integer(search.found[one]), integer(search.found[other])
    # Both ways are much cheaper than sorting. The first suits a bird that finds a good share of the flock.
    if 16 * found > grid.size:
        for bird in range(grid.size + WIDTH):
            keys[_NUMBER, bird] = 0.0
        for index in range(found):
            keys[_NUMBER, whole(bird_in(grid, search.found[index]))] = 1.0
        return _by_counting(keys, one), _by_counting(keys, other)
    for index in range(found + WIDTH):
        keys[_NUMBER, index] = grid.table[BIRD, search.found[index]] if index < found else math.inf
    return _by_bisection(keys, grid.size, found, one), _by_bisection(keys, grid.size, found, other)
