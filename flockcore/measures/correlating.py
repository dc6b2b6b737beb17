"""How far fluctuations about the flock's mean motion are shared."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, as_vectors, frozen, lengths
from ..base.checks import number, whole_number
from ..base.errors import UserError
from ..kernels.jit import kernel
from ..kernels.vectors import dot, length, row

FEWEST_PAIRS = 10
USUAL_BINS, MOST_BINS = 50, 10**7
# Pairs are put in order of distance by counting them into this many narrow bins, which is far cheaper than a sort.
SORTING_BINS = 4096
# A peak of the running sum counts if it is this many standard deviations of what unrelated velocities give.
BEYOND_CHANCE = 2.5


@dataclass(frozen=True, eq=False)
class Correlation:
    r: Floats  # 0, then the centre of each bin that holds enough pairs
    c: Floats
    length: float  # ξ, the distance at which the sum of uᵢ·uⱼ over all closer pairs is greatest
    sampled: bool  # only some of the pairs were used
    beyond_chance: bool  # unrelated velocities would seldom give so great a sum
    first_zero: float  # of the binned curve, which is the papers' ξ; NaN if it has none


def fluctuations(v: ArrayLike) -> Floats:
    """Each bird's velocity minus the flock's mean velocity, (N, 3)."""
    velocities = as_vectors("v", v, least=1)
    return velocities - velocities.mean(axis=0)


def is_frozen(u: Floats, v: Floats) -> bool:
    """Whether the fluctuations u are no more than rounding error in the velocities v."""
    return bool(np.mean(lengths(u) ** 2) < max(1e-20, 1e-18 * np.mean(lengths(v) ** 2)))


@kernel
def _sums_over_pairs(x: Floats, u: Floats, width: float, bins: int, narrow: float) -> tuple[Floats, Floats]:
    """For each bin of the curve, its pairs and their summed u·u; for each narrow bin, the sums of u·u and (u·u)²."""
    wide_sums, narrow_sums = np.zeros((bins, 2)), np.zeros((SORTING_BINS, 2))
    for one in range(len(x)):
        for other in range(one):
            r, product = length(row(x, one) - row(x, other)), dot(row(u, one), row(u, other))
            index = np.uint64(min(int(r / width), bins - 1))
            wide_sums[index, 0] += 1.0
            wide_sums[index, 1] += product
            index = np.uint64(min(int(r / narrow), SORTING_BINS - 1))
            narrow_sums[index, 0] += product
            narrow_sums[index, 1] += product * product
    return wide_sums, narrow_sums


def first_zero(r: Floats, c: Floats) -> float:
    """Where a curve that starts above zero first reaches it, by linear interpolation; NaN if never."""
    below = np.flatnonzero(c <= 0)
    if not len(below) or below[0] == 0:
        return np.nan
    at = below[0]
    return float(r[at - 1] + (r[at] - r[at - 1]) * c[at - 1] / (c[at - 1] - c[at]))


def correlation(
    x: ArrayLike,
    v: ArrayLike,
    bin_width: float | None = None,
    speed: bool = False,
    most_birds: int | None = None,
) -> Correlation:
    """C(r), the mean of uᵢ·uⱼ over the pairs at distance r divided by the mean of u², and its length ξ.

    u is a bird's velocity minus the flock's mean, or with `speed` its speed minus the mean speed. The curve,
    `r` and `c`, starts at (0, 1), and leaves out bins of under ten pairs. With no `bin_width`, up to 50 bins
    span the flock.

    ξ, `length`, does not depend on the bins. The sum of uᵢ·uⱼ over all pairs closer than r rises while C is
    positive and falls after, and ξ is the r at which it peaks. Unrelated velocities also give a peak, so
    check `beyond_chance`. `first_zero` is the papers' ξ, which comes too early whenever noise takes one bin
    below zero.

    If all birds have the same velocity, C and ξ are NaN. Distances do not wrap, so for a flock in a periodic
    box pass `groups(...).positions`. All pairs are used unless `most_birds` limits them to those of a fixed
    random sample; `sampled` says whether it did.
    """
    points = as_vectors("x", x, least=1)
    velocities, span = as_vectors("v", v, len(points)), float(lengths(np.ptp(points, axis=0))) or 1.0
    u = fluctuations(lengths(velocities)[:, None] * [1.0, 0.0, 0.0] if speed else velocities)
    variance = np.nan if is_frozen(u, velocities) else np.mean(lengths(u) ** 2)
    sampled = most_birds is not None and len(points) > whole_number("most_birds", most_birds, 2, 10**9)
    if sampled:
        chosen = np.random.default_rng(0).choice(len(points), most_birds, replace=False)
        points, u = points[chosen], u[chosen]
    if bin_width is None:
        width = span / min(USUAL_BINS, 1 + len(points) ** 2 // 60)
    else:
        width = number("bin_width", bin_width, 1e-100, 1e100)
    if (bins := span / width + 1) > MOST_BINS:
        raise UserError(
            f"bin_width = {width:g} is too small for this flock: it must be at least {width * bins / MOST_BINS:.3g}"
        )
    wide_sums, narrow_sums = _sums_over_pairs(points, u, width, int(bins), span / SORTING_BINS)
    pairs, products = wide_sums.T
    kept = np.flatnonzero(pairs >= FEWEST_PAIRS)
    r = np.concatenate([[0.0], (kept + 0.5) * width])
    c = np.concatenate([[variance], products[kept] / pairs[kept]]) / variance
    running_sum, chance_variance = np.vstack([[0.0, 0.0], narrow_sums.cumsum(axis=0)]).T
    top = int(running_sum.argmax())
    peak = np.nan if np.isnan(variance) else top * span / SORTING_BINS
    stands_out = running_sum[top] > BEYOND_CHANCE * np.sqrt(chance_variance[top])
    return Correlation(frozen(r), frozen(c), peak, sampled, bool(stands_out), first_zero(r, c))


def without_rotation_and_expansion(x: Floats, v: Floats) -> Floats:
    """The velocities less the rigid rotation and the uniform expansion that fit them best, by least squares."""
    r, u = x - x.mean(axis=0), v - v.mean(axis=0)
    spread = float((r * r).sum())
    if not spread:
        return v
    spin = np.linalg.lstsq(spread * np.eye(3) - r.T @ r, np.cross(r, u).sum(axis=0), rcond=None)[0]
    return v - np.cross(spin, r) - (r * u).sum() / spread * r
