"""How deep inside its flock each bird is, whatever the flock's shape."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, lengths
from ..kernels.jit import inlined, kernel
from ..kernels.simd import Vec
from ..kernels.vectors import dot, length, row
from ..neighbours.nearest import nearest
from .grouping import groups

# Birds are linked within this many mean nearest distances.
LINK = 4.0
# The flock's shape follows hollows wider than this many median distances to the neighbour of that rank.
ALPHA, ALPHA_RANK = 3.0, 10


class Interior(NamedTuple):
    members: Ints  # the rows of the largest group
    depths: Floats  # of each member


def own_link(x: Floats, box: float | None) -> float:
    """A link length that comes from the birds alone, so that it serves any rule and real animals alike."""
    return LINK * float(nearest(x, 1, box)[1].mean()) or 1.0


def interior_of(x: Floats, box: float | None, dimensions: int = 3, most_birds: int | None = None) -> Interior:
    """The largest group and its depths. With `most_birds`, all but a fixed sample of them get depth 0."""
    found = groups(x, own_link(x, box), box)
    members = np.flatnonzero(found.labels == 0)
    chosen = np.arange(len(members))
    if most_birds is not None and len(members) > most_birds:
        chosen = np.random.default_rng(0).choice(len(members), most_birds, replace=False)
    deep = np.zeros(len(members))
    deep[chosen] = depths(found.positions[members[chosen]], dimensions, box if found.winding else None)
    return Interior(members, deep)


def depths(x: Floats, dimensions: int = 3, box: float | None = None) -> Floats:
    """Each point's distance from the surface of the points' alpha shape; 0 on or outside it.

    The shape is the union of the Delaunay tetrahedra (in 2D, triangles) whose circumradius is under
    three times the median distance to the tenth neighbour. `box` is for points that wind round one.
    """
    from scipy.spatial import Delaunay, QhullError  # slow to import, and the first picture does not need it

    count = len(x)
    alpha = ALPHA * np.median(nearest(x, ALPHA_RANK, box)[1][:, -1]) if count > ALPHA_RANK else 0.0
    if not alpha:
        return np.zeros(count)
    points = _with_images(x % box, box, alpha, dimensions) if box else x
    points = (points - points.mean(axis=0)) / alpha
    try:
        mesh = Delaunay(points[:, :dimensions])
    except QhullError:  # They lie in a plane or on a line, and so have no inside.
        return np.zeros(count)
    # A cell's plane on the lifted paraboloid gives its circumcentre, even for the flat cells of a lattice.
    with np.errstate(all="ignore"):
        planes = mesh.equations
        centres = planes[:, :dimensions] / (-2 * mesh.paraboloid_scale * planes[:, [dimensions]])
        kept = lengths(centres - mesh.points[mesh.simplices[:, 0]]) < 1.0
    cells, facing = np.nonzero(kept[:, None] & ~np.append(kept, False)[mesh.neighbors])
    # In 2D a face has two corners, and the second is taken twice.
    corners = (facing[:, None] + np.minimum([1, 2, 3], dimensions)) % (dimensions + 1)
    faces = mesh.simplices[cells[:, None], corners].astype(np.int64)
    inside = np.zeros(len(points), np.bool_)
    inside[mesh.simplices[kept]] = True
    inside[faces] = False
    inside[mesh.coplanar[:, 0]] = inside[mesh.coplanar[:, 2]]  # a point that coincides with another
    found, rows = np.zeros(count), np.flatnonzero(inside[:count])
    middles = points[faces].mean(axis=1)
    reaches = lengths(points[faces] - middles[:, None]).max(axis=1)
    found[rows] = alpha * _to_faces(points, rows, faces, middles, reaches)
    return found


def _with_images(x: Floats, box: float, margin: float, dimensions: int) -> Floats:
    """The points, followed by their periodic images within a margin of the box."""
    shifts = np.array(list(product(*[(0, -1, 1)] * dimensions, *[(0,)] * (3 - dimensions))))
    images = (x + box * shifts[:, None]).reshape(-1, 3)
    return images[(np.abs(images - box / 2) <= box / 2 + margin).all(axis=1)]


@inlined
def _to_edge(start: Vec, along: Vec) -> float:
    """From the origin to a segment."""
    return length(start + along * min(max(-dot(start, along) / max(dot(along, along), 1e-300), 0.0), 1.0))


@inlined
def _to_triangle(a: Vec, b: Vec, c: Vec) -> float:
    """From the origin to a triangle: straight to its plane if that lands inside it, else to an edge."""
    u, v = b - a, c - a
    uu, uv, vv = dot(u, u), dot(u, v), dot(v, v)
    area, s, t = uu * vv - uv * uv, uv * dot(a, v) - vv * dot(a, u), uv * dot(a, u) - uu * dot(a, v)
    if area > 1e-12 * uu * vv and s >= 0.0 and t >= 0.0 and s + t <= area:
        return length(a + u * (s / area) + v * (t / area))
    return min(_to_edge(a, u), _to_edge(a, v), _to_edge(b, c - b))


@kernel
def _to_faces(points: Floats, rows: Ints, faces: Ints, middles: Floats, reaches: Floats) -> Floats:
    distances = np.empty(len(rows))
    for index in range(len(rows)):
        point, least = row(points, rows[index]), np.inf
        for face in range(len(faces)):
            apart, reach = row(middles, face) - point, least + reaches[face]
            if dot(apart, apart) < reach * reach:
                a = row(points, faces[face, 0])
                b = row(points, faces[face, 1])
                c = row(points, faces[face, 2])
                least = min(least, _to_triangle(a - point, b - point, c - point))
        distances[index] = least
    return distances
