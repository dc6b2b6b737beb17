"""What the claims about γ(n) share."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.chart import Chart, Series
from ...measures.catalogue import MEASURES
from ..estimates import Estimate, bootstrap, estimates, numbers

ISOTROPIC = 1 / 3

# A curve for each trial.
Curves = Sequence[Sequence[Any]]


def of_mean_curve(statistic: Callable[[Floats], Any], curves: Curves) -> Estimate:
    """A statistic of the mean over the trials of a curve."""

    def of_some(some: list[Any]) -> float:
        return float(statistic(np.ma.masked_invalid(numbers(some)).mean(axis=0).filled(np.nan)))

    return bootstrap(of_some, curves)


def first_rank(holds: Any) -> float:
    """The first n at which something holds."""
    return int(np.argmax(holds)) + 1 if np.any(holds) else math.nan


def last_rank_of_first_run(holds: Any) -> float:
    """The last n of the first unbroken stretch in which something holds."""
    ends = np.flatnonzero(holds & ~np.append(holds[1:], False))
    return int(ends[0]) + 1 if len(ends) else math.nan


def by_rank(label: str, curves: Curves, colour: int = 0) -> Series:
    length = len(curves[0]) if curves else 1
    return Series.of(label, range(1, length + 1), estimates(curves, length), colour)


def gamma_chart(title: str, curves: Mapping[str, Curves]) -> Chart:
    series = [by_rank(label, each, colour) for colour, (label, each) in enumerate(curves.items())]
    return Chart(title, "Neighbour n", "γ(n)", series, reference=MEASURES["gamma"].reference, whole_x=True)
