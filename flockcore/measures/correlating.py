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
MOST_BINS = 10**7


@dataclass(frozen=True, eq=False)
class Correlation:
    r: Floats  # 0, then the centre of each bin that holds enough pairs
    c: Floats
    length: float  # ξ, the first zero of C; NaN if it has none
    sampled: bool  # only some of the pairs were used


def fluctuations(v: ArrayLike) -> Floats:
    """Each bird's velocity less the flock's mean, (N, 3)."""
    velocities = as_vectors("v", v, least=1)
    return velocities - velocities.mean(axis=0)


def is_frozen(u: Floats, v: Floats) -> bool:
    """Whether the fluctuations u are no more than rounding error in the velocities v."""
    return bool(np.mean(lengths(u) ** 2) < max(1e-20, 1e-18 * np.mean(lengths(v) ** 2)))


@kernel
def sums_over_pairs(x: Floats, u: Floats, width: float, bins: int) -> Floats:
    """For each bin of distance: the number of pairs, their summed distance and their summed u·u."""
    sums = np.zeros((bins, 3))
    for one in range(len(x)):
        for other in range(one):
            r = length(row(x, one) - row(x, other))
            index = np.uint64(min(int(r / width), bins - 1))
            sums[index, 0] += 1.0
            sums[index, 1] += r
            sums[index, 2] += dot(row(u, one), row(u, other))
    return sums


def first_zero(r: Floats, c: Floats) -> float:
    """Where a curve that starts above zero first reaches it, by linear interpolation; NaN if never."""
    below = np.flatnonzero(c <= 0)
    if not len(below) or below[0] == 0:
        return np.nan
    at = below[0]
    return float(r[at - 1] + (r[at] - r[at - 1]) * c[at - 1] / (c[at - 1] - c[at]))


def correlation(
    x: ArrayLike, v: ArrayLike, bin_width: float = 10.0, speed: bool = False, most_birds: int | None = None
) -> Correlation:
    """C(r), the mean of uᵢ·uⱼ over the pairs at distance r divided by the mean of u², and its length ξ.

    u is a bird's velocity less the mean, or with `speed` its speed less the mean speed. The curve
    starts at (0, 1), and bins of under ten pairs are left out. A frozen flock has no fluctuations, so
    C and ξ are NaN. Distances are plain: pass `groups(...).positions` for a flock in a periodic box.
    All pairs are used unless `most_birds` limits them to those of a fixed random sample.
    """
    points = as_vectors("x", x, least=1)
    velocities, width = as_vectors("v", v, len(points)), number("bin_width", bin_width, 1e-100, 1e100)
    u = fluctuations(lengths(velocities)[:, None] * [1.0, 0.0, 0.0] if speed else velocities)
    variance = np.nan if is_frozen(u, velocities) else np.mean(lengths(u) ** 2)
    bins = float(lengths(np.ptp(points, axis=0))) / width + 1
    if bins > MOST_BINS:
        raise UserError(
            f"bin_width = {width:g} is too small for this flock: it must be at least {width * bins / MOST_BINS:.3g}"
        )
    sampled = most_birds is not None and len(points) > whole_number("most_birds", most_birds, 2, 10**9)
    if sampled:
        chosen = np.random.default_rng(0).choice(len(points), most_birds, replace=False)
        points, u = points[chosen], u[chosen]
    pairs, _, products = sums_over_pairs(points, u, width, int(bins)).T
    kept = np.flatnonzero(pairs >= FEWEST_PAIRS)
    r = np.concatenate([[0.0], (kept + 0.5) * width])
    c = np.concatenate([[variance], products[kept] / pairs[kept]]) / variance
    return Correlation(frozen(r), frozen(c), first_zero(r, c), sampled)
