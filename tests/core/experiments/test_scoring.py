"""The scorecard, on flocks whose answers are known."""

import json
import pickle

import numpy as np
import pytest

from flockcore.base.frame import Frame, Space
from flockcore.experiments import score
from flockcore.flights.flight import Flight
from flockcore.measures import nearest_distances
from flockcore.measures.measured_frame import TOO_SHALLOW
from flockcore.measures.running.scores import sampled_scorecard, score_source, scorecard
from flockcore.measures.scorecard import RIGID_CLOUD_HOLDS, ROWS, snapshot
from flockcore.scenes.scene import Scene
from flockview.cli import main

METRES = Space(3, None, False, 1.0, 4.0, None, "m", "s", 0.1)


def frame(x, v=(10.0, 0, 0), animals=None, time=0.0):
    return Frame(0, time, x, np.zeros_like(x) + v, METRES, animals=animals)


@pytest.fixture(scope="module")
def slab():
    return np.random.default_rng(3).uniform(-0.5, 0.5, (1500, 3)) * (50, 25, 10)


def test_a_rigid_random_slab_scores_as_its_geometry_says(slab):
    rows = snapshot(frame(slab), frame(slab + 35))
    # For random points at density 0.12 the nearest distance is 0.554 / 0.12^(1/3), a little more at the edge.
    expected = {"whole": 1, "speed": 10, "polarisation": 1, "width": 2.5, "length": 5, "level": 1, "kept": 1}
    for name, value in (expected | {"nearest": 1.16, "core": 1}).items():
        assert rows[name] == pytest.approx(value, rel=0.08), name
    assert rows["touching"] == pytest.approx(0.12 * 4.19 * 0.3**3, abs=0.01)
    assert abs(rows["gap1"]) < 0.12 and "frozen" in rows["xi"]


def test_a_tilt_a_hollow_core_and_a_reshuffle_show_in_their_rows(slab):
    ball = slab[np.linalg.norm(slab / (50, 25, 10), axis=1) < 0.5] / (2.5, 1.25, 0.5)
    hollow = ball / np.linalg.norm(ball, axis=1, keepdims=True) ** 0.45
    assert snapshot(frame(hollow), "")["core"] > 1.2
    rows = snapshot(frame(slab[:, ::-1].copy()), frame(slab[::-1].copy()))
    assert rows["level"] < 0.1 and rows["kept"] < 0.05


def test_neighbours_are_kept_by_identity_when_real_animals_come_and_go(slab):
    ids = np.arange(len(slab))
    assert snapshot(frame(slab, animals=ids), frame(slab[300:], animals=ids[300:]))["kept"] == 1


def test_rows_are_means_with_errors_and_are_judged_on_the_mean():
    card = scorecard(
        [dict.fromkeys(ROWS, "why") | {"speed": speed, "whole": 0.5} for speed in (6.0, 10.0, "lost")]
    )
    assert card.rows["speed"] == (8.0, 2.0, True, "") and card.rows["core"] == (None, None, None, "why")
    assert card.headline == "1 of 2 rows hold; 16 do not apply" and pickle.loads(pickle.dumps(card)) == card


def test_a_rigid_cloud_with_no_interactions_holds_the_rows_that_every_score_is_set_against():
    random = np.random.default_rng(5)
    clouds = [random.uniform(-0.5, 0.5, (1500, 3)) * (50, 25, 10) for _ in range(8)]
    clouds = [x[nearest_distances(x) > 0.3] for x in clouds]  # birds are solid

    def frame_at(time):  # A new cloud for each snapshot, so that the test does not hang on one draw.
        return frame(clouds[int(time // 4)] + (10 * time, 0, 0), time=time)

    card = sampled_scorecard(frame_at, range(0, 32, 4))
    assert {name for name, row in card.rows.items() if row.holds} == set(RIGID_CLOUD_HOLDS)
    assert card.score == card.as_json()["rigid_cloud_score"] == 10 and "holds 10 of these" in card.baseline


def test_the_rows_of_motion_on_a_helix_with_one_hard_turn(slab):
    x, speeds = slab[:60], np.resize([0.9, 1.1], 60)[:, None]

    def frame_at(time):
        angle = 0.2 * time + 0.8 * np.clip(time - 5, 0, 1)  # 1 rad/s for one second, between two snapshots
        return frame(x, speeds * (12 * np.cos(angle), 12 * np.sin(angle), 5), time=time)

    rows = sampled_scorecard(frame_at, [0, 3.5, 7]).rows
    assert rows["climb"].value == pytest.approx(5 / 13) and not rows["climb"].holds
    assert rows["load"].value == pytest.approx(np.hypot(2 * 12 * np.sin(0.25) / 0.5, 9.81) / 9.81)
    assert rows["speed_spread"].value == pytest.approx(0.1)


def test_unrelated_velocities_miss_the_row_of_correlation(slab):
    random = np.random.default_rng(1)
    card = scorecard(
        [snapshot(frame(slab[:150], random.normal((10, 0, 0), 1, (150, 3))), "") for _ in range(12)]
    )
    assert card.rows["xi"].value < 0.1 and card.rows["xi"].holds is False


def test_what_is_left_of_the_start_gives_no_correlation_of_speeds(slab):
    for spread, applies in ((0.001, False), (0.003, True)):
        v = (1 + spread * slab[:, :1] / slab[:, 0].std()) * (10, 0, 0)
        assert isinstance(snapshot(frame(slab, v), "")["xi_speed"], float) == applies


def test_a_scene_and_its_recording_score_alike():
    scene = Scene(model="topological", n=30, seed=4)
    flight = Flight.begin(scene, 1)
    flight.advance(10_400)
    assert score_source(flight) == score(scene)


def test_the_command_scores_scenes_and_tracks_and_says_why_a_row_does_not_apply(tmp_path, capsys, slab):
    assert main(["score", "limited", "--set", "n=30", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    rows = result["rows"]
    assert list(rows) == list(ROWS) and result["score"] == sum(row["holds"] is True for row in rows.values())
    assert rows["speed"]["value"] is None and "no metres" in rows["speed"]["reason"]
    assert "three dimensions" in rows["level"]["reason"]
    np.save(tmp_path / "birds.npy", slab[:40] + np.arange(5)[:, None, None] * (1.0, 0, 0))
    assert main(["score", str(tmp_path / "birds.npy"), "--fps", "10", "--scale", "1"]) == 0
    text = capsys.readouterr().out
    assert (
        "10.00  " in text
        and "3.5 s more" in text
        and "rigid cloud" in text
        and "other people's summaries" in text
    )


@pytest.mark.parametrize("deep, applies", [(1, False), (5, False), (6, True)])
def test_a_row_of_the_interior_needs_an_interior_in_half_the_snapshots(deep, applies):
    values = [0.9] * deep + [TOO_SHALLOW] * (12 - deep)
    row = scorecard([dict.fromkeys(ROWS, "why") | {"gamma1": value} for value in values]).rows["gamma1"]
    assert (row.holds, row.reason) == ((True, "") if applies else (None, TOO_SHALLOW))
