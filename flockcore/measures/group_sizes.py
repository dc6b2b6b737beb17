"""The sizes of groups alone, which the event detectors need ten times a second on the stepping thread.

In a cube whose diagonal is shorter than the link, every bird is linked to every other. So whole cubes can be
joined, each pair by the first link found between them. The result is exactly that of `groups`, and in a large
dense flock it comes about ten times sooner.
"""

import math

import numpy as np

from ..base.arrays import Floats, Ints
from ..kernels.jit import inlined, kernel
from ..kernels.vectors import dot, row
from .grouping import groups

# A flock that is smaller, or more scattered, gains nothing from the cubes.
FEWEST_BIRDS, MOST_CUBES_PER_BIRD = 1000, 20
_REACH = 2  # Linked birds are at most so many cubes apart along each axis.
_MOVES = np.indices((2 * _REACH + 1,) * 3).reshape(3, -1).T - _REACH
# Each pair of cubes comes once, and the nearest first, since they leave little for the others to join.
_MOVES = np.array(sorted(_MOVES[len(_MOVES) // 2 + 1 :].tolist(), key=lambda move: np.square(move).sum()))


@inlined
def _root(parents: Ints, cube: int) -> int:
    while parents[cube] != cube:
        parents[cube] = parents[parents[cube]]
        cube = parents[cube]
    return cube


@kernel
def _join(
    x: Floats, link: float, cubes: Ints, moves: Ints, first: Ints, following: Ints, parents: Ints
) -> None:
    """Replace each bird's cube by the one that stands for its group. `first` and `following` list a cube's birds."""
    for bird in range(len(x)):
        following[bird], first[cubes[bird]], parents[cubes[bird]] = first[cubes[bird]], bird, cubes[bird]
    occupied = 0
    for bird in range(len(x)):
        if following[bird] < 0:
            following[len(x) + occupied] = cubes[bird]
            occupied += 1
    for move in moves:
        for cube in following[len(x) : len(x) + occupied]:
            one = first[cube] if first[cube + move] >= 0 else -1
            while one >= 0 and _root(parents, cube) != _root(parents, cube + move):
                other = first[cube + move]
                while other >= 0:
                    apart = row(x, one) - row(x, other)
                    if dot(apart, apart) < link * link:
                        parents[_root(parents, cube)] = _root(parents, cube + move)
                        break
                    other = following[other]
                one = following[one]
    for bird in range(len(x)):
        cubes[bird] = _root(parents, cubes[bird])


def group_sizes(x: Floats, link: float, box: float | None) -> Ints:
    """The number of birds in each group, largest first."""
    if box or len(x) < FEWEST_BIRDS:
        return groups(x, link, box).sizes
    columns = np.ascontiguousarray(x.T)
    places = (columns - columns.min(axis=1)[:, None]) * (1.001 * math.sqrt(3) / link) + _REACH
    shape = np.floor(places.max(axis=1)) + 1 + _REACH
    if not math.prod(shape.tolist()) <= MOST_CUBES_PER_BIRD * len(x):
        return groups(x, link, box).sizes
    (long, wide, tall), (east, north, up) = shape.astype(np.int64), places.astype(np.int64)
    cubes, moves = (east * wide + north) * tall + up, (_MOVES * (wide * tall, tall, 1)).sum(axis=1)
    first, following = np.full(long * wide * tall, -1), np.empty(2 * len(x), np.int64)
    _join(np.array(x, order="C"), float(link), cubes, moves, first, following, np.empty_like(first))
    sizes = np.bincount(cubes)
    return np.sort(sizes[sizes > 0])[::-1]
