"""The rules in assets/rules: the readable ones against their kernels, and the classic ones against their equations.

FLOCKVIEW_LONG=1 flies the classic rules at every published setting, on more seeds.
"""

import os

import numpy as np
import pytest

from flockcore import Simulation
from flockcore.base.arrays import nearest_image, units
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.inspection import inspect
from flockcore.kernels.draws import draws_of_step
from flockcore.measures import polarisation
from flockcore.models import MODELS, source_of
from flockcore.models.python_rules.birds import BirdArrays
from flockcore.models.python_rules.loading import load_source
from flockcore.scenes.scene import Scene

LONG = bool(os.environ.get("FLOCKVIEW_LONG"))


class KernelDraws:
    """Stands in for `birds.random`, with the numbers that the kernel draws."""

    def __init__(self, birds):
        self.flat, self.bell = draws_of_step(birds._seed, birds.step, birds.n, 6)

    def normal(self, mean, spread, count):
        return mean + spread * self.bell.ravel()

    def integers(self, *bounds):
        return np.random.default_rng(0).integers(*bounds)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("metric", {"headings": "random"}),
        ("metric", {"view_radius": 0.8, "separation_radius": 2.0, "inertia": 0.0}),
        ("topological", {"headings": "random", "cohesion": 7.0}),
        ("topological", {"roost": True, "hawk": True}),
        ("mti", {"update": "together", "threshold": 0.4, "box": 900}),
    ],
    ids=str,
)
def test_a_readable_rule_takes_the_steps_of_its_kernel(model, values, monkeypatch):
    monkeypatch.setattr(BirdArrays, "random", property(KernelDraws))
    readable, scene = load_source(source_of(model).text), Scene(model=model, n=60, parameters=values)
    fast, switched = Flock.started(scene.rule(), 1), np.zeros((2, 2))
    for step in range(120):
        before = fast.frame(step)
        (slow := Flock.resumed(before, 1, step)).edit(readable)
        inside = [inspect(scene, frame, step % 60) for frame in (before, slow.frame(step))]
        for flock in (fast, slow):
            flock.step(1)
        np.testing.assert_allclose(slow.birds.v, fast.birds.v, atol=1e-9, rtol=0)
        np.testing.assert_allclose(nearest_image(slow.birds.x - fast.birds.x, before.space.box), 0, atol=1e-9)
        np.testing.assert_allclose(inside[0].pulls, inside[1].pulls, atol=1e-9)
        assert (
            np.array_equal(inside[0].neighbours, inside[1].neighbours) and slow.rule.space == fast.rule.space
        )
        if model == "mti":
            was, modes = (
                before.memory["topological"],
                [each.birds.memory["topological"] for each in (fast, slow)],
            )
            assert np.array_equal(modes[0][was], modes[1][was])
            assert np.array_equal(fast.birds.memory["q"], slow.birds.memory["q"])
            switched += [[(now & ~was).sum(), (was & ~now).sum()] for now in modes]
    if model == "mti":  # The two pick different pairs at random, so the switches back agree only in number.
        assert switched.min() > 100 and abs(switched[0, 0] - switched[1, 0]) < 4 * np.sqrt(2 * switched[0, 0])


@pytest.mark.parametrize("model", ["metric", "topological", "mti"])
def test_a_readable_rule_has_the_defaults_and_the_start_of_the_built_in_one(model):
    fast, slow = Simulation(model), Simulation(load_source(source_of(model).text))
    assert (
        slow.parameters.items() <= fast.parameters.items() and MODELS[slow.model].pulse == MODELS[model].pulse
    )
    assert np.array_equal(fast.positions, slow.positions) and np.array_equal(fast.velocities, slow.velocities)


def test_the_readable_mti_explodes_after_the_pulse():
    values = {"threshold": 1.0, "start": "compact"}
    flight = Flight.begin(Scene(model="mti", parameters=values, warm_up=1000))
    flight.edit_rule(load_source(source_of("mti").text))
    flight.advance(210)
    flight.pulse()
    flight.advance(300)
    assert "explosion" in [event.kind for event in flight.events]


