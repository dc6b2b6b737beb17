"""Calling a user's code, so that a mistake names their own line and an endless loop can be stopped."""

import ctypes
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from numba.core import event

from ...base.errors import UserError

_HINTS = {
    "read-only": "Compute a new array instead: the rule moves the birds by returning their new velocities.",
    "could not be broadcast": "To scale vectors (N, 3) by numbers (N,), write numbers[:, None]. An array with an "
    "entry for each bird becomes one for each pair as array[near.bird] or array[near.other].",
    "truth value of an array": "To choose for each bird, use np.where(condition, one, other); for 'and', use &.",
}


@dataclass(frozen=True)
class RuleSource:
    """The text of a rule, and the file that it came from, if any."""

    text: str
    path: Path | None = None

    @property
    def label(self) -> str:
        return self.path.name if self.path else "the rule"


class RuleError(UserError):
    """A mistake in a rule. `line` counts from 1 in `source.text`, and is None if no line is at fault."""

    def __init__(self, source: RuleSource, line: int | None, reason: str) -> None:
        super().__init__(source, line, reason)
        self.source, self.line, self.reason = source, line, reason

    def __str__(self) -> str:
        lines = self.source.text.split("\n")
        quoted = (
            f"\n    {lines[self.line - 1].strip()[:200]}" if self.line and self.line <= len(lines) else ""
        )
        return f"in {self.source.label}{f', line {self.line}' if self.line else ''}: {self.reason}{quoted}"


class RuleStopped(RuleError):
    """`stop_rules` ended the rule while it was at `line`."""


class NeedsTrust(UserError):
    """A file names rules that the user has not agreed to run. Show `sources`, call `trust_source`, and try again."""

    def __init__(self, *sources: RuleSource) -> None:
        super().__init__(*sources)
        self.sources = sources

    def __str__(self) -> str:
        names = " and ".join(source.path.name for source in self.sources if source.path)
        return (
            f"this would run a rule written in Python{f' ({names})' if names else ''}, which like any program "
            "can do anything on your computer. If you trust its author, add --trust, or in Python call "
            "flockcore.trust with the file's path"
        )


def _plain_reason(error: BaseException) -> str:
    if isinstance(error, UserError):
        return str(error)
    if isinstance(error, IndentationError):
        return f"{error.msg}. Lines of one block must begin with the same number of spaces, and four more after a colon"
    if isinstance(error, SyntaxError):
        return f"Python cannot read this: {error.msg}"
    if isinstance(error, MemoryError):
        return "this needs more memory than there is"
    if isinstance(error, SystemExit):
        return "a rule must not end the program"
    text = (
        str(error).strip().replace("'BirdArrays' object", "birds").replace("'Pairs' object", "a set of pairs")
    )
    hint = next((hint for words, hint in _HINTS.items() if words in text), "")
    if isinstance(error, NameError) and (name := error.name):
        imports = {"np": "import numpy as np", "math": "import math"}
        imports |= dict.fromkeys(("rule", "slider", "unit"), "from flockcore import rule, slider, unit")
        hint = (
            f"Begin the file with: {imports[name]}"
            if name in imports
            else f"If it is meant to be a slider, add {name}=slider(0.1, 0.0, 1.0) to the rule's arguments."
        )
    elif isinstance(error, AttributeError) and type(error.obj).__name__ in ("BirdArrays", "Pairs"):
        hint = f"It has: {', '.join(name for name in dir(error.obj) if name[0] != '_')}."
    return re.sub(r"[.\s]*$", "", f"{type(error).__name__}: {text[:500]}") + (f". {hint}" if hint else "")


class _Interruption(SystemExit):
    """Not an Exception, so that a rule's own `except Exception` lets it pass. A thread ends on it in silence."""


class _RuleThread(threading.Thread):
    """Its clock stands still while it waits for Numba, which takes seconds the first time that a rule flies.

    Otherwise such a rule would be taken for an endless loop, and stopped in the middle of the compiler.
    """

    def __init__(self, run: Callable[[], None]) -> None:
        super().__init__(target=run, name="rule", daemon=True)
        self._began, self._waits = time.monotonic(), 0
        self._held: float | None = None  # what the clock shows while it stands still

    @property
    def seconds(self) -> float:
        held = self._held
        return time.monotonic() - self._began if held is None else held

    def count_waits(self, change: int) -> None:
        """Waits are nested, since compiling one kernel compiles those that it calls."""
        seconds = self.seconds
        self._began, self._waits = time.monotonic() - seconds, self._waits + change
        self._held = seconds if self._waits else None


class _CompilerWaits(event.Listener):
    def on_start(self, _: Any) -> None:
        if isinstance(thread := threading.current_thread(), _RuleThread):
            thread.count_waits(1)

    def on_end(self, _: Any) -> None:
        if isinstance(thread := threading.current_thread(), _RuleThread):
            thread.count_waits(-1)


event.register("numba:compiler_lock", _CompilerWaits())


class GuardedCall:
    """One call of a user's code, compiled under the name `filename`."""

    def __init__(self, source: RuleSource, filename: str, work: Callable[[], Any]) -> None:
        self._source, self._filename, self._work = source, filename, work
        self._outcomes: list[tuple[Any, BaseException | None]] = []  # the first one counts
        self._done = threading.Event()

    def result(self) -> Any:
        """What the code returns, or a RuleError.

        On the main thread it is called directly, so that Ctrl+C and debuggers work. Elsewhere it gets a thread
        of its own, which can be left behind if it will not stop.
        """
        if threading.current_thread() is threading.main_thread():
            self._run()
        else:
            self._thread = _RuleThread(self._run)
            self._thread.start()
            _RUNNING.add(self)
            self._done.wait()
            _RUNNING.discard(self)
        value, error = self._outcomes[0]
        if error is None:
            return value
        if isinstance(error, KeyboardInterrupt | RuleError):
            raise error
        line = self._own_line(reversed(list(traceback.walk_tb(error.__traceback__))))
        if isinstance(error, SyntaxError) and error.filename == self._filename:
            line = error.lineno
        raise RuleError(self._source, line, _plain_reason(error)) from error

    @property
    def seconds(self) -> float:
        return self._thread.seconds

    def _run(self) -> None:
        try:
            with np.errstate(all="ignore"):  # A NaN matters only if it reaches the result, which is checked.
                self._outcomes.append((self._work(), None))
        except BaseException as error:
            self._outcomes.append((None, error))
        self._done.set()

    def _own_line(self, innermost_first: Iterable[tuple[FrameType, int]]) -> int | None:
        return next(
            (line for frame, line in innermost_first if frame.f_code.co_filename == self._filename), None
        )

    def stop(self) -> None:
        frame = sys._current_frames().get(self._thread.ident or 0)
        line = frame and self._own_line(traceback.walk_stack(frame))
        reason = "it was stopped here, before it had returned. Look for a loop that never ends"
        self._outcomes.append((None, stopped := RuleStopped(self._source, line, reason)))
        if self._outcomes[0][1] is stopped:
            thread = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Interruption))
        self._done.set()


_RUNNING: set[GuardedCall] = set()


def longest_running() -> float:
    """For how many seconds the slowest call of a rule that is under way, off the main thread, has run."""
    return max((call.seconds for call in _RUNNING.copy()), default=0.0)


def stop_rules(after: float = 0.0) -> None:
    """Make each such call that has run for over so many seconds raise RuleStopped at once. Any thread may ask."""
    for call in _RUNNING.copy():
        if call.seconds >= after:
            call.stop()
