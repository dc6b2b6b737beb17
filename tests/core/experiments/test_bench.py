"""Workers, the store, and resuming."""

import multiprocessing
import subprocess
import sys
import time
from functools import partial

import pytest

from flockcore.base.files import Cancelled
from flockcore.experiments import Bench, optimise, sweep
from flockcore.experiments.runner.store import source_digest
from flockcore.models.python_rules.loading import FOLDER

SMALL_SEARCH = {"generations": 2, "population": 3, "runs": 3, "retests": 2, "warm_up": 100, "steps": 40}
LONG_SWEEP = "sweep metric --vary separation=0.5:2:6 --seeds 4 --steps 1500 --workers 2"
# The command, held up once it has stored two trials, so that no machine finishes it before it is killed.
HELD_UP = """
import itertools, pathlib, sys, time
from flockcore.experiments.runner.store import Store
from flockview.cli import main

put, count = Store.put, itertools.count(1)

def put_two(*given):
    put(*given)
    if next(count) == 2:
        pathlib.Path(sys.argv[1]).touch()
        time.sleep(600)

Store.put = put_two
main(sys.argv[2:])
"""


def small_sweep(bench, **options):
    options = {"seeds": 2, "steps": 60, "settings": {"n": 30}} | options
    return sweep("metric", {"separation": [0.5, 1.5]}, ["gamma1", "collided"], bench=bench, **options).rows()


def test_results_do_not_depend_on_the_workers(bench):
    def results(on):
        return small_sweep(on), optimise(
            "topological", settings={"n": 30}, bench=on, **SMALL_SEARCH
        ).as_json()

    expected = results(bench)
    for workers in (1, 3):
        with Bench(workers, store=False) as processes:
            assert results(processes) == expected
    assert not multiprocessing.active_children()


def test_a_dask_cluster_gives_the_same_results(bench):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        with Bench(scheduler=cluster.scheduler_address, store=False) as remote:
            assert small_sweep(remote) == small_sweep(bench)
            assert remote.computed == 4
            spin = partial(
                sweep, FOLDER / "examples" / "spin.py", {"n": [9]}, "polarisation", seeds=2, steps=9
            )
            assert spin(bench=remote).outcomes == spin(bench=bench).outcomes
        assert len(cluster.workers) == 2


def test_a_scheduler_without_dask_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match=r"dask\[distributed\]"):
        small_sweep(Bench(scheduler="never-contacted"))


def test_a_killed_sweep_leaves_no_worker_and_resumes_to_the_same_table(command, tmp_path):
    words = [sys.executable, "-c", HELD_UP, held := tmp_path / "held", *LONG_SWEEP.split()]
    killed = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    while killed.poll() is None and not held.exists():
        time.sleep(0.02)
    killed.kill()
    # Workers share this pipe, so it ends only when the last of them has.
    assert killed.communicate(timeout=120)[0] == b""

    _, _, errors = command(LONG_SWEEP, "--out", tmp_path / "resumed.csv")
    assert int(errors.split(" of 24 trials")[0].split()[-1]) == 2
    command(LONG_SWEEP, "--no-store", "--out", tmp_path / "alone.csv")
    assert (tmp_path / "resumed.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()


def test_an_interrupted_optimisation_resumes(threads, bench):
    def search(on, **options):
        return optimise("topological", settings={"n": 30}, bench=on, **SMALL_SEARCH, **options).as_json()

    def stop_after_one(result):
        if len(result.populations) == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        search(first := Bench(executor=threads), watch=stop_after_one)
    assert search(second := Bench(executor=threads)) == search(bench)
    assert second.reused == first.computed > 0 < second.computed


def test_a_cancel_ends_workers_in_the_middle_of_a_trial():
    def cancel_once_started(share):
        if multiprocessing.active_children():
            raise Cancelled

    with pytest.raises(Cancelled):
        small_sweep(Bench(2), steps=10**10, progress=cancel_once_started)
    assert not multiprocessing.active_children()


def test_a_lost_worker_is_explained():
    def kill_workers(share):
        for worker in multiprocessing.active_children():
            worker.kill()

    assert not multiprocessing.active_children()
    with pytest.raises(ValueError, match="a worker was lost"):
        small_sweep(Bench(1), steps=10**10, progress=kill_workers)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, flockcore\n"
        "print('flockcore.experiments' in sys.modules)\n"
        "from flockcore.experiments import sweep\n"
        "print(len(sweep('metric', {'n': [10, 20]}, seeds=1, steps=20).rows()))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["False", "2"], "")


def test_only_the_same_settings_and_code_reuse_a_trial(threads, monkeypatch):
    def reused(**options):
        small_sweep(fresh := Bench(executor=threads), **options)
        return fresh.reused

    assert [reused(), reused(), reused(seeds=3)] == [0, 4, 4]
    assert reused(steps=80) == reused(border="cut") == reused(settings={"n": 30, "inertia": 3}) == 0
    monkeypatch.setattr("flockcore.experiments.runner.store.SOURCE", "edited")
    assert reused() == 0


def test_any_edit_changes_the_digest(tmp_path):
    (tmp_path / "models").mkdir()
    digests = set()
    for code in ("pull = +1\n", "pull = -1\n"):
        (tmp_path / "models" / "rule.py").write_text(code)
        digests.add(source_digest(tmp_path))
    assert len(digests) == 2


def test_damaged_lines_are_flown_again(threads, store):
    expected = small_sweep(Bench(executor=threads))
    for file in store.rglob("*.jsonl"):
        file.write_bytes(b'\xff\x00\n[1]\n{"key": [], "outcome": {}}\n' + file.read_bytes()[:-9])
    assert small_sweep(second := Bench(executor=threads)) == expected
    assert small_sweep(third := Bench(executor=threads)) == expected
    assert second.computed > 0 and third.computed == 0


def test_a_store_that_cannot_be_written_only_warns(threads, bench, tmp_path):
    (tmp_path / "file").touch()
    blocked = Bench(executor=threads, store=tmp_path / "file" / "trials")
    assert small_sweep(blocked) == small_sweep(bench)
    assert "cannot be kept" in blocked.warning
