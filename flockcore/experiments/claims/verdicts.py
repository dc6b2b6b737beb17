"""How a claim is judged. A tolerance follows from the kind of quantity, and never from our result."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..estimates import CONFIDENCE, Estimate

REPRODUCED, INCONCLUSIVE, NOT_REPRODUCED = VERDICTS = ("reproduced", "inconclusive", "not reproduced")
UNIT_TOLERANCE, RELATIVE_TOLERANCE, RANK_TOLERANCE = 0.05, 0.2, 1

OURS, PRINTED = "ours", "as printed"
COLUMNS = ("Claim", "Reading", "Paper", "Band", "Ours", "Trials", "Verdict")

METHOD = (
    "Each claim has a band of values that agree with the paper. The band follows from the kind of quantity: "
    f"±{UNIT_TOLERANCE:g} for γ and for shares, which run from 0 to 1; ±{RELATIVE_TOLERANCE:.0%} for other numbers, "
    "which the papers mostly give to two figures from one run or one plot; "
    f"±{RANK_TOLERANCE} for a neighbour's rank, or one step for a place on a sweep's grid. "
    "A claim in words gets the bound shown in its row.",
    f"A claim is {REPRODUCED} if our whole {CONFIDENCE:.0%} confidence interval lies in the band. "
    f"It is {NOT_REPRODUCED} if the whole interval lies outside the band, or if no trial gave a value. "
    f"Otherwise it is {INCONCLUSIVE}. The interval is Student's for a mean and Wilson's for a share of runs, "
    "where it is shown in brackets.",
    "Errors are standard errors over independent trials, by the jackknife for slopes and ratios, and by the "
    "bootstrap for what is read from a mean curve. Seeds count up from 1, and verdicts use the values before rounding.",
)


class ClaimTarget(NamedTuple):
    paper: str  # what the paper says
    low: float = -math.inf
    high: float = math.inf
    possible: tuple[float, float] = (-math.inf, math.inf)  # the values that the quantity can take at all

    @property
    def band(self) -> str:
        if math.isinf(self.low) or math.isinf(self.high):
            return f"≥ {self.low:.4g}" if math.isinf(self.high) else f"≤ {self.high:.4g}"
        return f"{self.low:.4g} to {self.high:.4g}"


def within(value: float, tolerance: float, paper: str = "") -> ClaimTarget:
    # Rounding keeps a value that lies exactly on the edge, such as a grid point, inside.
    return ClaimTarget(paper or f"{value:g}", round(value - tolerance, 10), round(value + tolerance, 10))


def unit_value(value: float, paper: str = "") -> ClaimTarget:
    """For γ, or a share."""
    target = within(value, UNIT_TOLERANCE, paper)
    return target._replace(low=max(target.low, 0.0), high=min(target.high, 1.0), possible=(0.0, 1.0))


def about(value: float) -> ClaimTarget:
    return within(value, RELATIVE_TOLERANCE * value)


def rank(value: float, paper: str = "") -> ClaimTarget:
    return within(value, RANK_TOLERANCE, paper)


@dataclass(frozen=True)
class Claim:
    text: str
    target: ClaimTarget
    found: Estimate
    reading: str = OURS

    @property
    def verdict(self) -> str:
        if math.isnan(self.found.mean):
            return NOT_REPRODUCED
        low, high = np.clip(self.found.interval(), *self.target.possible)
        if self.target.low <= low and high <= self.target.high:
            return REPRODUCED
        return NOT_REPRODUCED if high < self.target.low or low > self.target.high else INCONCLUSIVE

    def cells(self) -> tuple[str, ...]:
        """The text under each of `COLUMNS`."""
        target, found = self.target, self.found
        return self.text, self.reading, target.paper, target.band, str(found), str(found.trials), self.verdict
