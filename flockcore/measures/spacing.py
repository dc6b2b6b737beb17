"""How far apart birds keep: by rank, and by distance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.arrays import Floats, as_vectors, frozen
from ..base.checks import box_side, number, whole_number
from ..kernels.jit import kernel
from ..kernels.vectors import length
from ..neighbours.grid import Grid, bird_in, offset, position, sort_into_cells
from ..neighbours.nearest import nearest
from ..neighbours.search import new_search, within
from .anisotropy import inside_sphere


def nearest_distances(x: ArrayLike, box: float | None = None) -> Floats:
    """Each bird's distance to its nearest neighbour, (N,)."""
    return nearest(x, 1, box)[1][:, 0]


def distance_by_rank(x: ArrayLike, orders: int = 25, box: float | None = None) -> Floats:
    """The mean distance to the n-th nearest neighbour; entry 0 is n = 1, and NaN marks too few birds.

    Its cube grows in proportion to n where birds are spread at random.
    """
    points = as_vectors("x", x)
    means = np.full(whole_number("orders", orders, 1, 100_000), np.nan)
    if (known := min(len(means), len(points) - 1)) > 0:
        means[:known] = nearest(points, known, box)[1].mean(axis=0)
    return means


@dataclass(frozen=True, eq=False)
class RadialDensity:
    r: Floats  # the outer edge of each shell
    g: Floats  # birds per volume in that shell
    integrated: Floats  # Γ: birds per volume in the whole ball of radius r


@kernel
def _count_in_shells(grid: Grid, focal: NDArray[np.bool_], width: float, shells: int) -> Floats:
    search, counts = new_search(grid.size), np.zeros(shells + 1)
    for slot in range(grid.size):
        if focal[bird_in(grid, slot)]:
            for index in range(within(grid, search, slot, width * shells, 0.0, True)):
                r = length(offset(grid, position(grid, slot), search.found[index]))
                counts[min(int(r / width), shells)] += 1
    return counts[:shells]


def radial_density(
    x: ArrayLike,
    bin_width: float = 0.05,
    bins: int = 100,
    box: float | None = None,
    most_birds: int | None = None,
) -> RadialDensity:
    """g(r) and Γ(r): the density of other birds round a bird inside the flock's inscribed sphere.

    The result has `r`, the outer edge of each shell; `g`, the density in that shell; and `integrated` (Γ),
    the density in the whole ball of radius r. Both are birds per volume (per area if z = 0), so for random
    points they equal the density until the shells leave the flock. They are NaN if no bird is inside.
    `most_birds` limits how many birds serve as centres.
    """
    points, side = as_vectors("x", x, least=2), box_side(box)
    width, shells = number("bin_width", bin_width, 1e-50, 1e50), whole_number("bins", bins, 1, 10**6)
    flat = not points[:, 2].any()
    focal = inside_sphere(points, box, 2 if flat else 3)
    if most_birds is not None:
        focal[np.flatnonzero(focal)[whole_number("most_birds", most_birds, 1, 10**9) :]] = False
    counts = _count_in_shells(sort_into_cells(points, points, width * shells, side), focal, width, shells)
    counts = counts / focal.sum() if focal.any() else counts * np.nan
    edges = width * np.arange(shells + 1)
    volumes = np.pi * edges**2 if flat else 4 / 3 * np.pi * edges**3
    return RadialDensity(
        frozen(edges[1:]), frozen(counts / np.diff(volumes)), frozen(counts.cumsum() / volumes[1:])
    )
