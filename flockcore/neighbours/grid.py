"""Birds sorted by cell, so that those near a point lie in a few runs of consecutive slots.

The cell table wraps round on every axis. In a periodic box it wraps with the box. In open space its
size is capped, and a stray bird or a far group simply shares cells with others and fails their
distance tests. Cells are thin along x, where a run of them is one run of slots.

The order of the slots depends only on the positions, the cell size and the box. A sum taken in slot
order is therefore the same however the run got there and however the work is shared out.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats
from ..kernels.jit import inlined, kernel
from ..kernels.simd import (
    WIDTH,
    Vec,
    Vecs,
    clamped,
    greater,
    integer,
    lesser,
    magnitudes,
    parts,
    rounded,
    vec,
    whole,
)
from ..kernels.tables import load_vecs, new_table, put_at, vec_at
from ..kernels.vectors import length, put, row, zero

# The rows of a grid's table.
X, Y, Z, VX, VY, VZ, SPEED, BIRD = range(8)

SLICES = 4
# Threads share out a step in parts of this many slots.
PART = 256
CELLS_PER_BIRD, _SPARE_CELLS = 6, 64

Slots = NDArray[np.uint32]
Span = tuple[int, int]  # along one axis, the first cell and the number of cells
Spans = tuple[Span, Span, Span]


class Grid(NamedTuple):
    table: Floats  # a column for each slot, and WIDTH spare ones
    starts: Slots  # the first slot of each cell, and the number of birds at the end
    origin: tuple[float, float, float]
    density: tuple[float, float, float]  # cells per unit of length
    shape: tuple[int, int, int]  # powers of two
    box: float  # 0 in open space
    size: int  # the number of birds


class Cells(NamedTuple):
    """The arrays of a grid that is sorted again and again, and that several threads read."""

    table: Floats
    starts: Slots
    slots: Slots  # of each bird
    birds: Slots  # in each slot
    layout: Floats  # the grid's origin, density and shape


def count_parts(count: int) -> int:
    return math.ceil(count / PART)


def new_cells(count: int) -> Cells:
    table = new_table(BIRD + 1, count + WIDTH)
    starts = np.empty(CELLS_PER_BIRD * count + _SPARE_CELLS + 1, np.uint32)
    return Cells(table, starts, np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty((3, 3)))


@inlined
def grid_of(cells: Cells, box: float, shift: Vec) -> Grid:
    """The grid as it was last sorted, with its cells moved by `shift`."""
    layout = cells.layout
    nx, ny, nz = parts(row(layout, 2))
    origin, shape = parts(row(layout, 0) + shift), (integer(nx), integer(ny), integer(nz))
    return Grid(cells.table, cells.starts, origin, parts(row(layout, 1)), shape, box, len(cells.slots))


@inlined
def _cell(coordinate: float, origin: float, density: float) -> int:
    return math.floor(clamped((coordinate - origin) * density, -4e15, 4e15))


@inlined
def _cells_along(extent: float, cell: float, box: float) -> int:
    wanted = 0.7 * box / cell if box > 0.0 and extent > 0.0 else extent / cell + 1.0
    cells = 1
    while cells < wanted and cells < 1 << 16:
        cells *= 2
    return cells


@inlined
def _lay_out(layout: Floats, x: Floats, cell: float, box: float) -> None:
    cell = clamped(cell, 1e-100, 1e100)
    low = high = row(x, 0)
    for bird in range(len(x)):
        low, high = lesser(row(x, bird), low), greater(row(x, bird), high)
    wide, deep, tall = parts(high - low)
    nx = _cells_along(wide, cell / SLICES, box)
    ny, nz = _cells_along(deep, cell, box), _cells_along(tall, cell, box)
    while nx * ny * nz > CELLS_PER_BIRD * len(x) + _SPARE_CELLS:
        if nx >= SLICES * greater(ny, nz):
            nx >>= 1
        elif ny >= nz:
            ny >>= 1
        else:
            nz >>= 1
    put(layout, 0, low)
    put(layout, 1, vec(nx, ny, nz) / box if box > 0.0 else vec(SLICES, 1.0, 1.0) / cell)
    put(layout, 2, vec(nx, ny, nz))


@inlined
def sort_birds(cells: Cells, x: Floats, v: Floats, cell: float, box: float) -> Grid:
    """Sort the birds into cells. Searches are exact with any cell size, and fast if it is near their radius."""
    _lay_out(cells.layout, x, cell, box)
    grid, starts, slots, birds = grid_of(cells, box, zero()), cells.starts, cells.slots, cells.birds
    (low_x, low_y, low_z), (per_x, per_y, per_z), (nx, ny, nz) = grid.origin, grid.density, grid.shape
    for index in range(nx * ny * nz + 1):
        starts[index] = 0
    for bird in range(grid.size):
        east, north, up = parts(row(x, bird))
        line = (_cell(up, low_z, per_z) & (nz - 1)) * ny + (_cell(north, low_y, per_y) & (ny - 1))
        slots[bird] = line * nx + (_cell(east, low_x, per_x) & (nx - 1))  # its cell, for now
        starts[slots[bird]] += 1
    filled = 0
    for index in range(nx * ny * nz + 1):
        filled += starts[index]
        starts[index] = filled
    for bird in range(grid.size - 1, -1, -1):
        slot = starts[slots[bird]] - 1
        starts[slots[bird]] = slot
        slots[bird], birds[slot] = slot, bird
    copy_birds(birds, cells.table, x, v)
    return grid


@inlined
def copy_birds(birds: Slots, table: Floats, x: Floats, v: Floats) -> None:
    """Fill a table's slots with the birds named."""
    for slot in range(len(birds)):
        bird = integer(birds[slot])
        move_slot(table, slot, row(x, bird), row(v, bird))
        table[SPEED, slot], table[BIRD, slot] = length(row(v, bird)), bird


