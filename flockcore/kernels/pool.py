"""Runs a kernel over ranges of birds on several threads.

Numba's own `parallel=True` aborts the process when two threads enter it on its fallback layer, so
kernels release the GIL and an ordinary pool shares out the ranges.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

from ..checks import whole_number

# Below this many birds each, waking a thread costs more than it saves.
BIRDS_PER_THREAD = 1500


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """Threads that start when first needed, and end on `close` or when the pool is dropped."""

    def __init__(self, threads: int | None) -> None:
        self.threads = core_count() if threads is None else whole_number("threads", threads, 1, 1024)
        self._executor: ThreadPoolExecutor | None = None

    def shares(self, birds: int) -> int:
        """How many threads a flock of this size keeps busy."""
        return max(1, min(self.threads, birds // BIRDS_PER_THREAD))

    def run(self, function: Callable[..., Any], birds: int, *arguments: Any) -> list[Any]:
        """Call `function(start, stop, *arguments)` over all birds, and return each call's result."""
        shares = self.shares(birds)
        own, *others = pairwise(birds * share // shares for share in range(shares + 1))
        if not others:
            return [function(*own, *arguments)]
        if self._executor is None:
            self._executor = ThreadPoolExecutor(self.threads - 1, thread_name_prefix="flock-kernel")
        futures = [self._executor.submit(function, *span, *arguments) for span in others]
        return [function(*own, *arguments), *(future.result() for future in futures)]

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown()
            self._executor = None
