"""Where a bird's neighbours sit: the γ value, the gap, and the map of directions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.arrays import Floats, Ints, as_vectors, finite_rows, lengths, middle, nearest_image, units
from ..base.checks import one_of, whole_number
from ..neighbours.nearest import nearest
from .interior import Interior, interior_of

BORDERS = ("all", "focal", "cut", "interior")
# Under the interior border a rank has no value unless this many birds lie deep enough.
FEWEST_INSIDE = 10
MAP_SHAPE = (18, 36)
ROSE_SECTORS = 36


def inside_sphere(x: Floats, box: float | None = None, dimensions: int = 3) -> NDArray[np.bool_]:
    """Which birds lie in the flock's inscribed sphere.

    It is centred on the centroid, and its radius is the shortest extent along the principal axes.
    """
    centred = nearest_image(x - middle(x, box), box)[:, :dimensions]
    centred = centred - centred.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1]
    return lengths(centred) <= min(along.max(axis=0).min(), -along.min(axis=0).max())


class Bearings(NamedTuple):
    """The directions from birds to their neighbours, for those birds that count under a border."""

    towards: Floats  # (ranks, birds, 3): unit vectors to the neighbours; zero where one does not count
    flight: Floats  # the unit mean velocity
    birds: Ints  # the row of each bird that supplies directions
    neighbours: Ints  # (ranks, birds): the rows that they point at


def bearings_between(x: Floats, v: Floats, birds: Ints, neighbours: Ints, box: float | None) -> Bearings:
    """From some birds to their `neighbours`, (birds, ranks). A velocity may be NaN: it is left out."""
    known = finite_rows(v)
    flight = units(known.mean(axis=0)) if len(known) else np.zeros(3)
    return Bearings(units(nearest_image(x[neighbours.T] - x[birds], box)), flight, birds, neighbours.T)


def bearings(
    x: Floats,
    v: Floats,
    orders: int,
    border: str,
    box: float | None,
    dimensions: int = 3,
    interior: Interior | None = None,
    search: Callable[[], tuple[Ints, Floats]] | None = None,
) -> Bearings:
    """The directions that count under a border, for ranks up to `orders`, or fewer if the flock is small.

    `interior`, and a `search` for the neighbours of all of x, spare work that has been done already.
    """
    among = birds = np.arange(len(x))
    if border == "interior":
        among, depths = interior or interior_of(x, box, dimensions)
    elif border != "all":
        birds = np.flatnonzero(inside_sphere(x, box, dimensions))
        among = birds if border == "cut" else among
    if (ranks := min(orders, len(among) - 1)) < 1:
        return bearings_between(x, v, among[:0], np.empty((0, 0), np.int64), box)
    neighbours, distances = search() if search and len(among) == len(x) else nearest(x[among], ranks, box)
    if border != "interior":
        rows = neighbours[birds] if border == "focal" else among[neighbours]
        return bearings_between(x, v[among], birds, rows, box)
    # The group's mean distance, not the bird's own: that would favour birds whose neighbours are close.
    counted = depths > distances.mean(axis=0)[:, None]
    counted &= counted.sum(axis=1, keepdims=True) >= FEWEST_INSIDE
    deep = counted[0]
    found = bearings_between(x, v[among], among[deep], among[neighbours[deep]], box)
    return found._replace(towards=found.towards * counted[:, deep, None])


def _spreads(found: Bearings) -> Floats:
    """M for each rank: the mean of u uᵀ, or zero where nothing counts."""
    counts = np.count_nonzero(found.towards.any(axis=2), axis=1)
    return found.towards.transpose(0, 2, 1) @ found.towards / np.maximum(counts, 1)[:, None, None]


def gamma_of(found: Bearings) -> Floats:
    eigenvalues, eigenvectors = np.linalg.eigh(_spreads(found))
    defined = (eigenvalues[:, 0] > 1e-9) & found.flight.any()
    return np.where(defined, (eigenvectors[:, :, 0] @ found.flight) ** 2, np.nan)


def gap_of(found: Bearings, dimensions: int) -> Floats:
    spreads = _spreads(found)
    defined = spreads.any(axis=(1, 2)) & found.flight.any()
    return np.where(defined, 1 - dimensions * (spreads @ found.flight @ found.flight), np.nan)


def _by_rank(
    value: Callable[[Bearings, int], Floats],
    x: ArrayLike,
    v: ArrayLike,
    orders: int,
    border: str,
    box: float | None,
) -> Floats:
    points = as_vectors("x", x)
    velocities = as_vectors("v", v, len(points))
    values = np.full(whole_number("orders", orders, 1, 100_000), np.nan)
    one_of("border", border, BORDERS)
    if len(points) >= 2:
        dimensions = 3 if points[:, 2].any() else 2
        known = value(bearings(points, velocities, len(values), border, box, dimensions), dimensions)
        values[: len(known)] = known
    return values


def gamma(
    x: ArrayLike, v: ArrayLike, orders: int = 25, border: str = "all", box: float | None = None
) -> Floats:
    """γ(n) for n = 1 to `orders`; entry 0 is γ(1).

    With u the unit vector from a bird to its n-th nearest neighbour, M is the mean of u uᵀ, and W is
    M's eigenvector of least eigenvalue: the emptiest axis. γ = (W · unit(mean v))², which averages 1/3
    with no structure and is 1 when the emptiest axis is the line of flight.

    `border` is "all" for every bird; "focal" to take u only from birds in the inscribed sphere; "cut"
    to remove the birds outside it first; or "interior" to keep the largest group, and take u from its
    birds that lie deeper than its mean distance to the n-th neighbour, if there are ten. Coincident
    pairs are skipped. An entry is NaN when M is singular (as in a flat flock), mean v is zero, or
    there are too few birds.
    """
    return _by_rank(lambda found, _: gamma_of(found), x, v, orders, border, box)


def gap(
    x: ArrayLike, v: ArrayLike, orders: int = 25, border: str = "all", box: float | None = None
) -> Floats:
    """gap(n) for n = 1 to `orders`: how empty of n-th nearest neighbours the line of flight is.

    gap = 1 − 3 × mean cos²θ, where θ is the angle between the mean velocity and the direction to the
    neighbour. It is 0 with no pattern, 1 if every neighbour is directly to the side, above or below, and
    negative if neighbours line up ahead and behind. In a flat flock (z = 0) the 3 becomes 2, which keeps
    those meanings. `border` is as for `gamma`. An entry is NaN when the mean velocity is zero or there are
    too few birds.
    """
    return _by_rank(gap_of, x, v, orders, border, box)


def _flock_axes(flight: Floats) -> Floats:
    """Rows: ahead, left and above."""
    ahead = flight if flight.any() else np.array([1.0, 0.0, 0.0])
    left = units(np.array([-ahead[1], ahead[0], 0.0]))
    left = left if left.any() else np.array([0.0, 1.0, 0.0])
    return np.array([ahead, left, np.cross(ahead, left)])


def map_shape(flat: bool) -> tuple[int, int]:
    return (1, ROSE_SECTORS) if flat else MAP_SHAPE


def map_bins(directions: Floats, flight: Floats, flat: bool) -> Ints:
    """The bin of each unit vector in the flock's frame, counted along the rows; see `neighbour_map`."""
    ahead, left, above = _flock_axes(flight) @ directions.T
    rows, columns = map_shape(flat)
    column = np.minimum((0.5 - np.arctan2(left, ahead) / (2 * np.pi)) * columns, columns - 1).astype(np.int64)
    return np.clip((0.5 + 0.5 * above) * rows, 0, rows - 1).astype(np.int64) * columns + column


def neighbour_map(
    x: ArrayLike, v: ArrayLike, order: int = 1, box: float | None = None, border: str = "all"
) -> Floats:
    """How densely the n-th nearest neighbours lie in each direction, where 1 means isotropic.

    The 18 × 36 bins have equal areas, in the frame of the mean velocity. Columns go from behind
    through left, ahead and right to behind; rows go from below to above in equal steps of sin(elevation).
    A flat flock (z = 0) gives one row of 36 sectors. `border` is as for `gamma`.
    """
    points = as_vectors("x", x, least=2)
    order, flat = whole_number("order", order, 1, len(points) - 1), not points[:, 2].any()
    velocities, shape = as_vectors("v", v, len(points)), map_shape(flat)
    found = bearings(points, velocities, order, one_of("border", border, BORDERS), box, 2 if flat else 3)
    directions = found.towards[order - 1 :].reshape(-1, 3)
    bins = map_bins(directions[directions.any(axis=1)], found.flight, flat)
    counts = np.bincount(bins, minlength=math.prod(shape)).reshape(shape)
    return counts / counts.mean() if counts.any() else np.full(shape, np.nan)
