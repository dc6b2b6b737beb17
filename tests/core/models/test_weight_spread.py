"""Birds with weights of their own. test_rules.py holds their steps to the equations."""

import numpy as np
import pytest
from recordings import read_recording, write_recording

from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.inspection import inspect
from flockcore.models import MODELS
from flockcore.models.makiguchi_inoue import bird_weights
from flockcore.scenes.scene import Scene

each_model = pytest.mark.parametrize("model", ["metric", "topological"])


def weights_at_start(model, n, seed, **values):
    return bird_weights(Flock.started(MODELS[model](n, values), seed).frame())


@each_model
def test_weights_have_the_mean_and_spread_asked_for_and_are_independent(model):
    weights = weights_at_start(model, 50_000, 3, weight_spread=0.6)
    table, means = np.array(list(weights.values())), [MODELS[model](2, {}).values[name] for name in weights]
    assert len(weights) == {"metric": 3, "topological": 4}[model] and table.min() > 0
    np.testing.assert_allclose(table.mean(axis=1), means, rtol=0.015)
    np.testing.assert_allclose(table.std(axis=1) / means, 0.6, rtol=0.04)
    np.testing.assert_allclose(np.corrcoef(table), np.eye(len(table)), atol=0.02)


def test_the_seed_fixes_the_weights_and_the_spread_keeps_their_order():
    one, wider, other = (
        weights_at_start("metric", 50, seed, weight_spread=spread)["cohesion"]
        for seed, spread in ((1, 0.2), (1, 10.0), (2, 0.2))
    )
    assert (one.argsort() == wider.argsort()).all() and (one.argsort() != other.argsort()).any()


def test_birds_are_alike_by_default_and_other_rules_have_no_weights_of_their_own():
    assert weights_at_start("metric", 5, 1)["alignment"].tolist() == [0.699] * 5
    assert weights_at_start("boids", 5, 1) == weights_at_start("mti", 5, 1) == {}


@each_model
def test_a_recorded_bird_is_pulled_by_its_own_weights(model, tmp_path):
    scene = Scene(model=model, n=40, seed=2**40 + 1)
    flight = Flight.begin(scene)
    flight.advance(10)
    flight.change({"weight_spread": 0.5})
    flight.advance(30)
    write_recording(tmp_path / "flight.npz", flight.recording())
    opened = Flight(read_recording(tmp_path / "flight.npz"))
    for step in (20, 25):  # stored, and flown again
        frame = opened.frame_at(step)
        weights = np.array(list(bird_weights(frame).values()))
        np.testing.assert_array_equal(weights, list(bird_weights(flight.latest).values()))
        for bird in (0, 39):
            sizes = np.linalg.norm(inspect(scene, frame, bird).pulls[: len(weights)], axis=1)
            assert sizes[1] > 0
            np.testing.assert_allclose(sizes, weights[:, bird] * (sizes > 0))
    assert np.ptp(weights, axis=1).all() and not np.ptp(bird_weights(opened.frame_at(5))["cohesion"])
