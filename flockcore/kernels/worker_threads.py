"""Threads that share a whole batch of steps inside one compiled call, and never come back to Python for it.

A step is a sequence of tasks in three stages: one task that must run alone, then two stages of many parts.
Every thread runs the same loop, taking the next task once all those of earlier stages are done. No thread
is waited for: one that starts late, or that the system has given other work, simply takes fewer tasks.
"""

import ctypes
import sys
from typing import Any, NamedTuple

from llvmlite import binding
from numba import boolean, int64, intp, void

from ..base.arrays import Ints
from .jit import ANY, ArrayOperand, inlined, instruction
from .simd import I32, I64, call

ALONE, FIRST, SECOND, OVER = range(4)

# The threads share two counters, of the tasks taken and the tasks done, which lie in different cache lines.
_TAKEN, _DONE, BOARD_SIZE = 0, 16, 32
# `_TAKEN` also counts, in these low bits, the parts of the stage that were taken from its front.
_FRONT_BITS = 24

_YIELD = "flockview_yield"
if sys.platform == "win32":
    _system_yield = ctypes.windll.kernel32.SwitchToThread
else:
    _system_yield = ctypes.CDLL(None).sched_yield
binding.add_symbol(_YIELD, ctypes.cast(_system_yield, ctypes.c_void_p).value)


class WorkerThreads(NamedTuple):
    """One thread's view of a batch. It ends with one more ALONE task, whose step is `steps`."""

    board: Ints  # the shared counters, which are zero at the start
    recalled: Ints  # one number: while it is not 0, this thread's core is wanted elsewhere and it leaves
    thread: int  # 0 is the caller, which stays until every task is done
    steps: int
    first_parts: int
    second_parts: int


def abandon(caller: WorkerThreads) -> None:
    """Make every thread leave the batch. They would otherwise wait for ever for a task that has failed."""
    tasks = caller.steps * (1 + caller.first_parts + caller.second_parts) + 1
    caller.board[_TAKEN] = tasks << _FRONT_BITS
    caller.recalled[0] = 1


@instruction(void)
def _give_way(builder: Any) -> None:
    call(builder, _YIELD, I32)


@instruction(int64, ANY, intp)
def _read(builder: Any, counters: ArrayOperand, index: Any) -> Any:
    return builder.load_atomic(counters.at(I64(0), index), "acquire", 8)


@instruction(boolean, ANY, intp, int64, int64)
def _replace(builder: Any, counters: ArrayOperand, index: Any, old: Any, new: Any) -> Any:
    """Compare and swap: set the counter to `new` if it still holds `old`, and say whether it did."""
    outcome = builder.cmpxchg(counters.at(I64(0), index), old, new, "seq_cst", "seq_cst")
    return builder.extract_value(outcome, 1)


@instruction(int64, ANY, intp, int64)
def add_to(builder: Any, counters: ArrayOperand, index: Any, amount: Any) -> Any:
    """counters[index] += amount, which several threads may do at once."""
    return builder.atomic_rmw("add", counters.at(I64(0), index), amount, "seq_cst")


@inlined
def next_task(workers: WorkerThreads) -> tuple[int, int, int]:
    """Wait for a task, and return its step in the batch, its stage and its part; or the stage OVER."""
    board, recalled, thread, steps, first_parts, second_parts = workers
    per_step = 1 + first_parts + second_parts
    tasks = steps * per_step + 1
    while True:
        taken, done = _read(board, _TAKEN), _read(board, _DONE)
        task = taken >> _FRONT_BITS
        if _read(recalled, 0) or (task == tasks and (thread > 0 or done == tasks)):
            return steps, OVER, 0
        step, place = task // per_step, task % per_step
        stage, size = ALONE, 1
        if place > first_parts:
            stage, size, place = SECOND, second_parts, place - 1 - first_parts
        elif place > 0:
            stage, size, place = FIRST, first_parts, place - 1
        if task == tasks or done < task - place:
            _give_way()  # holding no task, so that nobody waits for this thread meanwhile
            continue
        # Threads work inwards from both ends, so that each finds its birds still in its own cache.
        fronts, in_front = (taken - (task << _FRONT_BITS)) * (place > 0), 1 - (thread & 1)
        if _replace(board, _TAKEN, taken, ((task + 1) << _FRONT_BITS) + fronts + in_front):
            return step, stage, fronts if in_front else size - 1 - (place - fronts)


@inlined
def task_done(workers: WorkerThreads) -> None:
    add_to(workers.board, _DONE, 1)
