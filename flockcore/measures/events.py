"""Explosions, turns and splits, found as they happen. docs/events.md says how."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from .bursts import RELEASE_MUTE, BurstFinder, ReleaseFinder
from .sampling import SAMPLES_PER_SECOND, Episode, Sample
from .turns import TurnFinder

KINDS = ("explosion", "turn", "split")
SPLIT_SAMPLES, WHOLE_SHARE, SECOND_SHARE = 20, 0.9, 0.1
NOTABLE_TURN, SECONDS_BETWEEN_CAPTIONS = math.radians(55), 5.0


@dataclass(frozen=True)
class Event:
    """The fields with defaults are None in a split, in MTI's own explosion, and in recordings of format 1."""

    kind: str
    step: int  # of a turn, when half of it was made
    time: float
    size: float  # growth of the spacing; radians turned; the share that left
    start_step: int | None = None
    end_step: int | None = None
    first: int | None = None  # the bird that began a turn; None, like the speed, where no wave fits
    wave_speed: float | None = None  # in the flock's units of length and time
    found_at: float | None = None  # a turn or a burst is known only when it is over
    # The range of speeds that the data allow. Recordings before format 3 have none; it may have no upper end.
    wave_speed_low: float | None = None
    wave_speed_high: float | None = None

    @property
    def known_from(self) -> float:
        """The time at which a live flight learns of it."""
        return self.time if self.found_at is None else self.found_at

    @property
    def worth_a_look(self) -> bool:
        return self.kind != "turn" or self.size >= NOTABLE_TURN

    @property
    def text(self) -> str:
        if self.kind == "turn":
            return f"Turn {math.degrees(self.size):.0f}°"
        return "Explosion" if self.kind == "explosion" else f"Split: {self.size:.0%} leave"

    @property
    def wave_range_text(self) -> str:
        """To two figures, rounded outwards; empty if there is no range."""
        if self.wave_speed_low is None:
            return ""
        low = _two_figures(self.wave_speed_low, math.floor)
        if self.wave_speed_high is None:
            return f"{low} or more"
        return f"{low} to {_two_figures(self.wave_speed_high, math.ceil)}"

    def wave_text(self, speed_unit: str) -> str:
        """How a turn spread; empty for other events, and for turns that were never timed."""
        if self.kind != "turn" or self.start_step is None:
            return ""
        if self.wave_speed is None:
            return "no wave fits"
        text = f"spread at {float(f'{self.wave_speed:.3g}'):g} {speed_unit}".rstrip()
        return f"{text} ({self.wave_range_text})" if self.wave_range_text else text

    def as_json(self) -> dict[str, Any]:
        keys = ["kind", "step", "size"]
        if self.kind == "turn":
            keys += ["start_step", "end_step", "first", "wave_speed", "wave_speed_low", "wave_speed_high"]
        return {key: getattr(self, key) for key in keys}


def _two_figures(value: float, rounded: Callable[[float], int]) -> str:
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{rounded(value / unit) * unit:g}"


def captions(events: Iterable[Event]) -> list[tuple[float, Event]]:
    """When to announce which of the events that are worth a look, never two within five seconds.

    A turn that comes too soon is passed over. A rarer event waits, for five seconds at most.
    """
    shown: list[tuple[float, Event]] = []
    for event in sorted((event for event in events if event.worth_a_look), key=attrgetter("known_from")):
        time = max(event.known_from, shown[-1][0] + SECONDS_BETWEEN_CAPTIONS if shown else -math.inf)
        if time - event.known_from <= (0.0 if event.kind == "turn" else SECONDS_BETWEEN_CAPTIONS):
            shown.append((time, event))
    return shown


class Detectors:
    """Finds events in samples that come in order. Its state depends only on them, so a rewind gives them again.

    Samples say nothing of single birds, so the turns that it finds do not yet have a first bird or a wave.
    """

    def __init__(self) -> None:
        self._reset()

    def _reset(self) -> None:
        self._last: Sample | None = None
        self._turns, self._bursts, self._releases = TurnFinder(), BurstFinder(), ReleaseFinder()
        self._released_at = -math.inf
        self._split_armed, self._whole_for, self._parted_for = False, 0, 0

    def see(self, sample: Sample) -> list[Event]:
        if self._last and self._last.stretch != sample.stretch:
            self._reset()
        self._last = sample
        sizes = {"explosion": self._releases.see(sample), "split": self._split(sample)}
        if sizes["explosion"]:
            self._released_at = sample.time
        events = [Event(kind, int(sample.step), sample.time, size) for kind, size in sizes.items() if size]
        return events + self._events(self._turns.see(sample), self._bursts.see(sample))

    def finish(self) -> list[Event]:
        """The events that are under way where real tracks end. A flight does not need this, as it can fly on."""
        return self._events(self._turns.finish(), self._bursts.finish())

    def _events(self, turns: list[Episode], bursts: list[Episode]) -> list[Event]:
        # A burst that came with a release of MTI's zones has already been reported by that rule's own detector.
        reported_until = self._released_at + RELEASE_MUTE / SAMPLES_PER_SECOND / 2
        bursts = [burst for burst in bursts if burst.start.time > reported_until]
        now = self._last.time if self._last else None
        return [
            Event(kind, int(middle.step), middle.time, size, int(start.step), int(end.step), found_at=now)
            for kind, episodes in (("turn", turns), ("explosion", bursts))
            for start, middle, end, size in episodes
        ]

    def _split(self, now: Sample) -> float:
        """The share of the birds that has left if the flock splits now, or else 0."""
        self._whole_for = self._whole_for + 1 if now.largest >= WHOLE_SHARE else 0
        parted = now.largest < WHOLE_SHARE and now.second >= SECOND_SHARE
        self._parted_for = self._parted_for + 1 if parted else 0
        self._split_armed |= self._whole_for >= SPLIT_SAMPLES
        if self._split_armed and self._parted_for >= SPLIT_SAMPLES:
            self._split_armed = False
            return 1.0 - now.largest
        return 0.0
