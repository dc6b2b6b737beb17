"""Array types, and the checks that arrays pass on their way in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import UserError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Squares and sums of squares of anything smaller stay finite.
LARGEST_COORDINATE = 1e100


def as_vectors(name: str, values: ArrayLike, count: int | None = None, least: int = 0) -> Floats:
    """A fresh, finite (N, 3) float64 array. Two columns are taken as x and y, with z = 0."""
    try:
        vectors = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise UserError(f"{name} must be an array of numbers with shape (N, 3)") from None
    if vectors.ndim != 2 or vectors.shape[1] not in (2, 3):
        raise UserError(f"{name} has shape {vectors.shape}; it must be (N, 3) or (N, 2)")
    if count is not None and len(vectors) != count:
        raise UserError(f"{name} has {len(vectors)} rows; it must have one for each of the {count} birds")
    if len(vectors) < least:
        raise UserError(f"{name} has {len(vectors)} rows; it must have at least {least}")
    usable = np.abs(vectors) < LARGEST_COORDINATE
    if not usable.all():
        row, column = np.argwhere(~usable)[0]
        raise UserError(
            f"{name} holds {vectors[row, column]} in row {row}; values must be finite, below 1e100"
        )
    if vectors.shape[1] == 2:
        return np.column_stack([vectors, np.zeros(len(vectors))])
    return vectors


def dots(one: Floats, other: Floats) -> Floats:
    """Dot products along the last axis, added in order: `@` and `einsum` round differently on each processor."""
    products = np.multiply(one, other)
    total = products[..., 0]
    for axis in range(1, products.shape[-1]):
        total = total + products[..., axis]
    return total


def lengths(vectors: Floats) -> Floats:
    """The length of each vector along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def units(vectors: Floats) -> Floats:
    """Each vector scaled to length 1, or zero where it is shorter than 1e-12."""
    size = np.asarray(lengths(vectors))[..., None]
    return np.divide(vectors, size, out=np.zeros_like(vectors), where=size >= 1e-12)


def nearest_image(offsets: Floats, box: float | None) -> Floats:
    """Offsets taken the short way round a periodic box; unchanged in open space."""
    return offsets - box * np.rint(offsets / box) if box else offsets


def middle(points: Floats, box: float | None) -> Floats:
    """The centroid; in a periodic box, the circular mean on each axis."""
    if not box:
        return points.mean(axis=0)
    return np.angle(np.exp(2j * np.pi / box * points).sum(axis=0)) * box / (2 * np.pi) % box


def spread_over(length: int, most: int) -> list[int]:
    """At most `most` evenly spaced indices of a sequence, including its first and its last."""
    return np.unique(np.linspace(0, length - 1, most).round().astype(int)).tolist()


def finite_rows(vectors: Floats) -> Floats:
    """The rows that hold no NaN, such as those of the tracked animals that are present."""
    return vectors[np.isfinite(vectors).all(axis=1)]


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array
