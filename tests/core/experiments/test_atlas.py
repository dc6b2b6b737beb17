"""The triangle of weights, its atlas, and the atlases that we ship."""

import numpy as np
import pytest
from PIL import Image

from flockcore.experiments import Bench, atlas
from flockcore.experiments.atlases import CASES, COLUMNS, Atlas, point_row, point_trial
from flockcore.experiments.optimising import WEIGHTS
from flockcore.experiments.runner.trials import run_trials
from flockcore.experiments.weight_triangle import grid, nearest_points, places_of, shares_at, shares_of
from flockcore.models import MODELS
from flockview.workspace.atlases import shipped_atlas


@pytest.fixture
def made_up(monkeypatch):
    """Flights whose γ is their share of alignment, and which collide where cohesion is the largest weight."""
    flown = []

    def run(values, **settings):
        flown.append(values)
        cohesion, alignment, _ = shares = shares_of([values[name] for name in WEIGHTS["metric"]])
        found = dict.fromkeys(COLUMNS, alignment)
        return found | {"collided": bool(cohesion > shares[1:].max()), "broke_up": False}

    monkeypatch.setattr("flockcore.experiments.atlases.surveyed_run", run)
    return flown


def test_a_place_and_its_shares_give_each_other():
    shares = np.random.default_rng(1).dirichlet(np.ones(3), 20)
    assert shares_at(places_of(shares)) == pytest.approx(shares)


@pytest.mark.parametrize("divisions", [7, 12])
def test_the_grid_is_whole_and_goes_coarse_to_fine(divisions):
    points = grid(divisions)
    assert len(np.unique(points, axis=0)) == len(points) == (divisions + 1) * (divisions + 2) // 2
    assert (points[:3].max(axis=1) == 1).all()
    first = points[:10]
    assert (
        np.linalg.norm(places_of(points) - places_of(first[nearest_points(first, points)]), axis=1).max()
        < 0.3
    )


def test_nu_is_the_share_that_random_weights_give(made_up, bench):
    nu = atlas("metric", divisions=31, seeds=1, bench=bench).as_json()["nu"]
    random = np.random.default_rng(1)
    samples = {
        "share": shares_of(random.random((10**5, 3))),
        "share_on_triangle": random.dirichlet([1] * 3, 10**5),
    }
    for name, shares in samples.items():
        for level in (0, 34, 50, 76):
            expected = np.mean((shares.argmax(axis=1) > 0) & (shares[:, 1] >= nu["gamma"][level]))
            assert nu[name][level] == pytest.approx(expected, abs=0.025)
    assert nu["share"][50] < nu["share_on_triangle"][50] - 0.06  # a sixth against a quarter
    assert nu["ends_at"] == 1


def test_a_topological_atlas_is_the_slice_at_its_own_fourth_weight(made_up, bench):
    settings = {"alignment": 3.15, "global_cohesion": 0.4, "inertia": 3}
    found = atlas("topological", divisions=3, seeds=1, settings=settings, bench=bench)
    for values in made_up:
        assert sum(values[name] for name in WEIGHTS["metric"]) == pytest.approx(4.0)
        assert (values["global_cohesion"], values["inertia"]) == (0.4, 3)
    assert "J4 at 0.1 of" in found.conditions() and "inertia = 3" in found.conditions()
    doubled = {name: 2 * found.rule.values[name] for name in WEIGHTS["topological"]}
    assert found.differences(100, {**found.rule.values, **doubled}) == []
    usual = MODELS["topological"](100, {}).values
    assert found.differences(50, usual) == ["50 birds", "J4 at 0.0541 of J1 + J2 + J3", "inertia 2"]


def test_a_finer_atlas_reuses_a_coarser_one(made_up, threads):
    with Bench(executor=threads) as bench:
        coarse = atlas(divisions=2, seeds=1, bench=bench)
        made_up.clear()
        atlas(divisions=4, seeds=1, bench=bench)
    assert len(made_up) == 15 - 6
    assert Atlas.from_json(coarse.as_json()) == coarse


def test_the_command_gives_points_nu_and_a_figure(command, tmp_path):
    line = "atlas metric --divisions 1 --seeds 1 --set n=20"
    status, found, _ = command(
        line, "--json", "--figure", tmp_path / "atlas.png", "--out", tmp_path / "atlas.csv"
    )
    assert status == 0 and len(found["nu"]["gamma"]) == len(found["nu"]["share"])
    corners = {max(point["weights"], key=point["weights"].get): point for point in found["points"]}
    assert (corners["cohesion"]["collided"], corners["separation"]["broke_up"]) == (1, 1)
    assert np.asarray(Image.open(tmp_path / "atlas.png").convert("L")).std() > 10
    assert len((tmp_path / "atlas.csv").read_text().splitlines()) == 4
    assert "uniform in a box" in command(line)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("mti", "Choose from"), ("metric --divisions 0", "divisions"), ("metric --seeds 0", "seeds")],
)
def test_bad_input_is_refused(command, line, cause):
    status, _, errors = command(f"atlas {line}")
    assert status == 2 and cause in errors


def test_the_papers_optimised_weights_are_feasible_at_their_gamma():
    shipped = shipped_atlas("metric")
    for case in shipped.cases[:3]:
        nearest = shipped.points[
            nearest_points(shipped.shares, shares_of([CASES["metric"][case["name"]]]))[0]
        ]
        for point in (case, nearest):
            assert (point["collided"], point["broke_up"]) == (0, 0)
            assert point["gamma"] == pytest.approx(0.80, abs=0.05)


@pytest.mark.parametrize("model", WEIGHTS)
def test_a_shipped_atlas_holds_for_the_defaults_and_can_be_flown_again(model, bench):
    """Flocks amplify rounding, so on another processor the flights agree only as other seeds would."""
    shipped, usual = shipped_atlas(model), MODELS[model](MODELS[model].default_n, {})
    assert shipped.differences(usual.n, usual.values) == []
    assert len(shipped.points) == len(grid(shipped.divisions))
    places = shares_of([[usual.values[name] for name in WEIGHTS["metric"]], (6, 3, 1)])
    for point, safe in zip(nearest_points(shipped.shares, places), (True, False), strict=True):
        saved = shipped.points[point]
        trials = [point_trial(usual, saved["weights"], seed) for seed in shipped.seeds]
        again = point_row(saved["weights"], run_trials(bench, trials))
        assert again["collided"] == saved["collided"] == (not safe)
        for name, slack in {"gamma": 0.1, "gap": 0.05, "polarisation": 0.02, "spacing": 0.05}.items():
            error = np.hypot(again[f"{name}_error"], saved[f"{name}_error"])
            assert again[name] == pytest.approx(saved[name], abs=slack + 3 * error)
