"""The executors that trials run on: processes on this machine, or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

CONNECT_SECONDS = 10
# Workers give way to a window that is drawing.
NICENESS = 5
MOST_ON_WINDOWS = 61

_starting = threading.Lock()


class _Worker(SpawnProcess):
    def start(self) -> None:
        # A spawned process runs its parent's main script again, unless it finds none. Trials need
        # nothing from that script, and so a script needs no main guard.
        with _starting, _interrupts_held():
            main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = main


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits the mask, so Ctrl+C cannot break into its imports with a traceback."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Context(SpawnContext):
    """Remembers its processes: the standard pool cannot stop a worker in the middle of a task."""

    def __init__(self) -> None:
        self.workers: list[_Worker] = []

    def Process(self, *arguments: Any, **keywords: Any) -> _Worker:  # type: ignore[override]
        self.workers.append(_Worker(*arguments, **keywords))
        return self.workers[-1]


def _settle_in() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        with suppress(OSError):
            os.nice(NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


@contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    """Leaving the block ends every worker at once, and so does the death of this process."""
    context = _Context()
    count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
    pool = ProcessPoolExecutor(count, context, _settle_in)
    try:
        yield pool
    finally:
        for worker in context.workers:
            if worker.pid is not None:
                worker.kill()
        pool.shutdown()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Leaving the block withdraws our trials from the cluster, and leaves the cluster running."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs the cluster extra: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False)
    finally:
        client.close()
