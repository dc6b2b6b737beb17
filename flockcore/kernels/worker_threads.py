"""Threads that share a whole batch of steps inside one compiled call, and never come back to Python for it.

A step is a row of tasks in three stages: one task that must run alone, then two stages of many parts.
Every thread runs the same loop, taking the next task once all those of earlier stages are done. No thread
is needed: one that starts late, or that the system has given other work, simply takes fewer tasks.
"""

import ctypes
import sys
from typing import Any, NamedTuple

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..base.arrays import Ints
from .jit import inlined

ALONE, FIRST, SECOND, OVER = range(4)

# The two counters of a board lie in different cache lines.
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

    board: Ints  # shared, and zero at the start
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


@intrinsic
def _give_way(typing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(ir.IntType(32), []), _YIELD), []
        )
        return context.get_dummy_value()

    return types.none(), generate


def _counter(context: Any, builder: Any, kind: Any, given: Any) -> Any:
    return builder.gep(context.data_model_manager[kind].get(builder, given[0], "data"), [given[1]])


@intrinsic
def _read(typing: Any, counters: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load_atomic(_counter(context, builder, counters, given), "acquire", 8)

    return types.int64(counters, types.intp), generate


@intrinsic
def _replace(typing: Any, counters: Any, index: Any, old: Any, new: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        outcome = builder.cmpxchg(
            _counter(context, builder, counters, given), *given[2:], "seq_cst", "seq_cst"
        )
        return builder.extract_value(outcome, 1)

    return types.boolean(counters, types.intp, types.int64, types.int64), generate


@intrinsic
def add_to(typing: Any, counters: Any, index: Any, amount: Any) -> Any:
    """counters[index] += amount, which several threads may do at once."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.atomic_rmw("add", _counter(context, builder, counters, given), given[2], "seq_cst")

    return types.int64(counters, types.intp, types.int64), generate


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
