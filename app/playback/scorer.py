"""Keeps the starling scorecard of a flock on screen up to date, away from the window's thread."""

import math
from collections.abc import Callable
from functools import partial

from flockcore.base.files import Progress
from flockcore.base.frame import Frame
from flockcore.flights.flight import Flight
from flockcore.flights.source import Source
from flockcore.measures.scorecard import (
    INTERVAL,
    SETTLING,
    SNAPSHOTS,
    TOO_SHORT,
    Scorecard,
    Snapshot,
    scorecard,
    snapshot,
)

from .jobs import Job
from .side import Status

# A frame to score, and the one 3.5 s later or the reason why there is none.
Pair = tuple[Frame, Frame | str]


class Scorer:
    """For one side. A flight is scored on its last twelve snapshots, and real tracks as a whole."""

    def __init__(self, failed: Callable[[Exception], None]) -> None:
        self.card: Scorecard | None = None
        self._failed = failed
        self._job: Job | None = None
        self._source: Source | None = None
        self._asked: object = None
        self._taken: dict[Pair, Snapshot] = {}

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
        if isinstance(status.source, Flight):
            pairs, note = _due(status)
            asked, work = (pairs, note), partial(self._score, pairs, note)
        else:
            from flockcore.experiments.scoring import score_source  # The lab is slow to import.

            asked, work = ([], ""), partial(score_source, status.source)
        if asked != self._asked:
            self._asked, self._job = asked, Job("Scoring", work, self._show, self._failed)

    def _show(self, card: Scorecard) -> None:
        self.card = card

    def _score(self, pairs: list[Pair], note: str, progress: Progress) -> Scorecard:
        taken: dict[Pair, Snapshot] = {}
        for pair in pairs:
            progress(len(taken) / len(pairs))
            taken[pair] = self._taken.get(pair) or snapshot(*pair)
        self._taken = taken
        return scorecard(list(taken.values()), [note] if note else [])

    def close(self) -> None:
        if self._job:
            self._job.cancelled = True
            self._job.join()
        self._job, self._source, self._taken = None, None, {}


def _due(status: Status) -> tuple[list[Pair], str]:
    """The snapshots that `flockview score` would take, counted from the last change; and a caution."""
    source, now = status.source, status.frame.time
    changed = max((mark.time for mark in status.marks if mark.time <= now), default=0.0)

    def stored(time: float) -> Frame | None:
        """The first frame that is held from a time on; a thinned history has gaps."""
        steps = source.steps_between(time - 1e-6, min(time + INTERVAL / 5, now))
        return source.stored(steps[0]) if steps else None

    last = math.floor((now - changed - SETTLING) / INTERVAL + 1e-6)
    # While the flock settles, one early snapshot shows where it stands.
    numbers = range(max(last - SNAPSHOTS + 1, min(last, 0)), last + 1)
    times = [max(changed + SETTLING + INTERVAL * number, changed) for number in numbers]
    pairs: list[Pair] = [
        (frame, stored(time + INTERVAL) or TOO_SHORT) for time in times if (frame := stored(time))
    ]
    if not pairs:  # None of those frames is held, as when history is very short.
        pairs = [(status.first if status.first.time >= changed else status.frame, TOO_SHORT)]
    if last < 0:
        return pairs, "A first look: the flock needs 10 s to settle."
    return pairs, f"So far {len(pairs)} of {SNAPSHOTS} snapshots, 3.5 s apart." * (len(pairs) < SNAPSHOTS)
