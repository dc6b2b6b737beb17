"""A start with kernels still to compile: a recording plays, and the live flock then takes over from it."""

import math
import os
import time

from flockcore.base.files import Progress
from flockcore.base.frame import Frame
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.handover import hand_over
from flockcore.models import MODELS
from flockcore.scenes.library import OPENING_SCENE, find_scene
from flockcore.scenes.scene import Scene

from ..playback.flocks import Flocks
from ..playback.side import Side
from ..workspace.opening import Openable, open_flocks
from .first_flight import KEYS_PER_SECOND, FirstFlight, fingerprint
from .preparing import Preparation
from .warm_up_runs import FOR_OPENING

# If this is set, the window starts no compiler and plays no recording: for tests and benchmarks.
OFF_VARIABLE = "FLOCKVIEW_NO_PREPARE"
LOOK_SECONDS = 0.05
# The live flock is made this long before the recording reaches it.
NOTICE_SECONDS = 0.3


class FirstStart:
    def __init__(self, preparation: Preparation) -> None:
        self.preparation, self.scene = preparation, find_scene(OPENING_SCENE)
        self._recording = FirstFlight.read() if preparation.missing(FOR_OPENING) else None
        self._began, self._stops_at = time.monotonic(), math.inf
        self._paused_at: float | None = None  # in seconds of the recording
        self._live_flight: Flight | None = None
        self._awaited = ""

    @property
    def playing(self) -> bool:
        return self._recording is not None

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    def pause(self, paused: bool) -> None:
        now = self._clock()
        self._began = time.monotonic() - now
        self._paused_at = now if paused else None

    def _clock(self) -> float:
        paused_at = self._paused_at  # It is read once, because the loading thread asks too.
        return time.monotonic() - self._began if paused_at is None else paused_at

    def frame(self) -> Frame:
        assert self._recording is not None
        return self._recording.frame(self.scene, min(self._clock(), self._stops_at))

    def end(self) -> Flight | None:
        """Stop the recording, and give the flight that was made to go on from it, if any was."""
        flight, self._live_flight, self._recording = self._live_flight, None, None
        return flight

    def close(self) -> None:
        self.preparation.stop()

    def progress(self) -> tuple[str, float] | None:
        """Words on how far compiling has got, and its share. None if no other process is at it."""
        if awaited := self._awaited:
            done, total = FOR_OPENING.index(awaited), len(FOR_OPENING)
        elif self.preparation.running:
            total = len(self.preparation.names)
            done = min(total - len(self.preparation.missing()), total - 1)
        else:
            return None
        return f"part {done + 1} of {total}", (done + 0.5) / total

    def open(self, what: Openable, threads: int | None, progress: Progress) -> Flocks:
        """Like `open_flocks`; but the scene that was recorded goes on from where its recording has got to."""
        recording = self._recording
        if not (recording and isinstance(what, Scene) and fingerprint(what) == recording.made_from):
            return open_flocks(what, threads, progress)
        try:
            self._await_kernels(progress)
            notice = 0.0 if self.paused else NOTICE_SECONDS
            self._stops_at = math.ceil((self._clock() + notice) * KEYS_PER_SECOND) / KEYS_PER_SECOND
            last = recording.frame(what, self._stops_at)
            flock = Flock(*hand_over(last, MODELS[what.model], what.parameters, what.seed))
            flock.birds.v[:] = last.velocities  # The rule is the same, so the birds keep their own speeds.
            self._live_flight = Flight.from_frame(what, flock.frame(last.step, last.time), threads)
            flocks = Flocks(Side(self._live_flight))
            time.sleep(max(last.time - self._clock(), 0.0))
            progress(1.0)
            return flocks
        except BaseException:
            self._stops_at = math.inf
            raise
        finally:
            self._awaited = ""

    def _await_kernels(self, progress: Progress) -> None:
        for done, name in enumerate(FOR_OPENING):
            self._awaited = name
            while True:
                progress(done / len(FOR_OPENING))
                if not (self.preparation.running and self.preparation.missing([name])):
                    break
                time.sleep(LOOK_SECONDS)
            self.preparation.warm_up(name)  # This loads them; with no other process, it compiles them.


def begin_first_start() -> FirstStart | None:
    """Start compiling whatever is missing. None if nothing is."""
    if os.environ.get(OFF_VARIABLE) or not (preparation := Preparation()).missing():
        return None
    preparation.start()
    return FirstStart(preparation)
