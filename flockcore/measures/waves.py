"""When each bird turned, who began, and how fast the turn crossed the flock.

Attanasi et al., "Information transfer and behavioural inertia in starling flocks", found that a turn spreads at
a steady speed. Here a bird's time is when it has made half of its turn, which ten frames a second are enough
to tell, and it is regressed on the bird's distance from the first one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints, finite_rows, lengths, nearest_image, units
from ..base.frame import Frame
from .measured_frame import animals_of
from .motion import angle_between, mean_heading, velocities_of
from .turns import swept

# Birds at a tip may turn before the mean heading moves, so timing begins up to LEAD seconds before the turn's
# start, for as long as the mean heading is within LEAD_SHARE of the turn's angle.
LEAD, LEAD_SHARE = 1.0, 0.04
# A bird has no time if it made under this share of the flock's turn, or was unseen for longer as it turned.
LEAST_SHARE, LONGEST_UNSEEN = 0.5, 0.65
# The first bird is the one, of the earliest few, from which the turn spreads most evenly.
CANDIDATES, CANDIDATE_SHARE = 12, 0.1
# A wave has enough birds, explains this share of the variance in their times, has a slope of this many
# standard errors, and takes this many seconds to cross them.
FEWEST_BIRDS, LEAST_EXPLAINED, LEAST_SIGNIFICANCE, SHORTEST_CROSSING = 8, 0.5, 6.0, 0.03
OUTLIER, MOST_OUTLIERS = 5.0, 0.05  # in median residuals; the share that may be left out
# Student's t for a 95% interval from the eight octants of a flock.
OCTANTS_T = 2.365
_CHUNK = 5000


class DelayFit(NamedTuple):
    """delay = intercept + slope · distance"""

    intercept: float
    slope: float
    explained: float  # R²


@dataclass(frozen=True, eq=False)
class Wave:
    """Arrays have a row for each bird or tracked animal, and NaN for one that was not seen to turn."""

    times: Floats  # on the frames' clock
    origin: int  # the first bird; where no wave fits, merely the earliest
    distances: Floats  # from that bird, as the turn began
    line: DelayFit | None  # None where no wave fits
    slopes: tuple[float, float] | None = None  # the least and the greatest that the data allow

    @property
    def delays(self) -> Floats:
        """From the earliest bird's time. Its neighbours hold the first bird back, so that may be another."""
        return self.times - np.nanmin(self.times)


def find_wave(
    frames: Sequence[Frame], start_step: int, count: int, first: int | None = None, began: Sequence[int] = ()
) -> Wave | None:
    """The wave of a turn, from frames that run from LEAD seconds before its start to its end.

    `count` is the number of birds. `first` is the first of them if that is already settled. Otherwise it is
    sought among those that are known to have begun the turn, or failing those among the earliest.
    The result is None if no bird was seen to turn.
    """
    frames = [frame for frame in frames if len(frame.positions) and frame.space == frames[-1].space]
    frames = [frame for frame in frames if np.isfinite(frame.velocities).any() and frame.velocities.any()]
    start = sum(frame.step < start_step for frame in frames)
    if len(frames) - start < 2:
        return None
    means = np.array([mean_heading(finite_rows(f.velocities)) for f in frames])
    angle, axis = swept(means[start:])
    lead = start
    while lead and angle_between(means[lead - 1], means[start]) < LEAD_SHARE * angle:
        lead -= 1
    frames, box = frames[lead:], frames[-1].space.box
    clock = np.array([frame.time for frame in frames])
    ahead = units(np.cross(np.cross(axis, means[start]), axis))
    birds = np.flatnonzero(np.bincount(np.concatenate([animals_of(frame) for frame in frames])))
    times = np.full(count, np.nan)
    for chunk in np.split(birds, range(_CHUNK, len(birds), _CHUNK)):
        bearings = np.array([_bearings(frame, chunk, ahead, np.cross(axis, ahead)) for frame in frames])
        times[chunk] = _half_times(clock, bearings, angle)
    timed = np.flatnonzero(np.isfinite(times))
    if not len(timed):
        return None
    x = _positions_at(frames, start - lead, count)

    def spreading_from(origin: int) -> Wave:
        distances = lengths(nearest_image(x - x[origin], box))
        return Wave(times, origin, distances, _fitted(distances[timed], times[timed] - times[timed].min()))

    if first is not None and np.isfinite(x[first]).all():
        return spreading_from(first)
    tried = min(CANDIDATES, 1 + int(CANDIDATE_SHARE * len(timed)))
    known = [bird for bird in began if np.isfinite(x[bird]).all()]
    earliest = timed[np.argsort(times[timed], kind="stable")[:tried]].tolist()
    waves = [spreading_from(bird) for bird in known or earliest]
    best = max(waves, key=lambda wave: wave.line.explained if wave.line else 0.0)
    if best.line is None:
        return best
    halfway = _positions_at(frames, int(np.abs(clock - np.median(times[timed])).argmin()), count)
    offsets = [nearest_image(places[timed] - places[best.origin], box) for places in (x, halfway)]
    return replace(best, slopes=_slope_range(offsets, best.delays[timed]))


def _bearings(frame: Frame, birds: Ints, ahead: Floats, aside: Floats) -> Floats:
    """Some birds' headings as angles in the plane of the turn."""
    v = velocities_of(frame, birds)
    return np.where(v.any(axis=1), np.arctan2((v * aside).sum(axis=1), (v * ahead).sum(axis=1)), np.nan)


def _last_seen(seen: NDArray[np.bool_]) -> Ints:
    """For each frame and bird, the last frame so far in which it was seen, or -1."""
    return np.maximum.accumulate(np.where(seen, np.arange(len(seen))[:, None], -1), axis=0)


