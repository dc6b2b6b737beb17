"""The readings taken on a source's frames, and their averages over recent time."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from flockcore.base.arrays import Floats
from flockcore.base.frame import Frame, Space
from flockcore.flights.flight import Flight
from flockcore.flights.source import Mark, Source
from flockcore.measures.catalogue import MEASURES, Reading, average, take_readings
from flockcore.measures.measured_frame import ORDERS, Curve, Options
from flockcore.measures.running.directions import DirectionSample, DirectionSampler
from flockcore.measures.running.neighbour_map import MAP_SPAN, NeighbourMap, RunningMean

# In seconds: what a time plot shows, and what numbers and curves are averaged over.
PLOT_SPAN, NUMBER_SPAN, CURVE_SPAN = 20.0, 0.5, 2.0
MAP = "map"
# These all come from the samples that make the map, so that the screen has one γ and one gap.
MAP_MEASURES = frozenset({MAP, "gamma1", "gamma", "gap1", "gap"})
# A plot of C(r) also shows its correlation length.
LENGTH_OF = {"velocity_correlation": "correlation_length", "speed_correlation": "speed_correlation_length"}


@dataclass
class FrameReadings:
    time: float
    space: Space
    model: str | None
    readings: dict[str, Reading]
    sample: DirectionSample | None = None


@dataclass(frozen=True, eq=False)
class Readout:
    """What the plots and the map show at one moment."""

    space: Space
    birds: int
    border: str
    values: dict[str, Reading]
    errors: dict[str, Floats]  # of γ(n) and gap(n)
    series: dict[str, Curve]  # of each number, against seconds before now
    marks: list[float]  # likewise
    neighbour_map: NeighbourMap


def needed_for(names: list[str]) -> list[str]:
    """The measures that some plots draw on."""
    spaced = any(MEASURES[name].across and name not in MAP_MEASURES for name in names)
    lengths = [LENGTH_OF[name] for name in names if name in LENGTH_OF]
    return list(dict.fromkeys([*names, *lengths, *(["nearest_distance"] if spaced else [])]))


def _share(one: Source, other: Source, step: int) -> bool:
    return (frame := one.stored(step)) is not None and frame is other.stored(step)


class MeasureHistory:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.followed: int | None = None  # an animal of the group that the camera follows
        self._sampler = DirectionSampler(options)
        self._entries: dict[int, FrameReadings] = {}
        self._steps: list[int] = []
        self._mapped: tuple[object, NeighbourMap] | None = None  # the last map, and what it was made from
        self._samples_made = 0

    def __len__(self) -> int:
        return len(self._steps)

    def shared(self, own: Source, other: Source) -> "MeasureHistory":
        """A copy for another source, of the readings on those frames that it shares with this one's."""
        twin = MeasureHistory(self.options)
        if isinstance(own, Flight) or own is other:
            same = [step for step in self._steps if own is other or _share(own, other, step)]
            twin._entries = {
                s: replace(self._entries[s], readings=dict(self._entries[s].readings)) for s in same
            }
            twin._steps, twin._sampler = same, copy(self._sampler) if same == self._steps else twin._sampler
        return twin

    def _orders_for(self, names: set[str]) -> int:
        return ORDERS if names & {"gamma", "gap"} else self.options.order

    def lacks(self, step: int, names: set[str]) -> set[str]:
        """`names` are measures, or `MAP`."""
        if (entry := self._entries.get(step)) is None:
            return names
        seen = entry.sample
        sampled = seen and seen.orders >= self._orders_for(names) and seen.serves(self.followed)
        return names - entry.readings.keys() - (MAP_MEASURES if sampled else set())

    def measure(self, frame: Frame, names: set[str], source: Source | None = None) -> None:
        lacking = self.lacks(frame.step, names)
        entry = self._entries.get(frame.step) or FrameReadings(frame.time, frame.space, frame.model, {})
        entry.readings.update(take_readings(frame, lacking - MAP_MEASURES, self.options))
        if lacking & MAP_MEASURES:
            entry.sample = self._sampler.sample(frame, self.followed, self._orders_for(names), source)
            self._samples_made += 1
        if frame.step not in self._entries:
            self._entries[frame.step] = entry
            insort(self._steps, frame.step)

    def keep(self, first: int, last: int) -> None:
        """Forget the readings of all other steps."""
        start, stop = bisect_left(self._steps, first), bisect_right(self._steps, last)
        for step in self._steps[:start] + self._steps[stop:]:
            del self._entries[step]
        del self._steps[stop:], self._steps[:start]

    def _recent(self, frame: Frame, span: float) -> list[FrameReadings]:
        """The entries of a span up to a frame; if it has none, the last one before it."""
        stop = bisect_right(self._steps, frame.step)
        start = bisect_left(
            self._steps, frame.time - span, hi=stop, key=lambda step: self._entries[step].time
        )
        return [self._entries[step] for step in self._steps[max(min(start, stop - 1), 0) : stop]]

    def readout(self, frame: Frame, names: Iterable[str], marks: Iterable[Mark]) -> Readout:
        recent, now, names = self._recent(frame, PLOT_SPAN), frame.time, list(names)
        changes = [mark.time - now for mark in marks if now - PLOT_SPAN - 2 * MAP_SPAN <= mark.time <= now]
        alike = [entry for entry in recent if entry.space == frame.space]

        def mean(name: str, span: float) -> Reading:
            """After a change the average covers less time, down to a second, so that the effect shows soon."""
            held = [entry for entry in alike if name in entry.readings]
            since = held[-1].time - min(span, max(-changes[-1], 1.0) if changes else span) if held else now
            if held and isinstance(latest := held[-1].readings[name], str):
                return latest  # An old value must not stand in for one that has ceased to exist.
            return average(entry.readings[name] for entry in held if entry.time >= since)

        values, series, errors = {}, {}, {}
        for name in set(names) - MAP_MEASURES:
            measure = MEASURES[name]
            values[name] = mean(name, CURVE_SPAN if measure.across else NUMBER_SPAN)
            if not measure.across:
                held = [entry for entry in (alike if measure.unit else recent) if name in entry.readings]
                numbers = [r if isinstance(r := entry.readings[name], float) else np.nan for entry in held]
                series[name] = Curve(np.array([entry.time - now for entry in held]), np.array(numbers))

        order, birds = self.options.order, len(frame.positions)
        shown = NeighbourMap(order, frame.space.dimensions == 2, None, "measuring", None, None, False, "")
        sampled = [
            (entry.time - now, entry.sample, (entry.model, entry.space))
            for entry in self._recent(frame, PLOT_SPAN + MAP_SPAN)
            if entry.sample and entry.sample.serves(self.followed)
        ]
        if sampled and sampled[-1][2] == (frame.model, frame.space):
            times, samples, rules = zip(*sampled, strict=True)
            running = RunningMean(np.array(times), samples, rules, changes)
            for name in {"gamma", *(name.removesuffix("1") for name in MAP_MEASURES.intersection(names))}:
                values[f"{name}1"], series[f"{name}1"], values[name], errors[name] = running.averaged(name)
            # The same map again spares the canvas a new picture of it.
            key = self._samples_made, id(samples[-1]), self.followed
            if self._mapped is None or self._mapped[0] != key:
                self._mapped = key, running.neighbour_map(order, frame)
            shown = self._mapped[1]
        changes = [change for change in changes if change >= -PLOT_SPAN]
        return Readout(frame.space, birds, self.options.border, values, errors, series, changes, shown)
