"""Sums over all the birds in a radius, eight birds at a time and with no branch in the loop."""

import math

import numpy as np

from ..kernels.jit import inlined
from ..kernels.probe import APPROACHED, AVOIDED, FOLLOWED, UNUSED, Probe
from ..kernels.simd import Lanes, Mask, Vec, first, how_many, lanes, least, load, roots, total, vec, where
from ..kernels.vectors import length
from .grid import BIRD, SPEED, VX, VY, VZ, Grid, bird_in, cover, offset, offsets, position
from .search import Search, note_found

Triple = tuple[Lanes, Lanes, Lanes]


@inlined
def _nothing() -> Triple:
    return lanes(0.0), lanes(0.0), lanes(0.0)


@inlined
def _added(sums: Triple, mask: Mask, terms: Triple) -> Triple:
    x, y, z = sums
    return where(mask, x + terms[0], x), where(mask, y + terms[1], y), where(mask, z + terms[2], z)


@inlined
def _summed(sums: Triple) -> Vec:
    return vec(total(sums[0]), total(sums[1]), total(sums[2]))


@inlined
def _velocities(grid: Grid, slot: int) -> Triple:
    return load(grid.table, VX, slot), load(grid.table, VY, slot), load(grid.table, VZ, slot)


@inlined
def means_in_view(
    grid: Grid, search: Search, own: int, view: float, reach: float
) -> tuple[Vec, Vec, float, float, int]:
    """Means over the birds closer than `view`, the bird itself included, and its nearest neighbour.

    Returns the mean offset, velocity and speed, then the nearest bird's distance and number, which
    are sure only if that distance is within `reach` (at least `view`).
    """
    point, me = position(grid, own), grid.table[BIRD, np.uint64(own)]
    offset_sum, velocity_sum, speed_sum, seen = _nothing(), _nothing(), lanes(0.0), 0
    closest, closest_bird = lanes(math.inf), lanes(me)
    for block in range(cover(grid, point, reach, search.blocks)):
        slot, real = search.blocks[block, 0], first(search.blocks[block, 1])
        dx, dy, dz = offsets(grid, point, slot)
        square = dx * dx + dy * dy + dz * dz
        in_view = real & (square < view * view)
        seen += how_many(in_view)
        offset_sum = _added(offset_sum, in_view, (dx, dy, dz))
        velocity_sum = _added(velocity_sum, in_view, _velocities(grid, slot))
        speed_sum = where(in_view, speed_sum + load(grid.table, SPEED, slot), speed_sum)
        bird = load(grid.table, BIRD, slot)
        closer = real & (bird != me) & ((square < closest) | ((square == closest) & (bird < closest_bird)))
        closest, closest_bird = where(closer, square, closest), where(closer, bird, closest_bird)
    smallest = least(closest)
    nearest = int(least(where(closest == smallest, closest_bird, math.inf)))
    share = 1.0 / seen
    means = _summed(offset_sum) * share, _summed(velocity_sum) * share, total(speed_sum) * share
    return means[0], means[1], means[2], math.sqrt(smallest), nearest


@inlined
def sums_by_zone(
    grid: Grid, search: Search, own: int, radii: tuple[float, float, float], moved: float
) -> tuple[Vec, Vec, Vec, tuple[int, int, int]]:
    """Sums over three zones: 0 < r < radii[0] <= r < radii[1] <= r < radii[2].

    Returns the sum of directions to the inner zone's birds, of the middle zone's velocities and of
    directions to the outer zone's birds, then the three counts. The birds of the inner two zones
    are left in `search.found`.
    """
    point = position(grid, own)
    inner, middle, outer = _nothing(), _nothing(), _nothing()
    inner_count = outer_count = found = 0
    for block in range(cover(grid, point, max(radii[0], radii[1], radii[2]) + moved, search.blocks)):
        slot = search.blocks[block, 0]
        dx, dy, dz = offsets(grid, point, slot)
        r = roots(dx * dx + dy * dy + dz * dz)
        inverse = 1.0 / r
        directions = dx * inverse, dy * inverse, dz * inverse
        real = first(search.blocks[block, 1]) & (r > 0.0)
        in_inner, beyond = real & (r < radii[0]), real & (r >= radii[0])
        in_middle, in_outer = beyond & (r < radii[1]), beyond & (r >= radii[1]) & (r < radii[2])
        inner = _added(inner, in_inner, directions)
        middle = _added(middle, in_middle, _velocities(grid, slot))
        outer = _added(outer, in_outer, directions)
        inner_count += how_many(in_inner)
        outer_count += how_many(in_outer)
        found = note_found(search, found, slot, in_inner | in_middle)
    return _summed(inner), _summed(middle), _summed(outer), (inner_count, found - inner_count, outer_count)


@inlined
def note_zones(grid: Grid, own: int, radii: tuple[float, float, float], probe: Probe) -> None:
    """Write down which zone of `sums_by_zone` each bird is in."""
    for slot in range(grid.size):
        r = length(offset(grid, position(grid, own), slot))
        role = (
            AVOIDED if r < radii[0] else FOLLOWED if r < radii[1] else APPROACHED if r < radii[2] else UNUSED
        )
        probe.roles[bird_in(grid, slot)] = role if r > 0.0 else UNUSED
