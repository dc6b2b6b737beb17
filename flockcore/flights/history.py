"""A flight's past, as plain data that can be copied and saved."""

from dataclasses import dataclass

from ..base.arrays import Floats
from ..base.frame import Frame
from ..measures.events import Event
from ..scenes.scene import Scene
from .scheduled_flock import Change
from .source import Mark


@dataclass(frozen=True, eq=False)
class Recording:
    """Everything in a flight so far. The last frame is its present state."""

    scene: Scene
    frames: tuple[Frame, ...]
    changes: tuple[Change, ...]
    marks: tuple[Mark, ...]
    events: tuple[Event, ...]
    samples: Floats
    witnesses: tuple[Frame, ...] = ()  # reduced copies of dropped frames, for timing a turn; never saved

    def models(self) -> list[str]:
        """The name of every rule that it has flown under."""
        names = (each.model for part in ([self.scene], self.changes, self.frames) for each in part)
        return [name for name in dict.fromkeys(names) if name]
