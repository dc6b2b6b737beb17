from pathlib import Path

import numpy as np
import pytest

from flockcore.flights.flight import Flight
from flockcore.flights.opening import open_file
from flockcore.flights.playback import Playback
from flockcore.scenes.library import find_scene, is_scene
from flockcore.tracks import read_tracks
from flockview.cli import main

RELEASED = Path(__file__).parents[2] / "core" / "released"


@pytest.mark.parametrize("name", ["flight", "flight.csv", "cohesion 0.5"])
def test_a_recording_is_told_by_its_content(tmp_path, name):
    (path := tmp_path / name).write_bytes(whole := (RELEASED / "format_1.npz").read_bytes())
    assert not is_scene(str(path)) and isinstance(open_file(str(path), {}), Flight)
    with pytest.raises(ValueError, match="is a recording, not a scene"):
        find_scene(str(path))
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(ValueError, match=r"cannot read the recording.*truncated"):
        open_file(str(path), {})


@pytest.mark.parametrize("name", ["format_1.npz", "format_3_tracks.npz"])
def test_track_options_leave_a_recording_as_it_is_and_a_note_says_so(name, capsys, monkeypatch):
    path, said = str(RELEASED / name), "these options were not used: fps, box."
    plain, with_options = read_tracks(path), read_tracks(path, fps=7, box=3)
    assert np.array_equal(plain.times, with_options.times) and plain.box == with_options.box
    assert with_options.notes[:-1] == plain.notes and with_options.notes[-1].endswith(said)
    assert open_file(path, {"fps": 7, "up": None, "box": 3}).notes[-1].endswith(said)
    assert not any("options" in note for note in open_file(path, {}).notes)
    monkeypatch.setattr("flockview.commands.window.window_problem", lambda: "there is no screen")
    main([path, "--fps", "7", "--box", "3"])
    assert said in capsys.readouterr().err


def test_other_arrays_are_tracks_whatever_their_suffix(tmp_path):
    np.savez(tmp_path / "fish.npz", positions=np.random.default_rng(0).normal(size=(9, 20, 2)).cumsum(axis=0))
    assert isinstance(open_file(str(tmp_path / "fish.npz"), {}), Playback)


def test_a_scene_that_lost_its_suffix_is_still_one(tmp_path):
    (tmp_path / "mine").write_bytes((RELEASED / "format_1.toml").read_bytes())
    (tmp_path / "table").write_text("model,id,x,y\n")
    assert is_scene(str(tmp_path / "mine")) and not is_scene(str(tmp_path / "table"))
    assert find_scene(str(tmp_path / "mine")).model == find_scene(str(RELEASED / "format_1.toml")).model
