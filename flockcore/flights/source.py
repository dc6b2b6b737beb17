"""Where frames come from: a simulated flight or real tracks. Everything downstream serves both."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..base.provenance import Provenance
from ..measures.events import Event


class Mark(NamedTuple):
    """A change of parameters, as the timeline and the plots show it."""

    step: int
    time: float
    text: str


class Source(ABC):
    title: str
    bird_count: int  # for real animals, the number that are seen at any time
    events: list[Event]  # in the order of their steps
    marks: list[Mark]
    notes: Sequence[str] = ()  # how a file was read
    inputs: frozenset[Path] = frozenset()  # the files that it was read from, which no export may replace
    read_with: Mapping[str, Any] = MappingProxyType({})  # the options that its tracks were read with

    @property
    @abstractmethod
    def frames(self) -> Sequence[Frame]:
        """Frames in order, about ten to a second. There is always at least one."""

    @property
    @abstractmethod
    def all_frames(self) -> Sequence[Frame]:
        """Every frame that is held, up to the latest."""

    @abstractmethod
    def frame_at(self, step: int) -> Frame:
        """The frame of any step from the first stored one to the last that has been flown."""

    @abstractmethod
    def step_at(self, time: float) -> int:
        """The last step at or before a time, within the same limits."""

    @abstractmethod
    def steps_between(self, start: float, end: float) -> list[int]:
        """The steps of those `frames` whose times lie in a span, its ends included."""

    def stored(self, step: int) -> Frame | None:
        """One of `frames`, if it is still held. Unlike `frame_at`, this is safe on any thread."""
        return self.frame_at(step)

    def within_reach(self, step: int) -> int:
        """The step itself if `frame_at` can soon give it, or else the last one before it that is held."""
        return step

    @abstractmethod
    def frames_of_turn(self, start: int, end: int, progress: Progress = no_progress) -> Iterable[Frame]:
        """The sampled frames from a little before one step to another; none if they are gone."""

    @abstractmethod
    def step_length(self, frame: Frame) -> float:
        """Seconds from a frame to the next step."""

    @property
    @abstractmethod
    def latest(self) -> Frame: ...

    @property
    def provenance(self) -> Provenance:
        setup = {"file": self.title, "read_with": dict(self.read_with), "read_as": list(self.notes)}
        return Provenance(f"{self.title}: {self.bird_count:,} animals", setup, self.inputs)

    def at(self, time: float) -> tuple[Frame, float]:
        """The frame in force at a time, and the part of its next step that has passed."""
        frame = self.frame_at(self.step_at(time))
        return frame, self.lead(frame, time)

    def lead(self, frame: Frame, time: float) -> float:
        """How many steps a view should carry a frame's birds forward to show them at a time."""
        steps = (time - frame.time) / self.step_length(frame)
        return steps if 1e-6 < steps < self.steps_to_next(frame) else 0.0

    def steps_to_next(self, frame: Frame) -> int:
        """Steps from a frame to the next one that can be shown."""
        return 1
