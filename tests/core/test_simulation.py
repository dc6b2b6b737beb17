import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flockcore
from flockcore import Simulation, gamma, measures
from flockcore.base.arrays import nearest_image, units
from flockcore.models import MODELS

each_model = pytest.mark.parametrize("model", MODELS)


def test_the_public_names_are_only_those_we_mean_to_keep():
    assert flockcore.__all__ == [
        "Simulation",
        "UserError",
        "correlation",
        "gamma",
        "nearest",
        "read_tracks",
        "rule",
        "slider",
        "trust",
        "unit",
    ]
    public = {name for name in dir(Simulation) if not name.startswith("_")}
    assert public == {
        "box",
        "dt",
        "memory",
        "model",
        "modes",
        "n",
        "parameters",
        "positions",
        "seed",
        "set",
        "step",
        "steps",
        "switch",
        "velocities",
    }


@each_model
def test_a_run_is_a_function_of_its_seed_however_it_is_stepped(model):
    batch, singly, other = (Simulation(model, seed=seed) for seed in (4, 4, 5))
    batch.step(60)
    other.step(60)
    for _ in range(60):
        before = singly.positions
        singly.step()
    assert np.array_equal(batch.positions, singly.positions) and not np.array_equal(
        batch.positions, other.positions
    )
    np.testing.assert_allclose(
        nearest_image(singly.positions - before, singly.box), singly.velocities * singly.dt, atol=1e-9
    )


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("metric", {"n": 5000}),
        ("topological", {"n": 5000}),
        ("topological", {"n": 4703, "roost": True, "hawk": True, "weight_spread": 0.3}),
        ("eyesight", {"n": 579}),
    ],
    ids=str,
)
def test_threads_change_nothing(model, values):
    flocks = [Simulation(model, threads=threads, **values) for threads in (1, 2, 3)]
    for flock in flocks:
        flock.step(40)
    assert np.array_equal(flocks[0].positions, flocks[1].positions) and np.array_equal(
        flocks[0].positions, flocks[2].positions
    )


def test_a_given_start_is_used_as_it_is_and_not_shared():
    x, v = np.random.default_rng(0).normal(size=(2, 30, 3))
    flock, kept = Simulation("mtc", positions=x, velocities=v, mix=0.5), x.copy()
    assert (
        np.array_equal(flock.positions, x)
        and np.array_equal(flock.velocities, v)
        and flock.parameters["dimensions"] == 3
    )
    flock.positions[:] = 0
    flock.step()
    assert np.array_equal(x, kept) and flock.positions.any()


@pytest.mark.parametrize("seed", range(1, 6))
def test_switching_keeps_the_birds_and_the_flock(seed):
    flock = Simulation("metric", n=300, seed=seed)
    flock.step(600)
    for model in ("mti", "topological", "metric"):
        old = MODELS[flock.model]
        before, headings = (
            measures.groups(flock.positions, old.link, flock.box).positions,
            units(flock.velocities),
        )
        flock.switch(model)
        offsets = nearest_image(flock.positions - flock.positions[0], flock.box) / MODELS[model].spacing
        np.testing.assert_allclose(offsets, (before - before[0]) / old.spacing, atol=1e-9)
        np.testing.assert_allclose(units(flock.velocities), headings, atol=1e-12)
        flock.step(400 if model != "metric" else 0)
        assert measures.groups(flock.positions, MODELS[model].link, flock.box).sizes[0] >= 0.95 * 300


def test_only_a_switch_between_two_and_three_dimensions_restarts():
    flock = Simulation("metric")
    flock.switch("mtc", dimensions=3)
    np.testing.assert_allclose(units(flock.velocities), units(Simulation("metric").velocities))
    flock.switch("limited")
    assert (
        np.array_equal(flock.positions, Simulation("limited").positions) and not flock.positions[:, 2].any()
    )


def test_the_optimised_weights_give_the_starlings_gamma_and_an_empty_line_of_flight():
    values, maps = [], []
    for seed in range(1, 9):
        flock = Simulation("metric", n=100, seed=seed, cohesion=0.234, alignment=0.699, separation=1.0)
        flock.step(1000)
        for _ in range(80):
            flock.step(20)
            values.append(gamma(flock.positions, flock.velocities, 1, "focal")[0])
            maps.append(measures.neighbour_map(flock.positions, flock.velocities))
    density = np.mean(maps, axis=0)[7:11]
    assert 0.75 < np.nanmean(values) < 0.87
    ahead, behind, beside = (density[:, columns].mean() for columns in ([17, 18], [0, 35], [8, 9, 26, 27]))
    assert max(ahead, behind) < 2 / 3 and beside > 1


