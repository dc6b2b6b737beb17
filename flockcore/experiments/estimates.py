"""Means and slopes, with their standard errors."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats


class Estimate(NamedTuple):
    mean: float  # NaN if no trial gave a value
    error: float  # the standard error; NaN with fewer than two trials
    trials: int

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return "undefined"
        size = f"{self.mean:,.0f}" if 1000 <= abs(self.mean) < 1e7 else f"{self.mean:.3g}"
        if math.isnan(self.error):
            return size
        return f"{size} ± {self.error:,.0f}" if 10 <= self.error < 1e7 else f"{size} ± {self.error:.2g}"

    def exceeds(self, other: "Estimate") -> bool:
        """Whether it is the larger by over two standard errors of the difference."""
        return self.mean - other.mean > 2 * math.hypot(self.error, other.error)

    def named(self, name: str) -> dict[str, Any]:
        """As the cells of a table."""
        return {name: self.mean, f"{name}_error": self.error, f"{name}_trials": self.trials}


def numbers(values: Iterable[Any]) -> Floats:
    """An array of outcomes, with NaN for None."""
    return np.array(list(values), np.float64)


def estimate(values: Iterable[Any]) -> Estimate:
    """The mean of the defined values, one from each independent trial."""
    known = numbers(values)
    known = known[np.isfinite(known)]
    error = known.std(ddof=1) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return Estimate(float(known.mean()) if len(known) else math.nan, float(error), len(known))


def estimates(curves: Iterable[Any], length: int) -> list[Estimate]:
    """An estimate at each point of a curve, from a curve for each trial."""
    return [estimate(column) for column in numbers(curves).reshape(-1, length).T]


def jackknife(statistic: Callable[[list[Any]], float], trials: Sequence[Any]) -> Estimate:
    """Any statistic of all the trials, with the error found by leaving out each in turn."""
    trials, count = list(trials), len(trials)
    if count < 2:
        return Estimate(statistic(trials) if trials else math.nan, math.nan, count)
    others = numbers(statistic(trials[:left] + trials[left + 1 :]) for left in range(count))
    error = (others - others[0]).std() * math.sqrt(count - 1)  # shifted, so that equal values give exactly 0
    return Estimate(float(statistic(trials)), float(error), count)


class Line(NamedTuple):
    slope: Estimate
    intercept: float
    pearson: float


def _fit(runs: list[Floats]) -> tuple[float, float, float]:
    x, y = np.concatenate([np.empty((0, 2)), *runs]).T
    if len(x) < 2 or not np.ptp(x):
        return math.nan, math.nan, math.nan
    (xx, xy), (_, yy) = np.cov(x, y)
    return xy / xx, y.mean() - xy / xx * x.mean(), xy / math.sqrt(xx * yy) if yy else math.nan


def fit_line(runs: Iterable[Floats]) -> Line:
    """Least squares through the (x, y) rows of all runs. A run's rows are alike, so the error is over runs."""
    usable = [known for run in runs if len(known := run[np.isfinite(run).all(axis=1)])]
    _, intercept, pearson = _fit(usable)
    return Line(jackknife(lambda some: _fit(some)[0], usable), float(intercept), float(pearson))
