import os
import threading

import pytest
from hypothesis import HealthCheck, settings

from flockcore.kernels.jit import cache_folder
from flockview.panels.launch import prepare

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
prepare()
# Subprocesses share the compiled kernels, though a test may give them another home.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder().parent.parent))


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings of whoever runs it."""
    path = tmp_path_factory.mktemp("settings") / "settings.json"
    monkeypatch.setattr("flockview.settings.settings_path", lambda: path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(path.parent))
    return path


@pytest.fixture
def no_thread_left():
    before = set(threading.enumerate())
    yield
    assert not [
        thread.name for thread in set(threading.enumerate()) - before if thread.name.startswith("flock")
    ]
