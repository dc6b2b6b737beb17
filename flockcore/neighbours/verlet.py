"""Candidate lists kept from step to step, which give the exact k nearest without a search.

When the birds are sorted, each lists every bird within some *radius*. Later, a bird's *move* is how far it
is from where it was then, less a move common to the flock. By the triangle inequality no unlisted bird is
nearer than the radius less the bird's own move and the largest of all. While its k-th nearest listed bird
is inside that, the list's k nearest are the true ones. Otherwise the bird searches the grid, and when
many are about to, the birds are sorted afresh.

Within a batch of steps the birds stay in slot order, in two tables that take turns. A batch starts by
measuring moves from the positions handed in, so the proof holds whatever moved the birds in between.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..kernels.jit import inlined
from ..kernels.simd import (
    WIDTH,
    Lanes,
    Vec,
    Vecs,
    bits,
    first_bits,
    greater,
    integer,
    lane,
    lanes,
    lesser,
    lowest_bit,
    magnitudes,
    parts,
    recast,
    roots,
)
from ..kernels.tables import columns_in, gather_vecs, load, load_vecs, store, vec_at
from ..kernels.vectors import length, put, row, zero
from .grid import (
    BIRD,
    PART,
    SPEED,
    VX,
    Cells,
    Grid,
    Slots,
    X,
    copy_birds,
    count_parts,
    grid_of,
    new_cells,
    sort_birds,
)
from .nearest import typical_reach
from .search import Search, k_nearest, within

# A list reaches beyond the k-th neighbour by this share of that neighbour's typical distance.
_SKIN = 0.45
_CELL_IN_REACHES = 1.5
# The birds are sorted afresh when one in this many is about to search.
_ONE_IN = 30

# A candidate's key is its squared distance, with its slot in place of the last bits. Keys closer than this
# factor, or than the smallest normal number, may be in the wrong order.
_SLOT_BITS, _BLUR, _LEAST = (1 << 20) - 1, 1.0 + 2.0**-30, 1e-300
# Short lists are filled up with the table's last spare slot, which is put this far away.
_FAR = 1e150

# The rows of `VerletLists.notes`. The first three are where the bird was when sorted.
_ANCHOR, _MOVE, _RADIUS, _REACH = 0, 3, 4, 5
# The rows of `VerletLists.shared`.
_COMMON, _NEXT_COMMON, _CENTROID, _FIGURES = range(4)
# The columns of its last row: the largest move, the typical reach, and whether lists are to be made.
_LARGEST, _TYPICAL, _FRESH = range(3)


class VerletLists(NamedTuple):
    cells: Cells  # in open space
    tables: tuple[Floats, Floats]  # the birds at the start of a batch's even steps, and of its odd ones
    notes: Floats  # a column for each slot; the reach is the distance of the k-th neighbour when last asked
    lists: Slots  # for each eight slots, a row with the length of their longest list, then one for each place
    nearest: Slots  # for each eight slots, a row for each rank
    largest: Floats  # move in each part
    shared: Floats
    k: int
    room: int  # the places in a list


def new_verlet_lists(x: Floats, k: int) -> VerletLists:
    """Lists that have yet to be made."""
    count, cells, room = len(x), new_cells(len(x)), 4 * k + 8
    cells.birds[:] = cells.slots[:] = np.arange(count)
    cells.table[:VX, -1] = _FAR
    notes, groups = np.zeros((6, count + WIDTH)), math.ceil(count / WIDTH)
    notes[_REACH] = typical_reach(x, k, 0.0)
    lists, nearest = (np.empty((groups * rows, WIDTH), np.uint32) for rows in (1 + room, k))
    return VerletLists(
        cells,
        (cells.table, cells.table.copy()),
        notes,
        lists,
        nearest,
        np.zeros(count_parts(count)),
        np.zeros((4, 3)),
        k,
        room,
    )


@inlined
def _note_moves(notes: Floats, largest: Floats, slot: int, point: Vecs, common: Vec) -> None:
    x, y, z = parts(magnitudes(point) + magnitudes(common))
    margin = 1e-13 * (x + y + z)  # outweighs rounding
    moves = length(point - load_vecs(notes, _ANCHOR, slot) - common) + margin
    store(notes, _MOVE, slot, moves)
    beyond = first_bits(notes.shape[1] - WIDTH - slot) & bits(moves > largest[slot // PART])
    while beyond:
        largest[slot // PART] = greater(largest[slot // PART], lane(moves, lowest_bit(beyond)))
        beyond &= beyond - 1


@inlined
def move_on(verlet: VerletLists, turn: int, slot: int, point: Vecs, motion: Vecs) -> None:
    """End a step for the eight birds from a slot on. The others do not see it until the next step."""
    ahead = verlet.tables[~turn & 1]
    store(ahead, X, slot, point)
    store(ahead, VX, slot, motion)
    store(ahead, SPEED, slot, length(motion))
    _note_moves(verlet.notes, verlet.largest, slot, point, row(verlet.shared, _NEXT_COMMON))


@inlined
def prepare(verlet: VerletLists, turn: int, turns: int, x: Floats, v: Floats, dt: float) -> None:
    """Begin a step. Before the first, take the birds from `x` and `v`; after the last, put them back."""
    cells, _, notes, _, _, largest, shared, _, _ = verlet
    table, count, common = verlet.tables[turn & 1], len(x), row(shared, _NEXT_COMMON)
    if turn == 0:
        copy_birds(cells.birds, table, x, v)
        for slot in range(0, count, WIDTH):
            _note_moves(notes, largest, slot, load_vecs(table, X, slot), common)
    furthest = 0.0
    for part in range(len(largest)):
        furthest, largest[part] = greater(furthest, largest[part]), 0.0

    # A few birds are enough to judge by: these choices cost time if poor, and never change a result.
    flow, moved, logarithms, at_risk, sampled = zero(), zero(), 0.0, 0, 0
    for slot in range(0, count, 2 + count // 128):
        flow += vec_at(table, VX, slot)
        moved += vec_at(table, X, slot) - vec_at(notes, _ANCHOR, slot)
        at_risk += notes[_REACH, slot] + notes[_MOVE, slot] + furthest >= notes[_RADIUS, slot]
        sampled += 1
    fresh = turn < turns and at_risk * _ONE_IN > sampled

    if fresh or turn == turns:
        for slot in range(count):
            bird = integer(cells.birds[slot])
            put(x, bird, vec_at(table, X, slot))
            put(v, bird, vec_at(table, VX, slot))
    if turn == turns:
        return
    if fresh:
        for slot in range(0, count, 2 + count // 128):
            logarithms += math.log(greater(notes[_REACH, slot], 1e-6))
        shared[_FIGURES, _TYPICAL] = math.exp(logarithms / sampled)
        for slot in range(count):
            notes[_RADIUS, cells.birds[slot]] = notes[_REACH, slot]  # by bird, while the slots change
        sort_birds(cells, table, x, v, _CELL_IN_REACHES * shared[_FIGURES, _TYPICAL], 0.0)
        furthest, common, moved = 0.0, zero(), zero()
        for slot in range(count):
            notes[_REACH, slot] = notes[_RADIUS, cells.birds[slot]]
    put(shared, _COMMON, common)
    put(shared, _NEXT_COMMON, (moved + flow * dt) / sampled)
    shared[_FIGURES, _LARGEST], shared[_FIGURES, _FRESH] = furthest, fresh


@inlined
def find_centroid(verlet: VerletLists, turn: int) -> None:
    """Summed in bird order, since the order of the slots depends on when they were last sorted."""
    table, slots, summed = verlet.tables[turn & 1], verlet.cells.slots, zero()
    for bird in range(len(slots)):
        summed += vec_at(table, X, slots[bird])
    put(verlet.shared, _CENTROID, summed / len(slots))


@inlined
def centroid(verlet: VerletLists) -> Vec:
    return row(verlet.shared, _CENTROID)


@inlined
def _make_lists(
    grid: Grid, search: Search, notes: Floats, lists: Slots, slot: int, k: int, room: int, skin: float
) -> None:
    top, longest = (slot >> 3) * (1 + room), k
    for place in range(room):
        store(lists, top + 1 + place, 0, grid.size + WIDTH - 1)
    for own in range(slot, lesser(slot + WIDTH, grid.size)):
        reach = notes[_REACH, own]
        beyond = lesser(skin, reach)
        while True:
            found = within(grid, search, own, reach + beyond, 0.0, True)
            if found <= room or beyond <= 0.05 * reach:
                break
            beyond *= 0.7
        notes[_RADIUS, own] = 0.0 if found > room else reach + beyond
        found = lesser(found, room)
        for place in range(found):
            lists[top + 1 + place, own - slot] = search.found[place]
        longest = greater(longest, found)
    lists[top, 0] = longest


@inlined
def _rank_lists(table: Floats, lists: Slots, top: int, slot: int, k: int, best: Floats) -> tuple[Lanes, int]:
    """Put the k least keys of eight lists in `best`, in order. Returns the last, and the lanes in doubt.

    The k nearest are also moved to the front of the list. Few change in a step, so most later candidates
    are passed over by one test.
    """
    point = load_vecs(table, X, slot)
    last = bar = runner_up = lanes(math.inf)
    for rank in range(k):
        store(best, 0, rank * WIDTH, last)
    for place in range(integer(lists[top, 0])):
        x, y, z = parts(gather_vecs(table, X, columns_in(lists, top + 1 + place)) - point)
        square = x * x + y * y + z * z
        if bits(square < bar):
            key = recast(recast(square) & ~_SLOT_BITS | load(lists, top + 1 + place, 0))
            before, evicted = lanes(0.0), greater(last, key)
            for rank in range(lesser(place + 1, k)):
                held = load(best, 0, rank * WIDTH)
                store(best, 0, rank * WIDTH, greater(before, lesser(held, key)))
                before = held
            store(lists, top + 1 + place, 0, recast(evicted) & _SLOT_BITS)
            last, runner_up = load(best, 0, (k - 1) * WIDTH), lesser(runner_up, evicted)
            bar = last * _BLUR + _LEAST
    doubtful = 0
    for rank in range(k - 1, -1, -1):
        key = load(best, 0, rank * WIDTH)
        store(lists, top + 1 + rank, 0, recast(key) & _SLOT_BITS)
        doubtful, runner_up = doubtful | bits(runner_up <= key * _BLUR + _LEAST), key
    return last, doubtful


@inlined
def find_nearest(verlet: VerletLists, turn: int, part: int, search: Search, best: Floats) -> None:
    """Fill a part of `verlet.nearest`. `best` is working space for k Lanes."""
    cells, _, notes, lists, nearest, _, shared, k, room = verlet
    table, (furthest, typical, fresh) = verlet.tables[turn & 1], parts(row(shared, _FIGURES))
    grid = grid_of(cells, table, 0.0, row(shared, _COMMON))  # The cells travel with the flock.
    for slot in range(part * PART, lesser((part + 1) * PART, grid.size), WIDTH):
        if fresh:
            _make_lists(grid, search, notes, lists, slot, k, room, _SKIN * typical)
            store(notes, _ANCHOR, slot, load_vecs(table, X, slot))
            store(notes, _MOVE, slot, 0.0)
            store(verlet.tables[~turn & 1], BIRD, slot, load(table, BIRD, slot))
        top, ranks = (slot >> 3) * (1 + room), (slot >> 3) * k
        last, doubtful = _rank_lists(table, lists, top, slot, k, best)
        for rank in range(k):
            store(nearest, ranks + rank, 0, load(lists, top + 1 + rank, 0))
        reach, before = roots(last * _BLUR), load(notes, _REACH, slot)
        store(notes, _REACH, slot, reach)
        doubtful |= bits(reach + load(notes, _MOVE, slot) + furthest >= load(notes, _RADIUS, slot))
        doubtful &= first_bits(grid.size - slot)
        while doubtful:
            index = lowest_bit(doubtful)
            guess = lane(lesser(reach, 1.2 * before), index)
            k_nearest(grid, search, slot + index, k, guess, furthest, True)
            for rank in range(k):
                nearest[ranks + rank, index] = search.ranked[rank]
            notes[_REACH, slot + index] = roots(search.squares[k - 1])
            doubtful &= doubtful - 1
