"""The thread that measures stored frames, on a time budget. It only reads them, so it cannot change a run."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flockcore.base.errors import describe
from flockcore.flights.source import Source
from flockcore.measures.measured_frame import Options

from .measure_history import MAP, PLOT_SPAN, MeasureHistory, Readout
from .side import Status

# The share of one core that measuring may take while one flock flies or two, and while they are paused.
FLYING_SHARES, PAUSED_SHARE = (0.12, 0.16), 0.8
READOUT_SECONDS, RETRY_SECONDS = 0.2, 2.0


class Wanted(NamedTuple):
    names: tuple[str, ...]
    options: Options
    with_map: bool


class SideMeasures:
    """What has been measured on one side."""

    def __init__(self) -> None:
        self.readout: Readout | None = None
        self.followed: int | None = None  # an animal of the group that the camera follows; the canvas sets it
        self.source: Source | None = None
        self.history = MeasureHistory(Options())
        self.rewrites: deque[int] = deque()  # steps from which the frames have been replaced
        self.failed = False
        self._shown: object = None  # what the readout was made from

    def take_up(self, source: Source | None, options: Options, sides: Sequence["SideMeasures"]) -> None:
        """A split or an undo makes a source whose past is another's, and need not be measured again."""
        while self.rewrites:
            self.history.keep(0, self.rewrites.popleft() - 1)
        if source is self.source and options == self.history.options:
            return
        alike = [(side.history, side.source) for side in sides if side.history.options == options]
        shared = [history.shared(old, source) for history, old in alike if old and source]
        self.history = max(shared, key=len, default=MeasureHistory(options))
        self.source, self._shown, self.failed = source, None, False
        self.readout = self.readout if source else None

    def measure(self, status: Status, wanted: Wanted) -> bool:
        """Measure the newest frame in view that lacks something, if there is one."""
        source, history, needs = status.source, self.history, {*wanted.names, *[MAP] * wanted.with_map}
        history.followed = self.followed
        history.keep(status.first.step, status.last.step)
        steps = source.steps_between(status.frame.time - PLOT_SPAN, status.frame.time)
        step = next((step for step in reversed(steps) if history.lacks(step, needs)), None)
        if step is not None and (stored := source.stored(step)) is not None:
            history.measure(stored, needs, source)
            self._shown = None
        return step is not None

    def new_readout(self, status: Status, wanted: Wanted) -> Readout | None:
        """None if it would be the same as the last."""
        if (key := (status.frame.step, status.frame.model, wanted, self.history.followed)) == self._shown:
            return None
        self._shown = key
        return self.history.readout(status.frame, wanted.names, status.marks)


class Measurer:
    """It takes both sides in turn at one moment, so that equal flocks give equal figures."""

    def __init__(self, statuses: Callable[[], Sequence[Status]]) -> None:
        self.sides = SideMeasures(), SideMeasures()  # by key
        self.messages: deque[tuple[str, bool]] = deque()
        self._statuses, self._wanted = statuses, Wanted((), Options(), False)
        self._refreshed_at = 0.0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="flock-measurer")
        self._thread.start()

    def want(self, names: list[str], options: Options, with_map: bool) -> None:
        self._wanted = Wanted(tuple(names), options, with_map)
        for side in self.sides:
            side.failed = False

    def forget_from(self, key: int, step: int) -> None:
        self.sides[key].rewrites.append(step)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        rest = 0.0
        while not self._closing.wait(rest):
            try:
                rest = self._round()
            except Exception as error:  # The thread lives on, since another flock may not meet the fault.
                self.messages.append((f"Measuring is held up by an error. {describe(error)}", True))
                rest = RETRY_SECONDS

    def _round(self) -> float:
        """Do a little for each side, and give the seconds to rest."""
        statuses, wanted, began, busy = self._statuses(), self._wanted, time.thread_time(), False
        sources = {status.key: status.source for status in statuses}
        for key in sorted((0, 1), key=lambda key: key not in sources):  # A closed side is forgotten last.
            self.sides[key].take_up(sources.get(key), wanted.options, self.sides)
        due, refreshed = time.monotonic() - self._refreshed_at >= READOUT_SECONDS, {}
        for status in statuses:
            side = self.sides[status.key]
            try:
                if not side.failed:
                    busy |= side.measure(status, wanted)
                    if due and (readout := side.new_readout(status, wanted)):
                        refreshed[side] = readout
            except Exception as error:
                side.failed = True
                self.messages.append((f"Measuring has stopped after an error. {describe(error)}", True))
        for side, readout in refreshed.items():  # together, or the window could show two different moments
            side.readout, self._refreshed_at = readout, time.monotonic()
        if not (busy or refreshed):
            # A paused window should cost next to nothing.
            return 0.1 if statuses and not statuses[0].playing else 0.02
        share = FLYING_SHARES[len(statuses) - 1] if statuses[0].playing else PAUSED_SHARE
        # Without the limit, the time spent on compiling once would stop the plots for a minute.
        return min((time.thread_time() - began) * (1 / share - 1), 2.0)
