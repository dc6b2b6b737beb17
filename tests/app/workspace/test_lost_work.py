"""Nothing that the user did is lost, however quickly it was done.

A load arrives only at a poll, so calls with no `do` between them are made while it is still pending.
"""

import random

import numpy as np
import pytest
from recordings import write_recording

from flockcore.flights.recording_files import write_comparison
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import parse_scene, scene_text
from flockview.desktop.settings import load_settings, save_settings
from flockview.workspace.sides import BOTH, LEFT, RIGHT

SMALL = Scene(title="Small", model="metric", n=30, warm_up=40)
LESSON = parse_scene("""
title = "Short"
model = "metric"
n = 20
lesson = [
    { caption = "one" },
    { caption = "two", set = { cohesion = 0.5 } },
    { caption = "three", n = 12 },
    { caption = "four", n = 14 },
]
""")


@pytest.fixture
def tracks(tmp_path):
    path = np.arange(26)[:, None, None] * [1.0, 0.2, 0.1] + np.random.default_rng(1).normal(0, 3, (12, 3))
    np.save(tmp_path / "animals.npy", path)
    return str(tmp_path / "animals.npy")


def saved(user):
    return parse_scene(scene_text(user.workspace.whole_scene()))


def next_start(driver, user):
    user.workspace.close()
    again = driver(SMALL)
    again.do("go_on")
    assert not again.said
    return again


def test_a_value_given_while_the_flock_restarts_flies_and_is_saved(driver):
    user = driver("optimised")
    user.workspace.steering.set({"n": 150})
    [status] = user.do("steering.set", {"cohesion": 0.3})
    assert (len(status.frame.positions), status.frame.values["cohesion"]) == (150, 0.3)
    assert (saved(user).n, saved(user).parameters["cohesion"]) == (150, 0.3)


def test_a_second_restart_amends_the_first_without_waiting_for_it_and_undo_takes_back_only_that(driver):
    user = driver(SMALL)
    steering, loader = user.workspace.steering, user.workspace.loader
    steering.set({"n": 50})
    steering.set({"cohesion": 0.3})
    steering.restart(seed=7)
    steering.set({"n": 60})
    assert not loader.waiting and loader.pending.setup[0].scene.n == 60
    [status] = user.do("steering.undo")
    assert (len(status.frame.positions), status.frame.seed, status.frame.values["cohesion"]) == (50, 7, 0.3)


def test_restart_straight_after_reset_has_the_scenes_values(driver):
    user = driver(SMALL)
    [own] = user.workspace.statuses
    user.do("steering.set", {"cohesion": 0.9})
    user.workspace.steering.reset()
    assert user.do("steering.restart")[0].frame.values == own.frame.values


def test_two_quick_toggles_cancel_out(driver):
    user = driver(SMALL)
    user.workspace.steering.toggle("hawk")
    assert not user.do("steering.toggle", "hawk")[0].frame.values["hawk"]


def test_changes_that_waited_for_a_file_that_is_refused_reach_the_flock_on_screen(driver, tmp_path):
    user = driver(SMALL)
    user.workspace.open(str(tmp_path / "absent.csv"))
    assert user.do("steering.set", {"cohesion": 0.3})[0].frame.values["cohesion"] == 0.3 and user.said


def test_a_view_and_a_pause_chosen_while_a_scene_loads_are_kept(driver):
    user = driver(SMALL)
    user.workspace.open("topological")
    user.workspace.display.show(colour="speed")
    [status] = user.do("time.play", False)
    assert (status.frame.model, status.playing, user.workspace.view.colour) == ("topological", False, "speed")


@pytest.mark.parametrize("seed", range(4))
def test_acting_quickly_gives_the_same_set_up_as_waiting(driver, seed):
    dice = random.Random(seed)
    quick, patient = driver(SMALL), driver(SMALL)

    def any_action():
        n, other_seed, value, places = (
            dice.randint(5, 40),
            dice.randint(0, 9),
            dice.random(),
            dice.choice([LEFT, RIGHT, BOTH]),
        )
        model = dice.choice(["metric", "topological", "mtc"])
        return dice.choice(
            [
                lambda w: w.steering.set({"cohesion": value}),
                lambda w: w.steering.set({"alignment": value}),
                lambda w: w.steering.set({"n": n}),
                lambda w: w.steering.restart(seed=other_seed),
                lambda w: w.steering.restart(),
                lambda w: w.steering.reset(),
                lambda w: w.steering.switch(model),
                lambda w: w.steering.toggle("hawk"),
                lambda w: w.sides.toggle_comparing(),
                lambda w: w.sides.choose(places),
                lambda w: w.compare_with(SMALL),
            ]
        )

    def set_up(user):
        return [(f.model, len(f.positions), f.seed, dict(f.values)) for f in user.frames]

    for _ in range(12):
        for action in [any_action() for _ in range(4)]:
            action(quick.workspace)
            patient.do(action)
        quick.do(lambda _: None)
        assert set_up(quick) == set_up(patient)


def test_a_lessons_step_is_shown_only_with_its_flock(driver):
    user = driver(SMALL)
    display = user.workspace.display
    user.workspace.open_scene(LESSON)
    assert display.lesson is None
    assert user.do("steering.undo")[0].source.title == "Small" and display.lesson is None
    user.do("open_scene", LESSON)
    user.do("lessons.turn_page", 1)
    user.workspace.lessons.turn_page(1)
    [status] = user.do("steering.undo")
    assert (display.lesson_step, len(status.frame.positions)) == (1, 20)
    user.workspace.lessons.turn_page(1)
    [status] = user.do("lessons.turn_page", 1)
    assert (display.lesson_step, len(status.frame.positions)) == (3, 14)


