"""Undo and redo, and the one cap on memory that they share with the flights' history.

An undo step is a copy of the flocks as they were. Copies share their frames, so a step costs little until
the flight that it came from is cut short or closed.
"""

from dataclasses import dataclass
from itertools import takewhile
from time import monotonic
from weakref import WeakKeyDictionary

from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.flights.playback import Playback

from ..desktop.free_memory import release_free_memory
from .flocks import Flocks

MOST_UNDO_STEPS = 100
# Memory is added up each time that this share of the cap has been newly taken, and is left this far below it.
SLACK = 0.02
RELEASE_SECONDS = 4.0  # Releasing free memory takes some milliseconds, so it is done no more often than this.


@dataclass(eq=False)
class UndoStep:
    label: str
    flocks: Flocks
    context: object = None  # what the workspace must put back with them
    gesture: object = None  # further changes of the same gesture join this step


class UndoHistory:
    def __init__(self) -> None:
        self.done: list[UndoStep] = []
        self.undone: list[UndoStep] = []
        # The bytes of each frame, undo step and set of tracks that is held, oldest first.
        self._sizes: WeakKeyDictionary[object, int] = WeakKeyDictionary()
        self._uncounted, self._released_at = 0, monotonic()

    @property
    def held_bytes(self) -> int:
        return sum(self._sizes.values())

    def continues(self, gesture: object) -> bool:
        return (
            gesture is not None and bool(self.done) and self.done[-1].gesture == gesture and not self.undone
        )

    def add(self, step: UndoStep) -> None:
        self.done[:], self.undone[:] = [*self.done[1 - MOST_UNDO_STEPS :], step], []
        self._note_step(step)

    def swap(self, backwards: bool, flocks: Flocks, context: object) -> UndoStep | None:
        """Take the step to undo or to redo, if there is one, and keep the present flocks in its place."""
        origin, destination = (self.done, self.undone) if backwards else (self.undone, self.done)
        if not origin:
            return None
        step = origin.pop()
        destination.append(UndoStep(step.label, flocks.copy(), step.context and context))
        self._note_step(destination[-1])
        return step

    def _note(self, thing: object, size: int) -> None:
        self._sizes[thing] = size
        self._uncounted += size

    def _note_frames(self, flocks: Flocks) -> None:
        for flight in _flights(flocks):
            for frame in reversed(list(takewhile(lambda f: f not in self._sizes, reversed(flight.frames)))):
                self._note(frame, frame.nbytes + FRAME_OVERHEAD)

    def _note_step(self, step: UndoStep) -> None:
        self._note_frames(step.flocks)
        self._note(step, sum(flight.own_bytes for flight in _flights(step.flocks)))

    def keep_within(self, cap: int, live: Flocks) -> None:
        """Forget the oldest of all that is held, be it history or undo, until it fits the cap."""
        cap = max(cap, round(sum(side.opened_bytes for side in live.sides) / (1 - 2 * SLACK)))
        self._note_frames(live)
        self._note_tracks(live)
        if self._uncounted < SLACK * cap:
            return
        excess, forgotten, self._uncounted = self.held_bytes - (1 - SLACK) * cap, set(), 0
        for thing, size in list(self._sizes.items()) if excess > 0 else ():
            forgotten.add(thing)
            del self._sizes[thing]
            if (excess := excess - size) <= 0:
                break
        _forget(live, forgotten)
        for steps in (self.done, self.undone):
            steps[:] = [step for step in steps if step not in forgotten and _forget(step.flocks, forgotten)]
        if forgotten and monotonic() - self._released_at > RELEASE_SECONDS:
            self._released_at = monotonic()
            release_free_memory()

    def recount(self) -> None:
        """The cap has changed."""
        self._uncounted = 1 << 62

    def _note_tracks(self, live: Flocks) -> None:
        """Real tracks count while only undo holds them."""
        shown = [side.source for side in live.sides]
        for side in (side for step in (*self.done, *self.undone) for side in step.flocks.sides):
            if side.source in shown:
                self._sizes.pop(side.source, None)
            elif isinstance(side.source, Playback) and side.source not in self._sizes:
                self._note(side.source, 2 * side.source.tracks.positions.nbytes)


def _flights(flocks: Flocks) -> list[Flight]:
    return [side.flight for side in flocks.sides if side.flight]


def _forget(flocks: Flocks, forgotten: set[object]) -> bool:
    """Drop forgotten frames from the start of each flight; say whether every side has something left."""
    whole = all(side.source not in forgotten for side in flocks.sides)
    for flight in _flights(flocks):
        count = sum(1 for _ in takewhile(forgotten.__contains__, flight.frames))
        whole = whole and count < len(flight.frames)
        flight.forget_oldest(count)
    return whole