@kernel
def _sorted(cells: Cells, x: Floats, v: Floats, cell: float, box: float) -> Grid:
    return sort_birds(cells, x, v, cell, box)


def sort_into_cells(x: Floats, v: Floats, cell: float, box: float) -> Grid:
    """A new grid that holds a copy of the birds."""
    return _sorted(new_cells(len(x)), x, v, cell, box)


@inlined
def move_slot(table: Floats, slot: int, point: Vec, motion: Vec) -> None:
    """Overwrite a slot. It stays in its cell, so later searches must allow for the distance moved."""
    put_at(table, X, slot, point)
    put_at(table, VX, slot, motion)


@inlined
def bird_in(grid: Grid, slot: int) -> int:
    return integer(grid.table[BIRD, whole(slot)])


@inlined
def position(grid: Grid, slot: int) -> Vec:
    return vec_at(grid.table, X, slot)


@inlined
def velocity(grid: Grid, slot: int) -> Vec:
    return vec_at(grid.table, VX, slot)


@inlined
def short_way(offsets: Any, box: float) -> Any:
    """A Vec or Vecs, taken the short way round a periodic box."""
    return offsets - box * rounded(offsets * (1.0 / box)) if box > 0.0 else offsets


@inlined
def offset(grid: Grid, point: Vec, slot: int) -> Vec:
    """From a point to the bird in a slot."""
    return short_way(vec_at(grid.table, X, slot) - point, grid.box)


@inlined
def offsets(grid: Grid, point: Vec, slot: int) -> Vecs:
    """From a point to the birds in WIDTH slots."""
    return short_way(load_vecs(grid.table, X, slot) - point, grid.box)


@inlined
def _cells_across(
    least: float, most: float, radius: float, origin: float, density: float, cells: int, box: float
) -> Span:
    # The margin outweighs any rounding in the cell arithmetic.
    reach = radius + 1e-12 * (
        radius + greater(magnitudes(least), magnitudes(most)) + magnitudes(origin) + box
    )
    low, high = _cell(least - reach, origin, density), _cell(most + reach, origin, density)
    return low & (cells - 1), lesser(high - low + 1, cells)


@inlined
def spans_round(grid: Grid, low: Vec, high: Vec, radius: float) -> Spans:
    """The cells that hold every bird within the radius of a cuboid, which is given by two corners."""
    least, most, origin, density, shape = parts(low), parts(high), grid.origin, grid.density, grid.shape
    return (
        _cells_across(least[0], most[0], radius, origin[0], density[0], shape[0], grid.box),
        _cells_across(least[1], most[1], radius, origin[1], density[1], shape[1], grid.box),
        _cells_across(least[2], most[2], radius, origin[2], density[2], shape[2], grid.box),
    )


@inlined
def list_blocks(grid: Grid, spans: Spans, blocks: NDArray[np.int64]) -> int:
    """List the birds of some cells as blocks of up to WIDTH slots; return how many blocks.

    A block is (first slot, slots left in its run). One flat list gives callers a single loop with a
    single hard-to-predict exit.
    """
    (first_x, across_x), (first_y, across_y), (first_z, across_z) = spans
    (nx, ny, nz), starts, last_x, used = grid.shape, grid.starts, first_x + across_x, 0
    for iz in range(first_z, first_z + across_z):
        for iy in range(first_y, first_y + across_y):
            line = ((iz & (nz - 1)) * ny + (iy & (ny - 1))) * nx
            used = _add_run(
                starts[whole(line + first_x)], starts[whole(line + lesser(last_x, nx))], blocks, used
            )
            if last_x > nx:
                used = _add_run(starts[whole(line)], starts[whole(line + last_x - nx)], blocks, used)
    return used


@inlined
def cover(grid: Grid, point: Vec, radius: float, blocks: NDArray[np.int64]) -> int:
    """`list_blocks` for every bird within the radius."""
    return list_blocks(grid, spans_round(grid, point, point, radius), blocks)


@inlined
def _add_run(first: int, end: int, blocks: NDArray[np.int64], used: int) -> int:
    start, stop = integer(first), integer(end)
    # Two blocks are written whether needed or not: most runs then take no branch at all.
    at, slot = used + 1, start + WIDTH
    blocks[whole(used), 0], blocks[whole(used), 1] = start, stop - start
    while True:
        blocks[whole(at), 0], blocks[whole(at), 1] = slot, stop - slot
        at, slot = at + 1, slot + WIDTH
        if slot >= stop:
            return used + ((stop - start + WIDTH - 1) >> 3)


@kernel
def slots_by_bird(grid: Grid) -> NDArray[np.int64]:
    slots = np.empty(grid.size, np.int64)
    for slot in range(grid.size):
        slots[bird_in(grid, slot)] = slot
    return slots
