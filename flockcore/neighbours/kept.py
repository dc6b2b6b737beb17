"""Candidate lists kept from step to step, which give the exact k nearest without a search.

A bird's list holds every bird that was within some radius of it when the list was made. Its
*clearance* starts at that radius. Each step it falls by the bird's own move plus the largest move
of any bird, both measured against the flock's mean move. By the triangle inequality no unlisted
bird is ever nearer than the clearance, so while the k-th nearest listed bird is inside it, the list's
k nearest are the true ones. Otherwise that bird searches again.

Moves are measured from the positions handed in, so the proof holds whatever moved the birds.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..kernels.jit import inlined, kernel
from ..kernels.simd import parts, vec
from ..kernels.vectors import dot, length, row, zero
from .grid import BIRD, SPEED, Grid, Slots, bird_in, move_slot, position, sort_into_cells
from .search import Search, rank_found, within

# A list reaches this many times as far as the k-th neighbour.
WIDENING = 1.45
_CELL_IN_REACHES = 2.2
_SLACK_IN_CELLS = 0.3


class Kept(NamedTuple):
    grid: Grid  # open space; its table is current, its cells are from the last sort
    slack: float  # the furthest that a bird can have strayed from its cell
    lists: Slots  # a row for each slot, the k nearest first and in order
    sizes: Slots
    clearance: Floats
    reach: Floats  # the distance of the k-th neighbour when last asked


@kernel
def start_lists(x: Floats, v: Floats, k: int, reach: Floats, typical: float) -> Kept:
    """Empty lists. `reach` guesses each bird's k-th distance, and only affects speed."""
    count = len(x)
    grid = sort_into_cells(x, v, _CELL_IN_REACHES * typical, 0.0)
    by_slot = np.empty(count)
    for slot in range(count):
        by_slot[slot] = reach[bird_in(grid, slot)]
    lists = np.empty((count, 4 * k + 8), np.uint32)
    return Kept(grid, 0.0, lists, np.zeros(count, np.uint32), np.zeros(count), by_slot)


@kernel
def follow(kept: Kept, x: Floats, v: Floats, k: int) -> Kept:
    """Bring the lists' grid up to date with the birds, sorting afresh once its cells are too stale."""
    grid, count = kept.grid, len(x)
    # Any common move keeps the proof; that of a few birds is near enough to the mean.
    common, sampled = zero(), 0
    for slot in range(0, count, 1 + count // 64):
        common += row(x, bird_in(grid, slot)) - position(grid, slot)
        sampled += 1
    common = common / sampled
    largest = furthest = 0.0
    for slot in range(count):
        bird = np.uint64(bird_in(grid, slot))
        point, motion = row(x, bird), row(v, bird)
        move = length(point - position(grid, slot) - common)
        kept.clearance[slot] -= move
        largest = move if move > largest else largest
        furthest = max(furthest, dot(point, point))
        move_slot(grid.table, slot, point, motion)
        grid.table[SPEED, slot] = length(motion)
    largest += 1e-13 * math.sqrt(furthest)  # outweighs rounding
    for slot in range(count):
        kept.clearance[slot] -= largest
    slack = kept.slack + largest
    if slack * grid.density[1] <= _SLACK_IN_CELLS:
        origin = parts(vec(*grid.origin) + common)  # The cells travel with the flock.
        grid = Grid(grid.table, grid.starts, origin, grid.density, grid.shape, grid.box, count)
        return Kept(grid, slack, kept.lists, kept.sizes, kept.clearance, kept.reach)
    reach, logarithms, sampled = np.empty(count), 0.0, 0
    for slot in range(count):
        reach[bird_in(grid, slot)] = kept.reach[slot]
        if slot % 16 == 0 and kept.reach[slot] > 0.0:
            logarithms += math.log(kept.reach[slot])
            sampled += 1
    return start_lists(x, v, k, reach, math.exp(logarithms / max(sampled, 1)))


@inlined
def _sort_front(kept: Kept, search: Search, own: int, k: int) -> float:
    """Bring the k nearest candidates to the front, in order. Little changes in a step, so this is quick."""
    grid, squares, candidates = kept.grid, search.squares, kept.lists[own]
    point = position(grid, own)
    for index in range(np.int64(kept.sizes[own])):
        slot = candidates[index]
        towards = position(grid, slot) - point
        square, place = dot(towards, towards), min(index, k)
        if place > 0 and square <= squares[np.uint64(place - 1)]:
            if index > k:
                candidates[index] = candidates[np.uint64(k)]
            while place > 0 and (
                square < squares[place - 1]
                or (
                    square == squares[place - 1]
                    and grid.table[BIRD, slot] < grid.table[BIRD, candidates[place - 1]]
                )
            ):
                candidates[place], squares[place] = candidates[place - 1], squares[place - 1]
                place -= 1
            candidates[place] = slot
        squares[np.uint64(place)] = square
    return math.sqrt(squares[k - 1])


@inlined
def _refill(kept: Kept, search: Search, own: int, k: int) -> None:
    grid, room = kept.grid, kept.lists.shape[1]
    radius = WIDENING * kept.reach[own] if kept.reach[own] > 0.0 else 1.0 / grid.density[1]
    growth = WIDENING
    while True:
        found = within(grid, search, own, radius, kept.slack, True)
        if found >= k:
            break
        radius *= growth
        growth *= 1.2
    rank_found(grid, search, own, found, min(found, room))
    if found > room:
        found, radius = room, math.sqrt(search.squares[room - 1])
    for index in range(found):
        kept.lists[own, index] = search.ranked[index]
    kept.sizes[own], kept.clearance[own] = found, radius
    kept.reach[own] = math.sqrt(search.squares[k - 1])


@inlined
def update_nearest(kept: Kept, search: Search, own: int, k: int) -> None:
    """Make `kept.lists[own, :k]` the k nearest, with their squared distances in `search.squares`."""
    if kept.sizes[own] > 0:
        kept.reach[own] = _sort_front(kept, search, own, k)
        if kept.reach[own] < kept.clearance[own]:
            return
    _refill(kept, search, own, k)
