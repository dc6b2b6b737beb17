"""A check that motion is plausible, used wherever a file does not say how it is to be read.

Read the right way, a file gives paths that are smooth from frame to frame. Read with the animals mixed up, or
with animals and frames swapped, each step is about as long as the flock is wide.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats

# The most that `Steps.jumpiness` may be. Positions in random order give between 1 and 1.4.
PLAUSIBLE = 0.7
JUMPS = "the animals jump across the flock from one frame to the next"

_MOST_ROWS, _MOST_ANIMALS = 20_000, 2_000
_FEWEST_STEPS = 20
# Ways to measure a heading, as (sense, direction of zero): from the x axis or from north, with y up or down.
_COMPASSES = ((1, 1), (-1, 1), (-1, 1j), (1, -1j))


class Steps:
    """A sample from the start of the tracks: each row of `before` and `after` is one step of one animal."""

    def __init__(self, animals: NDArray[Any], clock: NDArray[Any], values: Floats) -> None:
        rows = np.flatnonzero((animals >= 0) & (animals < _MOST_ANIMALS) & np.isfinite(clock))
        if len(rows) > _MOST_ROWS:
            some = clock[np.random.default_rng(0).choice(rows, _MOST_ROWS)]
            rows = rows[clock[rows] <= np.quantile(some, _MOST_ROWS / len(rows))][: 10 * _MOST_ROWS]
        rows = rows[np.lexsort((clock[rows], animals[rows]))]
        linked = np.random.default_rng(0).permutation(np.flatnonzero(np.diff(animals[rows]) == 0))
        self._before, self._after = values[rows[linked]], values[rows[linked + 1]]
        self._animals = len(np.unique(animals[rows]))
        self._moves = self._after - self._before
        self.repeats = _typical(clock[rows[linked]] == clock[rows[linked + 1]]) > 0
        # Pairs of steps that two animals take at one time.
        order = np.argsort(moments := clock[rows[linked]], kind="stable")
        together = np.flatnonzero(np.diff(moments[order]) == 0)
        self._one, self._other = order[together], order[together + 1]

    def __len__(self) -> int:
        return len(self._moves)

    def jumpiness(self, columns: Sequence[int]) -> float:
        """The usual step as a share of the spread of the positions, or NaN if nothing moves.

        A flock that travels far is also judged by how its members move relative to one another.
        """
        moves, places = self._moves[:, columns], self._before[:, columns]
        spread = _length(places - np.roll(self._after[:, columns], 1, axis=0))
        apart = _length(places[self._one] - places[self._other])
        relative = _length(moves[self._one] - moves[self._other]) / apart if apart > 1e-3 * spread else 0
        return float(np.fmax(_length(moves) / spread, relative)) if np.nansum(np.abs(moves)) else np.nan

    def jumps(self, columns: Sequence[int] = (0, 1)) -> bool:
        """Whether the motion in these columns is implausible, judged on enough steps to be sure."""
        return len(self) >= _FEWEST_STEPS and self.jumpiness(columns) > PLAUSIBLE

    def _short_moves(self, column: int) -> Floats:
        """The steps along one axis, with NaN for a leap through a periodic wall."""
        moves = self._moves[:, column]
        return np.where(np.abs(moves) > 20 * _typical(np.abs(moves), 0.75), np.nan, moves)

    def is_rate(self, rate: int, of: int, least: float = 0.9) -> bool:
        """Whether one column is the velocity of another, at the start, the middle or the end of each step."""
        moves = self._short_moves(of)
        before, after = self._before[:, rate], self._after[:, rate]
        known = np.isfinite(moves + before + after)
        return known.sum() > 2 and any(
            _cosine(moves[known], rates) > least
            and _cosine(moves[known] - moves[known].mean(), rates - rates.mean()) > least - 0.1
            for rates in (before[known], (before + after)[known], after[known])
        )

    def is_heading(self, angle: int, x: int, y: int) -> bool:
        """Whether a column is the direction of the steps in x and y, in radians or in degrees."""
        ways = self._short_moves(x) + 1j * self._short_moves(y)
        ways /= np.abs(ways)
        known = np.isfinite(ways + self._moves[:, angle])
        one, other = (rows[known[self._one] & known[self._other]] for rows in (self._one, self._other))
        if len(one) < 5:
            return False
        spread = _typical(np.abs(ways - ways[known].mean()))
        # The steps of one animal resemble one another, so only a few of them count as separate evidence.
        beyond_chance = 0.1 + 4 / np.sqrt(min(len(one), 4 * self._animals))
        for angles in (self._before[:, angle], self._after[:, angle]):
            # Where frames are saved seldom, a heading only resembles the step. It then has to look like an angle too.
            fills_circle = abs(np.ptp(angles[known]) / (2 * np.pi) - 1) < 0.02
            erratic = self.jumpiness([angle]) > max(0.3, 3 * self.jumpiness([x, y]))
            for unit in (1, np.pi / 180):
                for sense, zero in _COMPASSES:
                    headings = zero * np.exp(1j * sense * unit * angles)
                    # Heights differ between animals as well, but not in step with their directions.
                    alike = _cosine(ways[one] - ways[other], headings[one] - headings[other])
                    miss = _typical(np.abs(ways - headings))
                    exact = miss < min(0.3 * spread, 0.15) and alike > 0.6
                    if exact or ((fills_circle or erratic) and miss < 1 and alike > beyond_chance):
                        return True
        return False

    def roles(self, columns: Sequence[int]) -> dict[int, str]:
        """Which of these columns hold the position and, if any do, the velocity."""
        smooth = [column for column in columns if self.jumpiness([column]) < PLAUSIBLE]
        for size, stride in ((3, 1), (2, 1), (3, 2), (2, 2)):
            runs = [range(start, start + size * stride, stride) for start in columns]
            for axes, rates in permutations([run for run in runs if set(run) <= set(columns)], 2):
                apart = set(axes) <= set(smooth) - set(rates)
                if apart and all(map(self.is_rate, rates, axes)):
                    names = [*"xyz"[:size], *("vx", "vy", "vz")[:size]]
                    return dict(zip([*axes, *rates], names, strict=True))
        smooth = [
            c for c in smooth if not ({c + 1, c + 2} <= set(smooth) and self.is_heading(c, c + 1, c + 2))
        ]
        x = next((column for column in smooth if column + 1 in smooth), None)
        if x is None:
            return dict(zip(smooth, "xy", strict=False)) if len(smooth) > 1 else {}
        velocity = x + 3 in columns and self.is_rate(x + 2, x, 0.5) and self.is_rate(x + 3, x + 1, 0.5)
        height = x + 2 in smooth and not velocity and not self.is_heading(x + 2, x, x + 1)
        return dict(enumerate("xyz" if height else "xy", x))


def block_steps(block: NDArray[Any]) -> Steps:
    """The steps of a (frames, animals, values) array."""
    sample = block[:200, :100].astype(np.float64)
    frames, animals = np.indices(sample.shape[:2]).reshape(2, -1)
    return Steps(animals, frames, sample.reshape(-1, block.shape[2]))


def time_runs_across(block: NDArray[Any]) -> bool:
    """Whether the second of three axes is clearly time: paths are smooth, and the order of animals is not."""
    block, across = block[..., :2], block[..., :2].swapaxes(0, 1)
    margin = 3 if block.size < 200 else 1.5
    if min(block.shape[:2]) < 3:
        return False
    if not roughness(across, 2) * margin < roughness(block, 2):
        return False
    # Animals set out in an even row are smooth too, and perfectly so.
    return block.shape[1] > block.shape[0] or roughness(across, 2) > 1e-6 * roughness(across, 1)


def roughness(array: NDArray[Any], order: int) -> float:
    """The typical difference of that order along the first axis; NaN where there is none to take."""
    return _typical(np.abs(np.diff(array[:500, :500].astype(np.float64), order, axis=0)), 0.75)


def _typical(values: NDArray[Any], share: float = 0.5) -> float:
    values = values[np.isfinite(values)].astype(np.float64)
    # A NumPy number, so that a division by zero gives infinity or NaN and no exception.
    return np.quantile(values, share) if len(values) else np.float64(np.nan)


def _length(vectors: Floats) -> float:
    return _typical(np.sqrt((vectors**2).sum(axis=1)))


def _cosine(first: NDArray[Any], second: NDArray[Any]) -> float:
    return float(np.vdot(first, second).real / (np.linalg.norm(first) * np.linalg.norm(second)))
