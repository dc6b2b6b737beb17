"""Undo, reset, the cap on memory and the kept set-up, with no display."""

import gc
import random
import subprocess
import sys

import numpy as np
import pytest

from flockcore.base.frame import Frame
from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene import Scene
from flockview.playback.changing import scene_values
from flockview.workspace.last_setup import load_last_setup
from flockview.workspace.sides import BOTH, LEFT, RIGHT

SMALL = Scene(title="Small", model="topological", n=30, parameters={"cohesion": 0.07, "roost": True})


def bits(frame):
    arrays = frame.positions, frame.velocities, *(frame.memory[name] for name in sorted(frame.memory))
    return frame.step, frame.time, frame.model, dict(frame.values), [array.tobytes() for array in arrays]


def everything(workspace):
    return [
        (
            bits(s.frame),
            bits(s.last),
            [bits(f) for f in s.source.frames],
            s.events,
            s.marks,
            s.changes,
            s.offset,
        )
        for s in workspace.statuses
    ]


def test_the_workspace_needs_no_qt():
    code = "import sys, flockview.workspace.workspace; sys.exit(any('Qt' in name for name in sys.modules))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("seed", range(4))
def test_any_changes_undone_give_back_the_earlier_flights_bit_for_bit(driver, seed):
    user, dice = driver(SMALL), random.Random(seed)
    workspace = user.workspace
    actions = [
        lambda w: w.steering.set({"cohesion": dice.random()}),
        lambda w: w.steering.set({"n": dice.randint(5, 40)}),
        lambda w: w.steering.switch(dice.choice(["metric", "topological", "mti"])),
        lambda w: w.steering.toggle("hawk"),
        lambda w: w.open(dice.choice(["metric", "mti"])),
        lambda w: w.compare_with(SMALL),
        *(
            "steering.pulse",
            "steering.restart",
            "steering.reset",
            "steering.reset_to_paper",
            "sides.toggle_comparing",
        ),
    ]
    before = []
    for _ in range(30):
        user.fly(dice.randint(0, 35))
        if dice.random() < 0.35:
            user.seek(workspace.status.clock * dice.random())
        workspace.sides.choose(dice.choice([LEFT, RIGHT, BOTH]))
        state, edits = everything(workspace), workspace._player.edits
        user.do(dice.choice(actions))
        if workspace._player.edits == edits:
            assert everything(workspace) == state
        else:
            before.append(state)
    assert len(before) > 15
    after = []
    for state in reversed(before):
        after.append(everything(workspace))
        user.do("steering.undo")
        assert everything(workspace) == state
    assert workspace.steering.undo_labels[0] == ""
    for state in reversed(after):
        user.do("steering.redo")
        assert everything(workspace) == state
    for _ in before:
        user.do("steering.undo")
    [flown], alone = user.fly(200), driver(SMALL)
    [untouched] = alone.fly(flown.frame.step)
    assert bits(flown.frame) == bits(untouched.frame) and flown.events == untouched.events


def test_a_change_in_the_past_is_announced_and_its_lost_future_comes_back(driver):
    user = driver(SMALL)
    [end] = user.fly(300)
    [past] = user.seek(1.0)
    assert past.in_past and not end.in_past
    [branched] = user.do("steering.set", {"alignment": 0.2})
    assert branched.last.step == past.frame.step and not branched.in_past
    [back] = user.do("steering.undo")
    assert back.frame.step == past.frame.step and bits(back.last) == bits(end.frame)


def test_a_drag_is_one_step_of_undo_and_two_drags_are_two(driver):
    user = driver(SMALL)
    for values in ((0.1, 0.2, 0.3), (0.4, 0.5)):
        user.workspace.steering.grab(True)
        for value in values:
            user.do("steering.set", {"cohesion": value})
            user.fly(3)
        user.workspace.steering.grab(False)
    assert user.workspace.steering.undo_labels == ("the change of cohesion", "")
    assert [user.do("steering.undo")[0].frame.values["cohesion"] for _ in range(3)] == [0.3, 0.07, 0.07]


def test_undoing_an_opening_brings_back_the_view_and_the_lesson(driver):
    user = driver("three-rules")
    workspace = user.workspace
    user.do("lessons.turn_page", 1)
    workspace.display.show(colour="speed")
    user.do("open", "metric")
    assert workspace.display.lesson is None and workspace.view.colour == "natural"
    user.do("steering.undo")
    assert (workspace.display.lesson.scene, workspace.display.lesson_step) == (find_scene("three-rules"), 1)
    assert workspace.view.colour == "speed"
    user.do("steering.redo")
    assert workspace.display.lesson is None and workspace.title == "Metric"


def test_wheeling_replaces_the_old_roost_and_undo_brings_it_back(driver):
    user = driver(SMALL)
    [wheeling] = user.do("steering.toggle", "wheeling")
    [undone] = user.do("steering.undo")
    switches = [(each.frame.values["wheeling"], each.frame.values["roost"]) for each in (wheeling, undone)]
    assert switches == [(True, False), (False, True)]


