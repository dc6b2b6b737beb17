"""The one or two flocks on screen, on one clock. Only one thread may use them at a time."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from typing import Self

from .side import Side

Failed = Callable[[Side, Exception], None]


class Flocks:
    def __init__(self, *sides: Side) -> None:
        """The sides begin together, each at its first frame."""
        self.sides = list(sides)
        self.line_up([sides[0].frame.time - side.frame.time for side in sides])

    def line_up(self, offsets: Sequence[float]) -> None:
        """Shift each side's times against the clock, and go to where all have begun."""
        sides = self.sides
        for key, (side, offset) in enumerate(zip(sides, offsets, strict=True)):
            side.key, side.offset = key, offset
        self.clock = min(max(side.start for side in sides), self.end)
        for side in sides:
            side.follow(self.clock)
        # Playing pauses once at the end of what was opened, so that a recording is not flown on unawares.
        self.pause_at = max(side.end for side in sides) if any(s.end > s.start for s in sides) else None

    def copy(self) -> Self:
        twin = copy(self)
        twin.sides = [side.copy() for side in self.sides]
        return twin

    def chosen(self, places: Iterable[int]) -> list[Side]:
        """The sides at some places, 0 being the left. A single flock counts as both."""
        return list(dict.fromkeys(self.sides[min(place, len(self.sides) - 1)] for place in places))

    @property
    def can_fly(self) -> bool:
        return any(side.flight for side in self.sides)

    @property
    def end(self) -> float:
        """The latest time that can be shown with no more flying."""
        flying = [side for side in self.sides if side.flight and not side.failed]
        next_steps = [side.end + 0.99 * side.source.step_length(side.source.latest) for side in flying]
        return min([max(side.end for side in flying or self.sides), *next_steps])

    def split(self) -> None:
        """The same birds twice, with all their history."""
        if len(self.sides) == 1:
            self.sides.append(twin := self.sides[0].copy())
            twin.key = 1 - twin.key

    def keep(self, place: int) -> None:
        [side] = self.sides = self.chosen([place])
        self.clock, side.offset, self.pause_at = side.frame.time, 0.0, None

    def put(self, place: int, side: Side) -> None:
        """Begin a side at the present time, on the left or the right, beside the other that is there."""
        other = self.sides[0] if len(self.sides) == 1 else self.sides[1 - place]
        side.key, side.offset, self.pause_at = 1 - other.key, self.clock - side.frame.time, None
        self.sides = [other, side] if place else [side, other]

    def seek(self, clock: float, failed: Failed) -> None:
        self.go_to(max(min(clock, self.end), min(side.start for side in self.sides)), failed)
        self.settle()

    def step(self, place: int, count: int, failed: Failed) -> None:
        """Move by whole steps of one side, or of the other while that one is waiting."""
        candidates = [*self.chosen([place]), *self.sides]
        side = next((side for side in candidates if not side.waiting(self.clock)), candidates[0])
        source, goal = side.source, side.frame.step + count
        if side.flight and goal > source.latest.step:
            clock = source.latest.time + (goal - source.latest.step) * source.step_length(source.latest)
        else:
            clock = source.frame_at(source.within_reach(goal)).time
        self.go_to(clock + side.offset, failed)

    def settle(self) -> None:
        """Put the clock on the newest frame in view, so that a paused picture shows whole steps."""
        shown = [side.frame.time + side.offset for side in self.sides if not side.waiting(self.clock)]
        self.clock = max(shown, default=self.clock)

    def keep_to_history(self) -> None:
        """If the frame in view has been dropped to save memory, move on to the oldest that is left."""
        for side in self.sides:
            side.frame = max(side.frame, side.source.frames[0], key=lambda frame: frame.step)
        self.clock = max(self.clock, min(side.start for side in self.sides))

    def resume(self, failed: Failed) -> None:
        """Before playing: a side that failed tries again from where it stands, and ended tracks start over."""
        for side in self.sides:
            if side.failed and len(self.sides) > 1:
                side.offset = self.clock - side.frame.time
            side.failed = False
        if not self.can_fly and self.clock >= self.end - 1e-9:
            self.seek(min(side.start for side in self.sides), failed)

    def advance(self, seconds: float, work: float, failed: Failed) -> bool:
        """Let the clock run, for about `work` seconds at most; say whether it has come to an end.

        If a flock is too slow the clock waits for it, so that no step is skipped and the sides stay together.
        """
        stop = self.pause_at if self.can_fly else self.end
        goal = min(self.clock + seconds, *(side.reach(work / len(self.sides)) for side in self.sides))
        if stop is None or goal < stop:
            self.go_to(goal, failed)
            return False
        self.go_to(stop, failed)
        self.pause_at = None
        return True

    def go_to(self, clock: float, failed: Failed) -> None:
        self.clock = clock
        for side in self.sides:
            try:
                if not side.failed or clock <= side.end:
                    side.follow(clock)
            except Exception as error:
                side.fail()
                failed(side, error)
