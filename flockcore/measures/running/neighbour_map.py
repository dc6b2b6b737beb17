"""The map as it is shown, and the one stretch of time over which it, γ and the gap are averaged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.files import Progress, no_progress
from ...base.frame import Frame
from ..catalogue import LOW_POLARISATION, Reading, by_rank
from ..measured_frame import NO_VALUE, ORDERS, TOO_SHALLOW, Curve, Options
from ..pattern import Pattern, pattern_of
from .directions import DirectionSample, DirectionSampler
from .sources import FrameSource

# The time that is averaged over is this number divided by the number of birds, within these limits in seconds.
BIRD_SECONDS, SHORTEST_SPAN, MAP_SPAN = 12_500, 5.0, 10.0
# Birds take a while to rearrange, so after a change only this share of the time since is used, but at least a second.
SINCE_CHANGE, LEAST_SECONDS = 0.6, 1.0
BLOCKS = 5


@dataclass(frozen=True, eq=False)
class NeighbourMap:
    order: int
    flat: bool
    pattern: Pattern | None
    reason: str  # why there is none
    gamma: float | None
    gap: float | None  # along the line of flight
    disordered: bool
    group: str  # which birds it shows, if the flock has split

    @property
    def title(self) -> str:
        if self.order == 1:
            return "Where the nearest neighbour is"
        ending = "th" if 10 < self.order < 14 else {1: "st", 2: "nd", 3: "rd"}.get(self.order % 10, "th")
        return f"Where the {self.order}{ending} neighbour is"

    @property
    def could_be_chance(self) -> bool:
        return self.pattern is not None and self.pattern.could_be_chance

    @property
    def could_be_shape(self) -> bool:
        return self.pattern is not None and self.pattern.could_be_shape

    @property
    def doubtful(self) -> bool:
        """Whether the map and γ are no evidence of how the birds place themselves."""
        return self.disordered or self.could_be_chance or self.could_be_shape

    @property
    def p_value(self) -> float | None:
        return self.pattern.p_value if self.pattern else None

    @property
    def strength(self) -> str:
        if self.pattern is None:
            return ""
        if self.could_be_chance:
            return "could be chance"
        if self.disordered:
            return "no verdict"
        return "could be edges" if self.could_be_shape else f"{self.pattern.strength} pattern"

    @property
    def finding(self) -> str:
        if self.pattern is None:
            advice = ". Try another border." if self.reason == TOO_SHALLOW else ""
            return self.reason[:1].upper() + self.reason[1:] + advice
        if self.could_be_chance:
            return "No pattern stands out from chance"
        if self.disordered:
            return "Uneven, but the flock has no front"
        if not self.pattern.axis:
            return "Uneven, but along no one line"
        return f"{'Emptiest' if self.pattern.gap > 0 else 'Fullest'} {self.pattern.axis}"

    @property
    def verdict(self) -> str:
        """The finding, led by the pattern's strength unless it is in doubt."""
        if self.pattern is None or self.doubtful:
            return self.finding
        return f"{self.strength}: {self.finding}".capitalize()

    @property
    def caution(self) -> str:
        cautions = [self.group] if self.group else []
        if self.disordered:
            cautions.append("no common line of flight")
        elif self.could_be_shape:
            cautions.append("the flock's shape alone could give this")
        return "; ".join(cautions)

    def as_json(self) -> dict[str, Any]:
        names = ("order", "gamma", "gap", "p_value", "strength", "finding", "caution", "doubtful")
        return {name: getattr(self, name) for name in names}


class Averaged(NamedTuple):
    """γ or the gap."""

    first: Reading  # for the nearest neighbour
    through_time: Curve  # the same running mean at each sample, so that it ends on `first`
    curve: Reading
    errors: Floats  # of the curve


