"""Startles, dives, forced turns and pillars: what they do, and that they can be flown again."""

import numpy as np
import pytest
from recordings import read_recording, write_recording

from flockcore.base.arrays import lengths, nearest_image, units
from flockcore.flights.flight import Flight
from flockcore.models import MODELS
from flockcore.models.evasion import across
from flockcore.models.provocations import KINDS, Provocation, dive_in, pillar_in, provoked_birds, under_way
from flockcore.scenes.scene_files import parse_scene, scene_from, scene_text, varied

IN_SPACE = [name for name, kind in MODELS.items() if not kind.always_flat]
GATHERED = {
    "metric": {"warm_up": 200},
    "topological": {"warm_up": 200},
    "mti": {"warm_up": 600, "parameters": {"threshold": 1.0, "start": "compact"}},
}


def flock(model="metric", **keys):
    return Flight.begin(scene_from({"model": model, **GATHERED.get(model, {}), **keys}), 1)


def same(one, other):
    arrays = [(one.positions, other.positions), (one.velocities, other.velocities)]
    return one.memory.keys() == other.memory.keys() and all(
        np.array_equal(*pair) for pair in [*arrays, *((one.memory[k], other.memory[k]) for k in one.memory)]
    )


def off_line(frame, point, line):
    return across(nearest_image(frame.positions - point, frame.space.box), line)


@pytest.mark.parametrize("model", IN_SPACE)
def test_a_dive_empties_a_tube_through_the_flock(model):
    flight = flock("topological", n=150)
    flight.change({"dimensions": 3} if "dimensions" in MODELS[model].parameters() else {}, model)
    flight.provoke(Provocation("dive"))

    def inside(frame):
        dive = dive_in(frame.memory)
        return np.count_nonzero(lengths(off_line(frame, dive.spot, dive.line)) < dive.radius)

    before = inside(flight.latest)
    while dive_in(flight.latest.memory).clock < 1.5:
        flight.advance(10)
    assert before >= 15 and inside(flight.latest) <= before / 10


def test_the_hawk_passes_through_the_point_it_was_aimed_at_and_then_leaves():
    flight = flock()
    start = flight.latest
    point = start.positions[7]
    flight.provoke(Provocation("dive", point, (0, 2, 0), 1.0))
    first = dive_in(flight.latest.memory)
    np.testing.assert_allclose(units(point - first.position), (0, 1, 0), atol=1e-12)
    flight.advance(650)
    strike = min(flight.frames[:-2], key=lambda frame: abs(dive_in(frame.memory).clock))
    carried = point + strike.positions.mean(axis=0) - start.positions.mean(axis=0)
    assert lengths(dive_in(strike.memory).position - carried) < 1.5 and not under_way(flight.latest.memory)


@pytest.mark.parametrize("model", GATHERED)
def test_no_bird_flies_through_a_pillar_that_it_would_have_hit(model):
    free, blocked = flock(model), flock(model)
    blocked.provoke(Provocation("pillar"))
    pillar = pillar_in(blocked.latest.memory)

    def closest(flight):
        flight.advance(300)
        return min(lengths(off_line(f, pillar.point, pillar.axis)).min() for f in flight.frames)

    assert closest(free) < pillar.radius < closest(blocked)
    blocked.provoke(Provocation("remove_pillar"))
    blocked.provoke(Provocation("remove_pillar"), at=300)
    assert pillar_in(blocked.latest.memory) is None and len(blocked.marks) == 2


def test_startled_birds_are_those_near_the_point_and_they_flee_from_it():
    flight = flock()
    start = flight.latest
    point = start.positions.mean(axis=0)
    flight.provoke(Provocation("startle", point, radius=2.0))
    chosen = provoked_birds(flight.latest.memory)
    assert chosen.tolist() == np.flatnonzero(lengths(start.positions - point) < 2).tolist() != []
    flight.advance(80)
    away = units(start.positions[chosen] - point)
    np.testing.assert_allclose(units(flight.latest.velocities[chosen]), away, atol=1e-6)
    flight.advance(40)
    assert not under_way(flight.latest.memory)


