"""The numbers that a fit aims at, and how far from them some flights lie."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ..estimates import Estimate, estimate, numbers
from ..runner.trials import Outcome

# A row to which no flight gave a value counts as this many uncertainties away.
NO_VALUE = 10.0


@dataclass(frozen=True)
class Goal:
    name: str
    title: str
    value: float
    uncertainty: float
    low: float | None  # a flock matches from here to `high`; None leaves an end open
    high: float | None
    second_hand: bool = False

    @property
    def tolerance(self) -> float:
        """How far from the value a flock still matches, in uncertainties."""
        return (
            max(abs(end - self.value) for end in (self.low, self.high) if end is not None) / self.uncertainty
        )

    def matches(self, value: float) -> bool:
        return (self.low is None or value >= self.low) and (self.high is None or value <= self.high)


def measured(goal: Goal, runs: Sequence[Outcome]) -> Estimate:
    return estimate(run[goal.name] for run in runs)


def offsets(goals: Sequence[Goal], runs: Sequence[Outcome]) -> Floats:
    """How far the flights' mean lies above each goal, in that goal's uncertainties."""
    found = numbers((measured(goal, runs).mean - goal.value) / goal.uncertainty for goal in goals)
    return np.where(np.isfinite(found), found, NO_VALUE)


def misfit(offsets: Floats) -> float:
    """The mean of √(1 + z²) − 1. It is quadratic near the goals and linear far off, so no one row dominates."""
    return float(np.mean(np.hypot(1.0, offsets) - 1.0))
