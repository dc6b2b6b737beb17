"""No file can ask for endless work, and what is long can be stopped."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from long_flights import far_apart
from recordings import read_recording, write_recording

from flockcore.base.files import Cancelled
from flockcore.flights.flight import Flight
from flockcore.scenes.scene import MOST_ENTRIES
from flockcore.scenes.scene_files import parse_scene, scene_from


@pytest.fixture(scope="module")
def arrays(tmp_path_factory):
    flight = Flight.begin(scene_from({"model": "metric", "n": 20}))
    flight.advance(60)
    write_recording(path := tmp_path_factory.mktemp("bounded") / "flight.npz", flight.recording())
    return dict(np.load(path))


def ending(array, value):
    changed = array.copy()
    changed[(-1, 0)[: array.ndim]] = value
    return changed


def turn(**keys):
    return json.dumps([{"kind": "turn", "step": 20, "time": 0.1, "size": 1.0, **keys}])


@pytest.mark.parametrize(
    ("doctored", "message"),
    [
        (lambda a: {"steps": ending(a["steps"], 10**8)}, "step 100,000,000, but has no trace.*after step 60"),
        (lambda a: {name: ending(a[name], 10**8) for name in ("steps", "samples")}, "after step 40"),
        (lambda a: {"times": ending(a["times"], 1e8)}, "times do not match"),
        (lambda a: {"samples": a["samples"] * [1, 1e-9, *[1] * 18]}, "times do not match"),
        (lambda a: {"events": turn(start_step=0, end_step=10**8)}, "events"),
        (lambda a: {"events": turn(first=20)}, "events"),
        (lambda a: {"events": json.dumps(json.loads(turn()) * 100)}, "events"),
        (lambda a: {"changes": json.dumps([{"step": 61, "made_at": 0}] * 99)}, "99 changes waiting"),
        (lambda a: {"setups": json.dumps(json.loads(str(a["setups"])) * 99)}, "99 setups"),
        (lambda a: {"steps": np.arange(200_001)}, "200,001 frames, and the limit is 200,000"),
        (lambda a: {"has_pillar": np.ones(4, bool), "memory_pillar": np.zeros((4, 3, 3))}, "no size"),
    ],
)
def test_a_recording_that_claims_more_than_it_holds_is_refused(arrays, tmp_path, doctored, message):
    np.savez(tmp_path / "doctored.npz", **arrays | doctored(arrays))
    with pytest.raises(ValueError, match=message):
        read_recording(tmp_path / "doctored.npz")


def test_a_thinned_recording_opens_whole_and_gives_every_step(tmp_path):
    scene = scene_from({"model": "metric", "n": 20})
    thinned, whole = Flight.begin(scene, history_bytes=100_000), Flight.begin(scene)
    thinned.thin = True
    thinned.advance(1500)
    whole.advance(1111)
    write_recording(tmp_path / "thinned.npz", thinned.recording())
    opened = Flight(read_recording(tmp_path / "thinned.npz"))
    assert len(opened.frames) < 8 and opened.events == thinned.events and opened.within_reach(1111) == 1111
    assert np.array_equal(opened.frame_at(1111).positions, whole.latest.positions)


def test_a_step_far_from_any_frame_is_out_of_reach_and_the_flight_to_it_can_be_stopped(tmp_path):
    write_recording(tmp_path / "far.npz", far_apart(200_000))
    flight, looks = Flight(read_recording(tmp_path / "far.npz")), iter(range(3))
    assert [flight.within_reach(step) for step in (500, 150_000, 200_000)] == [500, 0, 200_000]
    assert list(flight.frames_of_turn(150_000, 150_400)) == []

    def interrupt():
        if next(looks, None) is None:
            raise Cancelled

    flight.interrupt = interrupt
    with pytest.raises(Cancelled):
        flight.frame_at(150_000)
    with pytest.raises(Cancelled):
        flight.advance(20)


def test_a_huge_warm_up_costs_nothing_in_a_recording_and_can_be_stopped_in_a_scene():
    def cancel(share):
        if share > 0:
            raise Cancelled

    recording = far_apart(40)
    scene = recording.scene.model_copy(update={"warm_up": 10**12})
    assert Flight(replace(recording, scene=scene)).frame_at(30).step == 30
    with pytest.raises(Cancelled):
        Flight.begin(scene, progress=cancel)


def schedule_of(count):
    entries = (f"[[schedule]]\nstep = {step}\nset = {{ cohesion = {step % 2} }}\n" for step in range(count))
    return 'model = "metric"\nn = 5\n' + "".join(entries)


def test_a_huge_scene_is_refused_unparsed(monkeypatch):
    monkeypatch.delattr(tomllib, "loads")
    with pytest.raises(ValueError, match="200,000 entries, and the limit is 2,000"):
        parse_scene(schedule_of(200_000))
    with pytest.raises(ValueError, match="limit for a scene is 1,000,000"):
        parse_scene('model = "metric"\nschedule = [' + "{step = 1}," * 200_000 + "]")


def test_a_schedule_may_reach_its_limits_and_not_pass_them():
    flight = Flight.begin(parse_scene(schedule_of(MOST_ENTRIES)))
    flight.advance(7)
    assert flight.latest.values["cohesion"] == 1
    with pytest.raises(ValueError, match="2,001 entries"):
        scene_from({"model": "metric", "schedule": [{"step": 1}] * (MOST_ENTRIES + 1)})
    ramp = {"step": 1, "until": 9, "ramp": {"cohesion": [0.0, 1.0]}}
    with pytest.raises(ValueError, match="17 ramps and provocations act at step 5, and the limit is 16"):
        scene_from({"model": "metric", "schedule": [ramp] * 16 + [{"step": 5, "provoke": "dive"}]})
