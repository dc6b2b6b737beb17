import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from flockcore.experiments import Bench
from flockcore.experiments.store import FOLDER_VARIABLE
from flockview.cli import main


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
def bench(threads):
    """Trials in this process, which starts at once and sees monkeypatches."""
    return Bench(executor=threads, store=False)


@pytest.fixture
def command(capsys, monkeypatch, threads):
    """Run a command on threads, and return its status, its output (parsed, if JSON) and its errors."""
    monkeypatch.setattr("flockcore.experiments.trials.Bench._executor", lambda bench: threads)

    def run(line, *more):
        words = [*line.split(), *map(str, more)]
        status = main(words)
        out, errors = capsys.readouterr()
        strict = json.loads(out, parse_constant=pytest.fail) if out and "--json" in words else out
        return status, strict, errors

    return run
