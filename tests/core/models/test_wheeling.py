"""Wheeling: its step against the equations, and the flight that it gives."""

import numpy as np
import pytest
from core.models import reference
from recordings import read_recording, write_recording
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from flockcore import Simulation
from flockcore.base.arrays import lengths, nearest_image, units
from flockcore.base.errors import UserError
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.turning import turn_wave
from flockcore.kernels.draws import branch, step_key, three_jitters
from flockcore.kernels.jit import kernel
from flockcore.kernels.simd import lane, lanes
from flockcore.models import MODELS, wheeling
from flockcore.models.provocations import Provocation
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import varied

MAIN_RULES = ["topological", "metric", "mti"]


def evening(n, seed=1, **values):
    return Flight.begin(varied(find_scene("evening"), {"n": n, **values}, seed=seed), 1)


@kernel
def jitters(seed, step, count):
    draws = np.empty((count, 3))
    for bird in range(count):
        one, two, three = three_jitters(
            branch(branch(step_key(seed, step), np.int64(-1)), lanes(float(bird)))
        )
        draws[bird, 0], draws[bird, 1], draws[bird, 2] = lane(one, 0), lane(two, 0), lane(three, 0)
    return draws


def wheeled(x, v, frame, cruising):
    """The equations of the help page, for a rule in metres."""
    memory, dt, h = frame.memory, frame.space.dt, units(v)
    t, home = memory[wheeling.CLOCK][0] / 1e6, memory["roost"][0] - x
    centre, velocity, (surveyed, veering, stray_radius) = memory[wheeling.FLOCK]
    aside, aloft, faster = jitters(frame.seed, frame.step, len(x)).T * np.sqrt(dt)
    rate = np.full(len(x), veering)
    for (begun, angle, _), delays in zip(memory[wheeling.TURNS], memory[wheeling.DELAYS], strict=True):
        if angle:
            u = np.clip((t - begun - delays.astype(float)) * 0.9 / abs(angle), 0, 1)
            rate += np.sign(angle) * 0.9 * 30 * u**2 * (1 - u) ** 2
    waves = np.sin(0.1 * home[:, 0] + 0.5 * t) + np.sin(0.08 * home[:, 1] - 0.37 * t)
    slope = np.clip(
        (home[:, 2] + frame.values["roost_swell"] * min(stray_radius / 20, 1) * waves / 2) / 9, -0.3, 0.3
    )
    change = np.cross([0, 0, 1], h) * (rate * dt + 0.13 * aside)[:, None]
    change[:, 2] += 4.5 * (slope - h[:, 2]) * dt + 0.13 * aloft
    to_flock = home * [1, 1, 0] + centre + velocity * (t - surveyed)
    astray = np.clip(lengths(to_flock) / stray_radius - 1, 0, 1)
    change += (units(to_flock) + 1.5 * units(velocity)) * (astray * dt)[:, None]
    speed = lengths(v)
    speed += -((speed - cruising) / 5 + 0.3 * 9.81 * h[:, 2]) * dt + 0.3 * faster
    new = units(h + change) * speed[:, None]
    return x + (new - v) * dt, new, rate, astray


@pytest.mark.parametrize("model", ["metric", "topological"])
def test_a_wheeling_step_follows_its_equations(model):
    flock = Flock.started(MODELS[model](61, {"wheeling": True, "roost_radius": 2.0}), 7, 1)
    flock.step(250)
    flock.birds.x[:3] += 9.0
    wheeling.begin_turn(flock.birds.x, flock.birds.memory, flock.rule.values, flock.rule.starling_scale, -1.2)
    flock.step(30)
    frame = flock.frame(280)
    x, v, rate, astray = wheeled(*reference.step(frame, 7)[:2], frame, flock.rule.level_speed)
    assert np.ptp(rate) > 0.1 and astray.max() > 0 and frame.memory[wheeling.FLOCK][2, 1]
    flock.step(1)
    np.testing.assert_allclose([flock.birds.x, flock.birds.v], [x, v], atol=1e-9, rtol=0)


def test_the_noise_has_unit_variance_and_no_correlation():
    draws = np.hstack([jitters(5, 0, 40_000), jitters(5, 1, 40_000)])
    np.testing.assert_allclose(draws.mean(axis=0), 0, atol=0.025)
    np.testing.assert_allclose(np.cov(draws.T), np.eye(6), atol=0.03)


