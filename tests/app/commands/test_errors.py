import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from flockcore import UserError, read_tracks
from flockview.cli import BAD_INPUT, BUG, FAILED, main
from flockview.desktop.bugs import log_path

RUN = ["run", "metric", "--set", "n=20", "--steps", "4"]


def numpys_own_error(*_, **__):
    np.zeros(2) + np.zeros(3)


@pytest.fixture
def tracks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{bird},{t / 10},{bird + t},{bird**2},{bird % 3}\n" for t in range(6) for bird in range(8)]
    Path("b.csv").write_text("id,t,x,y,z\n" + "".join(rows))
    return tmp_path / "b.csv"


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("flockcore.measures.catalogue.MeasuredFrame.__init__", RUN),
        ("flockcore.tracks.cleaning.assembly.assemble", ["measure", "b.csv"]),
        ("flockcore.scenes.scene.Scene.rule", ["run", "dusk"]),  # inside one of pydantic's validators
    ],
)
def test_a_librarys_value_error_is_called_a_bug_and_its_traceback_is_kept(
    place, words, tracks, monkeypatch, capsys, bugs
):
    monkeypatch.setattr(place, numpys_own_error)
    assert main(words) == BUG
    said = capsys.readouterr().err
    assert "This is a bug" in said and str(log_path()) in said and "Traceback" not in said
    assert "numpys_own_error" in log_path().read_text() and bugs.pop()


def test_with_nowhere_to_keep_a_log_the_report_is_printed(tracks, monkeypatch, capsys, bugs):
    monkeypatch.setattr("flockview.desktop.bugs.log_path", lambda: tracks / "not-a-folder.log")
    monkeypatch.setattr("flockview.commands.scenes.run", numpys_own_error)
    assert main(["scenes"]) == BUG
    assert "numpys_own_error" in capsys.readouterr().err and bugs.pop()


def test_no_thread_dies_in_silence(monkeypatch, capsys, bugs):
    def run(_):
        (thread := threading.Thread(target=numpys_own_error)).start()
        thread.join()

    monkeypatch.setattr("flockview.commands.scenes.run", run)
    assert main(["scenes"]) == BUG
    assert "This is a bug" in capsys.readouterr().err and bugs.pop()


def test_bad_input_is_no_bug_and_is_still_a_value_error(capsys):
    assert main([*RUN, "--set", "cohesion=lots"]) == BAD_INPUT
    assert "bug" not in capsys.readouterr().err and not log_path().exists()
    with pytest.raises(UserError) as caught:
        read_tracks("absent.csv")
    assert isinstance(caught.value, ValueError)


def test_an_impossible_name_is_bad_input(tracks):
    Path("s.toml").write_text('model = "a\\u0000.py"')
    assert main(["run", "s.toml"]) == main(["measure", "a" * 300 + ".csv"]) == BAD_INPUT


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="the system has no device that is always full")
@pytest.mark.parametrize("words", [["scenes"], [*RUN, "--json"]])
def test_a_full_disk_under_standard_output_gets_a_message(words):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "flockview", *words], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == FAILED
    assert done.stderr.splitlines()[-1] == "flockview: cannot write the output: No space left on device"
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("option", ["--measures", "--out"])
@pytest.mark.parametrize("spelling", ["same", "roundabout", "symbolic link", "hard link", "folder"])
def test_no_output_replaces_the_tracks(tracks, option, spelling, capsys):
    before, source, output = tracks.read_bytes(), "b.csv", "b.csv"
    if spelling == "roundabout":
        output = f"../{tracks.parent.name}/./b.csv"
    elif spelling == "folder":
        source = str(tracks.parent)
    elif "link" in spelling:
        (os.link if spelling == "hard link" else os.symlink)("b.csv", output := "link.csv")
    assert main(["measure", source, option, output]) == BAD_INPUT
    assert "one of the inputs" in capsys.readouterr().err
    assert tracks.read_bytes() == Path(output).read_bytes() == before


@pytest.mark.parametrize(
    "words",
    [
        ["run", "s.toml", "--measures", "s.toml"],
        ["fit", "s.toml", "--to", "starlings", "--out", "s.toml"],
        ["fit", "metric", "--to", "b.csv", "--out", "tracks.toml"],
        ["sweep", "s.toml", "--vary", "cohesion=0,1", "--out", "s.csv"],
        ["sorting", "s.toml", "--figure", "s.png"],
        ["measure", "r.npz", "--out", "r.npz"],
        ["render", "r.npz", "--out", "r.png"],
    ],
    ids=" ".join,
)
def test_no_command_replaces_its_scene_or_its_recording(tracks, words, capsys):
    Path("s.toml").write_text('model = "metric"\nn = 20\nsteps = 4\n')
    assert main(["run", "s.toml", "--out", "r.npz"]) == 0
    for link, file in {
        "s.csv": "s.toml",
        "s.png": "s.toml",
        "r.png": "r.npz",
        "tracks.toml": "b.csv",
    }.items():
        Path(link).symlink_to(file)
    before = Path(words[-1]).read_bytes()
    assert main(words) == BAD_INPUT
    assert "one of the inputs" in capsys.readouterr().err and Path(words[-1]).read_bytes() == before


def test_a_write_protected_file_stays_and_any_other_keeps_its_permissions(tracks, capsys):
    (old := Path("old.csv")).write_text("kept")
    old.chmod(0o444)
    assert main(["measure", "b.csv", "--measures", "old.csv"]) == BAD_INPUT
    assert "write-protected" in capsys.readouterr().err and old.read_text() == "kept"
    old.chmod(0o600)
    mode = old.stat().st_mode
    assert main(["measure", "b.csv", "--measures", "old.csv"]) == 0
    assert old.read_text() != "kept" and old.stat().st_mode == mode


@pytest.mark.parametrize(
    ("outputs", "cause"),
    [(["--out", "a.csv", "--measures", "./a.csv"], "twice"), (["--measures", "a" * 300], "cannot write")],
)
def test_impossible_outputs_are_refused_before_the_work(tracks, outputs, cause, capsys):
    assert main(["measure", "b.csv", *outputs]) == BAD_INPUT
    assert cause in capsys.readouterr().err and not Path("a.csv").exists()


def test_a_message_names_the_flag_from_but_leaves_a_files_name_alone(tracks, capsys):
    assert main(["measure", "b.csv", "--from", "99"]) == BAD_INPUT
    assert "--from = 99 is not allowed" in capsys.readouterr().err
    assert main(["measure", "first_step.csv"]) == BAD_INPUT
    assert "cannot read first_step.csv" in capsys.readouterr().err
