"""Geometry of 3D vectors, for kernels. `dot`, `length`, `unit` and `unit_or` also take Vecs."""

import math

from ..base.arrays import Floats
from .jit import inlined
from .series import arctan2
from .simd import Vec, parts, roots, vec, where

TINY = 1e-12


@inlined
def zero() -> Vec:
    return vec(0.0, 0.0, 0.0)


@inlined
def row(array: Floats, index: int) -> Vec:
    return vec(array[index, 0], array[index, 1], array[index, 2])


@inlined
def put(array: Floats, index: int, value: Vec) -> None:
    array[index, 0], array[index, 1], array[index, 2] = parts(value)


@inlined
def dot(a: Vec, b: Vec) -> float:
    x, y, z = parts(a * b)
    return x + y + z


@inlined
def length(a: Vec) -> float:
    return roots(dot(a, a))


@inlined
def unit(a: Vec) -> Vec:
    """a / |a|, or zero if a has no direction to speak of."""
    size = length(a)
    return a * where(size >= TINY, 1.0 / size, 0.0)


@inlined
def unit_or(a: Vec, fallback: Vec, shortest: float) -> Vec:
    """a / |a|, or the fallback if |a| is below `shortest`."""
    size = length(a)
    return where(size >= shortest, a * (1.0 / size), fallback)


@inlined
def angle(a: Vec, b: Vec) -> float:
    """The angle between two unit vectors; accurate near 0 and π, where arccos is not."""
    return 2.0 * arctan2(length(a - b), length(a + b))


@inlined
def _wrapped(coordinate: float, box: float) -> float:
    inside = coordinate - box * math.floor(coordinate / box)
    return inside if 0.0 <= inside < box else 0.0


@inlined
def into_box(point: Vec, box: float) -> Vec:
    """The image of a point in [0, box)³."""
    x, y, z = parts(point)
    return vec(_wrapped(x, box), _wrapped(y, box), _wrapped(z, box))
