"""A fit: on made-up flights with a known answer, and on real ones."""

from dataclasses import replace

import numpy as np
import pytest

from flockcore import Simulation
from flockcore.base.files import Cancelled, no_progress
from flockcore.experiments import Bench, fit
from flockcore.experiments.fitting.axes import axes_of
from flockcore.experiments.fitting.freedom import confirmed, freedoms
from flockcore.experiments.fitting.targets import Animals, Starlings
from flockcore.experiments.fitting.traits import traits_run
from flockcore.flights.playback import Playback
from flockcore.measures.scorecard import ROWS
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import read_scene
from flockcore.tracks import Tracks

TOPOLOGICAL = Scene(model="topological")


@pytest.fixture
def made_up(monkeypatch):
    """Scorecards that are perfect at an inertia of 6 and a separation of 0.4, but for one hopeless row."""
    flown, goals = [], Starlings(TOPOLOGICAL).goals

    def run(scene, seed):
        values = {"inertia": 2.0, "separation": 0.8} | scene["parameters"]
        flown.append((values, seed))
        noise = np.random.default_rng([seed, round(1000 * values["inertia"])]).normal(0, 0.1, len(goals))
        off = {
            "nearest": 5 * np.log(values["inertia"] / 6),
            "xi": 5 * np.log(values["separation"] / 0.4),
            "core": 4,
        }
        return {
            g.name: g.value + g.uncertainty * (off.get(g.name, 0) + e)
            for g, e in zip(goals, noise, strict=True)
        }

    for name in ("glance_run", "scorecard_run"):
        monkeypatch.setattr(f"flockcore.experiments.fitting.targets.{name}", run)
    return flown


@pytest.fixture(scope="module")
def tracks():
    flock = Simulation("topological", 30, seed=77, separation_spread=2.0)
    flock.step(1000)
    states = []
    for _ in range(60):
        flock.step(20)
        states.append((flock.positions, flock.velocities))
    x, v = map(np.array, zip(*states, strict=True))
    return Tracks(x, v, np.arange(60) / 10, tuple(map(str, range(30))), 3, "m")


def target_of(tracks, scene=TOPOLOGICAL):
    return Animals(Playback(tracks, "birds"), scene, None, no_progress)


def cut(tracks, frames=None, animals=None):
    x, v = (each[:frames, :animals] for each in (tracks.positions, tracks.velocities))
    return replace(tracks, positions=x, velocities=v, times=tracks.times[:frames], ids=tracks.ids[:animals])


def test_it_finds_a_known_answer_and_owns_up_to_the_rest(made_up, bench):
    found = fit("topological", vary="inertia,separation,cohesion", generations=8, bench=bench)
    assert found.parameters["inertia"] == pytest.approx(6, rel=0.1)
    assert found.parameters["separation"] == pytest.approx(0.4, rel=0.1)
    report = found.as_json()
    assert (report["unmatched"], report["free"]) == (["core"], ["cohesion"])
    assert (report["score_before"], report["score_after"]) == (15, 17)
    assert found.after == pytest.approx((17**0.5 - 1) / 18, abs=0.03) and found.before > 3 * found.after
    assert found.freedom["inertia"] == "unknown" and "the fit does not match" in found.notes[-1]
    fresh = [values for values, seed in made_up if seed in found.fresh_seeds]
    assert len(fresh) == 2 * len(found.fresh_seeds)
    assert {values["inertia"] for values in fresh} == {2.0, found.parameters["inertia"]}


def test_only_a_converged_match_that_other_searches_find_too_is_pinned(made_up, bench, monkeypatch):
    matching = [goal for goal in Starlings(TOPOLOGICAL).goals if goal.name != "core"]
    monkeypatch.setattr(
        "flockcore.experiments.fitting.targets.ROWS", {g.name: ROWS[g.name] for g in matching}
    )
    found = fit("topological", vary="inertia,separation", bench=bench)
    assert found.converged and set(found.freedom.values()) == {"pinned"}
    assert [each["inertia"] for each in found.searches] == pytest.approx([6] * 3, rel=0.15)
    right = {"inertia": 6, "separation": 0.4}
    short = fit("topological", vary="inertia,separation", settings=right, generations=1, bench=bench)
    assert not short.unmatched() and set(short.freedom.values()) == {"unknown"}
    assert "had not converged" in short.headline()


def test_searches_that_disagree_pin_nothing():
    searches = [{"separation": 0.51, "inertia": 2.0}, {"separation": 1.13, "inertia": 2.4}]
    probed = {"separation": "pinned", "inertia": "pinned"}
    assert confirmed(probed, searches) == {"separation": "unknown", "inertia": "pinned"}


