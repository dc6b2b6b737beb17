"""What a user is told when this computer lacks something, or another program holds a file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from flockcore import UserError
from flockcore.base.files import replacing, write_text
from flockview.cli import main
from flockview.desktop import from_icon

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Mesa")
_FROM_ICON = """
import runpy, sys
from flockview.desktop import from_icon
from_icon.show_dialog = lambda text: print("DIALOG", ascii(text))
if missing := sys.argv.pop(1):
    sys.modules[missing] = None
runpy.run_module("flockview", run_name="__main__")
"""


def started(missing, *words, options=("-X", "icon"), **variables):
    command = [sys.executable, *options, "-c", _FROM_ICON, missing, *words]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True).stdout


def test_from_the_icon_a_failure_is_shown_in_a_dialog_and_from_a_terminal_it_is_not():
    assert "there is no file gone.npz" in started("", "gone.npz")
    assert "platformdirs" in started("platformdirs")  # before any code of ours could catch it
    assert "DIALOG" not in started("", "--version")
    assert "DIALOG" not in started("", "gone.npz", options=())


@on_linux
def test_the_dialog_falls_back_when_qt_cannot_start(monkeypatch):
    tried = []

    def call(command):
        tried.append(command[0])
        if command[0] == "osascript":
            raise FileNotFoundError
        return -6 if command[0] == sys.executable else 0

    monkeypatch.setattr(subprocess, "call", call)
    from_icon.show_dialog("why")
    assert tried == ["osascript", sys.executable, "zenity"]


def doctor(missing="", **variables):
    return json.loads(started(missing, "doctor", "--json", options=(), **variables))


@on_linux
def test_with_opengl_1_4_doctor_says_that_the_window_cannot_open():
    report = doctor(MESA_GL_VERSION_OVERRIDE="1.4")
    assert report["facts"]["window"] == "cannot open" and "needs OpenGL 2.1" in report["problems"][0]


def test_doctor_reports_a_numba_that_does_not_load():
    report = doctor("numba")
    assert report["facts"]["window"] == "cannot open"
    assert any("Numba does not load" in problem for problem in report["problems"])


@pytest.fixture
def open_in_excel(tmp_path, monkeypatch):
    """Windows really refuses to replace an open file. Elsewhere that is imitated."""
    (path := tmp_path / "table.csv").write_text("old")
    replace = Path.replace

    def refusing(source, target):
        if Path(target).name == path.name:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", refusing)
    with path.open():
        yield path


def test_a_result_is_kept_beside_a_file_that_is_in_use(open_in_excel):
    for number in (2, 3):
        with pytest.raises(UserError, match=rf"Excel.*'table \({number}\).csv'"):
            write_text(open_in_excel, f"new {number}")
    with pytest.raises(UserError), replacing(open_in_excel, disposable=True) as scratch:
        scratch.write_text("a cache")
    found = {path.name: path.read_text() for path in open_in_excel.parent.iterdir()}
    assert found == {"table.csv": "old", "table (2).csv": "new 2", "table (3).csv": "new 3"}


def test_a_command_writes_its_other_outputs_too(open_in_excel, capsys):
    folder = open_in_excel.parent
    words = ["sweep", "metric", "--vary", "cohesion=1,2", "--seeds", "2", "--steps", "20", "--workers", "1"]
    assert main([*words, "--out", str(open_in_excel), "--figure", str(folder / "plot.png")]) == 2
    assert "table (2).csv" in capsys.readouterr().err
    assert (
        "cohesion" in (folder / "table (2).csv").read_text(encoding="utf-8")
        and (folder / "plot.png").exists()
    )
