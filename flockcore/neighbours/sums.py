"""Sums over all the birds in three zones, eight birds at a time and with no branch in the loop.

The zones are 0 < r < radii[0] <= r < radii[1] <= r < radii[2].
"""

import math

import numpy as np

from ..kernels.jit import inlined
from ..kernels.probe import ALIGNMENT, APPROACHED, AVOIDED, COHESION, FOLLOWED, SEPARATION, UNUSED, Probe
from ..kernels.simd import (
    WIDTH,
    Lanes,
    Vec,
    Vecs,
    bits,
    greater,
    how_many,
    lanes,
    lesser,
    parts,
    roots,
    total,
    where,
    whole,
)
from ..kernels.tables import load, load_vecs
from ..kernels.vectors import dot, put, row, zero
from .grid import VX, Grid, X, bird_in, cover, offset, position, short_way, velocity
from .search import Search, append_slots

Three = tuple[float, float, float]

# Added to each squared distance: too little to matter, so that nothing is divided by zero; or, in the lanes
# beyond the end of a run, enough to put them out of reach.
_COINCIDENT = 1e-300
_PADDING = np.array([_COINCIDENT] * WIDTH + [math.inf] * WIDTH)


@inlined
def _edges(radii: Three) -> Three:
    """The squares of the zones' outer edges, in order."""
    middle = greater(radii[0], radii[1])
    outer = greater(middle, radii[2])
    return radii[0] * radii[0] + 2 * _COINCIDENT, middle * middle + 2 * _COINCIDENT, outer * outer


@inlined
def _squares(towards: Vecs, left: int) -> Lanes:
    (x, y, z), padding = parts(towards), load(_PADDING, 0, WIDTH - lesser(left, WIDTH))
    return (x * x + padding) + (y * y + z * z)


@inlined
def sums_by_zone(
    grid: Grid, search: Search, own: int, radii: Three, shares: Three, moved: float, boxed: bool
) -> tuple[Vec, int]:
    """A bird's steering, and the number of birds in the inner two zones, which are left in `search.found`.

    The steering adds up the directions away from the inner zone's birds, the middle zone's velocities and
    the directions to the outer zone's birds, each times its zone's share. `boxed` promises that no bird is
    outside a periodic box.
    """
    point, (inner, middle, outer) = position(grid, own), _edges(radii)
    reach, (x, y, z) = roots(outer), parts(lesser(point, grid.box - point))
    box = 0.0 if boxed and lesser(lesser(x, y), z) > 1.001 * reach else grid.box  # far from every wall
    steering, found = lanes(zero()), 0
    for block in range(cover(grid, point, reach + moved, search.blocks)):
        slot = search.blocks[whole(block), 0]
        towards = short_way(load_vecs(grid.table, X, slot) - point, box)
        square = _squares(towards, search.blocks[whole(block), 1])
        in_inner, up_to_middle = square < inner, square < middle
        pull = where(in_inner, -shares[0], where(up_to_middle, 0.0, where(square < outer, shares[2], 0.0)))
        following = where(in_inner, 0.0, where(up_to_middle, shares[1], 0.0))
        steering += load_vecs(grid.table, VX, slot) * following
        steering += towards * (pull / roots(square))
        found = append_slots(search.found, found, slot, bits(up_to_middle & (square > _COINCIDENT)))
    return total(steering), found


@inlined
def shares_of_means(grid: Grid, search: Search, own: int, radii: Three, moved: float) -> Three:
    """The shares that turn each zone's sum into a mean."""
    point, (inner, middle, outer) = position(grid, own), _edges(radii)
    here = in_inner = in_two = in_three = 0
    for block in range(cover(grid, point, roots(outer) + moved, search.blocks)):
        towards = short_way(load_vecs(grid.table, X, search.blocks[block, 0]) - point, grid.box)
        square = _squares(towards, search.blocks[block, 1])
        here, in_inner = here + how_many(square <= _COINCIDENT), in_inner + how_many(square < inner)
        in_two, in_three = in_two + how_many(square < middle), in_three + how_many(square < outer)
    return (
        1 / greater(in_inner - here, 1),
        1 / greater(in_two - in_inner, 1),
        1 / greater(in_three - in_two, 1),
    )


@inlined
def note_zones(grid: Grid, own: int, radii: Three, shares: Three, probe: Probe) -> None:
    """Write down which zone each bird is in, and each zone's part in `sums_by_zone`."""
    inner, middle, outer = _edges(radii)
    for slot in range(grid.size):
        towards = offset(grid, position(grid, own), slot)
        square = dot(towards, towards)
        role, pull, term = UNUSED, COHESION, zero()
        if 0.0 < square < inner:
            role, pull, term = AVOIDED, SEPARATION, towards * (-shares[0] / roots(square))
        elif 0.0 < square < middle:
            role, pull, term = FOLLOWED, ALIGNMENT, velocity(grid, slot) * shares[1]
        elif 0.0 < square < outer:
            role, pull, term = APPROACHED, COHESION, towards * (shares[2] / roots(square))
        probe.roles[bird_in(grid, slot)] = role
        put(probe.pulls, pull, row(probe.pulls, pull) + term)
