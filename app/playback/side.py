"""One flock on screen: its source, where it has got to, and what it was opened as."""

import math
import time
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from flockcore.base.errors import UserError
from flockcore.base.frame import Frame
from flockcore.flights.flight import Flight
from flockcore.flights.inspection import Inspection, inspect
from flockcore.flights.scheduled_flock import Change
from flockcore.flights.setups import present_setup
from flockcore.flights.source import Mark, Source
from flockcore.measures.events import Event
from flockcore.scenes.scene import Scene

SIDE_NAMES = ("left", "right")
FLOWN_ON = ", flown on"
# Of a step. Clock times are sums of floats, and must not fall just short of the step they name.
_ROUNDING = 1e-6


class OpenedFile(NamedTuple):
    path: str
    options: dict[str, Any]
    place: int | None = None  # of the side, if the file is a saved comparison


class RealStart(NamedTuple):
    """The frame of real animals from which a simulated flock flew on."""

    frame: Frame
    name: str
    file: OpenedFile | None

    @property
    def title(self) -> str:
        return self.name.removesuffix(FLOWN_ON) + FLOWN_ON


@dataclass(frozen=True, eq=False)
class Status:
    """What a side has to show; immutable, so any thread may read it."""

    source: Source
    frame: Frame
    lead: float  # the part of the next step that has passed
    playing: bool
    pace: float  # seconds of flight to a second of the wall clock, lately
    clock: float
    offset: float  # add it to a time of this source to get the clock's
    first: Frame
    last: Frame
    events: tuple[Event, ...]
    marks: tuple[Mark, ...]
    changes: tuple[Change, ...]
    picked: int | None
    inside: Inspection | None
    origin: Scene | None
    file: OpenedFile | None
    real_start: RealStart | None
    birds: object
    waiting: str  # why it stands still while the clock runs
    key: int

    @property
    def in_past(self) -> bool:
        """Whether a change made now would replace what followed."""
        return self.frame.model is not None and self.frame.step < self.last.step

    def setup(self) -> Scene:
        """The scene that this flock's rule and values amount to."""
        if not isinstance(self.source, Flight):
            raise UserError("this needs a simulated flock: choose a rule to fly on with, or open a scene")
        setup = present_setup(self.source.scene, self.changes, self.frame)
        kept = self.origin and self.origin.model == setup.model
        return setup.model_copy(update={"title": self.source.title}) if kept else setup

    @property
    def inputs(self) -> frozenset[Path]:
        """The files that the side was read from, or their folder."""
        file = self.file or (self.real_start and self.real_start.file)
        return self.source.inputs or frozenset([Path(file.path)] if file else [])


class Side:
    def __init__(self, source: Source, origin: Scene | None = None, file: OpenedFile | None = None) -> None:
        self.source, self.file, self.frame = source, file, source.frames[0]
        # What Reset goes back to.
        self.origin = origin or (source.scene if isinstance(source, Flight) else None)
        self.real_start: RealStart | None = None
        self.birds = object()  # the same object on two sides that share their birds
        self.offset = 0.0
        self.key = 0  # 0 or 1; it stays with the side when the other one is closed
        self.picked: int | None = None
        self.failed = False
        self.broken_rules: frozenset[str] = frozenset()  # versions of a rule in Python that failed in flight
        self.remembered: dict[str, dict[str, Any]] = {}  # each rule's values when it was left
        self.opened_bytes = 0  # all of a recording opens, even if that is more than the history's cap
        self._step_cost = math.inf
        self._shown: Status | None = None

    @property
    def flight(self) -> Flight | None:
        return self.source if isinstance(self.source, Flight) else None

    @property
    def start(self) -> float:
        return self.source.frames[0].time + self.offset

    @property
    def end(self) -> float:
        return self.source.latest.time + self.offset

    def copy(self) -> Self:
        """A side with a future of its own. The frames so far are shared."""
        twin = copy(self)
        twin.source = self.flight.copy() if self.flight else self.source
        twin.remembered, twin._shown = dict(self.remembered), None
        return twin

    def close(self) -> None:
        if self.flight:
            self.flight.close()

    def waiting(self, clock: float) -> str:
        margin = self.source.step_length(self.frame)
        if self.failed:
            return "stopped after an error"
        if clock < self.start - margin:
            return "not begun yet"
        return "ended" if not self.flight and clock > self.end + margin else ""

    def reach(self, seconds: float) -> float:
        """How far the clock may run, if about so many seconds of work may be spent on this side."""
        if not self.flight or self.failed:
            return math.inf
        steps = max(math.ceil(seconds / self._step_cost), 1)
        return self.end + steps * self.source.step_length(self.source.latest)

    def follow(self, clock: float) -> None:
        """Show the frame in force at a time of the clock, flying on to it if need be."""
        source, flight = self.source, self.flight
        if (
            flight
            and (owed := math.floor((clock - self.end) / flight.step_length(flight.latest) + _ROUNDING)) > 0
        ):
            began = time.perf_counter()
            flight.advance(owed)
            self._step_cost = max(time.perf_counter() - began, 1e-9) / owed
        self.frame = source.frame_at(source.within_reach(source.step_at(clock - self.offset)))

    def take_up_change(self) -> None:
        """The flight has been rewritten, and now ends at the frame in view."""
        if self.source.latest.model != self.frame.model:
            self._step_cost = math.inf
        self.frame = self.source.latest

    def fail(self) -> None:
        self.failed, self.picked = True, None
        if self.flight:
            self.flight.recover()
            self.frame = self.frame if self.frame.step <= self.flight.latest.step else self.flight.latest

    def status(self, clock: float, playing: bool, pace: float) -> Status:
        source, frame, shown, inside = self.source, self.frame, self._shown, None
        if flight := self.flight:
            unchanged = shown and shown.frame is frame and shown.picked == self.picked
            inside = shown.inside if shown and unchanged else inspect(flight.scene, frame, self.picked)
            self.picked = inside.bird if inside else None
        self._shown = Status(
            source=source,
            frame=frame,
            lead=source.lead(frame, clock - self.offset) if playing else 0.0,
            playing=playing,
            pace=pace,
            clock=clock,
            offset=self.offset,
            first=source.frames[0],
            last=source.latest,
            events=tuple(source.events),
            marks=tuple(source.marks),
            changes=tuple(flight.changes) if flight else (),
            picked=self.picked,
            inside=inside,
            origin=self.origin,
            file=self.file,
            real_start=self.real_start,
            birds=self.birds,
            waiting=self.waiting(clock),
            key=self.key,
        )
        return self._shown
