"""Startling a flock, diving a hawk through it, turning a few birds, or standing a pillar in its way."""

from dataclasses import dataclass
from typing import Any

from flockcore.base.arrays import Floats
from flockcore.models.provocations import Provocation

from .side import Side

LOOK = "look"
# What a click in the flock can do.
POINTERS = {
    LOOK: "Look inside a bird",
    "startle": "Startle the birds",
    "dive": "Dive the hawk",
    "turn": "Turn a few birds",
    "pillar": "Put up a pillar",
}
UNDO_LABELS = {
    "startle": "the startle",
    "dive": "the hawk's dive",
    "turn": "the forced turn",
    "pillar": "the pillar",
    "remove_pillar": "removing the pillar",
}
NOT_SIMULATED = "Real animals cannot be provoked. Choose a rule to fly on with them, and provoke that flock."


@dataclass(frozen=True, eq=False)
class Aim:
    """A place is given relative to a bird, since the flock flies on between the click and the provocation."""

    bird: int | None = None
    offset: Floats | None = None
    direction: Floats | None = None

    def provoke(self, side: Side, kind: str) -> None:
        x, point = side.frame.positions, None
        if self.bird is not None and self.offset is not None and self.bird < len(x):
            point = x[self.bird] + self.offset
        aim: tuple[Any, ...] = point, self.direction
        if side.flight:
            side.flight.provoke(Provocation(kind, *aim), side.frame.step)
