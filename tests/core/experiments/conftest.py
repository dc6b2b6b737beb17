import json

import pytest

from flockcore.experiments import Bench
from flockview.cli import main


@pytest.fixture
def bench(threads):
    """Trials in this process, which starts at once and sees monkeypatches."""
    return Bench(executor=threads, store=False)


@pytest.fixture
def command(capsys, monkeypatch, threads):
    """Run a command on threads, and return its status, its output (parsed, if JSON) and its errors."""
    monkeypatch.setattr("flockcore.experiments.runner.trials.Bench._executor", lambda bench: threads)

    def run(line, *more):
        words = [*line.split(), *map(str, more)]
        status = main(words)
        out, errors = capsys.readouterr()
        strict = json.loads(out, parse_constant=pytest.fail) if out and "--json" in words else out
        return status, strict, errors

    return run
