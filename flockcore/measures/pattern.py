"""The neighbour map of many frames: smoothed, judged against chance, and put into words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints
from .anisotropy import Bearings, map_bins, map_shape

# The smooth map keeps harmonics to this degree, blurred over this many radians.
DEGREE, BLUR = 6, 0.3
# Each pair of birds is assigned to one of this many fixed groups, so that repeated frames do not count as new
# evidence. The groups are independent however alike the frames are, and their scatter shows what chance can do.
PAIR_GROUPS = 64
SIGNIFICANCE = 0.05
# A weighted Bonferroni correction shares that level among three tests: the gap, any axis, and any other shape.
GAP_SHARE, AXIS_SHARE, OTHER_SHARE = 0.5, 0.3, 0.2
# A pattern is put down to the flock's shape if random birds in the same shape have this share of its gap.
SHAPE_SHARE = 0.5
STRENGTHS = ((0.2, "strong"), (0.06, "clear"), (-math.inf, "faint"))
AXES = ("ahead and behind", "at the sides", "above and below")

# For each direction of one frame: its pair's group × the number of bins + its bin.
Tally = NDArray[np.uint16]


def tally(found: Bearings, order: int, animals: Ints, flat: bool) -> Tally:
    """`animals` gives each row of the frame a number that it keeps from frame to frame."""
    towards = found.towards[order - 1]
    counted = towards.any(axis=1)
    one, other = animals[found.birds[counted]], animals[found.neighbours[order - 1, counted]]
    # Two birds that are each other's neighbour are a single observation, so both orders must hash alike.
    pairs = (np.minimum(one, other) << 32 | np.maximum(one, other)).astype(np.uint64)
    for _ in range(2):
        pairs = (pairs ^ pairs >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    groups = (pairs >> np.uint64(32)).astype(np.int64) % PAIR_GROUPS
    bins = map_bins(towards[counted], found.flight, flat)
    return (groups * math.prod(map_shape(flat)) + bins).astype(np.uint16)


class _Harmonics(NamedTuple):
    """Real harmonics of mean square 1 on a grid like the map's. Each is a column times a row."""

    degrees: Ints
    down: Floats  # (harmonics, rows)
    across: Floats  # (harmonics, columns)


def _centres(count: int) -> Floats:
    return np.linspace(-1, 1, 2 * count + 1)[1::2]


@cache
def _harmonics(rows: int, columns: int) -> _Harmonics:
    """Spherical ones; for a single row, those of the circle."""
    height, bearing, found = _centres(rows), np.pi * _centres(columns), []
    for degree in range(1, DEGREE + 1):
        for m in [degree] if rows == 1 else range(degree + 1):
            down = Legendre.basis(degree).deriv(m)(height) * (1 - height**2) ** (m / 2)
            scale = (2 * degree + 1) * math.factorial(degree - m) / math.factorial(degree + m)
            down = np.ones(1) if rows == 1 else down * math.sqrt(scale)
            waves = [np.sqrt(2) * wave(m * bearing) for wave in (np.cos, np.sin)] if m else [np.ones(columns)]
            found += [(degree, down, wave) for wave in waves]
    return _Harmonics(*map(np.array, zip(*found, strict=True)))


@cache
def _on_bins(rows: int, columns: int) -> tuple[Floats, Floats]:
    """The harmonics at each bin, less their means; and each bin's direction as ahead, right and above."""
    _, down, across = _harmonics(rows, columns)
    values = (down[:, :, None] * across[:, None]).reshape(len(down), -1)
    height, bearing = np.repeat(_centres(rows), columns), np.tile(np.pi * _centres(columns), rows)
    level = np.sqrt(1 - height**2)
    directions = np.array([level * np.cos(bearing), level * np.sin(bearing), height])
    return values - values.mean(axis=1, keepdims=True), directions[: 2 if rows == 1 else 3]


