"""The set-up script, with the programs that it would run written down instead."""

import importlib.util
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(params=["darwin", "win32"])
def setup(request, tmp_path, monkeypatch):
    for name in ("scripts/bootstrap.py", "app/desktop/system.py", "pyproject.toml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    spec = importlib.util.spec_from_file_location("bootstrap", tmp_path / "scripts" / "bootstrap.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    folder, suffix = ("Scripts", ".exe") if request.param == "win32" else ("bin", "")
    made = SimpleNamespace(script=script, failing=None, pythons={"own"}, programs=[])

    def call(words, **_):
        if "-c" in words:
            return (" ".join(words[:-2]) if words[0] in made.programs else "own") not in made.pythons
        made.commands.append(words)
        if "venv" in words:
            shutil.rmtree(script.VENV, ignore_errors=True)
            (script.VENV / folder).mkdir(parents=True)
            facts = f"version = 3.12.1\nexecutable = {sys.executable}\ncommand = python -m venv --clear {words[-1]}\n"
            (script.VENV / "pyvenv.cfg").write_text(facts, encoding="utf-8")
            for name in ("python", "pip"):
                (script.VENV / folder / (name + suffix)).touch()
        return 3 * (made.failing in words)

    def run(*words):
        """The exit status, and the names of the programs that were run."""
        made.commands = []
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            patch.setattr(sys, "platform", request.param)
            patch.setattr("subprocess.call", call)
            patch.setattr("os.execv", lambda _, words: sys.exit(call(words)))
            patch.setattr(
                "shutil.which",
                lambda name: name if name in made.programs or Path(name).is_absolute() else None,
            )
            patch.setenv("PATH", "")
            patch.chdir(tmp_path)
            script.main(list(words))
        own = [Path(words[0]) for words in made.commands if "venv" not in words]
        assert all(path.parent == script.VENV / folder and path.suffix == suffix for path in own)
        return ending.value.code, [
            words[words.index("-m") + 1] if "-m" in words else Path(words[0]).stem for words in made.commands
        ]

    made.run = run
    return made


def test_it_installs_wheels_once_and_again_after_a_change(setup, tmp_path):
    assert setup.run("run", "my scene.toml") == (0, ["venv", "pip", "flockview"])
    assert "--only-binary=:all:" in setup.commands[1] and setup.commands[2][1:] == ["my scene.toml"]
    assert setup.run("run") == (0, ["flockview"])
    (tmp_path / "pyproject.toml").write_text("changed")
    assert setup.run("run") == (0, ["pip", "flockview"])


def test_a_failed_install_is_tried_again(setup):
    setup.failing = "install"
    assert "could not be installed" in setup.run("run")[0]
    setup.failing = None
    assert setup.run("run") == (0, ["pip", "flockview"])


def test_the_checks_stop_at_the_first_that_fails(setup):
    assert setup.run("test", "-x") == (0, ["venv", "pip", "ruff", "ruff", "mypy", "lint-imports", "pytest"])
    assert setup.commands[1][-1].endswith("[test,cluster]") and setup.commands[-1][-1] == "-x"
    setup.failing = "format"
    assert setup.run("test") == (3, ["ruff", "ruff"])


def test_a_python_with_no_wheels_gives_way_to_one_that_has_them_or_is_told_what_to_get(setup):
    setup.pythons, setup.programs = set(), ["py", "python3.14"]
    assert "Python from 3.11 to 3.14" in setup.run("run")[0] and not setup.commands
    setup.pythons = {"py -3.12", "py -3.13"}
    assert setup.run("run")[0] == 0 and setup.commands[0][:4] == ["py", "-3.13", "-m", "venv"]


@pytest.mark.parametrize("change", ["moved", "python removed", "python with no wheels"])
def test_an_environment_that_no_longer_works_is_made_again(setup, change):
    setup.run("run")
    if change == "moved":
        setup.script.VENV = setup.script.VENV.rename(setup.script.VENV.with_name("elsewhere"))
    else:
        old, new = (sys.executable, "gone") if change == "python removed" else ("3.12.1", "3.15.0")
        facts = setup.script.VENV / "pyvenv.cfg"
        facts.write_text(facts.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert setup.run("run") == (0, ["venv", "pip", "flockview"])
    assert setup.run("run") == (0, ["flockview"])
