"""How a flock moves: order, speed, turning, and the modes and fluctuations of MTI."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints, as_vectors, lengths, middle, nearest_image, units
from ..base.checks import box_side, number
from ..base.errors import UserError
from ..base.frame import Frame
from ..kernels.jit import kernel
from ..kernels.vectors import dot, length, row, zero
from ..neighbours.grid import Grid, bird_in, offset, position, sort_into_cells, velocity
from ..neighbours.search import new_search, within


def mean_heading(v: Floats) -> Floats:
    """The mean unit velocity of the birds that have one; NaN if none moves."""
    headings = units(v)
    moving = np.count_nonzero(headings.any(axis=1))
    return headings.sum(axis=0) / moving if moving else np.full(3, np.nan)


def polarisation(v: ArrayLike) -> float:
    """The length of the mean unit velocity: 1 when all fly one way. Birds at rest are left out."""
    return float(lengths(mean_heading(as_vectors("v", v))))


def mean_speed(v: ArrayLike) -> float:
    """The mean of |v|."""
    return float(lengths(as_vectors("v", v, least=1)).mean())


def milling(x: ArrayLike, v: ArrayLike, box: float | None = None) -> float:
    """The length of the mean of r̂ × v̂, with r̂ the direction from the flock's centre to a bird.

    It is 1 for a ring that circles, and near 0 for a swarm or a flock that flies straight (Couzin et al., 2002).
    """
    points, side = as_vectors("x", x, least=1), box_side(box) or None
    outwards = units(nearest_image(points - middle(points, side), side))
    return float(lengths(np.cross(outwards, units(as_vectors("v", v, len(points)))).mean(axis=0)))


def angle_between(one: Floats, other: Floats) -> float:
    """In radians; NaN if either vector has no direction."""
    one, other = units(one), units(other)
    if not (one.any() and other.any()):
        return np.nan
    return float(2 * np.arctan2(lengths(one - other), lengths(one + other)))


def rotations(before: Floats, after: Floats) -> Floats:
    """For each row, the vector whose length is the angle turned and whose direction is the axis."""
    before, after = units(before), units(after)
    angles = 2 * np.arctan2(lengths(before - after), lengths(before + after))
    return np.where(before.any(axis=1), angles, np.nan)[:, None] * units(np.cross(before, after))


def velocities_of(frame: Frame, birds: Ints) -> Floats:
    """The velocities of some birds or tracked animals by number; NaN for any that the frame lacks."""
    if frame.animals is None:
        return frame.velocities[birds]
    if not len(frame.animals):
        return np.full((len(birds), 3), np.nan)
    rows = np.searchsorted(frame.animals, birds).clip(max=len(frame.animals) - 1)
    return np.where((frame.animals[rows] == birds)[:, None], frame.velocities[rows], np.nan)


def turning_rate(v_before: ArrayLike, v_after: ArrayLike, elapsed: float = 1.0) -> float:
    """The angle between the mean headings at two moments, in radians, divided by the time between."""
    before = mean_heading(as_vectors("v_before", v_before))
    after = mean_heading(as_vectors("v_after", v_after))
    return angle_between(before, after) / number("elapsed", elapsed, 1e-100, 1e100)


def _modes(name: str, values: ArrayLike) -> np.ndarray:
    modes = np.asarray(values)
    if modes.ndim != 1 or not len(modes) or not np.isin(modes, (0, 1)).all():
        raise UserError(f"{name} must hold one True or False for each bird")
    return modes.astype(np.bool_)


def topological_share(topological: ArrayLike) -> float:
    """The share of birds in topological mode."""
    return float(_modes("topological", topological).mean())


def switching_rate(before: ArrayLike, after: ArrayLike) -> float:
    """The share of birds whose mode differs between two steps."""
    before, after = _modes("before", before), _modes("after", after)
    if len(before) != len(after):
        raise UserError(f"before has {len(before)} birds and after has {len(after)}; they must be equal")
    return float((before != after).mean())


@kernel
def _summed_degrees(grid: Grid, new_headings: Floats, radius: float) -> float:
    search, summed = new_search(grid.size), 0.0
    for slot in range(grid.size):
        flow, seen = zero(), 0
        for index in range(within(grid, search, slot, radius, 0.0, False)):
            if length(offset(grid, position(grid, slot), search.found[index])) < radius:
                flow += velocity(grid, search.found[index])
                seen += 1
        if length(flow) > 1e-12 * seen:
            summed += np.arccos(min(max(dot(row(new_headings, bird_in(grid, slot)), flow / seen), -1.0), 1.0))
    return summed


def fluctuation_degree(
    x_before: ArrayLike,
    v_before: ArrayLike,
    v_after: ArrayLike,
    radius: float = 100.0,
    box: float | None = None,
) -> float:
    """Niizato and Gunji's average fluctuation degree over one step, in radians.

    A bird's is arccos(its new heading · the mean old heading of the others within `radius`). As
    printed, that mean is not normalised. A bird with nobody near counts as 0.
    """
    points, radius = as_vectors("x_before", x_before, least=1), number("radius", radius, 1e-100, 1e100)
    before, after = as_vectors("v_before", v_before, len(points)), as_vectors("v_after", v_after, len(points))
    grid = sort_into_cells(points, units(before), radius, box_side(box))
    return float(_summed_degrees(grid, units(after), radius)) / len(points)