@dataclass(frozen=True, eq=False)
class Pattern:
    counts: Ints  # in the bins of `neighbour_map`
    p_value: float  # at most how often a flock with no pattern gives one so marked
    axis: str  # the one of AXES that stands out most; "" if none does so beyond chance
    gap: float  # along that axis: positive if it is empty, negative if it is full
    could_be_shape: bool = False  # it is beyond chance, but the flock's outline alone could give it

    @property
    def could_be_chance(self) -> bool:
        return self.p_value > SIGNIFICANCE

    @property
    def strength(self) -> str:
        return next(word for least, word in STRENGTHS if abs(self.gap) >= least)

    def smoothed(self, rows: int, columns: int) -> Floats:
        """The density, where 1 is isotropic, on a finer grid laid out like the bins. A rose keeps its one row."""
        flat = len(self.counts) == 1
        degrees, down, across = _harmonics(1 if flat else rows, columns)
        damping = np.exp(-degrees * (degrees + (not flat)) * BLUR**2 / 2)
        weights = _on_bins(*self.counts.shape)[0] @ self.counts.ravel() / self.counts.sum() * damping
        return np.maximum(1 + down.T * weights @ across, 0.0)


def _p_value(by_group: Floats) -> float:
    """A χ² test that every column of (groups of pairs, terms) has mean 0, given that all have the same variance."""
    from scipy.special import chdtrc  # slow to import, and the first picture does not need it

    terms, scatter = by_group.shape[1], (by_group**2).sum()
    return float(chdtrc(terms, terms * (by_group.sum(axis=0) ** 2).sum() / scatter)) if scatter else 1.0


def _p_values(table: Floats, shape: tuple[int, int]) -> tuple[float, float]:
    """For counts by group of pairs and by bin: the p-value of a pattern along an axis, and that of any pattern."""
    degrees, (harmonics, directions) = _harmonics(*shape).degrees, _on_bins(*shape)
    by_group, along = table @ harmonics.T, directions[0] ** 2
    axial = min(
        _p_value(table @ (along - along.mean())[:, None]) / GAP_SHARE,
        _p_value(by_group[:, degrees == 2]) / AXIS_SHARE,
    )
    others = [_p_value(by_group[:, degrees == degree]) for degree in range(1, DEGREE + 1) if degree != 2]
    return axial, min(axial, min(others) * len(others) / OTHER_SHARE, 1.0)


def _table(tallies: Sequence[Tally], shape: tuple[int, int]) -> Floats:
    cells = np.concatenate([np.zeros(0, np.uint16), *tallies])
    return np.bincount(cells, minlength=PAIR_GROUPS * math.prod(shape)).reshape(PAIR_GROUPS, -1).astype(float)


def pattern_of(tallies: Sequence[Tally], flat: bool, shape_tallies: Sequence[Tally] = ()) -> Pattern | None:
    """None if they hold no direction. `shape_tallies` are those of random birds in a flock of the same proportions."""
    shape = map_shape(flat)
    if not (table := _table(tallies, shape)).any():
        return None
    counts, directions = table.sum(axis=0), _on_bins(*shape)[1]
    axial, p_value = _p_values(table, shape)
    shares, axes = np.linalg.eigh(directions * counts @ directions.T / counts.sum())
    gaps, nearest_axis = 1 - len(directions) * shares, np.abs(axes).argmax(axis=0)
    # If two axes are both empty, the full one is reported, unless the emptiest is the line of flight, as γ asks.
    telling = -1 if not flat and gaps[1] > 0 and nearest_axis[0] != 0 else 0
    could_be_shape = False
    if p_value <= SIGNIFICANCE and (of_shape := _table(shape_tallies, shape)).any():
        of_shape *= table.sum() / of_shape.sum()
        mean_square = (axes[:, telling] @ directions) ** 2 @ of_shape.sum(axis=0) / table.sum()
        most_of_gap = (1 - len(directions) * mean_square) / gaps[telling] > SHAPE_SHARE
        could_be_shape = most_of_gap or _p_values(table - of_shape, shape)[1] > SIGNIFICANCE
    axis = AXES[nearest_axis[telling]] if axial <= SIGNIFICANCE else ""
    return Pattern(
        counts.astype(np.int64).reshape(shape), p_value, axis, float(gaps[telling]), bool(could_be_shape)
    )
