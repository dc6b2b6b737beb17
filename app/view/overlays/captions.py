"""Which event to announce over the flock: only those worth a look, and seldom."""

import math
from collections.abc import Sequence

from flockcore.measures.events import SECONDS_BETWEEN_CAPTIONS, Event, captions

CAPTION_SECONDS, FADING = 2.2, 0.7


class Announcer:
    """Keeps captions apart in real time, over both sides. `captions` does so only in one flock's own time."""

    def __init__(self) -> None:
        self._since = math.inf  # the viewer's seconds since a caption appeared
        self._allowed: dict[tuple[str, int], bool] = {}  # of those now due, by kind and step
        self._due: set[tuple[str, int]] = set()

    def next_picture(self, elapsed: float, jumped: bool) -> None:
        """After a jump in time, whatever belongs to the new moment is shown."""
        self._allowed = {} if jumped else {key: self._allowed[key] for key in self._due}
        self._since, self._due = math.inf if jumped else self._since + elapsed, set()

    def caption(self, events: Sequence[Event], now: float) -> tuple[Event, float] | None:
        """The event to announce, and its opacity."""
        begun = [(time, event) for time, event in captions(events) if time <= now]
        if not begun or (age := now - begun[-1][0]) >= CAPTION_SECONDS:
            return None
        event = begun[-1][1]
        self._due.add(key := (event.kind, event.step))
        if key not in self._allowed:
            self._allowed[key] = self._since == 0 or self._since > SECONDS_BETWEEN_CAPTIONS - 0.1
            self._since = 0.0 if self._allowed[key] else self._since
        return (event, min((CAPTION_SECONDS - age) / FADING, 1.0)) if self._allowed[key] else None