def test_a_cancelled_fit_resumes_to_the_same_result(made_up, bench, threads):
    def cancel(so_far):
        if len(so_far.generations) == 2:
            raise Cancelled

    options, state = {"vary": ["inertia"], "generations": 3, "retests": 2}, np.random.get_state()[1].copy()  # noqa: NPY002
    straight = fit("topological", bench=bench, **options)
    with pytest.raises(Cancelled):
        fit("topological", bench=Bench(executor=threads), watch=cancel, **options)
    shares = []
    resumed = fit("topological", bench=(again := Bench(executor=threads)), progress=shares.append, **options)
    assert resumed.as_json() == straight.as_json() and again.reused > 30
    assert (np.diff(shares) > -1e-9).all() and shares[-1] == pytest.approx(1)
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_parameters_are_pinned_tied_or_free():
    one, other = np.array([5.0, 0, 0]), np.array([0, 5.0, 1])
    moves = {
        "a": [one, -one],
        "b": [other, -other],
        "c": [1.1 * other, -1.1 * other],
        "d": [one / 50, [0, 0, 9]],
    }
    assert freedoms(moves) == {"a": "pinned", "b": "tied", "c": "tied", "d": "free"}


def test_an_axis_stays_in_bounds_and_can_leave_zero():
    rule = TOPOLOGICAL.rule()
    neighbours, spread = axes_of(rule, "neighbours, weight_spread")
    assert [neighbours.value(place) for place in (-99, 0, 0.2, 99)] == [1, 6, 7, 50]
    assert spread.value(-1) == spread.value(0) == 0 < spread.value(0.5)
    usual = {axis.parameter.name for axis in axes_of(rule, None, held=["inertia"])}
    assert "separation" in usual and not usual & {"alignment", "inertia", "weight_spread", "roost_radius"}


def test_a_short_fit_to_tracks_finds_their_spacing(tracks, bench):
    found = fit("topological", tracks, vary="separation_spread", generations=2, retests=3, bench=bench)
    nearest = found.rows()[0]
    assert found.scene.n == 30 and found.after < found.before / 2
    assert nearest["after"] == pytest.approx(nearest["target"], rel=0.15) != nearest["before"]


def test_other_units_are_compared_in_spacings(tracks):
    pixels = replace(
        tracks, positions=40 * tracks.positions, velocities=40 * tracks.velocities, length_unit="px"
    )
    in_metres, in_pixels = target_of(tracks), target_of(pixels)
    assert "neighbour spacings" in " ".join(in_pixels.notes) and "spacings" not in " ".join(in_metres.notes)
    assert [goal.name for goal in in_pixels.goals] == [goal.name for goal in in_metres.goals[1:]]
    assert [goal.value for goal in in_pixels.goals] == pytest.approx(
        [g.value for g in in_metres.goals[1:]], abs=0.02
    )
    table = {"model": "topological", "n": 30, "parameters": {"separation_spread": 2.0}}
    kept = [traits_run(**each.trial(table, 77, True).settings)["kept"] for each in (in_metres, in_pixels)]
    assert kept == pytest.approx([in_metres.goals[-1].value] * 2, abs=0.04)


def test_flat_tracks_need_a_flat_rule_and_have_fewer_rows(tracks):
    flat = replace(
        tracks, positions=tracks.positions * [1, 1, 0], velocities=tracks.velocities * [1, 1, 0], dimensions=2
    )
    with pytest.raises(ValueError, match=r"in 2D.*eyesight"):
        target_of(flat)
    names = {goal.name for goal in target_of(flat, Scene(model="mtc")).goals}
    assert {"length", "polarisation", "kept"} <= names and not names & {"gamma1", "width"}


def test_a_target_that_is_too_small_or_too_short_is_refused(tracks):
    for poor, reason in (
        (cut(tracks, animals=10), "too small.*10 animals"),
        (cut(tracks, frames=8), "too short.*8 frames"),
        (replace(tracks, velocities=tracks.velocities / 100), "too short.*spacings"),
    ):
        with pytest.raises(ValueError, match=reason):
            target_of(poor)


def test_the_command_reports_and_writes_the_scene(made_up, command, tmp_path):
    line = "fit topological --to starlings --vary inertia --set neighbours=7 --generations 2 --retests 2"
    status, found, _ = command(line, "--json", "--out", tmp_path / "fit.toml")
    assert status == 0 and found["after"] < found["before"]
    assert read_scene(tmp_path / "fit.toml").parameters == {"neighbours": 7, **found["parameters"]}
    text = command(line)[1]
    assert all(words in text for words in ("fresh seeds", "Still unmatched", "†", "summaries", "inertia"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--to starlings --vary inertya", "Did you mean 'inertia'"),
        ("--to starlings --vary headings", "cannot be fitted"),
        ("--to starlings --vary ,", "at least one parameter"),
        ("--to starlings --out fit.csv", ".toml"),
        ("--to starlings --fps 3", "how to read a file"),
        ("--to starling", "'starlings'"),
        ("--to absent.csv", "absent.csv"),
    ],
)
def test_bad_input_is_refused(command, line, cause):
    status, _, errors = command(f"fit topological {line}")
    assert status == 2 and cause in errors
