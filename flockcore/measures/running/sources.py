"""What the averages need of a flight, or of real tracks."""

from collections.abc import Sequence
from typing import Any, Protocol

from ...base.frame import Frame


class FrameSource(Protocol):
    """The part of `flights.source.Source` that is used here, where each member is described."""

    @property
    def marks(self) -> Sequence[Any]: ...
    @property
    def latest(self) -> Frame: ...
    def steps_between(self, start: float, end: float) -> list[int]: ...
    def stored(self, step: int) -> Frame | None: ...
    def at(self, time: float) -> tuple[Frame, float]: ...


def first_held(source: FrameSource, start: float, end: float) -> Frame | None:
    """The earliest frame that is still held between two times. This is safe while another thread flies."""
    steps = source.steps_between(start - 1e-6, end)
    return source.stored(steps[0]) if steps else None
