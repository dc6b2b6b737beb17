"""The threads that share a kernel's batch of steps.

Numba's own `parallel=True` aborts the process when two threads enter it on its fallback layer, so
kernels release the GIL and an ordinary pool runs them side by side.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from ..base.checks import whole_number
from ..base.errors import log_bug
from .worker_threads import BOARD_SIZE, WorkerThreads, abandon

# With fewer parts of a step than this each, a thread costs more than it saves.
PARTS_PER_THREAD = 6


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _LastCore:
    """A window's own core, which it lends to the pools between frames. With no window it is always lent."""

    def __init__(self) -> None:
        self.recalled, self.lent = np.zeros(1, np.int64), threading.Event()
        self.lend()

    def lend(self) -> None:
        self.recalled[0] = 0
        self.lent.set()

    def recall(self) -> None:
        """A thread that has the core leaves it after the task in hand, in some tens of microseconds."""
        self.lent.clear()
        self.recalled[0] = 1


LAST_CORE = _LastCore()
_NEVER = np.zeros(1, np.int64)


def _help_while_lent(work: Callable[[], None], over: threading.Event) -> None:
    while not over.is_set():
        if LAST_CORE.lent.wait(0.005):
            work()
            if LAST_CORE.lent.is_set():
                return


class Pool:
    """Threads that start when first needed, and end on `close` or when the pool is dropped."""

    def __init__(self, threads: int | None) -> None:
        self.threads = core_count() if threads is None else whole_number("threads", threads, 1, 1024)
        self._executor: ThreadPoolExecutor | None = None

    def run(self, function: Callable[..., None], steps: int, parts: tuple[int, int], *arguments: Any) -> None:
        """Call `function(workers, *arguments)` on as many threads as two stages of so many parts keep busy."""
        own = WorkerThreads(np.zeros(BOARD_SIZE, np.int64), np.zeros(1, np.int64), 0, steps, *parts)
        if (threads := min(self.threads, max(parts) // PARTS_PER_THREAD)) < 2:
            function(own, *arguments)
            return
        self._executor = self._executor or ThreadPoolExecutor(self.threads - 1, "flock-kernel")
        helpers, over, last = list[Future[None]](), threading.Event(), core_count() - 1
        failures: list[BaseException] = []

        def note_failure(helper: Future[None]) -> None:
            if not helper.cancelled() and (error := helper.exception()):
                failures.append(error)
                if over.is_set():
                    log_bug(error)  # The caller may have returned already, and cannot raise it.
                abandon(own)

        try:
            for thread in range(1, threads):
                workers = own._replace(
                    thread=thread, recalled=LAST_CORE.recalled if thread == last else _NEVER
                )
                work = partial(function, workers, *arguments)
                helpers.append(
                    self._executor.submit(partial(_help_while_lent, work, over) if thread == last else work)
                )
                helpers[-1].add_done_callback(note_failure)
            function(own, *arguments)
            over.set()
            if failures:
                raise failures[0]
        except BaseException:
            over.set()
            abandon(own)
            wait(helpers)  # or they would go on moving the birds behind the caller's back
            raise
        # Every task is done, so a helper that is still on its way out can touch nothing.
        for helper in helpers:
            helper.cancel()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown()
            self._executor = None
