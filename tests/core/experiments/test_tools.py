"""The sweep, the ramp and the scale-free test, from Python and from the command line."""

import csv
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from scipy.stats import binomtest, linregress

from flockcore.experiments import scale_free, sweep
from flockcore.experiments.estimates import estimate, fit_line, jackknife
from flockcore.experiments.sweep_measures import RUN_MEASURES
from flockcore.experiments.sweeping import sweep_values
from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene


def test_a_point_of_a_sweep_is_the_mean_of_its_runs(command):
    line = "metric --set n=40 --steps 200 --json"
    runs = [command(f"run {line} --set separation=0.7 --seed {seed}")[1]["measures"] for seed in (5, 6)]
    _, found, _ = command(f"sweep {line} --vary separation=0.7,1 --seed 5 --seeds 2 --measure gamma:3")
    values = [run["gamma"][2] for run in runs]
    assert found["rows"][0] == {
        "separation": 0.7,
        "gamma:3": pytest.approx(np.mean(values)),
        "gamma:3_error": pytest.approx(abs(values[0] - values[1]) / 2),
        "gamma:3_trials": 2,
    }


def test_a_sweep_gives_each_runs_value(command, tmp_path):
    line = "metric --set n=20 --steps 100 --json"
    alone = command(f"run {line} --set separation=1 --seed 5")[1]["measures"]["polarisation"]
    line = f"sweep {line} --vary separation=0.7,1 --seed 5 --seeds 2 --measure polarisation"
    runs = command(line, "--runs", tmp_path / "runs.csv")[1]["runs"]
    assert runs[1] == {"separation": 1, "seed": 5, "polarisation": pytest.approx(alone)} and len(runs) == 4
    with (tmp_path / "runs.csv").open(encoding="utf-8", newline="") as file:
        assert [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)] == runs


def test_no_collision_in_twenty_runs_is_not_called_certain(bench):
    found = sweep(
        "optimised", {"separation": [2]}, "collided", seeds=20, settings={"n": 5}, steps=20, bench=bench
    )
    assert found.rows()[0]["collided"] == 0 and found.rows()[0]["collided_error"] == pytest.approx(1 / 21)
    wilson = binomtest(0, 20).proportion_ci(method="wilson")
    assert found.estimates("collided")[0].interval() == pytest.approx(wilson)
    assert "0 of 20 (95%: 0.00 to 0.16)" in found.headline() and "± 0" not in str(estimate([3, 3]))


def test_susceptibility_is_the_birds_times_the_variance_of_the_polarisation():
    together, opposed = np.tile([1.0, 0, 0], (40, 1)), np.resize([[1.0, 0, 0], [-1.0, 0, 0]], (40, 3))
    frames = [SimpleNamespace(positions=v, velocities=v) for v in (together, opposed)]
    assert RUN_MEASURES["susceptibility"].compute(frames, []) == pytest.approx(40 * 0.25)


def test_separation_has_a_best_value_and_ends_collisions(command):
    line = "sweep optimised --set cohesion=1 --set alignment=5 --vary separation=0.4,1.2,2 --seeds 3 --from 0"
    weak, best, strong = command(line, "--measure", "gamma1", "--measure", "collided", "--json")[1]["rows"]
    assert best["gamma1"] > max(weak["gamma1"], strong["gamma1"]) + 0.1
    assert (weak["collided"], strong["collided"]) == (1, 0)


def test_a_heat_map_has_its_cells_where_its_labels_say(bench):
    found = sweep("mtc", {"speed": "1:3:3", "n": [10, 20]}, "speed", seeds=1, steps=10, bench=bench)
    chart = found.charts()[0]
    assert (chart.x_ticks, chart.y_ticks) == (["1", "2", "3"], ["10", "20"])
    assert chart.heat == pytest.approx(np.array([[1, 2, 3], [1, 2, 3]]))
    assert [row["measured_speed"] for row in found.rows()] == pytest.approx(
        [row["speed"] for row in found.rows()]
    )


