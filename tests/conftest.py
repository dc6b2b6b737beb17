import logging.handlers
import os
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from track_files import Flock

from flockcore.base.errors import BUG_LOG
from flockcore.experiments.runner.store import FOLDER_VARIABLE
from flockcore.kernels.jit import cache_folder
from flockview.panels.launch import prepare
from flockview.warmup.first_start import OFF_VARIABLE

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
prepare()
os.environ[OFF_VARIABLE] = "1"  # No window that a test opens starts a compiler of its own.
# Subprocesses share the compiled kernels, though a test may give them another home.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder().parent.parent))


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings of whoever runs it."""
    path = tmp_path_factory.mktemp("settings") / "settings.json"
    monkeypatch.setattr("flockview.desktop.settings.settings_path", lambda: path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(path.parent))
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(path.parent))  # the same for Windows
    return path


@pytest.fixture(autouse=sys.platform == "win32")
def skip_without_symbolic_links(monkeypatch):
    """Windows lets only administrators and developers make them, and Wine pretends to."""
    symlink = os.symlink

    def make_or_skip(target, link, *arguments, **keys):
        with suppress(OSError):
            symlink(target, link, *arguments, **keys)
        # pytest itself makes links named "…current" beside its folders, and does without them.
        if not Path(link).is_symlink() and not Path(link).name.endswith("current"):
            pytest.skip("this user cannot make symbolic links")

    monkeypatch.setattr(os, "symlink", make_or_skip)


@pytest.fixture(autouse=True)
def bugs(own_settings, monkeypatch):
    """The records of the bugs logged so far, on any thread. A test that ends with any left in the list fails."""
    monkeypatch.setattr("flockview.desktop.bugs.user_log_path", lambda *_, **__: own_settings.parent)
    monkeypatch.setenv("XDG_STATE_HOME", str(own_settings.parent))
    BUG_LOG.addHandler(handler := logging.handlers.BufferingHandler(capacity=10**9))
    yield handler.buffer
    BUG_LOG.removeHandler(handler)
    if handler.buffer:
        pytest.fail("A bug was logged:\n" + "".join(traceback.format_exception(*handler.buffer[0].exc_info)))


@pytest.fixture
def no_thread_left():
    before = set(threading.enumerate())
    yield
    assert not [
        thread.name for thread in set(threading.enumerate()) - before if thread.name.startswith("flock")
    ]


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    """Every test keeps its trials to itself."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "trials"))
    return tmp_path / "trials"


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


@pytest.fixture
def flock(tmp_path):
    return Flock(tmp_path)
