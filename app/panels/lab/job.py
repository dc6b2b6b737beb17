"""Long work on a thread of its own, which a window looks in on and can cancel."""

import threading
import traceback
from collections.abc import Callable
from typing import NamedTuple

from flockcore.experiments.charts import Chart
from flockcore.experiments.results import Result
from flockcore.files import Cancelled


class Shown(NamedTuple):
    """A result with its statistics worked out, which keeps that work off the GUI thread."""

    result: Result
    charts: list[Chart]
    headline: str


class Job:
    """The work returns a remark for the user. It touches no widget: the window reads these attributes."""

    def __init__(self, work: Callable[["Job"], str]) -> None:
        self.share, self.remark, self.failed, self.cancelled = 0.0, "", False, False
        self.latest: Shown | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), name="flock-lab", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[["Job"], str]) -> None:
        try:
            self.remark = work(self)
        except Cancelled:
            self.cancelled = True
        except ValueError as error:
            self.remark, self.failed = str(error), True
        except Exception as error:  # A fault of ours must not leave the window waiting for ever.
            traceback.print_exc()
            self.remark, self.failed = f"this failed unexpectedly ({type(error).__name__}: {error})", True

    def progress(self, share: float) -> None:
        if self._stop.is_set():
            raise Cancelled
        self.share = share

    def show(self, result: Result) -> None:
        self.latest = Shown(result, result.charts(), result.headline())

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def cancel(self) -> None:
        self._stop.set()

    def wait(self) -> None:
        self._thread.join()
