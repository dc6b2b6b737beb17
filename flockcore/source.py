"""Where frames come from: a simulated flight or real tracks. Everything downstream serves both."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from .events import Event
from .frame import Frame


class Mark(NamedTuple):
    """A change of parameters, as the timeline and the plots show it."""

    step: int
    time: float
    text: str


class Source(ABC):
    title: str
    events: list[Event]
    marks: list[Mark]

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

    @property
    @abstractmethod
    def latest(self) -> Frame: ...