def test_vicseks_step_is_the_mean_angle_and_a_uniform_error():
    flock = Simulation("vicsek", noise=2.0)
    errors = []
    for _ in range(10):
        x, v = flock.positions, flock.velocities
        flow = (np.linalg.norm(nearest_image(x[None] - x[:, None], 10.0), axis=2) <= 1) @ v
        flock.step()
        new = flock.velocities
        errors += np.angle((new[:, 0] + 1j * new[:, 1]) / (flow[:, 0] + 1j * flow[:, 1])).tolist()
        np.testing.assert_allclose(nearest_image(flock.positions - x - new, 10.0), 0, atol=1e-12)
        np.testing.assert_allclose(np.linalg.norm(new, axis=1), 0.03)
    assert np.abs(errors).max() <= 1 and np.abs(np.sort(errors) - np.linspace(-1, 1, 4000)).max() < 0.07


def test_couzins_step_is_that_of_its_equations():
    flock = Simulation("couzin", noise=0.0, orientation_width=3, attraction_width=4)
    assert 5.5 < np.linalg.norm(flock.positions, axis=1).max() < 6.001
    for _ in range(15):
        x, h = flock.positions, units(flock.velocities)
        flock.step()
        for bird, new in enumerate(flock.velocities / 3):
            r, e = np.linalg.norm(x - x[bird], axis=1), units(x - x[bird])
            seen = (r > 0) & (np.arccos(np.clip(e @ h[bird], -1, 1)) <= np.radians(135))
            close, beside, beyond = (r > 0) & (r < 1), seen & (r < 4), seen & (r >= 4) & (r < 8)
            wish = units(h[beside].sum(axis=0) + h[bird] * beside.any()) + units(e[beyond].sum(axis=0))
            wish = units(-e[close].sum(axis=0) if close.any() else wish if wish.any() else h[bird])
            angle, most = np.arccos(np.clip(wish @ h[bird], -1, 1)), np.radians(4)
            if angle > most:
                wish = (np.sin(angle - most) * h[bird] + np.sin(most) * wish) / np.sin(angle)
            np.testing.assert_allclose(new, wish, atol=1e-9)


def series(model, seed, first, last, measure, **values):
    flock, found = Simulation(model, seed=seed, **values), []
    flock.step(first)
    while flock.steps < last:
        flock.step(10)
        found.append(measure(flock.positions, flock.velocities))
    return np.array(found)


VICSEK = {0.5: 0.986, 1: 0.943, 2: 0.784, 3: 0.54, 3.5: 0.38, 4: 0.20, 5: 0.06}


@pytest.mark.parametrize("noise", VICSEK if LONG else [2, 5])
def test_vicseks_order_is_that_of_an_independent_implementation(noise):
    seeds, span = (range(1, 9), (1500, 3000)) if LONG else ([1], (500, 1200))
    runs = np.array(
        [series("vicsek", seed, *span, lambda x, v: polarisation(v), noise=noise) for seed in seeds]
    )
    chi = 400 * runs.var(axis=1)
    print(
        f"noise {noise}: {runs.mean():.3f} ± {runs.mean(axis=1).std():.3f}; χ {chi.mean():.3f} ± {chi.std():.3f}"
    )
    assert runs.mean() == pytest.approx(VICSEK[noise], abs=0.04)


def order_and_milling(x, v):
    return polarisation(v), np.linalg.norm(np.cross(units(x - x.mean(axis=0)), units(v)).mean(axis=0))


COUZIN = {(0, 14): (0.16, 0.145), (1, 14): (0.115, 0.88), (3, 12): (0.91, 0.04), (14, 14): (1.0, 0.05)}


@pytest.mark.skipif(not LONG, reason="long")
@pytest.mark.parametrize("widths", COUZIN, ids=str)
def test_couzins_states_are_those_of_an_independent_implementation(widths):
    values = dict(zip(("orientation_width", "attraction_width"), widths, strict=True))
    runs = [
        series("couzin", seed, 1000, 2000, order_and_milling, **values).mean(axis=0) for seed in range(1, 6)
    ]
    print(widths, np.round(runs, 2).T.tolist())
    assert np.median(runs, axis=0) == pytest.approx(COUZIN[widths], abs=0.05)