def test_a_step_gets_its_own_rule_back_if_the_class_chose_one_without_its_parameter(driver):
    user = driver(LESSON)
    user.do("steering.switch", "mti")
    [status] = user.do("lessons.turn_page", 1)
    assert (status.frame.model, status.frame.values["cohesion"]) == ("metric", 0.5) and not user.said


@pytest.mark.parametrize("switched", [False, True])
@pytest.mark.parametrize("steps", [0, 5, 40])
def test_a_threshold_set_just_before_a_pulse_is_saved(driver, switched, steps):
    user = driver(Scene(model="metric" if switched else "mti", n=20))
    user.do("steering.switch", "mti")
    user.do("steering.set", {"threshold": 0.5})
    user.do("steering.pulse")
    user.fly(steps)
    assert saved(user).parameters["threshold"] == 0.5
    user.do("steering.switch", "topological")
    assert user.do("steering.switch", "mti")[0].frame.values["threshold"] == 0.5


def test_the_pulses_own_threshold_can_be_chosen_during_a_pulse(driver):
    user = driver(Scene(model="mti", n=20))
    user.do("steering.pulse")
    user.do("steering.set", {"threshold": 0.02})
    assert user.fly(40)[0].frame.values["threshold"] == saved(user).parameters["threshold"] == 0.02


@pytest.mark.parametrize("model", ["metric", "zonal-metric"])
def test_real_animals_that_fly_on_start_again_from_the_same_animals(driver, tracks, tmp_path, model):
    user = driver(tracks)
    user.fly(5)
    [begun] = user.do("steering.switch", model)
    user.fly(30)
    write_recording(tmp_path / "flown.npz", user.workspace.status.source.recording())

    def check(status):
        assert (status.source.title, status.frame.space.dimensions) == ("animals.npy, flown on", 3)
        np.testing.assert_allclose(status.frame.positions, begun.frame.positions, atol=1e-9)

    check(*user.do("steering.restart"))
    check(*user.do("steering.restart", seed=5))
    [other] = user.do("steering.set", {"n": 40})
    assert len(other.frame.positions) == 40 and "animals" not in other.source.title
    check(*user.do("steering.reset"))
    check(*next_start(driver, user).workspace.statuses)
    check(*driver(str(tmp_path / "flown.npz")).do("steering.restart"))


@pytest.mark.parametrize("places", [LEFT, RIGHT])
@pytest.mark.parametrize("change", [("steering.set", {"cohesion": 0.9}), ("steering.switch", "topological")])
def test_a_comparison_of_the_same_birds_starts_equal_again(driver, places, change):
    user = driver(SMALL)
    user.do("sides.split")
    user.do("sides.choose", places)
    values = [dict(status.frame.values) for status in user.do(*change)]

    def check(user):
        left, right = (frame.positions - frame.positions.mean(axis=0) for frame in user.frames)
        np.testing.assert_allclose(
            left / left.std(), right / right.std(), atol=1e-9
        )  # A rule has its own scale.
        assert [frame.values for frame in user.frames] == values

    user.fly(10)
    user.do("steering.restart")
    check(user)
    check(driver(saved(user)))
    check(next_start(driver, user))


def test_the_next_start_goes_on_from_a_comparison_with_tracks(driver, tracks, tmp_path):
    user = driver(SMALL)
    statuses = user.do("compare_with", tracks)
    write_comparison(tmp_path / "pair.npz", [(status.source, status.offset) for status in statuses])
    user.workspace.close()
    driver(Scene(model="mti", n=9)).do("steering.restart")
    again = next_start(driver, driver(str(tmp_path / "pair.npz")))
    assert [(frame.model, len(frame.positions)) for frame in again.frames] == [("metric", 30), (None, 12)]


def test_the_next_start_goes_on_from_the_lessons_step_with_its_changes(driver):
    user = driver(LESSON)
    user.do("lessons.turn_page", 1)
    user.do("steering.set", {"alignment": 0.1})
    again = next_start(driver, user)
    display, values = again.workspace.display, again.frames[0].values
    assert (display.lesson.scene, display.lesson_step) == (LESSON, 1)
    assert (values["cohesion"], values["alignment"]) == (0.5, 0.1)


def test_two_windows_keep_each_others_settings(tmp_path):
    earlier = load_settings()
    earlier.remember(str(tmp_path / "old"))
    save_settings(earlier)
    one, other = load_settings(), load_settings()
    one.theme, other.history_mb = "daylight", 64
    for name, settings in (("a", one), ("b", other)):
        settings.remember(str(tmp_path / name))
        save_settings(settings)
    both = load_settings()
    assert (both.theme, both.history_mb) == ("daylight", 64)
    assert both.recent == [str(tmp_path / name) for name in ("b", "a", "old")]


def test_quitting_while_the_flock_restarts_keeps_the_values_that_it_was_to_have(driver):
    steering = (user := driver(SMALL)).workspace.steering
    steering.set({"n": 45})
    steering.set({"cohesion": 0.3})
    [frame] = next_start(driver, user).frames
    assert (len(frame.positions), frame.values["cohesion"]) == (45, 0.3)
