import threading

import numpy as np
import pytest

from flockcore.kernels.jit import kernel
from flockcore.kernels.pool import LAST_CORE, Pool
from flockcore.kernels.worker_threads import OVER, add_to, next_task, task_done


@kernel
def _note_tasks(workers, clock, visits, began, ended):
    while True:
        step, stage, part = next_task(workers)
        if stage == OVER:
            return
        began[step, stage, part] = add_to(clock, 0, 1)
        for _ in range(300):
            add_to(clock, 1, 1)
        visits[step, stage, part] += 1
        ended[step, stage, part] = add_to(clock, 0, 1)
        task_done(workers)


def check_tasks(function, threads, parts, steps=200):
    visits, began, ended = np.zeros((3, steps + 1, 3, max(parts)), np.int64)
    pool = Pool(threads)
    pool.run(function, steps, parts, np.zeros(2, np.int64), visits, began, ended)
    done = visits.copy()  # before the helpers are joined
    pool.close()
    sizes = np.array([[1, *parts]] * steps + [[1, 0, 0]])
    np.testing.assert_array_equal(done, np.arange(max(parts)) < sizes[:, :, None])
    firsts, lasts = np.where(done, began, np.inf).min(axis=2)[sizes > 0], ended.max(axis=2)[sizes > 0]
    assert (firsts[1:] > lasts[:-1]).all()


@pytest.mark.parametrize(("threads", "parts"), [(1, (3, 2)), (2, (13, 12)), (5, (31, 0))])
def test_every_task_is_done_once_and_no_stage_overtakes_another(threads, parts):
    check_tasks(_note_tasks, threads, parts)


@pytest.mark.parametrize("late", [0, 1])
def test_no_thread_is_waited_for(late):
    finished = threading.Event()

    def work(workers, *arguments):
        assert workers.thread != late or finished.wait(60)
        _note_tasks(workers, *arguments)
        finished.set()

    check_tasks(work, 2, (12, 12))


def test_a_recalled_core_takes_no_task_and_is_used_again_once_lent(monkeypatch):
    monkeypatch.setattr("flockcore.kernels.pool.core_count", lambda: 2)
    left, finished, taken = threading.Event(), threading.Event(), []

    def work(workers, clock, visits, *times):
        if workers.thread == 0:
            assert left.wait(60)
            LAST_CORE.lend()
            assert finished.wait(60)
        elif not left.is_set():
            LAST_CORE.recall()
        _note_tasks(workers, clock, visits, *times)
        if workers.thread == 1:
            taken.append(visits.sum())
            (finished if left.is_set() else left).set()

    monkeypatch.setattr(
        LAST_CORE.lent, "is_set", finished.is_set
    )  # so that lending cannot race the helper's look
    try:
        check_tasks(work, 2, (12, 12), steps=2)
    finally:
        LAST_CORE.lend()
    assert taken == [0, 51]


@kernel
def _take_one_task(workers):
    next_task(workers)


@pytest.mark.timeout(120, method="thread")
@pytest.mark.parametrize("failing", [0, 1])
def test_a_thread_that_fails_with_a_task_in_hand_stops_the_batch_with_its_error(failing):
    taken = threading.Event()

    def work(workers, *arguments):
        if workers.thread == failing:
            _take_one_task(workers)
            taken.set()
            raise ZeroDivisionError
        assert taken.wait(60)
        _note_tasks(workers, *arguments)

    with pytest.raises(ZeroDivisionError):
        check_tasks(work, 3, (18, 18))
