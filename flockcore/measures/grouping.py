"""Groups, their size, collisions and break-up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Ints, as_vectors, frozen, lengths, middle, nearest_image
from ..base.checks import box_side, number
from ..kernels.jit import kernel
from ..kernels.vectors import length, row
from ..neighbours.grid import sort_into_cells
from ..neighbours.linking import flood, winds_round
from ..neighbours.nearest import nearest

# A flock of 100 starlings has broken up when a bird is this many metres from its centre.
BREAK_UP_LIMIT = 15.0


@dataclass(frozen=True, eq=False)
class Groups:
    labels: Ints  # each bird's group: 0 is the largest
    sizes: Ints  # largest first
    positions: Floats  # unwrapped along the links, so that no group is torn at a periodic wall
    winding: bool  # the largest group joins up with itself round the box, and has no shape or size


def groups(x: ArrayLike, link: float, box: float | None = None) -> Groups:
    """The groups of birds that are joined by chains of neighbours closer than `link`.

    The result has `labels`, each bird's group, where 0 is the largest; `sizes`, largest first; `positions`,
    unwrapped so that no group is torn at a periodic wall; and `winding`, which is true if the largest group
    joins up with itself round the box.
    """
    points, side, link = as_vectors("x", x, least=1), box_side(box), number("link", link, 1e-100, 1e100)
    grid = sort_into_cells(points, points, link, side)
    found, unwrapped = flood(grid, link)
    sizes = np.bincount(found)
    order = np.argsort(-sizes, kind="stable")
    labels = np.argsort(order)[found]
    spans = side > 0 and np.ptp(unwrapped[labels == 0], axis=0).max() > side - link
    winding = bool(spans and winds_round(grid, link, labels, unwrapped))
    return Groups(frozen(labels), frozen(sizes[order]), frozen(unwrapped), winding)


def gathered(x: Floats, link: float, box: float | None) -> Floats:
    """Positions with every group whole, and at its image nearest the largest."""
    if box is None:
        return x
    found = groups(x, link, box)
    sums = np.column_stack([np.bincount(found.labels, column) for column in found.positions.T])
    centres = sums / found.sizes[:, None]
    shifts = centres[0] + nearest_image(centres - centres[0], box) - centres
    return found.positions + shifts[found.labels]


@kernel
def _widest(points: Floats, radii: Floats) -> float:
    # The points come furthest from the centre first, and a pair is at most its two radii apart.
    widest = 0.0
    for one in range(len(points)):
        for other in range(one):
            if radii[one] + radii[other] < widest:
                break
            widest = max(widest, length(row(points, one) - row(points, other)))
    return widest


def diameter(points: Floats) -> float:
    """The largest distance between two of the points."""
    radii = lengths(points - points.mean(axis=0)) * (1 + 1e-12)
    order = np.argsort(-radii)
    return float(_widest(points[order], radii[order]))


def flock_size(x: ArrayLike, link: float, box: float | None = None) -> float:
    """L, the largest distance between two birds of the largest group; NaN if that winds round the box."""
    found = groups(x, link, box)
    return np.nan if found.winding else diameter(found.positions[found.labels == 0])


def collisions(x: ArrayLike, distance: float = 0.2, box: float | None = None) -> int:
    """The number of birds that have a neighbour closer than `distance`."""
    return int(np.count_nonzero(nearest(x, 1, box)[1] < number("distance", distance, 0, 1e100)))


def has_stray(x: Floats, limit: float, box: float | None = None, dimensions: int = 3) -> bool:
    """Whether any bird is further from the centre than `limit`, which is for 100 birds and grows with the flock."""
    furthest = lengths(nearest_image(x - middle(x, box), box)).max()
    return bool(furthest > limit * (len(x) / 100) ** (1 / dimensions))


def broken_up(x: ArrayLike, limit: float = BREAK_UP_LIMIT) -> bool:
    """Whether any bird is further from the centroid than `limit` · (N / 100)^(1/3), in open space."""
    return has_stray(as_vectors("x", x, least=1), number("limit", limit, 0, 1e100))