@pytest.mark.parametrize("model", ["topological", "mtc", "eyesight"])
def test_a_few_birds_at_the_edge_take_the_heading_they_are_given(model):
    flight = flock(model, n=100)
    flight.provoke(Provocation("turn", direction=(0, -1, 0)))
    chosen, start = provoked_birds(flight.latest.memory), flight.latest
    side = across(np.array([0.0, -1.0, 0.0]), units(units(start.velocities).mean(axis=0)))
    assert len(chosen) == 5 and (model != "topological" or (start.positions @ side).argmax() in chosen)
    flight.advance(2 * MODELS[model].steps_per_second)
    last, before = flight.latest, flight.frame_at(flight.latest.step - 1)
    np.testing.assert_allclose(units(last.velocities[chosen]), [(0, -1, 0)] * 5, atol=1e-6)
    moved = nearest_image(last.positions - before.positions, last.space.box)
    np.testing.assert_allclose(moved, last.velocities * last.space.dt, atol=1e-9)


def provoked_flight():
    flight = flock(n=40)
    for kind in ("pillar", "dive", "turn", "startle"):
        flight.advance(13)
        flight.provoke(Provocation(kind))
    return flight


def test_provocations_are_the_same_singly_rewound_and_saved(tmp_path):
    direct, singly, rewound = (provoked_flight() for _ in range(3))
    write_recording(tmp_path / "saved.npz", direct.recording())
    opened = Flight(read_recording(tmp_path / "saved.npz"))
    rewound.advance(90)
    rewound.provoke(Provocation("startle"), at=77)
    seen = []
    for _ in range(25):
        singly.advance(1)
        seen.append(singly.latest)
    for flight in (direct, singly, opened):
        flight.advance(77 - flight.latest.step)
        flight.provoke(Provocation("startle"))
    for flight in (direct, singly, opened, rewound):
        flight.advance(60)
        assert same(flight.latest, direct.latest) and flight.changes == direct.changes
        assert all(same(flight.frame_at(frame.step), frame) for frame in seen[:-1:5])
        assert [mark.text.endswith("(our addition)") for mark in flight.marks] == [True] * 5


def test_provocations_keep_their_place_in_the_flock_through_a_switch_of_rule():
    flight = provoked_flight()
    before = flight.latest
    flight.change({}, "mti")
    after, ratio = flight.latest, 80 / 1.09
    for read, place in ((dive_in, "position"), (dive_in, "spot"), (pillar_in, "point")):
        old, new = (getattr(read(f.memory), place) - f.positions[0] for f in (before, after))
        np.testing.assert_allclose(new, ratio * old)
        assert read(after.memory).radius == pytest.approx(ratio * read(before.memory).radius)
    assert np.array_equal(provoked_birds(before.memory), provoked_birds(after.memory))
    flight.change({}, "mtc")
    assert not under_way(flight.latest.memory)


def test_a_schedule_provokes_as_a_user_would():
    entry = {"step": 30, "provoke": "dive", "direction": [0, 0, -1]}
    scene = varied(scene_from({"model": "metric", "schedule": [entry]}), {"cohesion": 0.3})
    scheduled, by_hand = (
        Flight.begin(parse_scene(scene_text(scene))),
        Flight.begin(varied(scene, schedule=[])),
    )
    by_hand.advance(30)
    by_hand.provoke(Provocation("dive", direction=(0, 0, -1)))
    by_hand.advance(50)
    scheduled.advance(80)
    assert same(scheduled.latest, by_hand.latest) and scheduled.marks == by_hand.marks


@pytest.mark.parametrize("kind", KINDS)
def test_two_birds_at_rest_on_one_point_can_be_provoked(kind):
    start = flock(n=2).latest
    start = type(start)(0, 0.0, np.zeros((2, 3)), np.zeros((2, 3)), start.space)
    flight = Flight.begin(scene_from({"model": "metric", "n": 2}), start=start)
    flight.provoke(Provocation(kind, (0, 0, 0), (1, 0, 0)))
    flight.advance(20)
    assert np.isfinite(flight.latest.positions).all()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"provoke": "pilar"}, "Did you mean 'pillar'"),
        ({"provoke": "startle", "point": [1, 2]}, "point.*three numbers"),
        ({"provoke": "turn", "direction": [0, 0, 0]}, "must not be zero"),
        ({"provoke": "pillar", "radius": -1}, "radius = -1"),
        ({"provoke": "dive"}, "three dimensions"),
        ({"radius": 3}, "need 'provoke'"),
    ],
)
def test_a_faulty_provocation_is_named(entry, message):
    with pytest.raises(ValueError, match=message):
        scene_from({"model": "mtc", "schedule": [{"step": 1, **entry}]})
