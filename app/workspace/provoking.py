"""Startling a flock, diving a hawk through it, turning a few birds, or standing a pillar in its way."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flockcore.base.arrays import Floats
from flockcore.models.provocations import Provocation

from ..desktop.settings import Settings
from ..playback.side import Side
from .state import BOTH
from .steering import Steering

LOOK = "look"
# What a click in the flock can do.
POINTERS = {
    LOOK: "Look inside a bird",
    "startle": "Startle the birds",
    "dive": "Dive the hawk",
    "turn": "Turn a few birds",
    "pillar": "Put up a pillar",
}
_UNDO_LABELS = {
    "startle": "the startle",
    "dive": "the hawk's dive",
    "turn": "the forced turn",
    "pillar": "the pillar",
    "remove_pillar": "removing the pillar",
}
NOT_SIMULATED = "Real animals cannot be provoked. Choose a rule to fly on with them, and provoke that flock."


@dataclass(frozen=True, eq=False)
class Aim:
    """A place is told from a bird, since the flock flies on between the picture and the deed."""

    bird: int | None = None
    offset: Floats | None = None
    direction: Floats | None = None

    def provocation(self, kind: str, side: Side) -> Provocation:
        x, point = side.frame.positions, None
        if self.bird is not None and self.offset is not None and self.bird < len(x):
            point = x[self.bird] + self.offset
        aim: tuple[Any, ...] = point, self.direction
        return Provocation(kind, *aim)


class Provoker(Steering):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.pointer = LOOK

    def point_with(self, pointer: str) -> None:
        """Choose what a click in the flock does."""
        self.pointer = pointer
        self.show()
        if pointer != LOOK:
            self.said.emit(f"Click in the flock to {POINTERS[pointer].lower()} there. Esc ends this.", False)

    def next_pointer(self) -> None:
        names = list(POINTERS)
        self.point_with(names[(names.index(self.pointer) + 1) % len(names)])

    def provoke(self, kind: str, aims: Mapping[int, Aim] | None = None, clicked: int | None = None) -> None:
        """Provoke each chosen side at its aim, by place, or else where suits its flock. A click chooses a side."""
        if clicked is not None and self.comparing and self.places != BOTH:
            self.choose((clicked,))
        if not any(status.frame.model for status in self.chosen.values()):
            self.said.emit(NOT_SIMULATED if self.statuses else "This needs a flock: open a scene.", True)
            return
        aimed = {status.key: (aims or {}).get(place, Aim()) for place, status in enumerate(self.statuses)}

        def change(side: Side) -> None:
            if side.flight:
                side.flight.provoke(aimed.get(side.key, Aim()).provocation(kind, side), side.frame.step)

        self.edit(_UNDO_LABELS[kind], change)
