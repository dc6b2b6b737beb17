"""A flight finds the same events however it is flown, and whatever of its history it keeps."""

import json
from pathlib import Path

import numpy as np
import pytest
from recordings import read_recording, write_recording

from flockcore.flights import turning
from flockcore.flights.flight import FRAME_OVERHEAD, Flight
from flockcore.models.provocations import Provocation
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import scene_from, varied

# It soon meets the top of its layer of air, and turns back from there.
SCENE, STEPS = varied(find_scene("murmuration"), {"n": 300}), 1100


@pytest.fixture(scope="module")
def whole():
    flight = Flight.begin(SCENE)
    flight.advance(STEPS)
    return flight


def biggest_turn(flight):
    return max(flight.events, key=lambda event: event.size)


def test_the_view_of_a_turn_agrees_with_its_event(whole):
    turn = biggest_turn(whole)
    wave = turning.turn_wave(whole, turn)
    assert wave.origin == turn.first and turn.wave_speed == pytest.approx(1 / wave.line.slope)


def test_events_are_the_same_in_any_batches_and_with_thinned_or_short_history(whole):
    room = 6 * (whole.latest.nbytes + FRAME_OVERHEAD)
    uneven, thinned, short = Flight.begin(SCENE), Flight.begin(SCENE, 1, room), Flight.begin(SCENE, 1, room)
    thinned.thin = True
    while uneven.latest.step < STEPS:
        uneven.advance(min(1 + uneven.latest.step % 7, STEPS - uneven.latest.step))
    thinned.advance(STEPS)
    short.advance(STEPS)
    assert uneven.events == thinned.events == short.events == whole.events and len(thinned.frames) < 8


@pytest.mark.parametrize("thin", [False, True])
def test_a_turn_is_the_same_when_rewound_into_or_saved_in_its_middle(whole, thin, tmp_path):
    turn, flight = biggest_turn(whole), Flight.begin(SCENE, 1, 300_000 if thin else 10**8)
    flight.thin = thin
    flight.advance(turn.step + 3)
    write_recording(tmp_path / "half.npz", flight.recording())
    opened = Flight(read_recording(tmp_path / "half.npz"))
    flight.advance(STEPS - flight.latest.step)
    flight.change({"hawk": True}, at=turn.end_step)
    flight.change({"hawk": False})
    assert turn not in flight.events
    for resumed in (flight, opened):
        resumed.advance(STEPS - resumed.latest.step)
        assert resumed.events == whole.events


def test_a_huge_flock_is_timed_on_some_of_its_birds_and_shown_with_all(whole, monkeypatch):
    monkeypatch.setattr(turning, "MOST_WITNESSES", 150)
    flight = Flight.begin(SCENE)
    flight.advance(STEPS)
    turn, full = biggest_turn(flight), biggest_turn(whole)
    assert turn.wave_speed != full.wave_speed == pytest.approx(turn.wave_speed, rel=0.25)
    wave = turning.turn_wave(flight, turn)
    assert np.isfinite(wave.times).sum() > 250 and 1 / wave.line.slope == pytest.approx(turn.wave_speed)


def test_a_burst_is_found_under_a_rule_that_has_no_release():
    flight = Flight.begin(scene_from({"model": "topological", "n": 200}))
    flight.advance(500)
    assert not [event for event in flight.events if event.kind == "explosion"]
    flight.provoke(Provocation("startle", radius=1000.0))
    flight.advance(400)
    assert len([event for event in flight.events if event.kind == "explosion"]) == 1


@pytest.mark.parametrize(("name", "n"), [("optimised", 100), ("murmuration", 300), ("dusk", 300)])
def test_a_flock_left_alone_turns_but_never_explodes(name, n):
    flight = Flight.begin(varied(find_scene(name), {"n": n}))
    flight.advance(2400)
    assert any(event.kind == "turn" and event.worth_a_look for event in flight.events)
    assert not [event for event in flight.events if event.kind == "explosion"]


def test_events_of_format_1_stay_as_they_were(tmp_path):
    arrays = dict(np.load(Path(__file__).parents[1] / "released" / "format_1.npz"))
    old = [{"kind": "turn", "step": 20, "time": 0.1, "size": 0.36}]
    np.savez(tmp_path / "old.npz", **arrays | {"events": json.dumps(old)})
    flight = Flight(read_recording(tmp_path / "old.npz"))
    flight.advance(30)
    write_recording(tmp_path / "new.npz", flight.recording())
    again = read_recording(tmp_path / "new.npz")
    nothing = dict.fromkeys(
        ("start_step", "end_step", "first", "wave_speed", "wave_speed_low", "wave_speed_high")
    )
    assert again.events[0].as_json() == {"kind": "turn", "step": 20, "size": 0.36, **nothing}
    np.testing.assert_array_equal(again.samples[: len(arrays["samples"]), :12], arrays["samples"])
    assert turning.turn_wave(flight, flight.events[0]) is None
