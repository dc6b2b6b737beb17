"""Trials, and the bench that distributes them to workers and stores their outcomes."""

import hashlib
import json
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from ...base.checks import LARGEST_SEED, whole_number
from ...base.errors import UserError
from ...base.files import PathLike, Progress, no_progress
from ...base.provenance import plain
from ...kernels.pool import core_count
from ...models.python_rules.loading import ensure_loaded, sources_to_send
from .store import SOURCE, Store, usual_folder
from .workers import dask_cluster, local_processes

# What a trial found, as plain JSON: None stands for an undefined number.
Outcome = dict[str, Any]

MOST_TRIALS = 100_000
PROGRESS_SECONDS, WATCH_SECONDS = 0.1, 0.4


class Trial:
    """One call of a module-level function, whose outcome depends on its settings and on nothing else."""

    def __init__(self, function: Callable[..., Outcome], **settings: Any) -> None:
        self.function, self.settings = function, plain(settings)
        # Any rule in Python that the settings name travels with the trial, and its text is part of the key.
        self.rules = sources_to_send(json.dumps(self.settings, sort_keys=True, ensure_ascii=False))
        texts = [source.text for source in self.rules]
        call = json.dumps([function.__module__, function.__name__, self.settings, *texts], sort_keys=True)
        self.key = hashlib.sha256(call.encode()).hexdigest()[:32]


def _carry_out(trial: Trial, source: str) -> Outcome:
    if source != SOURCE:
        raise UserError(
            "the workers are running a different version of Flockview. Restart this program after an "
            "update, and install the same version on a cluster"
        )
    ensure_loaded(trial.rules)
    return plain(trial.function(**trial.settings))


class Bench:
    """Where an experiment's trials are run, and where their results are kept. Neither changes a result.

    Trials run on `workers` processes (default: one for each core), on the Dask cluster at `scheduler`, or on
    any `concurrent.futures.Executor`. `store` is a folder, True for the user's cache, or False to keep
    nothing. `computed` and `reused` count the trials. Use a bench in a `with` block, or call `close`.

    Workers never import the calling script, so it needs no `if __name__ == "__main__"`. For the same reason
    they do not see a monkeypatch; for that, use `Bench(executor=ThreadPoolExecutor(), store=False)`. They end
    with their bench, on a cancel, and when their parent is killed.
    """

    def __init__(
        self,
        workers: int | None = None,
        *,
        scheduler: str | None = None,
        executor: Executor | None = None,
        store: PathLike | bool = True,
    ) -> None:
        if sum(choice is not None for choice in (workers, scheduler, executor)) > 1:
            raise UserError("give only one of workers, a scheduler and an executor")
        self._workers = core_count() if workers is None else whole_number("workers", workers, 1, 256)
        self._scheduler, self._borrowed = scheduler, executor
        self._store = Store((usual_folder() if store else None) if isinstance(store, bool) else Path(store))
        self._own: Executor | None = None
        self._stack = ExitStack()
        self.computed = self.reused = 0

    @property
    def warning(self) -> str:
        """Why finished trials could not be kept, if so."""
        return self._store.problem

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """End the workers. They start again if needed."""
        self._own = None
        self._stack.close()

    def _executor(self) -> Executor:
        if self._borrowed is not None:
            return self._borrowed
        if self._own is None:
            self._own = self._stack.enter_context(
                local_processes(self._workers) if self._scheduler is None else dask_cluster(self._scheduler)
            )
        return self._own

    def _run(
        self, trials: Sequence[Trial], progress: Progress, watch: Callable[[list[Any]], None] | None
    ) -> list[Outcome]:
        known = {trial.key: self._store.get(trial.key) for trial in trials}
        wanted = {trial.key: trial for trial in trials if known[trial.key] is None}
        self.reused += len(known) - len(wanted)
        finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        running: dict[Future[Outcome], str] = {}
        next_look, news = 0.0, len(wanted) < len(known)
        try:
            progress(1 - len(wanted) / max(len(known), 1))
            for key, trial in wanted.items():
                future = self._executor().submit(_carry_out, trial, SOURCE)
                running[future] = key
                future.add_done_callback(finished.put)
            while running:
                with suppress(Empty):
                    future = finished.get(timeout=PROGRESS_SECONDS)
                    key, news = running.pop(future), True
                    known[key] = self._outcome(future)
                    self._store.put(key, known[key])
                    self.computed += 1
                progress(1 - len(running) / len(known))
                if watch and news and time.monotonic() > next_look:
                    watch([known[trial.key] for trial in trials])
                    next_look, news = time.monotonic() + WATCH_SECONDS, False
        except BaseException as error:
            self.close()
            for future in running if self._borrowed else ():
                future.cancel()
            if isinstance(error, BrokenExecutor | CancelledError):
                raise UserError(
                    "a worker was lost, perhaps for lack of memory. Run it again to continue from the finished trials"
                ) from None
            raise
        return [known[trial.key] for trial in trials]

    def _outcome(self, future: Future[Outcome]) -> Outcome:
        if self._scheduler is not None and (error := future.exception()) and not isinstance(error, UserError):
            raise UserError(f"a trial failed on the cluster at {self._scheduler}: {error!r}")
        return future.result()


def run_trials(
    bench: Bench | None,
    trials: Sequence[Trial],
    progress: Progress = no_progress,
    watch: Callable[[list[Any]], None] | None = None,
) -> list[Outcome]:
    """The outcomes in the order of the trials. Meanwhile `watch` sees them with None for the unfinished.

    `progress` is called ten times a second even while no trial ends, so that it can cancel.
    """
    with some_bench(bench) as ready:
        return ready._run(trials, progress, watch)


def run_batches(
    bench: Bench, batches: Collection[Sequence[Trial]], progress: Progress
) -> list[list[Outcome]]:
    """The outcomes of each batch of trials. All are submitted at once, which keeps every worker busy."""
    outcomes = iter(run_trials(bench, [trial for batch in batches for trial in batch], progress))
    return [[next(outcomes) for _ in batch] for batch in batches]


@contextmanager
def some_bench(bench: Bench | None) -> Iterator[Bench]:
    """The caller's bench, left open, or else one that lasts for the block."""
    if bench is not None:
        yield bench
        return
    with Bench() as own:
        yield own


def seed_range(first: int, count: int, points: int = 1) -> range:
    """The seeds that each of an experiment's points is flown with."""
    if count * points > MOST_TRIALS:
        raise UserError(f"that makes {count * points:,} trials; the most in one go is {MOST_TRIALS:,}")
    first = whole_number("seed", first, 0, LARGEST_SEED - count + 1)
    return range(first, first + count)
