"""Means and slopes, with their standard errors."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, finite_rows

CONFIDENCE, RESAMPLES = 0.95, 400
# Anything this small, by itself or as a share of a value, is left over from rounding.
ROUNDING = 1e-12


class Estimate(NamedTuple):
    mean: float  # NaN if no trial gave a value
    error: float  # the standard error; NaN with fewer than two trials
    trials: int

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return "undefined"
        mean = self.mean if abs(self.mean) > ROUNDING else 0.0
        size = f"{mean:,.0f}" if 1000 <= abs(mean) < 1e7 else f"{mean:.3g}"
        if math.isnan(self.error):
            return size
        # "± 0", or an error that is only rounding, would claim a certainty that so few trials cannot give.
        if self.error <= ROUNDING * max(abs(mean), 1.0):
            return f"{size} (no spread)"
        return f"{size} ± {self.error:,.0f}" if 10 <= self.error < 1e7 else f"{size} ± {self.error:.2g}"

    def interval(self) -> tuple[float, float]:
        """Student's 95% confidence interval."""
        from scipy.special import stdtrit  # slow to import, and workers never need it

        student = stdtrit(self.trials - 1, (1 + CONFIDENCE) / 2)
        reach = math.inf if math.isnan(self.error) else student * self.error
        return self.mean - reach, self.mean + reach

    def exceeds(self, other: "Estimate") -> bool:
        """Whether it is the larger by over two standard errors of the difference."""
        return self.mean - other.mean > 2 * math.hypot(self.error, other.error)

    def named(self, name: str) -> dict[str, Any]:
        """As the cells of a table."""
        return {name: self.mean, f"{name}_error": self.error, f"{name}_trials": self.trials}


class Share(Estimate):
    """An estimate from trials that each say yes or no."""

    def __str__(self) -> str:
        if not self.trials:
            return "undefined"
        low, high = self.interval()
        return f"{round(self.mean * self.trials)} of {self.trials} (95%: {low:.2f} to {high:.2f})"

    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, which has a width even when every trial gave the same answer."""
        if not self.trials:
            return math.nan, math.nan
        weight = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / self.trials
        centre = (self.mean + weight / 2) / (1 + weight)
        reach = math.sqrt(weight * self.mean * (1 - self.mean) + weight**2 / 4) / (1 + weight)
        return 0.0 if self.mean == 0 else centre - reach, 1.0 if self.mean == 1 else centre + reach


def defined(reading: Any) -> Any:
    """A reading, or None if it is the reason why a measure has no value."""
    return None if isinstance(reading, str) else reading


def numbers(values: Iterable[Any]) -> Floats:
    """An array of outcomes, with NaN for None."""
    return np.array(list(values), np.float64)


def estimate(values: Iterable[Any]) -> Estimate:
    """The mean of the defined values, one from each independent trial."""
    known = numbers(values)
    known = known[np.isfinite(known)]
    error = known.std(ddof=1) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return Estimate(float(known.mean()) if len(known) else math.nan, float(error), len(known))


def share(answers: Iterable[Any]) -> Share:
    """If all the answers agree, the error is the reach of Wilson's interval at one standard deviation, not 0."""
    mean, error, trials = estimate(answers)
    return Share(mean, 1 / (trials + 1) if mean in (0, 1) else error, trials)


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


def bootstrap(statistic: Callable[[list[Any]], float], trials: Sequence[Any]) -> Estimate:
    """A statistic that moves in jumps, such as the place of a peak, whose jackknife error would often be 0."""
    trials, count = list(trials), len(trials)
    if count < 2:
        return jackknife(statistic, trials)
    draws = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    others = numbers(statistic([trials[index] for index in draw]) for draw in draws)
    others = others[np.isfinite(others)]
    error = (others - others[0]).std(ddof=1) if len(others) >= CONFIDENCE * RESAMPLES else math.nan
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
    usable = [known for run in runs if len(known := finite_rows(run))]
    _, intercept, pearson = _fit(usable)
    return Line(jackknife(lambda some: _fit(some)[0], usable), float(intercept), float(pearson))
