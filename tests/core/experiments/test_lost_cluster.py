"""A Dask cluster that fails in the middle of an experiment."""

import logging
import time

import pytest

from flockcore.experiments import Bench
from flockcore.experiments.runner.trials import Trial, run_trials

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")


def nap(number):
    time.sleep(0.05)
    return {}


@pytest.mark.parametrize(
    ("lost", "words"), [("worker", "lost all its workers"), ("scheduler", "no longer answers")]
)
def test_the_loss_is_named_with_no_traceback(monkeypatch, caplog, lost, words):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        closers = [cluster.workers[0].close if lost == "worker" else cluster.scheduler.close]

        def lose_it(share):
            if share and closers:
                monkeypatch.setattr("flockcore.experiments.runner.workers.CONNECT_SECONDS", 0.1)
                # or the worker would look for its scheduler for half a minute
                monkeypatch.setitem(dask.config.get("distributed.comm.timeouts"), "connect", "0.5s")
                cluster.sync(closers.pop())

        with (
            Bench(scheduler=cluster.scheduler_address, store=False) as bench,
            pytest.raises(ValueError, match=words),
        ):
            run_trials(bench, [Trial(nap, number=number) for number in range(200)], lose_it)
        assert not [
            record for record in caplog.records if record.name == "distributed.client" and record.exc_info
        ]
