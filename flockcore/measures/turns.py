"""Finding each turn whole, from its start to its end.

The signal is how fast the mean unit velocity moves. That is the turning rate when all birds turn together,
and it stays high while a turn rolls through a flock whose mean heading has hardly moved yet. A turn is one peak
of that rate, from the base on one side to the base on the other. Steady circling has no peak.
"""

import math
from collections import deque
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, lengths, units
from .motion import angle_between, rotations
from .sampling import Episode, Sample

SMALLEST_TURN, SLOWEST_PEAK, LEAST_POLARISATION, FEWEST_ANIMALS = math.radians(30), 0.1, 0.75, 5
# In seconds: the span that the rate is taken over, the longest turn (a longer one is circling), and the longest
# gap in the data that a turn may have.
SMOOTHING, LONGEST_TURN, LONGEST_GAP = 0.4, 20.0, 1.5
# As shares of the peak rate: a peak's base lies below VALLEY, or below EDGE where the data end. It is reached once
# the rate is under STILL, has risen again by REBOUND, or has not fallen for PATIENCE seconds.
VALLEY, EDGE, STILL, REBOUND, PATIENCE = 0.4, 0.6, 0.02, 0.15, 0.5
# A dip in the rate does not end the turn while the flock is still disordered. The polarisation must be back to
# ORDER times its best on the other side of the peak, or else REORDERING seconds must have passed.
ORDER, REORDERING = 0.97, 3.0


class _Point(NamedTuple):
    rate: float
    time: float
    sample: Sample  # from the middle of the span that the rate was taken over


def _mean_velocity(sample: Sample) -> tuple[float, float, float]:
    order = sample.polarisation
    return order * sample.heading_x, order * sample.heading_y, order * sample.heading_z


class TurnFinder:
    def __init__(self) -> None:
        self._recent: deque[Sample] = deque()
        self._points: list[_Point] = []  # since the last peak ended

    def see(self, sample: Sample) -> list[Episode]:
        if sample.animals < FEWEST_ANIMALS or not 0 <= sample.polarisation < 2:  # No flock is in sight.
            return []
        recent = self._recent
        turns = self.finish() if recent and not 0 < sample.time - recent[-1].time <= LONGEST_GAP else []
        recent.append(sample)
        while len(recent) > 2 and sample.time - recent[1].time > SMOOTHING - 1e-6:
            recent.popleft()
        if len(recent) < 2:
            return turns
        rate = math.dist(_mean_velocity(recent[0]), _mean_velocity(sample)) / (sample.time - recent[0].time)
        middle, points = recent[(len(recent) - 1) // 2], self._points
        points.append(_Point(rate, middle.time, middle))
        while middle.time - points[0].time > LONGEST_TURN:
            del points[0]
        peak = _peak(points)
        if peak is not None and (end := _base(points[peak:], points[:peak], more_to_come=True)) is not None:
            turns += _turns_in(points[: peak + end + 1])
            del points[: peak + end]
        return turns

    def finish(self) -> list[Episode]:
        """Call this where the data end. A turn that is under way counts if its rate has clearly begun to fall."""
        points = self._points
        if points:
            points.append(points[-1]._replace(time=self._recent[-1].time, sample=self._recent[-1]))
        self._recent.clear()
        self._points = []
        return _turns_in(points)


def _peak(points: list[_Point]) -> int | None:
    rates = list(map(attrgetter("rate"), points))
    return rates.index(top) if (top := max(rates, default=0.0)) >= SLOWEST_PEAK else None


def _base(flank: list[_Point], other: list[_Point], more_to_come: bool = False) -> int | None:
    """The index at which a peak ends on one flank. The flank runs outwards from the peak, and `other` is the other."""
    peak = flank[0].rate
    ordered = ORDER * max((point.sample.polarisation for point in other), default=0.0)
    low, dip_began = None, None
    for index, (rate, time, sample) in enumerate(flank):
        if rate <= VALLEY * peak:
            dip_began = time if dip_began is None else dip_began
            settled = sample.polarisation >= ordered or abs(time - dip_began) >= REORDERING
            if settled and (low is None or rate < flank[low].rate - STILL * peak / 4):
                low = index
        if low is not None and (
            flank[low].rate <= STILL * peak
            or rate > flank[low].rate + REBOUND * peak
            or abs(time - flank[low].time) > PATIENCE - 1e-6
        ):
            break
    else:
        if more_to_come:
            return None
        if low is None:
            low = max(index for index, point in enumerate(flank) if point.rate <= EDGE * peak or not index)
    while low and flank[low].rate <= STILL * peak >= flank[low - 1].rate:
        low -= 1
    return low or None


def _turns_in(points: list[_Point]) -> list[Episode]:
    """The turn at the highest peak, and those at any lower peaks on either side of it."""
    if len(points) < 3 or (peak := _peak(points)) is None:
        return []
    back, on = _base(points[peak::-1], points[peak:]), _base(points[peak:], points[:peak])
    first, last = (0 if back is None else peak - back), (len(points) - 1 if on is None else peak + on)
    turn = _measured([point.sample for point in points[first : last + 1]]) if back and on else None
    return [*_turns_in(points[: first + 1]), *([turn] if turn else []), *_turns_in(points[last:])]


def _measured(samples: list[Sample]) -> Episode | None:
    start, end = samples[0], samples[-1]
    means = [_mean_velocity(sample) for sample in samples]
    travelled = np.cumsum([0.0, *(math.dist(*pair) for pair in pairwise(means))])
    ordered = min(start.polarisation, end.polarisation) >= LEAST_POLARISATION
    if not ordered or travelled[-1] < SMALLEST_TURN / 2:
        return None
    angle = swept(np.array(means))[0]
    middle = samples[int(np.argmin(np.abs(travelled - travelled[-1] / 2)))]
    return Episode(start, middle, end, angle) if angle >= SMALLEST_TURN else None


def swept(headings: Floats) -> tuple[float, Floats]:
    """The angle and the axis of a swing through some headings. A loop's angle may pass 180°."""
    total = rotations(headings[:-1], headings[1:]).sum(axis=0)
    looped = float(lengths(total))
    return looped if looped > math.pi else angle_between(headings[0], headings[-1]), units(total)
