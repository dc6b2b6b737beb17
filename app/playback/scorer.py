"""Keeps the starling scorecard of a flock on screen up to date, away from the window's thread."""

import math
from collections.abc import Callable
from functools import partial

from flockcore.flights.source import Source
from flockcore.measures.running.scores import KnownSnapshots, Scorecard, score_source
from flockcore.measures.scorecard import VELOCITY_INTERVAL

from .jobs import Job
from .side import Status


class Scorer:
    """For one side. A flight is scored up to the frame in view, and real tracks as a whole."""

    def __init__(self, failed: Callable[[Exception], None]) -> None:
        self.card: Scorecard | None = None
        self._failed = failed
        self._job: Job | None = None
        self._source: Source | None = None
        self._asked: object = None
        self._taken: KnownSnapshots = {}

    def follow(self, status: Status) -> None:
        if status.source is not self._source:
            self._source, self.card, self._asked = status.source, None, None
            if self._job:
                self._job.cancelled = True
        if self._job and self._job.finished:
            job, self._job = self._job, None
            job.deliver()
        if self._job:
            return
        now, flying = status.frame.time, status.frame.model is not None
        asked = (math.floor(now / VELOCITY_INTERVAL + 1e-6), tuple(status.marks)) if flying else ()
        work = partial(score_source, status.source, now=now, known=self._taken)
        if asked != self._asked:
            self._asked, self._job = asked, Job("Scoring", work, self._show, self._failed)

    def _show(self, card: Scorecard) -> None:
        self.card = card

    def close(self) -> None:
        if self._job:
            self._job.cancelled = True
            self._job.join()
        self._job, self._source, self._taken = None, None, {}
