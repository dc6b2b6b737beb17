"""Two flocks side by side, with no display."""

import zipfile

import numpy as np
import pytest
from recordings import write_recording

from flockcore import Simulation
from flockcore.flights.flight import Flight
from flockcore.flights.recording_files import write_comparison
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import parse_scene, scene_text
from flockview.playback.differences import SAME, differences
from flockview.playback.measure_history import MeasureHistory
from flockview.workspace.opening import named
from flockview.workspace.scene_sides import sides_of
from flockview.workspace.sides import BOTH, LEFT


def lines(statuses):
    return differences([(status.source, status.frame) for status in statuses])


def alone(model, steps):
    simulation = Simulation(model)
    simulation.step(steps)
    return simulation.positions


@pytest.fixture
def tracks(tmp_path):
    """One second of twelve animals, with no unit of time."""
    path = np.arange(26)[:, None, None] * [1.0, 0.2, 0.0] + np.random.default_rng(1).normal(0, 3, (12, 3))
    np.save(tmp_path / "animals.npy", path)
    return str(tmp_path / "animals.npy")


@pytest.mark.parametrize("model", ["metric", "topological", "mti"])
def test_untouched_sides_stay_equal_to_each_other_and_to_the_flight_alone(driver, model):
    user = driver(model)
    user.fly(37)
    user.do("sides.split")
    user.workspace.time.speed = 4.0
    user.do(lambda workspace: workspace.time.play(True))
    user.until(lambda: user.frames[0].time > 2)
    left, right = user.do(lambda workspace: workspace.time.play(False))
    assert left.source is not right.source and lines([left, right]) == [SAME, SAME]
    for status in (left, right):
        assert np.array_equal(status.frame.positions, alone(model, left.frame.step))


def test_controls_act_on_the_chosen_side_and_the_lines_name_what_differs(driver):
    user = driver("metric")
    user.do("sides.split")
    assert lines(user.do("steering.set", {"cohesion": 0.5})) == ["cohesion 0.234", "cohesion 0.5"]
    user.workspace.sides.choose(BOTH)
    user.do("steering.set", {"view_radius": 4.0})
    user.workspace.sides.choose(LEFT)
    statuses = user.do("steering.toggle", "hawk", BOTH)
    assert [(s.frame.values["view_radius"], s.frame.values["hawk"]) for s in statuses] == [(4.0, True)] * 2
    assert lines(statuses) == ["cohesion 0.234", "cohesion 0.5"]
    user.fly(60)
    left, _ = lines(user.do("steering.set", {"cohesion": 0.5}))
    assert left == "since cohesion = 0.5 at 0.3 s"
    left, right = lines(user.do("steering.switch", "topological"))
    assert left.startswith("Topological rule · cohesion 0.05 · alignment 1 ·") and "hawk" not in left + right
    frame = user.frames[1]
    [kept] = user.do("sides.keep", 1)
    assert kept.frame is frame and not user.said


def test_the_pulse_strikes_both_at_once(driver):
    user = driver("mti")
    user.do("sides.split")
    assert [status.frame.values["threshold"] for status in user.do("steering.pulse", BOTH)] == [0.02, 0.02]


def test_a_branch_flies_beside_the_original_which_keeps_its_future(driver):
    user = driver("metric")
    user.fly(200)
    user.seek(0.25)
    user.do("sides.split")
    left, right = user.do("steering.set", {"alignment": 0.0})
    assert (left.last.step, right.last.step) == (200, 50)
    left, right = user.fly(200)
    assert left.frame.step == right.frame.step == 250 and np.array_equal(
        left.frame.positions, alone("metric", 250)
    )
    assert not np.array_equal(left.frame.positions, right.frame.positions)


def test_a_flat_flock_joins_a_solid_one_at_the_present_time(driver):
    user = driver("metric")
    user.fly(200)
    left, right = user.do("compare_with", "mtc")
    assert (right.frame.space.dimensions, right.frame.time, right.offset) == (2, 0.0, 1.0)
    left, right = user.fly(20)
    assert left.frame.time == pytest.approx(1 + right.frame.time) and right.frame.step == 20
    user.do("steering.toggle", "hawk", BOTH)
    assert user.frames[0].values["hawk"] and not user.said
    assert [status.waiting for status in user.seek(0.3)] == ["", "not begun yet"]
    assert [(status.frame.step, status.offset) for status in user.do("steering.restart")] == [(0, 0.0)] * 2


def test_short_tracks_with_no_clock_end_while_the_other_side_flies_on(driver, tracks):
    user = driver("metric")
    user.do("compare_with", tracks)
    user.workspace.sides.choose(LEFT)
    left, right = user.fly(300)
    assert (left.frame.step, right.frame.step, right.waiting) == (300, 25, "ended")
    assert lines([left, right]) == [
        "Metric rule · 100 birds",
        "animals.npy · real animals · 12 in view",
    ]
    assert user.seek(0.4)[1].frame.step == 10
    with pytest.raises(ValueError, match="save this comparison as a recording"):
        user.workspace.whole_scene()