def test_mti_settles_to_the_papers_spacing():
    distances = []
    for seed in range(1, 5):
        flock = Simulation("mti", seed=seed, threshold=0.05)
        flock.step(12_000)
        for _ in range(20):
            flock.step(200)
            distances.append(measures.nearest_distances(flock.positions, flock.box).mean())
    assert 80 < np.mean(distances) < 92


@pytest.mark.parametrize("model", [name for name, kind in MODELS.items() if not kind.always_flat])
def test_a_roost_holds_every_rule_and_a_hawk_disturbs_it(model):
    values = {"dimensions": 3} if "dimensions" in MODELS[model].parameters() else {}
    free, held, hunted = (
        Simulation(model, **values, **extra) for extra in ({}, {"roost": True}, {"roost": True, "hawk": True})
    )
    for flock in (free, held, hunted):
        flock.step(3000)
    assert not np.array_equal(free.positions, held.positions) and not np.array_equal(
        held.positions, hunted.positions
    )
    if held.box is None:
        assert np.linalg.norm(held.positions.mean(axis=0)) < 0.6 * 3000 * held.dt * measures.mean_speed(
            held.velocities
        )


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        ("metrik", {}, "metrik.*Did you mean 'metric'"),
        ("metric", {"cohesoin": 1}, "cohesoin.*Did you mean 'cohesion'"),
        ("metric", {"view_radius": -1}, "view_radius = -1.*from 0.001"),
        ("metric", {"cohesion": float("nan")}, "cohesion = nan"),
        ("metric", {"cohesion": "1"}, "cohesion = '1'"),
        ("metric", {"n": 10**9}, "n = 1000000000.*200,000"),
        ("metric", {"n": 2.5}, "n = 2.5"),
        ("metric", {"seed": -1}, "seed = -1"),
        ("metric", {"threads": 0}, "threads = 0"),
        ("metric", {"positions": np.zeros((5, 3))}, "together"),
        ("metric", {"positions": np.zeros((5, 3)), "velocities": np.zeros((4, 3))}, "velocities has 4 rows"),
        ("mti", {"update": "both"}, "update = 'both'.*in-place, together"),
        ("mti", {"speed": 1}, "speed_variation = 2.*speed = 1"),
        ("mtc", {"hawk": True}, "three dimensions"),
        ("eyesight", {"positions": np.ones((5, 3)), "velocities": np.ones((5, 3))}, "z = 0"),
    ],
)
def test_a_bad_value_is_named(model, arguments, message):
    with pytest.raises(ValueError, match=message):
        Simulation(model, **arguments)


def test_a_refused_change_changes_nothing():
    flock = Simulation("mti")
    for change in ({"threshold": 0.3, "speed": -1}, {"threshold": 0.3, "box": 10}, {"n": 5}):
        with pytest.raises(ValueError, match=r"speed = -1|restart"):
            flock.set(**change)
    with pytest.raises(ValueError, match="cohesion"):
        flock.switch("metric", cohesion=-1)
    assert flock.model == "mti" and flock.parameters == Simulation("mti").parameters


def any_value(parameter):
    if parameter.choices:
        return st.sampled_from(parameter.choices)
    if not parameter.is_number:
        return st.booleans()
    low, high = parameter.bounds
    return st.sampled_from([low, high]) | (
        st.integers(low, high) if parameter.is_whole else st.floats(low, high)
    )


@each_model
@settings(max_examples=40)
@given(data=st.data())
def test_any_allowed_values_give_a_finite_flight(model, data):
    choices = {name: any_value(parameter) for name, parameter in MODELS[model].parameters().items()}
    values = data.draw(st.fixed_dictionaries({}, optional=choices))
    try:
        flock = Simulation(model, n=data.draw(st.integers(2, 40)), **values)
    except ValueError as error:
        assert "is not allowed with" in str(error)
        return
    flock.step(40)
    assert np.isfinite(flock.positions).all() and np.isfinite(flock.velocities).all()


@each_model
def test_birds_at_rest_on_one_point_with_no_weights_stay_finite(model):
    zeros = {
        name: 0
        for name in ("cohesion", "alignment", "separation", "inertia", "global_cohesion")
        if name in MODELS[model].parameters()
    }
    flock = Simulation(model, positions=np.zeros((9, 3)), velocities=np.zeros((9, 3)), **zeros)
    flock.step(5)
    assert np.isfinite(flock.positions).all() and np.isfinite(flock.velocities).all()
