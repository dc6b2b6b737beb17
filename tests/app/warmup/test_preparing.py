"""Compiling ahead of need. Only the first test compiles anything, and only what the cache lacks."""

import multiprocessing
import subprocess
import sys

import pytest

from flockview.cli import main
from flockview.warmup import preparing
from flockview.warmup.preparing import Preparation
from flockview.warmup.warm_up_runs import FOR_OPENING

# Prints each kernel that Python calls, and that `prepare` has not.
LEFT_OUT = """
import pkgutil, sys, types, flockcore
from importlib import import_module
from numba.core.dispatcher import Dispatcher
from flockview.cli import main
assert main(["prepare"]) == 0
modules = [import_module(each.name) for each in pkgutil.walk_packages(flockcore.__path__, "flockcore.")]
compiled = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
inner = {each.py_func.__globals__.get(name) for each in compiled for name in each.py_func.__code__.co_names
         if isinstance(each.py_func.__globals__.get(name), Dispatcher)}
outer = [each for each in compiled - inner if not each.targetoptions.get("no_cpython_wrapper")]
assert len(outer) > 10
print([each.__name__ for each in outer if not each.signatures])
"""
STARTS_AND_IS_KILLED = """
import os, sys, time
from flockcore.base.processes import Worker
Worker(target=time.sleep, args=(600,), daemon=True).start()
os._exit(0)
"""


@pytest.mark.timeout(900)
def test_prepare_leaves_no_kernel_out():
    done = subprocess.run([sys.executable, "-c", LEFT_OUT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1] == "[]" and not Preparation().missing()


@pytest.fixture
def warmed_up(tmp_path, monkeypatch):
    """An empty cache, and warm-up runs that only note their turn."""
    done = []
    notes = {name: lambda name=name: done.append(name) for name in preparing.warm_up_runs()}
    monkeypatch.setattr(preparing, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(preparing, "warm_up_runs", lambda: notes)
    monkeypatch.setattr(preparing, "give_way", lambda: done.append("low priority"))
    return done


def test_the_opening_comes_first_and_then_the_main_rules_at_low_priority(warmed_up):
    Preparation().warm_up(FOR_OPENING[0])  # by another process, say
    preparing._in_background()
    rules = [f"the {name} rule" for name in ("metric", "topological", "mti")]
    assert warmed_up[: len(FOR_OPENING) + 4] == [*FOR_OPENING, "low priority", *rules]
    (later := Preparation()).start()
    assert not later.missing() and not later.running


def test_an_upgrade_is_prepared_anew(warmed_up, monkeypatch):
    preparing._in_background()
    monkeypatch.setattr(sys, "version", "a newer Python")
    assert Preparation().missing() == Preparation().names


def test_with_nowhere_to_keep_kernels_nothing_is_compiled_ahead(warmed_up, tmp_path, capsys):
    (tmp_path / "cache").touch()
    (preparation := Preparation()).start()
    assert not preparation.running
    assert main(["prepare"]) == 2 and "NUMBA_CACHE_DIR" in capsys.readouterr().err and not warmed_up


def test_the_compiler_ends_with_the_window(warmed_up):
    (preparation := Preparation()).start()
    assert preparation.running
    preparation.stop()
    assert not preparation.running and not multiprocessing.active_children()


def test_it_ends_with_a_window_that_is_killed():
    # The child shares this pipe, so reading ends only when it has.
    subprocess.run(
        [sys.executable, "-c", STARTS_AND_IS_KILLED], stdout=subprocess.PIPE, timeout=200, check=True
    )
