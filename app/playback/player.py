"""The thread that runs the flocks' clock, and does what is asked of them between steps."""

import math
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from flockcore.base.errors import UserError, describe
from flockcore.base.files import Cancelled
from flockcore.models.python_rules.running import NeedsTrust, RuleError, stop_rules

from .flocks import Flocks
from .jobs import STUCK_SECONDS
from .rule_versions import fall_back
from .side import SIDE_NAMES, Side, Status
from .undo import UndoHistory, UndoStep

TICK = 1 / 90
# The thread looks for commands at least this often, unless a single step takes longer.
LONGEST_BATCH = 0.03
# A short stall, as when a turn is being timed, is made up afterwards; beyond this many seconds it is let go.
LONGEST_DEBT = 0.25


@dataclass(frozen=True, eq=False)
class Edit:
    """Something done to the flocks that can be undone. It is called on the player's thread."""

    label: str  # as in "Undo the change of cohesion"
    apply: Callable[[Flocks], object]
    context: object = None
    gesture: object = None


class Player:
    """Public methods only queue commands, and return at once. Times are the clock's."""

    def __init__(self, history_bytes: int, on_rewrite: Callable[[int, int], None]) -> None:
        """`on_rewrite(key, step)` is called on the thread when a side's frames from a step on are replaced."""
        self.statuses: tuple[Status, ...] = ()  # left to right
        self.undo_labels = ("", "")  # of what undo and redo would do
        self.edits = 0  # how many have been made, undone or redone
        self.messages: deque[tuple[str, bool]] = deque()  # text, and whether it reports a problem
        self.rule_problems: deque[RuleError | NeedsTrust] = deque()  # for the editor, or for a question
        self.contexts: deque[Any] = deque()  # those that undo has brought back
        self.speed = 1.0
        self.history = UndoHistory()
        self._history_bytes, self._on_rewrite = history_bytes, on_rewrite
        self._commands: deque[Callable[[], object]] = deque()
        self._wake, self._closing = threading.Event(), False
        self._lock = threading.Lock()
        self._asked = self._answered = self._published = 0
        self._flocks: Flocks | None = None
        self._playing, self._pace = False, 1.0
        self._debt = 0.0  # seconds of flight that the clock is behind
        self._thread = threading.Thread(target=self._run, name="flock-player")
        self._thread.start()

    @property
    def settled(self) -> bool:
        """Whether `statuses` reflect every command given."""
        return self._published == self._asked

    @property
    def _sides(self) -> list[Side]:
        return self._flocks.sides if self._flocks else []

    def _ask(self, command: Callable[[], object]) -> None:
        with self._lock:
            self._asked += 1
            self._commands.append(command)
        self._wake.set()

    def do(self, work: Callable[[Flocks], object]) -> None:
        """Do something to the flocks that needs no undo, if there are any."""
        self._ask(lambda: self._flocks and work(self._flocks))

    def load(
        self, flocks: Flocks, playing: bool | None = True, label: str = "opening", context: object = None
    ) -> None:
        """Show other flocks. If `playing` is None, they play if the present ones do."""

        def command() -> None:
            if self._flocks:
                self.history.add(UndoStep(label, self._flocks.copy(), context))
                self.edits += 1
            self._show(flocks)
            self._playing = self._playing if playing is None else playing
            self._pace, self._debt = self.speed, 0.0

        self._ask(command)

    def edit(self, edit: Edit) -> None:
        self.do(partial(self._edit, edit))

    def undo(self, backwards: bool, context: object) -> None:
        """Undo, or else redo. `context` comes back in `contexts` if this in turn is reversed."""
        self.do(lambda flocks: self._undo(flocks, backwards, context))

    def play(self, playing: bool | None = None) -> None:
        """Play or pause; with no argument, the opposite of now."""
        self.do(lambda flocks: self._play(flocks, not self._playing if playing is None else playing))

    def seek(self, seconds: float, relative: bool = False) -> None:
        self.do(lambda flocks: flocks.seek(flocks.clock + seconds if relative else seconds, self._failed))

    def step(self, count: int, place: int = 0) -> None:
        def command(flocks: Flocks) -> None:
            self._play(flocks, False)
            flocks.step(place, count, self._failed)

        self.do(command)

    def limit_history(self, history_bytes: int) -> None:
        self._history_bytes = history_bytes
        self.do(lambda _: self.history.recount())

    def copy_of_flocks(self) -> Future[Flocks]:
        """The flocks as they stand, for another thread to keep."""
        future: Future[Flocks] = Future()

        def command() -> None:
            try:
                if self._flocks is None:
                    raise UserError("no flock is open yet")
                future.set_result(self._flocks.copy())
            except Exception as error:
                future.set_exception(error)

        self._ask(command)
        return future

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        while self._thread.is_alive():
            stop_rules(after=STUCK_SECONDS)
            self._thread.join(0.05)

    def _run(self) -> None:
        before = time.perf_counter()
        while not self._closing:
            self._wake.clear()
            while self._commands and not self._closing:
                with self._lock:
                    command = self._commands.popleft()
                self._guarded(command, UserError)
                self._answered += 1
                if self._playing and not self._commands:
                    self._guarded(self._publish)  # The next step may be a slow one.
            now = time.perf_counter()
            if self._flocks and self._playing:
                self._guarded(partial(self._advance, self._flocks, now - before))
            if not self._guarded(self._publish):
                self._guarded(self._publish)  # now paused, and with no bird picked
            self._wake.wait(max(TICK - (time.perf_counter() - now), 0.0) if self._playing else None)
            before = now if self._playing else time.perf_counter()
        for side in self._sides:
            side.close()

    def _stop_if_closing(self) -> None:
        if self._closing:
            raise Cancelled

    def _guarded(self, work: Callable[[], object], expected: type[Exception] | tuple[()] = ()) -> bool:
        for side in self._sides:
            if side.flight:
                side.flight.interrupt = self._stop_if_closing
        try:
            work()
            return True
        except expected as refusal:
            if isinstance(refusal, RuleError | NeedsTrust):
                self.rule_problems.append(refusal)
            else:
                self.messages.append((describe(refusal), True))
        except Exception as error:
            for side in self._sides:
                side.fail()
            self._failed(None, error)
        return False

    def _failed(self, side: Side | None, error: Exception) -> None:
        if isinstance(error, Cancelled):  # The player is closing.
            return
        sides = self._sides
        if isinstance(error, RuleError | NeedsTrust):
            self._rule_failed([side] if side else sides, error)
            self._playing = self._playing and not all(each.failed for each in sides)
            return
        if side and not all(each.failed for each in sides):
            text = f"The {SIDE_NAMES[sides.index(side)]} side has stopped after an error; the other flies on."
        else:
            self._playing, text = False, "The flight is paused after an error."
        self.messages.append((f"{text} Its history can still be saved. {describe(error)}", True))

    def _rule_failed(self, sides: list[Side], error: RuleError | NeedsTrust) -> None:
        """A mistake in a user's rule is no fault of the flight, which goes on under the last good version."""
        if self._closing:
            return
        self.rule_problems.append(error)
        if isinstance(error, NeedsTrust):
            self._playing = False
        for side in sides:
            end = side.source.latest
            side.failed = isinstance(error, RuleError) and not fall_back(side, error)
            if side.source.latest is not end:
                self._on_rewrite(side.key, side.frame.step)
                self.edits += 1

    def _show(self, flocks: Flocks) -> None:
        for side in self._sides:
            side.close()
        self._flocks = flocks

    def _edit(self, edit: Edit, flocks: Flocks) -> None:
        before = None if self.history.continues(edit.gesture) else flocks.copy()
        ends = {side: side.flight and side.flight.latest for side in flocks.sides}
        try:
            edit.apply(flocks)
        finally:  # One side may have taken a change that the other refused.
            rewritten = [
                s for s in flocks.sides if s.flight and s.flight.latest is not ends.get(s, s.flight.latest)
            ]
            for side in rewritten:
                side.take_up_change()
                flocks.pause_at = None
                self._on_rewrite(side.key, side.frame.step)
            for side in ends.keys() - flocks.sides:
                side.close()
            if rewritten or list(ends) != flocks.sides:
                self.edits += 1
                if before:
                    self.history.add(UndoStep(edit.label, before, edit.context, edit.gesture))

    def _undo(self, flocks: Flocks, backwards: bool, context: object) -> None:
        word, done = ("undo", "Undone") if backwards else ("redo", "Redone")
        if (step := self.history.swap(backwards, flocks, context)) is None:
            self.messages.append((f"There is nothing to {word}.", False))
            return
        self._show(step.flocks)
        self.contexts.extend([step.context] if step.context else [])
        self.messages.append((f"{done}: {step.label}.", False))
        self.edits += 1

    def _play(self, flocks: Flocks, playing: bool) -> None:
        self._playing, self._pace, self._debt = playing, self.speed, 0.0
        flocks.resume(self._failed) if playing else flocks.settle()

    def _advance(self, flocks: Flocks, elapsed: float) -> None:
        start, due = flocks.clock, min(self._debt + elapsed * self.speed, LONGEST_DEBT * self.speed)
        if flocks.advance(due, LONGEST_BATCH, self._failed):
            self._playing, then = False, "fly on from here" if flocks.can_fly else "start again"
            self.messages.append((f"The end. Press Play to {then}.", False))
        self._debt = max(due - (flocks.clock - start), 0.0)
        self._pace += ((flocks.clock - start) / max(elapsed, 1e-6) - self._pace) * -math.expm1(-elapsed / 0.7)

    def _publish(self) -> None:
        if (flocks := self._flocks) is None:
            self._published = self._answered
            return
        for side in flocks.sides:
            if side.flight:
                side.flight.history_bytes = sys.maxsize  # One cap holds for all flights together.
        self.history.keep_within(self._history_bytes, flocks)
        flocks.keep_to_history()
        self.statuses = tuple(side.status(flocks.clock, self._playing, self._pace) for side in flocks.sides)
        done, undone = self.history.done, self.history.undone
        self.undo_labels = done[-1].label if done else "", undone[-1].label if undone else ""
        self._published = self._answered