def _half_times(clock: Floats, bearings: Floats, angle: float) -> Floats:
    """When each column of (frames, birds) is halfway from its first bearing to its last."""
    seen, birds, last = np.isfinite(bearings), np.arange(bearings.shape[1]), len(clock) - 1
    before, after = _last_seen(seen), last - _last_seen(seen[::-1])[::-1]
    before, after = np.where(before < 0, after, before).clip(0, last), np.where(after > last, before, after)
    held = np.unwrap(np.nan_to_num(bearings[before, birds]), axis=0)
    unseen = clock[after] - clock[before]
    passed = (clock[:, None] - clock[before]) / np.where(unseen > 0, unseen, np.inf)
    bearings = held + passed * (held[after, birds] - held)

    ends = 2 if last > 6 else 1
    opening, closing = bearings[:ends].mean(axis=0), bearings[-ends:].mean(axis=0)
    # One that came late or left early is taken to have flown with the flock until then, or from then on.
    opening = np.where(clock[after[0]] - clock[0] > LONGEST_UNSEEN / 2, 0.0, opening)
    closing = np.where(clock[last] - clock[before[last]] > LONGEST_UNSEEN / 2, angle, closing)
    turned = np.abs(closing - opening) >= LEAST_SHARE * angle
    done = (bearings - opening) / np.where(turned, closing - opening, np.inf) - 0.5
    # The time spent short of halfway is the time of crossing, and is still defined if a bird wavers across.
    low, high = np.minimum(done[:-1], done[1:]), np.maximum(done[:-1], done[1:])
    short = np.clip(-low / np.maximum(high - low, 1e-12), 0.0, 1.0)
    times = clock[0] + (short * np.diff(clock)[:, None]).sum(axis=0)
    at = np.searchsorted(clock, times).clip(1, last)
    watched = np.maximum(unseen[at - 1, birds], unseen[at, birds]) <= LONGEST_UNSEEN
    return np.where(turned & watched & (done.min(axis=0) < 0) & (done.max(axis=0) > 0), times, np.nan)


def _positions_at(frames: Sequence[Frame], index: int, count: int) -> Floats:
    """Where each bird is in one frame. One that is unseen there keeps the place in the flock it next has."""
    x, box = np.full((count, 3), np.nan), frames[index].space.box
    for run in (frames[index:], frames[index::-1]):
        drift, last = np.zeros(3), None
        for frame in run:
            now = np.full((count, 3), np.nan)
            now[animals_of(frame)] = frame.positions
            if last is not None and len(moves := (now - last)[np.isfinite(now - last)[:, 0]]):
                drift = drift + nearest_image(moves, box).mean(axis=0)
            x, last = np.where(np.isnan(x), now - drift, x), now
            if frame.model:  # Simulated birds are never lost from sight.
                return x
    return x


def _fitted_birds(distances: Floats, delays: Floats) -> Ints:
    """The rows that a line is fitted to. A few stragglers far away would otherwise draw it by themselves."""
    near = np.flatnonzero(distances <= 2 * np.quantile(distances, 0.8))
    line = _least_squares(distances[near], delays[near])
    misses = np.abs(delays[near] - line.intercept - line.slope * distances[near])
    limit = max(OUTLIER * np.median(misses), np.quantile(misses, 1 - MOST_OUTLIERS, method="higher"))
    return near[misses <= limit]


def _fitted(distances: Floats, delays: Floats) -> DelayFit | None:
    near = distances[distances <= 2 * np.quantile(distances, 0.8)]
    if len(near) < FEWEST_BIRDS or not np.ptp(near) > 0:
        return None
    kept = _fitted_birds(distances, delays)
    line = _least_squares(distances[kept], delays[kept])
    significant = line.explained * (len(kept) - 2) >= LEAST_SIGNIFICANCE**2 * (1 - line.explained)
    slow_enough = line.slope * np.ptp(near) >= SHORTEST_CROSSING
    return line if line.explained >= LEAST_EXPLAINED and significant and slow_enough else None


def _slope_range(offsets: Sequence[Floats], delays: Floats) -> tuple[float, float]:
    """The span of the slope's 95% intervals, for each set of the birds' offsets from the first bird.

    A flock changes shape as it turns, so the moment at which distances are taken matters, and no one moment is
    right. Neighbours err alike, so the error comes from leaving out each octant of the flock in turn (a jackknife).
    """
    ends = []
    for each in offsets:
        kept = _fitted_birds(lengths(each), delays)
        distances, late, centred = lengths(each[kept]), delays[kept], each[kept] - each[kept].mean(axis=0)
        longest, middle, shortest = (centred @ np.linalg.eigh(centred.T @ centred)[1]).T[::-1]
        # Halving three times gives eight parts of equal size, even in a flat flock.
        parts = [np.arange(len(kept))]
        for along in (longest, middle, shortest if shortest.any() else longest):
            parts = [half for part in parts for half in np.array_split(part[np.argsort(along[part])], 2)]
        others = [_least_squares(np.delete(distances, part), np.delete(late, part)).slope for part in parts]
        slope = _least_squares(distances, late).slope
        reach = OCTANTS_T * np.std(others) * np.sqrt(len(parts) - 1)
        ends += [float(slope - reach), float(slope + reach)]
    return min(ends), max(ends)


def _least_squares(distances: Floats, delays: Floats) -> DelayFit:
    across, late = distances - distances.mean(), delays - delays.mean()
    spread, shared, scatter = (max(float(np.sum(a)), 1e-300) for a in (across**2, across * late, late**2))
    slope = shared / spread
    intercept = float(delays.mean() - slope * distances.mean())
    return DelayFit(intercept, slope, min(slope * shared / scatter, 1.0))
