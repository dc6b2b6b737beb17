"""Replays, provocations, and the lesson steps that ask for them."""

import numpy as np
import pytest
from staged_flocks import bursting, ellipsoid, filmed
from turning_lesson import TURNING_LESSON

from flockcore.models.provocations import under_way
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import parse_scene, scene_from
from flockview.workspace.lesson_steps import Lesson
from flockview.workspace.opening import open_flocks
from flockview.workspace.sides import BOTH

SMALL = scene_from({"model": "topological", "n": 40, "warm_up": 50})


def replaying(driver):
    """A flock that has been made to turn, four seconds on, and then in the replay of that turn."""
    user = driver(TURNING_LESSON)
    user.fly(150)
    user.do("lessons.turn_page", 1)
    [before] = user.fly(400)
    user.do("replays.start_latest")
    user.until(lambda: user.workspace.replays.current and user.workspace.settled)
    return user, before


@pytest.mark.parametrize("ending", ["escape", "running out"])
def test_a_replay_gives_back_the_moment_view_and_speed_and_changes_no_flight(driver, ending):
    user, before = replaying(driver)
    workspace, view = user.workspace, user.workspace.view
    user.do("replays.end")
    workspace.time.speed, undo = 2.0, workspace.steering.undo_labels
    user.do("display.show_plots", False)
    user.do("replays.start", 0, turn := before.events[0])
    assert workspace.time.speed == 0.25 and workspace.display.plots_shown and workspace.status.playing
    assert (
        workspace.replays.current.start
        < turn.start_step / 100
        < turn.end_step / 100
        < workspace.replays.current.end
    )
    workspace.replays.end() if ending == "escape" else workspace.time.seek(
        workspace.replays.current.end - 0.05
    )
    user.until(lambda: not workspace.replays.current and workspace.settled)
    after = workspace.status
    assert (workspace.time.speed, workspace.view, workspace.display.plots_shown) == (2.0, view, False)
    assert after.frame is before.frame is after.last and not after.playing
    assert (after.events, workspace.steering.undo_labels) == (before.events, undo) and not user.said


def test_a_change_during_a_replay_ends_it_there_and_undo_brings_the_future_back(driver):
    user, before = replaying(driver)
    [after] = user.do("steering.provoke", "startle")
    assert user.workspace.replays.current is None and after.last.step < before.last.step
    assert user.do("steering.undo")[0].last is before.last


def test_a_lesson_waits_for_the_event_that_it_replays_and_turns_its_page_from_the_present(driver):
    user = driver(TURNING_LESSON)
    for _ in range(2):
        user.do("lessons.turn_page", 1)
    assert user.workspace.replays.current is None
    user.fly(600)
    user.until(lambda: user.workspace.replays.current)
    assert user.workspace.replays.current.stage.event.kind == "turn"
    user.do("lessons.turn_page", 1)
    assert user.workspace.replays.current is None and not user.said


def test_tracks_replay_their_burst_beside_a_flock_and_cannot_be_provoked(driver, tmp_path):
    np.save(path := tmp_path / "burst.npy", filmed(bursting(ellipsoid(60), 2.2, 10)))
    user = driver()
    user.do("open", str(path), {"fps": 10})
    user.do("steering.provoke", "startle")
    assert "Real animals cannot be provoked" in user.said.pop()
    user.do("sides.split")
    user.seek(7.0)
    user.do("replays.start_latest")
    replay = user.workspace.replays.current
    assert replay.start < 3 < 4 < replay.end and replay.stage.event.kind == "explosion"
    assert replay.stage.wave is None and replay.stages[1 - replay.place].event is None


@pytest.mark.parametrize("kind", ["startle", "dive", "turn", "pillar"])
def test_a_provocation_reaches_the_chosen_sides_alike_and_is_undone(driver, kind):
    user = driver(SMALL)
    user.do("sides.split")
    assert [bool(under_way(s.frame.memory)) for s in user.do("steering.provoke", kind)] == [False, True]
    user.do("steering.undo")
    user.do("sides.choose", BOTH)
    user.do("steering.provoke", kind)
    left, right = (status.frame for status in user.fly(20))
    assert under_way(left.memory) and np.array_equal(left.positions, right.positions)
    assert not any(under_way(status.frame.memory) for status in user.do("steering.undo"))


def test_a_lesson_that_dives_a_hawk_into_a_flat_flock_is_refused_on_opening():
    with pytest.raises(ValueError, match=r"step 1.*three dimensions"):
        Lesson(parse_scene('model = "eyesight"\n[[lesson]]\ncaption = "a"\nprovoke = "dive"'))


def test_the_gallerys_hawk_strikes_both_rules_at_the_same_moments():
    marks = []
    for side in open_flocks(find_scene("hawk-on-two-rules"), 1).sides:
        step = side.flight.step_length(side.frame)
        marks.append([(entry.step * step, entry.provocation()) for entry in side.flight.scene.schedule])
    assert marks[0] == marks[1] and marks[0][0][1].kind == "dive"


def test_a_click_on_an_event_of_a_flock_that_has_just_been_replaced_does_nothing(driver, tmp_path):
    user, before = replaying(driver)
    x = np.random.default_rng(0).normal(size=(20, 3)) + np.arange(85)[:, None, None]
    np.save(tmp_path / "tracks.npy", x)
    user.do("open", str(tmp_path / "tracks.npy"), {"fps": 10})
    user.do("replays.start", 0, before.events[0])
    assert user.workspace.replays.current is None and not [text for text in user.said if "Error" in text]


def test_before_any_event_has_passed_the_first_to_come_is_replayed(driver):
    user, before = replaying(driver)
    user.do("replays.end")
    user.seek(0.0)
    user.do("replays.start_latest")
    assert user.workspace.replays.current.stage.event == before.events[0]