class RunningMean:
    """A flock's samples in order of time, which is counted in seconds before now."""

    def __init__(
        self,
        times: Floats,
        samples: Sequence[DirectionSample],
        rules: Sequence[object],
        changes: Sequence[float],
    ) -> None:
        """There must be at least one sample. `rules` has the rule of each, and no mean spans a switch of rule."""
        self._times, self._samples = times, samples
        spans = np.clip([BIRD_SECONDS / max(each.birds, 1) for each in samples], SHORTEST_SPAN, MAP_SPAN)
        changed = np.array([-np.inf, *changes])[np.searchsorted(changes, times, "right")]
        spans = np.clip(SINCE_CHANGE * (times - changed), LEAST_SECONDS, spans)
        switches = [index * (rule != rules[index - 1]) for index, rule in enumerate(rules)]
        self._starts = np.maximum(np.searchsorted(times, times - spans), np.maximum.accumulate(switches))
        # A measure that has had no value since these samples is shown as undefined, and not as its older mean.
        self._lately = np.maximum(np.searchsorted(times, times - LEAST_SECONDS / 2), self._starts)

    def averaged(self, name: str) -> Averaged:
        values = np.full((len(self._times), ORDERS), np.nan)
        for row, sample in zip(values, self._samples, strict=True):
            if not isinstance(curve := sample.curves[name], str):
                row[: len(curve)] = curve
        sums = np.vstack([np.zeros(ORDERS), np.nancumsum(values, axis=0)])
        counts = np.vstack([np.zeros(ORDERS), np.isfinite(values).cumsum(axis=0)])
        means = (sums[1:] - sums[self._starts]) / np.maximum(counts[1:] - counts[self._starts], 1)
        means[counts[1:] == counts[self._lately]] = np.nan
        through_time, latest = Curve(self._times, means[:, 0]), self._samples[-1].curves[name]
        reason = latest if isinstance(latest, str) else NO_VALUE
        return Averaged(
            float(means[-1, 0]) if np.isfinite(means[-1, 0]) else reason,
            through_time,
            by_rank(means[-1]) if np.isfinite(means[-1]).any() else reason,
            block_errors(values[self._starts[-1] :]),
        )

    def neighbour_map(self, order: int, frame: Frame) -> NeighbourMap:
        """`frame` is the one in view."""
        recent, latest = self._samples[self._starts[-1] :], self._samples[-1]
        ceased = all(isinstance(each.tally, str) for each in self._samples[self._lately[-1] :])
        tallies = [each.tally for each in recent if not (ceased or isinstance(each.tally, str))]
        shape_tallies = [each.shape_tally for each in recent if each.shape_tally is not None]
        flat, birds = frame.space.dimensions == 2, len(frame.positions)

        def at_order(name: str) -> float | None:
            curve = self.averaged(name).curve
            value = curve.y[order - 1] if isinstance(curve, Curve) else np.nan
            return float(value) if np.isfinite(value) else None

        return NeighbourMap(
            order,
            flat,
            pattern_of(tallies, flat, shape_tallies),
            latest.tally if isinstance(latest.tally, str) else "",
            at_order("gamma"),
            at_order("gap"),
            bool(latest.polarisation < LOW_POLARISATION),
            "" if latest.labels is None else f"split: the followed group, {latest.birds:,} of {birds:,}",
        )


def running_map(
    source: FrameSource, options: Options, frame: Frame | None = None, progress: Progress = no_progress
) -> NeighbourMap:
    """The map, γ and gap that the window shows when it is paused at a frame, by default the last."""
    frame, sampler = frame or source.latest, DirectionSampler(options)
    steps = source.steps_between(frame.time - MAP_SPAN - 1, frame.time)
    frames = [held for step in steps if (held := source.stored(step))] or [frame]
    samples: list[DirectionSample] = []
    for each in frames:
        progress(len(samples) / len(frames))
        samples.append(sampler.sample(each, None, options.order, source))
    times, rules = np.array([each.time for each in frames]), [(each.model, each.space) for each in frames]
    changes = [mark.time - frame.time for mark in source.marks if mark.time <= frame.time]
    return RunningMean(times - frame.time, samples, rules, changes).neighbour_map(options.order, frame)


def block_errors(values: Floats) -> Floats:
    """The standard error of each column's mean, from blocks of time: frames close together are alike."""
    blocks = np.array_split(values, min(BLOCKS, len(values)))
    counts = np.array([np.isfinite(block).sum(axis=0) for block in blocks])
    means = np.array([np.nansum(block, axis=0) for block in blocks]) / np.maximum(counts, 1)
    used = (counts > 0).sum(axis=0)
    squares = ((means - means.sum(axis=0) / np.maximum(used, 1)) ** 2 * (counts > 0)).sum(axis=0)
    return np.sqrt(squares / np.maximum(used * (used - 1), 1))