def test_reset_goes_back_to_the_scene_and_the_papers_defaults_keep_the_roost(driver):
    user = driver(SMALL)
    [start] = user.fly(20)
    user.do("steering.set", {"cohesion": 0.5, "roost": False})
    user.do("steering.switch", "mti")
    [reset] = user.do("steering.reset")
    assert (reset.frame.model, reset.frame.values, reset.frame.step) == (
        "topological",
        start.frame.values,
        20,
    )
    [paper] = user.do("steering.reset_to_paper")
    assert (paper.frame.values["cohesion"], paper.frame.values["roost"]) == (0.05, True)
    user.do("steering.set", {"n": 12})
    [again] = user.do("steering.reset")
    assert again.frame.values == start.frame.values and len(again.frame.positions) == 30


def test_what_a_schedule_changes_is_still_the_scenes_own(driver):
    schedule = [
        {"step": 5, "ramp": {"cohesion": [0.1, 0.3]}, "until": 25, "every": 4},
        {"step": 9, "set": {"inertia": 3.0}},
    ]
    user = driver(Scene(model="metric", n=10, schedule=schedule))
    for _ in range(30):
        [status] = user.fly(1)
        assert scene_values(status.origin, status.frame).items() >= status.frame.values.items()
    assert status.frame.values["cohesion"] == 0.3


def held_bytes(others):
    gc.collect()
    frames = [each for each in gc.get_objects() if type(each) is Frame and id(each) not in others]
    return sum(frame.nbytes + FRAME_OVERHEAD for frame in frames)


def test_history_and_undo_share_one_cap_and_the_oldest_goes_first(driver):
    others = {id(each): each for each in gc.get_objects() if type(each) is Frame}
    user, cap = driver(SMALL), 2 << 20
    user.workspace._player.limit_history(cap)
    workspace, seconds = user.workspace, 0.1 * cap / (FRAME_OVERHEAD + 30 * 48)
    steps = round(seconds / user.workspace.status.source.step_length(user.frames[0]))

    def is_full():
        user.until(
            lambda: all(workspace._measurer.sides[s.key].source is s.source for s in workspace.statuses)
        )
        # The seconds before a flight's history, by which a turn under way is timed, are outside the cap.
        sides = [side for step in workspace._player.history.done for side in step.flocks.sides]
        flights = [each.source for each in (*workspace.statuses, *sides)]
        before = {id(frame): frame for flight in flights for frame in flight.recording().witnesses}
        return 0.85 * cap < held_bytes(others | before) < 1.02 * cap

    user.fly(steps * 6 // 10)
    user.do("open_scene", SMALL)
    assert user.fly(steps * 7 // 10)[0].first.step == 0 and is_full()
    first = user.do("steering.undo")[0].first.time
    assert first == pytest.approx(0.3 * seconds, abs=0.06 * seconds)
    user.do("steering.redo")
    user.do("sides.split")
    for _ in range(4):
        user.fly(steps // 5)
        user.do("steering.set", {"cohesion": 0.01 + user.frames[1].values["cohesion"]})
    assert is_full()
    labels = [step.label for step in workspace._player.history.done]
    assert "opening Small" not in labels and labels[-1] == "the change of cohesion"


def test_copies_of_a_large_flight_share_what_they_keep_of_forgotten_frames():
    flight = Flight.begin(Scene(model="topological", n=3000))
    flight.advance(60)
    copies = [flight.copy() for _ in range(5)]
    for each in copies:
        each.forget_oldest(3)
    kept = {frame for each in copies for frame in each.recording().witnesses}
    assert [len(frame.positions) for frame in kept] == [2500] * 3


def test_the_next_start_can_go_on_from_the_set_up_even_after_a_crash(driver):
    crashed = driver(SMALL)
    crashed.do("sides.split")
    crashed.do("steering.set", {"alignment": 0.4})
    crashed.workspace.display.show(colour="speed")
    crashed.until(lambda: (kept := load_last_setup()) and kept.view.colour == "speed")
    driver("metric").workspace.close()  # A start that changes nothing leaves it alone.
    user = driver("metric")
    left, right = user.do("go_on")
    assert [each.frame.values["alignment"] for each in (left, right)] == [1.0, 0.4]
    assert user.workspace.view.colour == "speed" and right.origin.parameters == SMALL.parameters
    assert np.array_equal(left.frame.positions, crashed.frames[0].positions)


@pytest.mark.parametrize("damage", [b"", b"\xff", b'{"title": "x", "sides": [], "view": {}}'])
def test_a_damaged_set_up_is_not_offered(driver, own_settings, damage):
    own_settings.with_name("last-setup.json").write_bytes(damage)
    assert driver().workspace.last_setup is None
