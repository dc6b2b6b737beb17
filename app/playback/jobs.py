"""Long tasks, each on a thread of its own, with progress and cancel. The window polls them."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from flockcore.base.files import Cancelled, Progress
from flockcore.models.python_rules.running import stop_rules

# A user's rule that has not returned after so many seconds may be in an endless loop, and can be stopped.
STUCK_SECONDS = 1.5


class Job:
    def __init__(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None],
    ) -> None:
        self.label, self.share, self.cancelled = label, 0.0, False
        self.saves = False  # If so, the program finishes it before it quits.
        self._done, self._failed = done, failed
        self._outcome: Future[Any] = Future()
        self._thread = threading.Thread(target=self._run, args=(work,), name="flock-job")
        self._thread.start()

    def _progress(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self._outcome.set_result(work(self._progress))
        except Exception as error:
            self._outcome.set_exception(error)

    @property
    def finished(self) -> bool:
        return self._outcome.done()

    def join(self) -> None:
        while self._thread.is_alive():
            if self.cancelled:
                stop_rules(after=STUCK_SECONDS)
            self._thread.join(0.05)

    def deliver(self) -> None:
        """Hand over a finished job's result or error, unless it was cancelled."""
        self.join()
        if self.cancelled:
            return
        if isinstance(error := self._outcome.exception(), Exception):
            self._failed(error)
        else:
            self._done(self._outcome.result())


def wait_for(future: Future[Any], progress: Progress, share: float = 0.0) -> Any:
    """The result of another thread's work, for a job that must stay cancellable meanwhile."""
    while True:
        progress(share)
        try:
            return future.result(0.05)
        except TimeoutError:
            continue
