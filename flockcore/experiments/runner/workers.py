"""The executors that trials run on: processes on this machine, or a Dask cluster."""

import asyncio
import logging
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.context import SpawnContext
from typing import Any

from ...base.errors import UserError
from ...base.processes import Worker, give_way

# We wait this long for a scheduler to answer, and for it to have a worker.
CONNECT_SECONDS = 10
LOOK_SECONDS = 0.5
MOST_ON_WINDOWS = 61


class _Context(SpawnContext):
    """Remembers its processes: the standard pool cannot stop a worker in the middle of a task."""

    def __init__(self) -> None:
        self.workers: list[Worker] = []

    def Process(self, *arguments: Any, **keywords: Any) -> Worker:  # type: ignore[override]
        self.workers.append(Worker(*arguments, **keywords))
        return self.workers[-1]


@contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    """Leaving the block ends every worker at once, and so does the death of this process."""
    context = _Context()
    count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
    pool = ProcessPoolExecutor(count, context, give_way)
    try:
        yield pool
    finally:
        for worker in context.workers:
            if worker.pid is not None:
                worker.kill()
        pool.shutdown()


class _Cluster(Executor):
    """Dask's own executor waits for ever for a worker, and calls a lost scheduler a cancellation."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._waiting: set[Future[Any]] = set()
        self._watching = self._start(self._watch())

    def _start(self, work: Any) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)

    def _loss(self, what: str) -> UserError:
        return UserError(
            f"the Dask scheduler at {self._address} {what}. "
            "Repair the cluster, and run this again to continue from the finished trials"
        )

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        if self._client.status != "running":
            raise self._loss("no longer answers")
        remote = self._client.submit(function, *arguments, **keywords, pure=False)
        self._waiting.add(outcome := Future[Any]())
        self._start(self._fetch(remote, outcome))
        return outcome

    async def _fetch(self, remote: Any, outcome: Future[Any]) -> None:
        with suppress(InvalidStateError):  # It has been failed already, because there are no workers.
            try:
                outcome.set_result(await remote)
            except (CancelledError, asyncio.CancelledError):
                outcome.set_exception(self._loss("no longer answers"))
            except Exception as error:
                outcome.set_exception(error)
        self._waiting.discard(outcome)

    async def _watch(self) -> None:
        workers_seen_at = time.monotonic()
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            try:
                workers = await self._client.scheduler.ncores() if self._client.status == "running" else None
            except OSError:
                workers = None
            if workers or not self._waiting:
                workers_seen_at = time.monotonic()
            elif time.monotonic() - workers_seen_at > CONNECT_SECONDS:
                loss = self._loss("no longer answers" if workers is None else "has lost all its workers")
                while self._waiting:
                    self._waiting.pop().set_exception(loss)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._watching.cancel()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Leaving the block withdraws our trials from the cluster, and leaves the cluster running."""
    try:
        from distributed import Client
    except ImportError:
        raise UserError("a scheduler needs the cluster extra: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise UserError(f"the Dask scheduler at {address} has no workers") from None
        with _Cluster(client, address) as cluster:
            yield cluster
    finally:
        # Closing cancels Dask's attempts to reach a lost scheduler, and it logs that with a traceback.
        log = logging.getLogger("distributed.client")
        log.addFilter(silence := lambda record: False)
        try:
            client.close()
        finally:
            log.removeFilter(silence)
