"""CMA-ES on a noisy misfit. It works on plain vectors, and imports nothing about birds.

CMA-ES learns only from the order of its candidates, and flights are slow. Each flight also tells by how much
every measure misses its goal, so a linear model of those misses adds its own best guess to each generation.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from .goals import misfit

FIRST_STEP = 0.5
# A slight pull to the start keeps a parameter that changes nothing from wandering off.
PULL = 0.003
# The linear model takes the better candidates of the last generations, and is trusted within their spread.
REMEMBERED, TRUSTED_SHARE, TRUSTED_SPREADS, RIDGE = 5, 0.8, 1.5, 0.05


def _cost(place: Floats, offsets: Floats | None) -> float:
    # CMA-ES uses only the order of the costs, so any large cost will do for a candidate that cannot be flown.
    return (1e6 if offsets is None else misfit(offsets)) + PULL * float(np.mean(place**2))


class FitSearch:
    def __init__(self, population: int, random: np.random.Generator, start: Floats) -> None:
        import cma  # slow to import

        options = {
            "popsize": population,
            "randn": lambda *shape: random.standard_normal(shape),  # NumPy's global state stays untouched
            "seed": math.nan,
            "verbose": -10,  # nothing is printed, and no file is read or written
        }
        # CMA-ES needs two dimensions; a spare one moves nothing.
        self._strategy = cma.CMAEvolutionStrategy(
            np.append(start, np.zeros(max(2 - len(start), 0))), FIRST_STEP, options
        )
        self._axes, self._population = len(start), population
        self._asked: list[Floats] = []
        self._seen: list[tuple[Floats, Floats]] = []

    @property
    def centre(self) -> Floats:
        return np.array(self._strategy.mean[: self._axes])

    @property
    def has_narrowed(self) -> bool:
        """Whether its steps along some axis have shrunk to half the first; a free parameter's never do."""
        return bool(np.min(self._strategy.stds[: self._axes]) < FIRST_STEP / 2)

    def ask(self) -> list[Floats]:
        if (guess := self.guess()) is not None:
            self._strategy.inject([np.append(guess, self._strategy.mean[self._axes :])], force=True)
        self._asked = self._strategy.ask()
        return [np.array(each[: self._axes]) for each in self._asked]

    def tell(self, found: Sequence[Floats | None]) -> None:
        """The offsets of each candidate that was asked for, or None for one that could not be flown."""
        pairs = [(np.array(each[: self._axes]), z) for each, z in zip(self._asked, found, strict=True)]
        self._strategy.tell(self._asked, [_cost(*pair) for pair in pairs])
        self._seen += [(place, z) for place, z in pairs if z is not None]

    def best(self) -> Floats | None:
        """The candidate with the least misfit, which may be due to noise."""
        return min(self._seen, key=lambda pair: _cost(*pair))[0] if self._seen else None

    def guess(self) -> Floats | None:
        """Where a linear model of the rows has its least misfit; None until enough has been flown."""
        from scipy.optimize import least_squares  # slow to import

        recent = sorted(self._seen[-REMEMBERED * self._population :], key=lambda pair: _cost(*pair))
        if len(recent := recent[: math.ceil(TRUSTED_SHARE * len(recent))]) < self._axes + 2:
            return None
        places, rows = (np.array(each) for each in zip(*recent, strict=True))
        middle, spread = places.mean(axis=0), places.std(axis=0) + 1e-9
        # Large offsets grow faster than linearly, so the model is fitted to their arcsinh.
        scaled, compressed = (places - middle) / spread, np.arcsinh(rows)
        level = compressed.mean(axis=0)
        moments = scaled.T @ scaled + RIDGE * len(scaled) * np.eye(self._axes)
        slopes = np.linalg.solve(moments, scaled.T @ (compressed - level))
        # A slope is only known to within its error, so a long step promises less than the model says.
        doubt = np.sqrt((compressed - level - scaled @ slopes).var(axis=0).sum() / len(scaled))

        def residuals(step: Floats) -> Floats:
            return np.append(np.sinh(level + step @ slopes), doubt * step)

        bounds = -TRUSTED_SPREADS, TRUSTED_SPREADS
        return (
            middle + spread * least_squares(residuals, np.zeros(self._axes), bounds=bounds, loss="soft_l1").x
        )
