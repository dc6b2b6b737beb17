"""The output of people's own simulations. FLOCKVIEW_LAYOUT_SEEDS=50 tries that many flocks in each layout."""

import json
import os
import zlib

import numpy as np
import pytest
from simulated_files import CONTENTS, LAYOUTS, SLOW_LAYOUTS, Run, lines

from flockcore.base.errors import UserError
from flockcore.tracks import AmbiguousColumns, read_tracks

SEEDS = int(os.environ.get("FLOCKVIEW_LAYOUT_SEEDS", "1"))


def read_as_told(path):
    """Read with no flags and, if asked, with the suggested ones. The chooser's roles must give the same."""
    try:
        return read_tracks(path)
    except AmbiguousColumns as question:
        if not question.suggestion:
            raise
        assert f"suggest {question.suggestion}." in str(question)
        words = question.suggestion.split()
        tracks = read_tracks(
            path, **{flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        )
        chosen = read_tracks(path, question.roles, wide=question.wide)
        assert np.array_equal(chosen.positions, tracks.positions, equal_nan=True)
        return tracks


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_flock(tmp_path, layout):
    for case, (dimensions, extra) in enumerate(CONTENTS * SEEDS):
        (folder := tmp_path / str(case)).mkdir()
        run = Run(folder, zlib.crc32(layout.encode()) + case, dimensions, extra)
        try:
            assert run.matches(read_as_told(LAYOUTS[layout](run))), (case, dimensions, extra)
        except AmbiguousColumns as question:
            # Only in a row of bare numbers can the motion leave open whether they are pairs or triples.
            assert layout.startswith("wide") and not question.suggestion and "--wide" in str(question)


def test_gsd_gives_its_box_and_steps(tmp_path):
    pytest.importorskip("gsd")
    run = Run(tmp_path)
    tracks = read_tracks(SLOW_LAYOUTS["gsd"](run))
    assert run.matches(tracks)
    assert tracks.times[1] == 10
    assert "4000 × 5000" in str(tracks.notes)


def test_movement_gives_positions_and_not_confidences(tmp_path):
    run = Run(tmp_path)
    tracks = read_tracks(SLOW_LAYOUTS["movement"](run))
    assert run.matches(tracks)
    assert (tracks.ids[0], tracks.times[1]) == ("id_0", 0.04)


@pytest.mark.parametrize("layout", ["gsd", "movement"])
def test_columns_given_for_a_format_that_has_none_are_noted(tmp_path, layout):
    if layout == "gsd":
        pytest.importorskip("gsd")
    tracks = read_tracks(SLOW_LAYOUTS[layout](Run(tmp_path)), "y,x")
    assert "--columns and --wide were not used" in str(tracks.notes)


def test_an_array_that_is_no_position_does_not_stand_in_for_one(tmp_path):
    np.savez(tmp_path / "a.npz", position=np.ones((9, 2, 4, 5)), confidence=Run(tmp_path).state)
    with pytest.raises(UserError, match=r"shape \(9, 2, 4, 5\).*flockview.load"):
        read_tracks(tmp_path / "a.npz")


def test_columns_choose_among_the_values_of_an_array(tmp_path):
    run = Run(tmp_path, dimensions=3)
    path = LAYOUTS["array (2, 0, 1)"](run)
    assert np.array_equal(read_tracks(path, "y,_,x").positions[..., :2], run.positions[..., [2, 0]])


@pytest.mark.parametrize("first", ["id", "time", "heading"])
def test_a_first_value_that_is_no_coordinate(tmp_path, first):
    run = Run(tmp_path, extra="theta")
    frames, animals = np.indices(run.state.shape[:2])
    run.state = np.dstack(
        [{"id": animals, "time": frames / 10, "heading": run.state[..., 2]}[first], run.positions]
    )
    assert run.matches(read_as_told(LAYOUTS["array (0, 1, 2)"](run)))


def test_heights_that_span_a_circle_are_not_taken_for_headings(tmp_path):
    for seed in range(20):
        run = Run(tmp_path, seed, dimensions=3)
        run.state = run.positions = run.positions * 2 * np.pi / run.positions.max()
        assert run.matches(read_tracks(LAYOUTS["array (0, 1, 2)"](run)))


def test_a_heading_that_is_named_as_z_is_kept_with_a_note(tmp_path):
    tracks = read_tracks(LAYOUTS["array (0, 1, 2)"](Run(tmp_path, extra="theta")), "x,y,z")
    assert tracks.dimensions == 3
    assert "direction of travel" in str(tracks.notes)


@pytest.mark.parametrize("layout", ["t, header, by frame", "named frames", "behaviorspace"])
def test_animals_in_a_changing_order_are_refused(tmp_path, layout):
    run, rng = Run(tmp_path), np.random.default_rng(0)
    run.state = np.array([rng.permutation(frame) for frame in run.state])
    with pytest.raises(UserError, match="id column"):
        read_tracks(LAYOUTS[layout](run))


def test_ids_that_mean_nothing_get_a_note_and_no_suggestion(tmp_path):
    run, rng = Run(tmp_path), np.random.default_rng(0)
    run.state = np.array([rng.permutation(frame) for frame in run.state])
    assert "cannot be trusted" in str(read_tracks(LAYOUTS["step+id, header, by frame"](run)).notes)
    with pytest.raises(AmbiguousColumns, match=r"flockview\.load") as caught:
        read_tracks(LAYOUTS["step+id, bare, by frame"](run))
    assert "suggest" not in str(caught.value)


@pytest.mark.parametrize("layout", ["step+id, header, by frame", "named frames", "xyz species", "json lines"])
def test_a_run_killed_anywhere_in_its_last_line_gives_no_false_position(tmp_path, layout):
    run = Run(tmp_path)
    path = LAYOUTS[layout](run)
    text = path.read_text()
    for cut in range(2, 14):
        path.write_text(text[:-cut])
        tracks = read_tracks(path)
        found = tracks.positions[..., :2]
        assert np.nanmax(np.abs(found - run.positions[: len(found)])) == 0
        assert "cut short" in str(tracks.notes)
    path.write_text(text[:-1])
    assert run.matches(read_tracks(path))


def test_a_whole_number_that_is_cut_is_told_by_its_leap(tmp_path):
    rows = "".join(f"{k},{i},{100 * i + 3 * k},{400 + 50 * i + 2 * k}\n" for k in range(12) for i in range(3))
    (path := tmp_path / "a.csv").write_text("step,id,x,y\n" + rows[:-2])
    tracks = read_tracks(path)
    assert np.isnan(tracks.positions[-1, -1]).all()
    assert "cut short" in str(tracks.notes)


@pytest.mark.parametrize("box", [None, 500, 640])
def test_an_oblong_canvas_keeps_its_positions_and_speeds(tmp_path, box):
    run, rng = Run(tmp_path), np.random.default_rng(3)
    angles = rng.uniform(0, 7, 30)
    moves = 9 * np.arange(60)[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    run.state = run.positions = (rng.uniform(0, 640, (30, 2)) + moves) % (640, 360)
    tracks = read_tracks(LAYOUTS["step+id, header, by frame"](run), fps=5, box=box)
    assert run.matches(tracks)
    assert tracks.box is None
    assert np.linalg.norm(tracks.velocities, axis=2) == pytest.approx(9, rel=1e-3)
    assert "640 × 360" in str(tracks.notes)
    assert "--box" not in str(tracks.notes)


@pytest.mark.parametrize("layout", ["named frames", "square brackets"])
def test_a_stray_empty_line_changes_nothing(tmp_path, layout):
    run = Run(tmp_path)
    path = LAYOUTS[layout](run)
    rows = path.read_text().splitlines(keepends=True)
    path.write_text("".join([*rows[:6], "\n", *rows[6:]]))
    assert run.matches(read_as_told(path))


def test_all_x_may_come_before_all_y(tmp_path):
    run = Run(tmp_path)
    path = run.save(lines(run.state.swapaxes(1, 2).reshape(len(run.state), -1)))
    assert run.matches(read_as_told(path))


def test_a_quoted_line_break_in_the_first_id(tmp_path):
    rows = "".join(f'"big\nbird",{k},{k},1\nsmall,{k},{k},5\n' for k in range(5))
    (path := tmp_path / "a.csv").write_text("id,t,x,y\n" + rows)
    tracks = read_tracks(path)
    assert tracks.ids == ("big\nbird", "small")
    assert np.isfinite(tracks.positions).all()


def test_mtrackj_names_tracks_by_tid(tmp_path):
    rows = "".join(f"{5 * i + k}\t{i}\t{k}\t{9 * i + k}\t3\t{2 * k}\n" for i in (1, 2) for k in range(5))
    (path := tmp_path / "a.txt").write_text("Nr\tTID\tPID\tx [pixel]\ty [pixel]\tt [sec]\n" + rows)
    assert read_tracks(path).positions.shape == (5, 2, 3)


def test_json_animals_may_come_and_go(tmp_path):
    frames = [[{"id": f"b{i}", "x": k + 9 * i, "y": i} for i in range(k // 3, 4)] for k in range(6)]
    (path := tmp_path / "a.json").write_text(json.dumps(frames))
    x = read_tracks(path).positions[..., 0]
    assert np.array_equal(x[4], [np.nan, 13, 22, 31], equal_nan=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested too deeply"),
        ('{"x": [1, 2', "damaged or cut short on line 1"),
        (json.dumps([[0] * 9000, *[[0]] * 9000]), "differ too much in length"),
    ],
    ids=["deep", "cut", "ragged"],
)
def test_json_within_limits(tmp_path, text, cause):
    (path := tmp_path / "a.json").write_text(text)
    with pytest.raises(UserError, match=cause):
        read_tracks(path)
