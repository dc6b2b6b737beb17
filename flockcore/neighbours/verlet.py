"""Verlet lists: candidates that are kept from step to step, and that give the exact k nearest without a search.

When the birds are sorted, each lists every bird within some *radius*. Later, a bird's *move* is how far it
is from where it was then, less a move common to the flock. By the triangle inequality no unlisted bird is
nearer than the radius less the bird's own move and the largest of all. While its k-th nearest listed bird
is inside that, the list's k nearest are the true ones. Otherwise the bird searches the grid, and when
many are about to, the birds are sorted afresh.

Within a batch of steps the birds stay in slot order. Each updates its own column of the grid's table, and
others read it from two sets of records that take turns. A batch starts by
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
    vec,
    whole,
)
from ..kernels.tables import (
    RECORD,
    columns_in,
    gather_records,
    load,
    load_vecs,
    new_table,
    prefetch,
    store,
    store_records,
    vec_at,
)
from ..kernels.vectors import dot, length, put, row, zero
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
    position,
    sort_birds,
    spans_round,
)
from .nearest import typical_reach
from .search import Search, append_slots, k_nearest, near_cuboid

# A list reaches beyond the k-th neighbour by this share of that neighbour's typical distance.
_SKIN = 0.45
_CELL_IN_REACHES = 1.5
# The birds are sorted afresh when one in this many is about to search.
_ONE_IN = 30
# Birds share their candidates while the cuboid round them is no wider than this many of a list's radii.
_WIDEST_SHARING = 4.0

# A candidate's key is its squared distance, with its slot in place of the last bits. Keys closer than this
# factor, or than the smallest normal number, may be in the wrong order.
_SLOT_BITS, _BLUR, _LEAST = (1 << 20) - 1, 1.0 + 2.0**-30, 1e-300
# Short lists are filled up with a spare slot, which is put this far away.
_FAR = 1e150

# The rows of `VerletLists.notes`. The first three are where the bird was when sorted.
_ANCHOR, _MOVE, _RADIUS, _REACH = 0, 3, 4, 5
# The rows of `VerletLists.shared`.
_COMMON, _NEXT_COMMON, _CENTROID, _FIGURES = range(4)
# The columns of its last row: the largest move, the typical reach, and whether lists are to be made.
_LARGEST, _TYPICAL, _FRESH = range(3)


class VerletLists(NamedTuple):
    cells: Cells  # in open space
    records: Floats  # the rows that `places` and `motions` name
    notes: Floats  # a column for each slot; the reach is the distance of the k-th neighbour when last asked
    lists: Slots  # for each eight slots, a row with the length of their longest list, then one for each place
    nearest: Slots  # for each eight slots, a row for each rank
    largest: Floats  # the largest move in each part of the slots
    shared: Floats
    k: int
    room: int  # the places in a list


def new_verlet_lists(x: Floats, k: int) -> VerletLists:
    """Lists that have yet to be made."""
    count, cells, room = len(x), new_cells(len(x)), 4 * k + 8
    cells.birds[:] = cells.slots[:] = np.arange(count)
    records, notes = new_table(4, RECORD * (count + 2 * WIDTH)), new_table(6, count + WIDTH)
    records[:, RECORD * (count + WIDTH) :] = _FAR
    notes[_REACH] = typical_reach(x, k, 0.0)
    lists, nearest = (new_table(math.ceil(count / WIDTH) * rows, WIDTH, np.uint32) for rows in (1 + room, k))
    largest, shared = np.zeros(count_parts(count)), np.zeros((4, 3))
    return VerletLists(cells, records, notes, lists, nearest, largest, shared, k, room)


@inlined
def places(turn: int) -> int:
    """The row of `records` with each bird's position and speed at the start of a batch's step."""
    return turn & 1


@inlined
def motions(turn: int) -> int:
    """The row with its velocity."""
    return 2 + (turn & 1)


@inlined
def _publish(verlet: VerletLists, turn: int, slot: int) -> None:
    table = verlet.cells.table
    store_records(verlet.records, places(turn), slot, load_vecs(table, X, slot), load(table, SPEED, slot))
    store_records(verlet.records, motions(turn), slot, load_vecs(table, VX, slot), lanes(0.0))


@inlined
def _note_moves(verlet: VerletLists, slot: int, point: Vecs) -> None:
    notes, largest, common = verlet.notes, verlet.largest, row(verlet.shared, _NEXT_COMMON)
    x, y, z = parts(magnitudes(point) + magnitudes(common))
    margin = 1e-13 * (x + y + z)  # outweighs rounding
    moves = length(point - load_vecs(notes, _ANCHOR, slot) - common) + margin
    store(notes, _MOVE, slot, moves)
    beyond = first_bits(len(verlet.cells.slots) - slot) & bits(moves > largest[slot // PART])
    while beyond:
        largest[slot // PART] = greater(largest[slot // PART], lane(moves, lowest_bit(beyond)))
        beyond &= beyond - 1


@inlined
def prefetch_step(verlet: VerletLists, turn: int, slot: int) -> None:
    """Prefetch all that a step of the eight birds from a slot on will touch. A large flock outgrows the cache."""
    records, ranks = verlet.records, (slot >> 3) * verlet.k
    for rank in range(verlet.k):
        prefetch(verlet.nearest, ranks + rank + 4 * verlet.k, 0)
        for index in range(0, WIDTH, 2):
            other = RECORD * integer(verlet.nearest[ranks + rank, index + (rank & 1)])
            prefetch(records, places(turn), other)
            prefetch(records, motions(turn), other)
    for quantity in range(BIRD):
        prefetch(verlet.cells.table, quantity, slot)
    for note in range(_RADIUS):
        prefetch(verlet.notes, note, slot)
    for column in range(RECORD * slot, RECORD * (slot + WIDTH), WIDTH):
        prefetch(records, places(turn + 1), column)
        prefetch(records, motions(turn + 1), column)


@inlined
def move_on(verlet: VerletLists, turn: int, slot: int, point: Vecs, motion: Vecs) -> None:
    """End a step for the eight birds from a slot on. The others do not see it until the next step."""
    table = verlet.cells.table
    store(table, X, slot, point)
    store(table, VX, slot, motion)
    store(table, SPEED, slot, length(motion))
    _publish(verlet, turn + 1, slot)
    _note_moves(verlet, slot, point)


@inlined
def prepare(verlet: VerletLists, turn: int, turns: int, x: Floats, v: Floats, dt: float) -> None:
    """Begin a step. Before the first, take the birds from `x` and `v`; after the last, put them back."""
    cells, _, notes, _, _, largest, shared, _, _ = verlet
    table, count, common = cells.table, len(x), row(shared, _NEXT_COMMON)
    if turn == 0:
        copy_birds(cells.birds, table, x, v)
        for slot in range(0, count, WIDTH):
            _note_moves(verlet, slot, load_vecs(table, X, slot))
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
        sort_birds(cells, x, v, _CELL_IN_REACHES * shared[_FIGURES, _TYPICAL], 0.0)
        furthest, common, moved = 0.0, zero(), zero()
        for slot in range(count):
            notes[_REACH, slot] = notes[_RADIUS, cells.birds[slot]]
    if fresh or turn == 0:
        for slot in range(0, count, WIDTH):
            _publish(verlet, turn, slot)
    put(shared, _COMMON, common)
    put(shared, _NEXT_COMMON, (moved + flow * dt) / sampled)
    shared[_FIGURES, _LARGEST], shared[_FIGURES, _FRESH] = furthest, fresh


@inlined
def find_centroid(verlet: VerletLists, turn: int) -> None:
    """Summed in bird order, since the order of the slots depends on when they were last sorted."""
    records, slots, summed = verlet.records[places(turn)], verlet.cells.slots, zero()
    for bird in range(len(slots)):
        at = whole(RECORD * slots[bird])
        summed += vec(records[at], records[at + whole(1)], records[at + whole(2)])
    put(verlet.shared, _CENTROID, summed / len(slots))


@inlined
def centroid(verlet: VerletLists) -> Vec:
    return row(verlet.shared, _CENTROID)


@inlined
def _make_lists(
    grid: Grid, search: Search, verlet: VerletLists, turn: int, slot: int, skin: float, near: Floats
) -> None:
    """List the birds round each of eight. Those of the eight that are close together share their candidates."""
    notes, lists, room = verlet.notes, verlet.lists, verlet.room
    top, longest, stop = (slot >> 3) * (1 + room), verlet.k, lesser(slot + WIDTH, grid.size)
    for place in range(room):
        store(lists, top + 1 + place, 0, grid.size + WIDTH)
    reaches = load(notes, _REACH, slot)
    store(notes, _RADIUS, slot, reaches + lesser(skin, reaches))
    candidates, ranked, shared_until, count = search.found, search.ranked, 0, 0
    for own in range(slot, stop):
        if own >= shared_until:
            shared_until, count = _find_candidates(grid, search, verlet, turn, own, stop, near)
        reach = notes[_REACH, own]
        beyond = lesser(skin, reach)
        while True:
            found = _among(near, count, position(grid, own), reach + beyond, ranked) - 1  # less itself
            if found <= room or beyond <= 0.05 * reach:
                break
            beyond *= 0.7
        notes[_RADIUS, own] = 0.0 if found > room else reach + beyond
        listed = 0
        for index in range(found + 1):
            other = integer(candidates[ranked[whole(index)]])
            if other != own and listed < room:
                lists[whole(top + 1 + listed), whole(own - slot)] = other
                listed += 1
        longest = greater(longest, listed)
    lists[top, 0] = longest


@inlined
def _find_candidates(
    grid: Grid, search: Search, verlet: VerletLists, turn: int, start: int, stop: int, near: Floats
) -> tuple[int, int]:
    """Find candidates for as many birds from a slot on as are close. Returns the next slot, and their number.

    Their slots are left in `search.found`, and their positions in the rows of `near`.
    """
    low = high = position(grid, start)
    radius, end = verlet.notes[_RADIUS, start], start + 1
    while end < stop:
        point = position(grid, end)
        if length(greater(high, point) - lesser(low, point)) > _WIDEST_SHARING * radius:
            break
        low, high = lesser(low, point), greater(high, point)
        radius, end = greater(radius, verlet.notes[_RADIUS, end]), end + 1
    count = near_cuboid(grid, search, spans_round(grid, low, high, radius), low, high, radius)
    store(search.found, 0, count, grid.size + WIDTH)
    for index in range(0, count, WIDTH):
        slots = load(search.found, 0, index)
        store(near, X, index, gather_records(verlet.records, places(turn), slots)[0])
    return end, count


@inlined
def _among(near: Floats, count: int, point: Vec, radius: float, chosen: Slots) -> int:
    """Put the numbers of the candidates within a radius of a point in `chosen`; return how many."""
    found = 0
    for index in range(0, count, WIDTH):
        towards = load_vecs(near, X, index) - point
        found = append_slots(chosen, found, index, bits(dot(towards, towards) <= radius * radius))
    return found


@inlined
def _rank_lists(verlet: VerletLists, turn: int, top: int, slot: int, best: Floats) -> tuple[Lanes, int]:
    """Put the k least keys of eight lists in `best`, in order. Returns the last, and the lanes in doubt.

    The k nearest are also moved to the front of the list. Few change in a step, so most later candidates
    are passed over by one test.
    """
    lists, k, point = verlet.lists, verlet.k, load_vecs(verlet.cells.table, X, slot)
    last = bar = runner_up = lanes(math.inf)
    for rank in range(k):
        store(best, 0, rank * WIDTH, last)
    for place in range(integer(lists[top, 0])):
        x, y, z = parts(
            gather_records(verlet.records, places(turn), columns_in(lists, top + 1 + place))[0] - point
        )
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
def find_nearest(
    verlet: VerletLists, turn: int, part: int, search: Search, best: Floats, near: Floats
) -> None:
    """Fill a part of `verlet.nearest`. `best` and `near` are working space, for k Lanes and for all positions."""
    cells, _, notes, lists, nearest, _, shared, k, room = verlet
    table, (furthest, typical, fresh) = cells.table, parts(row(shared, _FIGURES))
    grid = grid_of(cells, 0.0, row(shared, _COMMON))  # The cells travel with the flock.
    for slot in range(part * PART, lesser((part + 1) * PART, grid.size), WIDTH):
        if fresh:
            _make_lists(grid, search, verlet, turn, slot, _SKIN * typical, near)
            store(notes, _ANCHOR, slot, load_vecs(table, X, slot))
            store(notes, _MOVE, slot, 0.0)
        top, ranks = (slot >> 3) * (1 + room), (slot >> 3) * k
        last, doubtful = _rank_lists(verlet, turn, top, slot, best)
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
