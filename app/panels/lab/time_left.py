"""How long a job still needs."""

import time
from collections.abc import Callable


class TimeLeft:
    """The pace is timed from the first progress, which leaves out the workers' start and trials finished earlier."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._first: tuple[float, float] | None = None  # a time, and the share that was done by then
        self._share, self._seconds = 0.0, 0.0

    def text(self, share: float) -> str:
        """Empty until there is a pace to go by."""
        if share > self._share:
            self._first = began, done = self._first or (self._clock(), share)
            self._share = share
            self._seconds = (self._clock() - began) * (1 - share) / (share - done) if share > done else 0.0
        if not self._seconds:
            return ""
        if self._seconds < 55:
            return f"about {max(5 * round(self._seconds / 5), 5)} s left"
        minutes = round(self._seconds / 60)
        return f"about {minutes} min left" if minutes < 100 else f"about {minutes / 60:.1f} h left"
