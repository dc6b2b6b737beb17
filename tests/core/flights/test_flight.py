"""Schedules, events and rewinding."""

import numpy as np
import pytest

from flockcore import Simulation
from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.flights.setups import present_setup
from flockcore.measures.events import Detectors
from flockcore.measures.sampling import Sample
from flockcore.models import MODELS
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import scene_from, varied

RAMP = {
    "model": "mti",
    "schedule": [{"step": 10, "until": 50, "every": 10, "ramp": {"threshold": [1.0, 0.0]}}],
}


def flown(steps, **table):
    flight = Flight.begin(scene_from(table))
    flight.advance(steps)
    return flight


def same(one, other):
    arrays = [(one.positions, other.positions), (one.velocities, other.velocities)]
    arrays += [(one.memory[name], other.memory[name]) for name in one.memory]
    return (
        one.time == other.time
        and one.values == other.values
        and all(np.array_equal(*pair) for pair in arrays)
    )


def test_a_flight_is_its_simulation_after_the_warm_up():
    simulation = Simulation("topological", seed=3)
    simulation.step(130)
    assert np.array_equal(
        flown(100, model="topological", seed=3, warm_up=30).latest.positions, simulation.positions
    )


def test_a_schedule_ramps_in_levels_until_the_user_takes_over():
    flight = flown(60, **RAMP)
    assert [flight.frame_at(step).values["threshold"] for step in (9, 10, 19, 20, 49, 50)] == [
        0.05,
        1,
        1,
        0.75,
        0.25,
        0,
    ]
    flight.change({"threshold": 0.6}, at=25)
    flight.advance(40)
    assert flight.latest.values["threshold"] == 0.6 and [mark.step for mark in flight.marks] == [10, 25]


@pytest.mark.parametrize("model", MODELS)
def test_any_past_step_is_what_was_flown(model):
    flight, seen = flown(0, model=model), []
    for _ in range(45):
        flight.advance(1)
        seen.append(flight.latest)
    assert all(same(flight.frame_at(frame.step), frame) for frame in [*seen[::-1], *seen])


def test_rewinding_and_changing_equals_changing_at_the_time():
    rewound, direct = (
        flown(900, model="metric", parameters={"hawk": True}),
        flown(333, model="metric", parameters={"hawk": True}),
    )
    rewound.change({"cohesion": 0.4}, at=333)
    direct.change({"cohesion": 0.4})
    for flight in (rewound, direct):
        flight.advance(500)
        flight.change({}, "mti")
        flight.pulse()
        flight.advance(77)
    assert same(rewound.latest, direct.latest) and rewound.events == direct.events != []
    assert rewound.marks == direct.marks and rewound.latest.values["threshold"] == 0.05
    assert rewound.frame_at(840).values["threshold"] == 0.02


def test_a_refused_or_empty_change_in_the_past_forgets_nothing():
    flight = flown(100, model="metric")
    with pytest.raises(ValueError, match="cohesion"):
        flight.change({"cohesion": -1}, at=10)
    flight.change({"cohesion": 0.234}, at=10)
    assert flight.latest.step == 100 and not flight.marks


def test_history_keeps_to_its_cap_and_the_oldest_goes_first():
    flight = Flight.begin(scene_from({"model": "metric"}), history_bytes=200_000)
    flight.advance(2000)
    assert 150_000 < sum(frame.nbytes + FRAME_OVERHEAD for frame in flight.frames) <= 200_000
    assert flight.frames[-1].step == 2000 and flight.frame_at(0).step == flight.frames[0].step > 1500


def test_a_thinned_history_still_gives_every_step():
    thinned = Flight.begin(scene_from(RAMP), history_bytes=200_000)
    thinned.thin = True
    thinned.advance(600)
    whole = flown(600, **RAMP)
    assert len(thinned.frames) < 12 and all(
        same(thinned.frame_at(k), whole.frame_at(k)) for k in (0, 35, 277, 599)
    )


def test_the_present_setup_has_the_users_changes_but_not_the_pulse():
    flight = flown(5, model="mti", warm_up=3)
    flight.change({"neighbours": 8})
    flight.advance(5)
    flight.pulse()
    scene = present_setup(flight.scene, flight.changes, flight.latest)
    assert scene.parameters == {"neighbours": 8} and scene.warm_up == 3


def explosions(scene):
    flight = Flight.begin(scene)
    flight.advance(700)
    return [event for event in flight.events if event.kind == "explosion"]


def test_the_explosion_scene_explodes_within_ten_seconds_and_only_for_its_pulse():
    scene = find_scene("explosion")
    found = [explosions(varied(scene, seed=seed)) for seed in range(1, 21)]
    assert sum(len(events) == 1 and events[0].time < 10 for events in found) >= 18
    assert not any(explosions(varied(scene, {"threshold": 1.0}, seed=seed)) for seed in range(1, 6))


def detected(**series):
    detectors, count = Detectors(), len(next(iter(series.values())))
    usual = {"angle": 0.0, "polarisation": 1.0, "largest": 1.0, "second": 0.0, "stretch": 0}
    events = []
    for t in range(count):
        s = {name: series[name][t] if name in series else value for name, value in usual.items()}
        heading = np.cos(s["angle"]), np.sin(s["angle"]), 0.0
        sample = Sample(
            10 * t,
            t / 10,
            s["stretch"],
            *heading,
            s["polarisation"],
            s["largest"],
            s["second"],
            *[np.nan] * 3,
        )
        events += [(event.kind, event.step // 10) for event in detectors.see(sample)]
    return events


def test_a_turn_fires_once_needs_order_and_rearms():
    swing = np.cumsum([0] * 10 + [0.1] * 10 + [0] * 10 + [0.1] * 10 + [0] * 10)
    assert detected(angle=swing) == [("turn", 14), ("turn", 34)]
    assert detected(angle=swing * 0.4) == detected(angle=swing, polarisation=[0.7] * 50) == []
    assert detected(angle=[0] * 10 + [1] * 10, stretch=[0] * 10 + [1] * 10) == []


def test_a_split_needs_a_whole_flock_first_and_must_last():
    def parted(whole_for, apart_for):
        return detected(
            largest=[1] * whole_for + [0.6] * apart_for, second=[0] * whole_for + [0.3] * apart_for
        )

    assert parted(20, 60) == [("split", 39)] and parted(19, 60) == parted(20, 19) == []
