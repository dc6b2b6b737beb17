"""Means over all the birds within a fixed distance, in open space.

Up to eight birds in consecutive slots share one list of candidates, and take a lane each. Every bird still adds
up its neighbours in the order of its own cells, so the result does not depend on which birds share a list.
"""

import math

from ..base.arrays import Floats
from ..kernels.jit import inlined
from ..kernels.simd import WIDTH, Vec, greater, lanes, lesser, where, whole
from ..kernels.tables import load, load_vecs, store, vec_at
from ..kernels.vectors import dot, zero
from .grid import BIRD, SPEED, VX, Grid, Spans, X, position, spans_round
from .search import Search, near_cuboid

# The rows of a table of means: first those of a grid's table, with the offset in place of the position.
GAP_SQUARED, NEAREST = BIRD, BIRD + 1


@inlined
def _sharing_a_list(grid: Grid, start: int, stop: int, reach: float) -> tuple[int, Vec, Vec, Spans]:
    """How many birds from a slot on can share a list, two corners of the cuboid round them, and their cells."""
    low = high = position(grid, start)
    (first, across), along_y, along_z = spans_round(grid, low, high, reach)
    # Cells that wrapped right round the table would come in another order for each bird.
    most, end = lesser(2 * across, grid.shape[0]), start + 1
    while end < lesser(start + WIDTH, stop):
        point = position(grid, end)
        (own_first, own_across), own_y, own_z = spans_round(grid, point, point, reach)
        needed = ((own_first - first) & (grid.shape[0] - 1)) + own_across
        if needed > most or own_y != along_y or own_z != along_z:
            break
        low, high, across, end = lesser(low, point), greater(high, point), greater(across, needed), end + 1
    return end - start, low, high, ((first, across), along_y, along_z)


@inlined
def means_in_view(
    grid: Grid, start: int, stop: int, view: float, close: float, search: Search, means: Floats
) -> None:
    """For some slots, the means over the birds closer than `view`, the bird itself included.

    Each gets a column of `means`: the mean offset, velocity and speed, then the squared distance and the
    slot of its nearest neighbour. If that is beyond `close`, so is the distance given.
    """
    table, reach, own = grid.table, greater(view, close), start
    while own < stop:
        sharing, low, high, spans = _sharing_a_list(grid, own, stop, reach)
        points, birds = load_vecs(table, X, own), load(table, BIRD, own)
        offsets = velocities = lanes(zero())
        speeds = counts = nearest = nearest_bird = lanes(0.0)
        smallest = lanes(math.inf)
        for index in range(near_cuboid(grid, search, spans, low, high, reach)):
            slot = whole(search.found[whole(index)])
            towards, bird = vec_at(table, X, slot) - points, table[BIRD, slot]
            square = dot(towards, towards)
            seen = square < view * view
            offsets = where(seen, offsets + towards, offsets)
            velocities = where(seen, velocities + vec_at(table, VX, slot), velocities)
            speeds = where(seen, speeds + table[SPEED, slot], speeds)
            counts = where(seen, counts + 1.0, counts)
            square = where(birds == bird, math.inf, square)
            nearer = (square < smallest) | ((square == smallest) & (bird < nearest_bird))
            nearest, nearest_bird = where(nearer, slot, nearest), where(nearer, bird, nearest_bird)
            smallest = lesser(square, smallest)
        share = 1.0 / counts
        store(means, X, own - start, offsets * share)
        store(means, VX, own - start, velocities * share)
        store(means, SPEED, own - start, speeds * share)
        store(means, GAP_SQUARED, own - start, smallest)
        store(means, NEAREST, own - start, nearest)
        own += sharing
    store(means, GAP_SQUARED, stop - start, math.inf)
    store(means, NEAREST, stop - start, 0.0)