def test_two_recordings_pause_at_the_end_of_the_longer(driver, tmp_path):
    for name, steps in (("short", 30), ("long", 80)):
        flight = Flight.begin(Scene(model="metric"))
        flight.advance(steps)
        write_recording(tmp_path / f"{name}.npz", flight.recording())
    user = driver()
    user.workspace.time.speed = 8.0
    user.do("open_pair", *(named(str(tmp_path / f"{name}.npz")) for name in ("short", "long")))
    user.until(lambda: not user.workspace.status.playing)
    assert [frame.step for frame in user.frames] == [80, 80]


def test_a_side_that_fails_leaves_the_other_flying(driver, bugs):
    user = driver("metric")
    _, right = user.do("sides.split")
    right.source.advance = lambda count: 1 / 0
    user.workspace.time.speed = 4.0
    user.until(lambda: user.frames[0].time > 0.5 and user.said)
    left, right = user.workspace.statuses
    assert left.playing and (right.frame.step, right.waiting) == (0, "stopped after an error")
    assert len(user.said) == 1 and "right side has stopped" in user.said[0] and bugs.pop()


@pytest.mark.parametrize("other", ["mti", "tracks"])
def test_a_comparison_is_saved_whole_and_opened_again(driver, tmp_path, tracks, other):
    user = driver("metric")
    user.fly(20)
    user.do("compare_with", tracks if other == "tracks" else other)
    before = user.fly(10)
    write_comparison(path := tmp_path / "pair.npz", [(status.source, status.offset) for status in before])
    again = driver(str(path))
    for old, new in zip(before, again.seek(before[0].clock), strict=True):
        assert (old.source.title, old.offset, old.first.step) == (
            new.source.title,
            new.offset,
            new.first.step,
        )
        assert np.array_equal(old.frame.positions, new.frame.positions)
    for lost in ("left/positions.npy", "right/times.npy", "titles.npy"):
        with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "damaged.npz", "w") as damaged:
            for name in set(whole.namelist()) - {lost}:
                damaged.writestr(name, whole.read(name))
        again.do("open", str(tmp_path / "damaged.npz"))
        assert "is missing" in again.said.pop()


def test_both_set_ups_are_saved_as_one_scene(driver):
    user = driver("metric")
    user.do("sides.split")
    user.do("steering.switch", "topological")
    before = user.do("steering.set", {"neighbours": 9})
    again = driver(parse_scene(scene_text(user.workspace.whole_scene())))
    assert [(f.model, f.values) for f in again.frames] == [(s.frame.model, s.frame.values) for s in before]


def test_the_gallerys_pair_explodes_on_the_left_only(driver):
    user = driver("with-and-without-the-pulse")
    assert np.array_equal(*(frame.positions for frame in user.fly(300) and user.frames))
    statuses = user.fly(150)
    assert [any(event.kind == "explosion" for event in status.events) for status in statuses] == [True, False]
    assert lines(statuses) == [
        "With the pulse · since threshold = 0.02 at 3.0 s and 1 more",
        "Without it · left alone",
    ]


@pytest.mark.parametrize(
    ("beside", "message"),
    [
        ('scene = "other.toml"', "not a built-in scene"),
        ('scene = "hawk-on-two-rules"', "comparison already"),
        ("set = { cohesoin = 1 }", "in beside: .*'cohesion'"),
        ('scene = { model = "mti", sead = 1 }', "Did you mean 'seed'"),
        ('scene = { model = "mti", n = "x" }', "n = 'x' is not allowed"),
        ("scene = 7", "scene.* = 7 is not allowed"),
    ],
)
def test_a_mistake_in_the_second_side_is_named(beside, message):
    with pytest.raises(ValueError, match=message):
        sides_of(parse_scene(f'model = "metric"\n[beside]\n{beside}'))


def test_equal_sides_show_equal_figures_and_a_split_or_an_undo_keeps_the_plots(driver, monkeypatch):
    user = driver("optimised")
    workspace = user.workspace
    workspace.display.show(plots=["gamma1"])

    def plotted(count):
        def series():
            return [(r := workspace.readout(s)) and r.series.get("gamma1") for s in workspace.statuses]

        user.until(lambda: all(each and len(each.x) == count for each in series()))
        return [each.y for each in series()]

    user.fly(400)
    [before] = plotted(21)
    measured, measure = [], MeasureHistory.measure
    monkeypatch.setattr(MeasureHistory, "measure", lambda *given: measured.append(1) or measure(*given))
    user.do("sides.split")
    user.fly(100)
    left, right = plotted(26)
    np.testing.assert_array_equal(left, right)
    user.do("steering.undo")
    np.testing.assert_array_equal(plotted(21), [before])
    assert len(measured) == 2 * 5