def test_an_undefined_measure_is_null_with_its_reason(command, tmp_path):
    line = "sweep mtc --vary mix=0,1 --measure gamma1 --seeds 1 --steps 10 --json --figure"
    _, found, _ = command(line, tmp_path / "empty.svg")
    assert found["rows"][0]["gamma1"] is None
    assert "three dimensions" in found["undefined"]["gamma1"]


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("sweep mti --vary combine=sum,mean --vary roost=on,off --measure turns --seeds 1 --steps 20", 4),
        ("ramp --set n=20 --seeds 2 --levels 3 --hold 10", 7),
        ("scale-free metric --sizes 20,40 --seeds 2 --steps 200 --snapshots 2", 8),
        ("optimise topological --set n=20 --generations 1 --population 2 --runs 1 --retests 2 --steps 20", 2),
    ],
)
def test_each_tool_saves_a_table_and_a_figure(command, tmp_path, line, rows):
    status, out, _ = command(line, "--out", tmp_path / "table.csv", "--figure", tmp_path / "figure.png")
    assert status == 0 and out.strip().endswith(".")
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        assert len(list(csv.DictReader(file))) == rows
    assert np.asarray(Image.open(tmp_path / "figure.png").convert("L")).std() > 10


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep metric --vary separation", "NAME=VALUES"),
        ("sweep metric --vary separation=", "no values"),
        ("sweep metric --vary seperation=1,2", "Did you mean 'separation'"),
        ("sweep metric --vary separation=0:1", "FIRST:LAST:COUNT"),
        ("sweep metric --vary separation=-1:1:3", "separation = -1"),
        ("sweep metric --vary separation=0:nan:3", "separation = nan"),
        ("sweep metric --vary headings=0:1:2", "list its values"),
        ("sweep metric --vary n=5 --vary n=6", "twice"),
        ("sweep metric --vary n=5 --vary inertia=1 --vary cohesion=1", "one or two"),
        ("sweep metric --vary inertia=0:1:999 --vary cohesion=0:1:999", "the most in one go"),
        ("sweep mti --vary speed=1,3", "speed_variation"),
        ("sweep metric --vary n=5 --measure gamma", "which rank"),
        ("sweep metric --vary n=5 --measure gamma:99", "rank of gamma"),
        ("sweep metric --vary n=5 --measure speed:2", "single number"),
        ("sweep metric --vary n=5 --seeds 0", "seeds = 0"),
        ("sweep metric --vary n=5 --workers 0", "workers = 0"),
        ("sweep metric --vary n=5 --from 9999", "9999"),
        ("sweep metric --vary n=5 --figure plot.doc", ".png"),
        ("sweep metric --vary n=5 --out missing/table.csv", "does not exist"),
        ("optimise mti", "metric, topological"),
        ("optimise metric --set cohesion=1", "cannot be set"),
        ("optimise metric --generations -1", "generations = -1"),
        ("ramp --set threshold=1", "the ramp moves it"),
        ("ramp --hold 15", "multiple of 10"),
        ("scale-free metric --sizes 50,50", "two different"),
        ("reproduce mit --out unused", "Choose from"),
    ],
)
def test_bad_input_names_its_cause(command, line, cause):
    status, out, errors = command(line)
    assert (status, out) == (2, "")
    assert cause in errors


def test_the_ramp_turns_birds_topological_at_the_bottom(command):
    _, found, _ = command("ramp --seeds 2 --levels 10 --json")
    top, bottom = found["rows"][1], found["rows"][10]
    assert (top["threshold"], bottom["threshold"], found["rows"][-1]["direction"]) == (0.9, 0, "up")
    assert top["topological_share"] < 0.05 and bottom["topological_share"] > 0.8
    assert 0 <= found["onset"] < 0.6


def test_an_aligned_flock_beats_the_shuffled_control(bench):
    found = scale_free("metric", [50, 100, 300], seeds=4, bench=bench).as_json()
    assert found["slope"] > found["shuffled"]["slope"] + 0.05 and 0 < found["slope_error"] < 0.1
    assert not any("not ordered" in caution for caution in found["cautions"])


def test_a_flock_with_no_alignment_or_cohesion_is_not_called_ordered(bench):
    found = scale_free("metric", [50, 150], seeds=3, settings={"alignment": 0, "cohesion": 0}, bench=bench)
    assert "The flock is not ordered" in found.headline()


def test_a_turning_cloud_loses_its_slope_with_its_rotation(bench, monkeypatch):
    def turning(table, seed, first_step):
        random, frame = np.random.default_rng(seed), Flight.begin(Scene(model="metric")).latest
        x = random.uniform(-0.5, 0.5, (table["n"], 3)) * table["n"] ** (1 / 3)
        v = np.cross((0, 0, 0.3), x) + random.normal(size=x.shape) * 0.1 + (10, 0, 0)
        return None, [replace(frame, positions=x, velocities=v)]

    monkeypatch.setattr("flockcore.experiments.scaling.flown", turning)
    result = scale_free("metric", [30, 100, 400], seeds=30, bench=bench)
    found, first = result.as_json(), result.rows()[0]
    assert result.line(True) == result.line(shuffled=True) != result.line(False) == result.line()
    assert result.line(shuffled=True).slope.mean == found["shuffled"]["slope"]
    assert result.pairs(shuffled=True)[0][0, 1] == first["shuffled_correlation_length"]
    assert result.pairs(residual=True)[0][0, 1] == first["residual_correlation_length"]
    assert found["slope"] > 0.33 > 0.25 > found["residual"]["slope"]
    assert found["cautions"][0].startswith("Without rotation and expansion")


def test_errors_match_the_textbook():
    random = np.random.default_rng(1)
    x = random.random(300)
    y = 2 * x + random.normal(size=300)
    assert jackknife(np.mean, y) == pytest.approx(estimate([*y, None]))
    line, expected = fit_line(np.column_stack([x, y])[:, None]), linregress(x, y)
    assert (line.slope.mean, line.intercept, line.pearson) == pytest.approx(expected[:3])
    assert line.slope.error == pytest.approx(expected.stderr, rel=0.15)


def test_copies_of_a_snapshot_do_not_shrink_the_error_of_a_slope():
    points = np.random.default_rng(1).random((20, 1, 2))
    assert fit_line(points.repeat(9, axis=1)).slope == pytest.approx(fit_line(points).slope)


def test_an_automatic_value_alone_is_a_list():
    assert sweep_values("mti", "box", "auto") == ["auto"]


@pytest.mark.parametrize("noises, by_chance", [([0, 6], False), ([6, 6.001], True)])
def test_a_highest_point_within_the_errors_is_not_called_a_finding(bench, noises, by_chance):
    found = sweep("vicsek", {"noise": noises}, seeds=6, steps=100, bench=bench)
    assert ("could be chance" in found.headline()) == by_chance