def test_each_bird_begins_one_reaction_time_after_the_first_of_its_seven_neighbours():
    flight = evening(600, reaction_time=0.06)
    x = flight.latest.positions
    clicked = x[x[:, 1].argmax()]
    flight.provoke(Provocation("turn", tuple(clicked)))
    first, tree = wheeling.first_birds(flight.latest.memory), cKDTree(x)
    assert set(first) == set(tree.query(clicked, 5)[1])
    watched = tree.query(x, 8)[1][:, 1:]
    watches = csr_array((np.ones(watched.size), (watched.ravel(), np.repeat(np.arange(600), 7))))
    expected = 0.06 * dijkstra(watches, indices=first, min_only=True)
    delays = flight.latest.memory[wheeling.DELAYS][0]
    assert np.isclose(delays, expected, atol=1e-6).mean() > 0.97 and (delays <= expected + 1e-6).all()


def test_a_piece_that_has_torn_off_turns_too_and_rejoins():
    flock = Flock.started(varied(find_scene("evening"), {"n": 300, "global_cohesion": 0.0}).rule(), 1, 1)
    flock.birds.x[:30] += (0.0, 45.0, 0.0)
    flock.step(200 * 25)
    x = flock.birds.x
    assert lengths(x[:30].mean(axis=0) - x[30:].mean(axis=0)) < 20


@pytest.mark.parametrize("model", MAIN_RULES)
def test_every_main_rule_flies_level_over_its_roost_when_it_takes_over(model):
    flight = evening(300)
    flight.advance(400)
    flight.change({}, model)
    start = len(flight.frames)
    flight.advance(4000)
    frames = flight.frames[start:]
    courses = units(np.array([frame.velocities.mean(axis=0) for frame in frames]))
    metre = MODELS[model](300, frames[0].values).starling_scale.metre
    away = [nearest_image(f.positions - f.memory["roost"], f.space.box).mean(axis=0) for f in frames]
    assert not [event for event in flight.events if event.kind == "explosion"]
    assert np.abs(courses[:, 2]).mean() < 0.25
    assert lengths(np.array(away)).max() / metre < 3 * 35
    assert np.ptp(np.unwrap(np.arctan2(courses[:, 1], courses[:, 0]))) > 2


@pytest.mark.parametrize("model", MAIN_RULES)
def test_batches_and_threads_do_not_change_a_wheeling_flight(model):
    values = {"wheeling": True, "roost_radius": 3.0} | ({"start": "compact"} if model == "mti" else {})
    n, steps = (3200, 330) if model == "topological" else (60, 900)
    whole, singly = (Simulation(model, n, threads=threads, **values) for threads in (2, 1))
    whole.step(steps)
    for _ in range(steps):
        singly.step(1)
    assert whole._flock.birds.memory[wheeling.TURNS].any()
    np.testing.assert_array_equal(whole.positions, singly.positions)


def test_a_recording_made_during_a_turn_with_a_hawk_flies_on_and_rewinds_bit_for_bit(tmp_path):
    flight = evening(80, wheeling=False)
    flight.advance(30)
    flight.change({"wheeling": True, "hawk": True})
    flight.provoke(Provocation("turn"))
    flight.provoke(Provocation("startle"))
    flight.advance(73)
    middle = flight.latest
    write_recording(tmp_path / "turn.npz", flight.recording())
    resumed = Flight(read_recording(tmp_path / "turn.npz"), 1)
    for each in (flight, resumed):
        each.advance(900)
    np.testing.assert_array_equal(resumed.latest.positions, flight.latest.positions)
    np.testing.assert_array_equal(flight.frame_at(middle.step).positions, middle.positions)
    flight.change({"wheeling": False, "hawk": False})
    assert flight.latest.memory.keys() == {"collisions"}


@pytest.mark.parametrize("n", [2, 3, 9])
def test_a_handful_of_birds_can_wheel(n):
    flock = Simulation("topological", n, wheeling=True)
    flock.step(4000)
    assert lengths(flock.positions).max() < 3 * 40


def test_wheeling_needs_three_dimensions():
    with pytest.raises(UserError, match="three dimensions"):
        Simulation("zonal-metric", dimensions=2, wheeling=True)


def test_turns_are_waves_from_their_first_birds_and_slow_down_with_the_reaction_time():
    medians = []
    for reaction_time in (0.045, 0.09):
        flight = evening(800, reaction_time=reaction_time)
        flight.advance(200 * 40)
        turns = [event for event in flight.events if event.kind == "turn" and event.size > 1]
        waves = [turn for turn in turns if turn.wave_speed]
        assert len(turns) >= 4 and len(waves) >= 0.6 * len(turns)
        for turn in waves:
            frames = flight.frames_of_turn(turn.start_step, turn.end_step)
            assert any(turn.first in wheeling.first_birds(frame.memory) for frame in frames)
            wave = turn_wave(flight, turn)
            assert wave.origin == turn.first and np.nanmin(wave.delays) == 0
        medians.append(np.median([turn.wave_speed for turn in waves]))
    assert 15 < medians[0] < 40 and 0.4 < medians[1] / medians[0] < 0.7
