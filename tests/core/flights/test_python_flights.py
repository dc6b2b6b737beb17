"""A rule in Python through edits, history, files, trust and workers."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from recordings import read_recording, write_recording

import flockcore
from flockcore import Simulation, UserError, rule, slider, unit
from flockcore.experiments import Bench, sweep
from flockcore.flights.flight import Flight
from flockcore.flights.inspection import inspect
from flockcore.flights.setups import present_setup
from flockcore.models import MODELS, source_of
from flockcore.models.provocations import KINDS, Provocation
from flockcore.models.python_rules import loading
from flockcore.models.python_rules.loading import load_source
from flockcore.models.python_rules.running import NeedsTrust, RuleError
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import read_scene, varied, write_scene

TEXT = '''
from flockcore import rule, slider, unit


@rule(n=30, speed=0.1)
def mine(birds, noise=slider(0.3, 0.0, 2.0), pull=slider(0.1, 0.0, 1.0)):
    """Remembers its "noise"."""
    near, drift = birds.nearest(4), birds.remember("drift", 3)
    drift += 0.1 * (noise * birds.random_directions() - drift)
    return 0.1 * unit(unit(near.sum(near.velocities)) + pull * unit(near.sum(near.offsets)) + drift)
'''
GAIN, OFFSET = 0.5, np.array([0.0, 0.0, 0.1])


@pytest.fixture(autouse=True)
def new_process():
    """Call it to forget every rule, as a new process would."""
    known = dict(loading.KNOWN)
    loading.KNOWN.clear()
    yield loading.KNOWN.clear
    loading.KNOWN.update(known)


def flying(text=TEXT, steps=0, **keys):
    flight = Flight.begin(Scene(model=load_source(text), **keys))
    flight.advance(steps)
    return flight


def same(one, other):
    arrays = [{"x": each.positions, "v": each.velocities, **each.memory} for each in (one, other)]
    return (one.step, one.time, one.model, arrays[0].keys()) == (
        other.step,
        other.time,
        other.model,
        arrays[1].keys(),
    ) and all(np.array_equal(arrays[0][name], arrays[1][name]) for name in arrays[0])


def leaving_a_mark(path):
    return f"open({str(path)!r}, 'w').close()\n{TEXT}"


def test_it_rewinds_resumes_and_undoes_bit_for_bit_through_an_edit(tmp_path):
    flight, seen = flying(parameters={"roost": True, "hawk": True}), {}
    for step in range(1, 41):
        flight.advance(1)
        if step == 17:
            undo = flight.copy()
            flight.edit_rule(
                load_source(TEXT.replace('"drift", 3', '"drift", 3) + birds.remember("more", 1'))
            )
        seen[step] = flight.latest
    assert all(same(flight.frame_at(step), seen[step]) for step in (33, 3, 17, 18, 16, 39))
    undo.advance(23)
    assert same(undo.latest, flying(steps=40, parameters={"roost": True, "hawk": True}).latest)
    write_recording(tmp_path / "r.npz", flight.recording())
    opened = Flight(read_recording(tmp_path / "r.npz"))
    assert all(same(opened.frame_at(step), seen[step]) for step in seen)
    assert [mark.text for mark in opened.marks] == ["edit of Mine"]
    for each in (flight, opened):
        each.advance(12)
    assert same(opened.latest, flight.latest)


def test_an_edit_keeps_the_birds_and_the_sliders_that_were_moved():
    flight = flying(steps=12)
    flight.change({"noise": 1.5})
    before = flight.latest
    flight.edit_rule(
        load_source(TEXT.replace("(0.1, 0.0, 1.0)", "(0.7, 0.0, 1.0)").replace("(0.3,", "(0.4,"))
    )
    after = flight.latest
    assert (after.values["noise"], after.values["pull"]) == (1.5, 0.7) and after.model != before.model
    assert np.array_equal(after.positions, before.positions) and np.array_equal(
        after.velocities, before.velocities
    )
    assert after.memory.keys() == before.memory.keys() == {"own3_drift"} and after.memory["own3_drift"].all()
    flight.edit_rule(load_source(TEXT.replace("0.0, 2.0", "0.0, 1.0").replace("n=30", "box=4.0")), at=12)
    assert flight.latest.values["noise"] == 1.0 and 0 <= flight.latest.positions.min() < 4
    flight.edit_rule(load_source(TEXT.replace("n=30", "dimensions=2")))
    assert not flight.latest.positions[:, 2].any() and flight.latest.values["noise"] == 1.0
    assert present_setup(flight.scene, flight.changes, flight.latest).parameters == {"noise": 1.0}


def test_a_wheeling_flock_goes_on_wheeling_under_the_readable_copy_of_its_rule():
    values = {"n": 80, "separation_spread": 0.0}  # The two draw different random numbers.
    fast = Flight.begin(varied(find_scene("evening"), values, warm_up=0))
    fast.advance(30)
    (slow := fast.copy()).edit_rule(load_source(source_of("topological").text))
    for flight in (fast, slow):
        flight.provoke(Provocation("turn"))
        flight.advance(60)
    assert slow.latest.values.items() <= fast.latest.values.items() and slow.latest.values["wheeling"]
    np.testing.assert_allclose(slow.latest.positions, fast.latest.positions, atol=1e-6)


def test_an_edit_that_fails_at_once_changes_nothing():
    flight = flying(steps=20)
    before = flight.latest
    with pytest.raises(RuleError, match="line 10"):
        flight.edit_rule(load_source(TEXT.replace("+ drift)", "+ drif)")), at=7)
    assert flight.latest is before and not flight.changes


def test_after_a_late_mistake_the_last_good_version_flies_on_from_the_step_before():
    flight, good = flying(steps=5), flying(steps=23)
    flight.edit_rule(load_source(TEXT.replace("    return", "    assert birds.step < 23\n    return")))
    for _ in range(2):
        with pytest.raises(RuleError, match="line 10: AssertionError"):
            flight.advance(100)
    assert flight.latest.step == 23 and inspect(flight.scene, flight.latest, 0) is None
    flight.edit_rule(good.latest.model)
    for each in (flight, good):
        each.advance(10)
    assert same(flight.latest, good.latest)


@pytest.mark.parametrize("rate", [0.5, 3, 10, 24, 25, 100 / 3, 60, 144, 3000])
def test_any_rate_of_steps_keeps_true_time(rate, tmp_path):
    text = f"from flockcore import rule\n@rule(n=3, dt={1 / rate})\ndef mine(birds): return birds.velocities"
    flight = flying(text, steps := min(round(6 * rate), 900))
    assert (
        flight.latest.time == pytest.approx(steps / rate, rel=1e-9) and flight.latest.space.time_unit == "s"
    )
    assert len(flight.frames) - 1 == round(steps / rate * min(rate, 10))
    assert all(flight.step_at(step / rate) == step for step in range(steps))
    flight.change({}, "mti")
    flight.advance(25)
    write_recording(tmp_path / "r.npz", flight.recording())
    opened = Flight(read_recording(tmp_path / "r.npz"))
    assert same(opened.latest, flight.latest) and opened.latest.time == pytest.approx(steps / rate + 0.25)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "remove_pillar"])
def test_a_provocation_moves_its_birds(kind):
    calm, provoked = flying(steps=30), flying(steps=30)
    provoked.provoke(Provocation(kind))
    for each in (calm, provoked):
        each.advance(100)
    assert not np.allclose(calm.latest.positions, provoked.latest.positions)
    assert np.array_equal(
        provoked.frame_at(129).memory["own3_drift"], calm.frame_at(129).memory["own3_drift"]
    )


@pytest.mark.parametrize(
    "scene",
    [
        'model = "mine.py"',
        'model = "metric"\n[beside]\nswitch = "mine.py"',
        'model = "metric"\n[beside.scene]\nmodel = "mine.py"',
        'model = "metric"\n[[lesson]]\ncaption = "Look"\nswitch = "mine.py"',
    ],
)
def test_a_scene_runs_no_rule_until_it_is_trusted(scene, tmp_path, new_process):
    (tmp_path / "mine.py").write_text(text := leaving_a_mark(ran := tmp_path / "ran"))
    (path := tmp_path / "s.toml").write_text(scene)
    for _ in ("beside the scene", "saved inside it"):
        with pytest.raises(NeedsTrust, match="--trust") as asked:
            read_scene(path)
        assert [source.text for source in asked.value.sources] == [text] and not ran.exists()
        flockcore.trust(path)
        write_scene(path, trusted := read_scene(path))
        assert read_scene(path) == trusted and "mine@" in str(trusted)
        ran.unlink()
        (tmp_path / "mine.py").unlink(missing_ok=True)
        new_process()


@pytest.mark.parametrize("ending", ["", "# é\\n 'a'", "x = '''a'''", "# \f ''"])
def test_a_saved_scene_holds_its_rules_very_text(ending, tmp_path, new_process):
    write_scene(path := tmp_path / "s.toml", Scene(model=load_source(TEXT + ending)))
    new_process()
    with pytest.raises(NeedsTrust) as asked:
        read_scene(path)
    assert asked.value.sources[0].text == TEXT + ending


def test_trust_is_in_one_text_and_not_in_its_file(tmp_path):
    (tmp_path / "mine.py").write_text(TEXT)
    (path := tmp_path / "s.toml").write_text('model = "mine.py"')
    flockcore.trust(path)
    (tmp_path / "mine.py").write_text(TEXT + "# changed")
    with pytest.raises(NeedsTrust, match=r"mine\.py"):
        read_scene(path)


def test_a_recording_plays_its_stored_frames_without_running_its_rule(tmp_path, new_process):
    flight = flying(text := leaving_a_mark(ran := tmp_path / "ran"), 42)
    write_recording(path := tmp_path / "r.npz", flight.recording())
    between = flight.frame_at(13)
    ran.unlink()
    new_process()
    opened = Flight(read_recording(path))
    assert (
        all(map(same, opened.all_frames, flight.all_frames)) and source_of(opened.latest.model).text == text
    )
    assert (
        opened.frame_at(13).step == opened.within_reach(13) == 10
        and inspect(opened.scene, between, 0) is None
    )
    assert opened.at(13.5 / 50)[1] == pytest.approx(3.5) and flight.scene == opened.scene
    write_recording(tmp_path / "again.npz", opened.recording())
    write_scene(tmp_path / "s.toml", opened.scene)
    for attempt in (
        lambda: opened.advance(1),
        lambda: Flight.begin(opened.scene),
        lambda: sweep(opened.scene, {"noise": [0.1]}),
        lambda: read_scene(tmp_path / "s.toml"),
    ):
        with pytest.raises(NeedsTrust):
            attempt()
    assert not ran.exists()
    flockcore.trust(tmp_path / "again.npz")
    assert same(opened.frame_at(13), between)


@pytest.mark.parametrize("member", ["scene", "setups", "changes"])
def test_a_recording_that_names_a_file_does_not_run_it(member, tmp_path):
    (file := tmp_path / "mine.py").write_text(leaving_a_mark(ran := tmp_path / "ran"))
    flight = Flight.begin(Scene(model="mtc"))
    flight.change({}, "limited")
    write_recording(path := tmp_path / "r.npz", flight.recording())
    arrays = dict(np.load(path))
    arrays[member] = str(arrays[member]).replace(
        '"mtc"' if member == "scene" else '"limited"', json.dumps(str(file))
    )
    np.savez(path, **arrays)
    with pytest.raises(UserError, match=r"mine\.py"):
        read_recording(path)
    assert not ran.exists()


def steer(near):
    return GAIN * unit(near.sum(near.velocities)) + OFFSET


def test_sweeps_are_alike_on_one_worker_and_two_and_never_meet_an_older_version(tmp_path, monkeypatch):
    k = 3

    @rule(n=10 * k)
    def mine(birds, noise=slider(0.3, 0.0, 2.0)):
        return unit(steer(birds.nearest(k)) + noise * birds.random_directions())

    def swept(model, bench):
        return sweep(model, {"noise": [0.1, 1.0]}, "polarisation", seeds=2, steps=20, bench=bench).outcomes

    (file := tmp_path / "mine.py").write_text(TEXT)
    with Bench(1, store=tmp_path / "store") as one, Bench(2, store=False) as two:
        first = [swept(model, one) for model in (file, mine)]
        assert [swept(model, two) for model in (file, mine)] == first
        assert [swept(model, one) for model in (file, mine)] == first and (one.computed, one.reused) == (8, 8)
        file.write_text(TEXT.replace("nearest(4)", "nearest(2)"))
        monkeypatch.setitem(globals(), "GAIN", 0.1)
        assert swept(file, one) != first[0] and swept(mine, one) != first[1] and one.computed == 16
    here, there = Simulation(mine), Simulation(load_source(source_of(Simulation(mine).model).text + "\n"))
    for each in (here, there):
        each.step(5)
    assert np.array_equal(here.positions, there.positions)


def test_a_function_that_uses_something_with_no_text_flies_here_but_is_not_sent():
    random = np.random.default_rng(0)

    @rule
    def mine(birds):
        return random.random((birds.n, 3))

    Simulation(mine).step()
    with pytest.raises(UserError, match="because it uses random"):
        sweep(mine, {"n": [5]})


def test_the_command_line_runs_a_rule_that_it_is_given_and_asks_trust_for_a_scene(tmp_path):
    def command(*words):
        environment = os.environ | {"PYTHONUTF8": "1"}
        done = subprocess.run(
            [sys.executable, "-m", "flockview", *words],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            env=environment,
        )
        was_run = ran.exists()
        ran.unlink(missing_ok=True)
        return done.returncode, was_run, done.stdout + done.stderr

    (tmp_path / "mine.py").write_text(leaving_a_mark(ran := tmp_path / "ran"))
    (tmp_path / "s.toml").write_text('model = "mine.py"\nsteps = 10')
    assert command("run", "mine.py", "--steps", "20", "--set", "noise=1", "--out", "r.npz")[:2] == (0, True)
    assert command("measure", "r.npz")[:2] == (0, False)
    status, was_run, said = command("run", "s.toml")
    assert (status, was_run) == (2, False) and "--trust" in said
    assert command("run", "s.toml", "--trust")[:2] == (0, True) and "metric" in MODELS


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"n": 30', '"n": -1'),
        ('"dt": null', '"dt": 1e-9'),
        ('"mine"', '"a b"'),
        ('"low": 0.0', '"low": NaN'),
        ("nearest", "x"),
    ],
)
def test_a_damaged_description_of_a_rule_is_refused(old, new, tmp_path, new_process):
    write_recording(path := tmp_path / "r.npz", flying(steps=5).recording())
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {"rules": str(arrays["rules"]).replace(old, new)})
    new_process()
    with pytest.raises(UserError, match="cannot read the recording"):
        read_recording(path)
