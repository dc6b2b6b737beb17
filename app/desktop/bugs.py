"""The log file, which keeps a report of every bug, and the hooks that send uncaught exceptions to it."""

import logging
import platform
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_log_path

from flockcore.base.errors import BUG_LOG, log_bug
from flockcore.base.version import VERSION

# A larger log is set aside, in place of the one that was set aside before.
LARGEST_LOG = 2**20
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "vispy")


def log_path() -> Path:
    return user_log_path("flockview", appauthor=False) / "flockview.log"


class BugReports(logging.Handler):
    """Turns each logged bug into a report that its reader needs nothing else to understand."""

    def __init__(self) -> None:
        super().__init__()
        self.count = 0
        self.sentence = self.report = ""  # of the latest bug
        self.saved = False  # whether that report is in the log file
        self._traceback = ""

    def emit(self, record: logging.LogRecord) -> None:
        trace = "".join(traceback.format_exception(*record.exc_info)) if record.exc_info else ""
        if trace == self._traceback and self.report:
            self.count += 1  # A bug that strikes on every frame is written once.
            return
        libraries = [
            f"{name} {getattr(sys.modules[name], '__version__', '')}"
            for name in _LIBRARIES
            if name in sys.modules
        ]
        lines = [
            f"Flockview {VERSION}, {time.strftime('%Y-%m-%d %H:%M:%S')}, in the thread {record.threadName}",
            ", ".join([f"Python {platform.python_version()} on {platform.platform()}", *libraries]),
            f"Arguments: {sys.argv[1:]}",
            trace or record.getMessage(),
        ]
        self.sentence, self.report, self._traceback = record.getMessage(), "\n".join(lines), trace
        self.saved = False
        with suppress(OSError):  # With no writable home the report can still be copied.
            (path := log_path()).parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and path.stat().st_size > LARGEST_LOG:
                path.replace(path.with_suffix(".old.log"))
            with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(f"{self.report}\n")
            self.saved = True
        self.count += 1


BUG_REPORTS = BugReports()
BUG_LOG.addHandler(BUG_REPORTS)


@contextmanager
def logging_uncaught() -> Iterator[None]:
    """Within the block, an exception that ends a thread or escapes from a Qt slot is logged as a bug."""

    def thread_ended(ending: threading.ExceptHookArgs) -> None:
        if isinstance(ending.exc_value, Exception):
            log_bug(ending.exc_value)

    before = sys.excepthook, threading.excepthook
    # Without a hook of ours, PyQt aborts the process.
    sys.excepthook, threading.excepthook = lambda kind, error, trace: log_bug(error), thread_ended
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = before
