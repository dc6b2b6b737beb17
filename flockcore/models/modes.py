"""The memory of birds that switch between topological and metric mode."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .rule import Memory


def mode_memory(n: int) -> Memory:
    """Every bird starts topological. `topological_steps` sums their number over all steps so far."""
    return {
        "topological": np.ones(n, np.bool_),
        "was_topological": np.ones(n, np.bool_),
        "topological_steps": np.zeros(1, np.int64),
    }


@contextmanager
def counting_modes(memory: Memory) -> Iterator[None]:
    """Note the modes before the step that the block takes, and count the topological birds after it."""
    memory["was_topological"][:] = memory["topological"]
    yield
    memory["topological_steps"] += np.count_nonzero(memory["topological"])
