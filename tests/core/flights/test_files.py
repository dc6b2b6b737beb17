"""Scenes and recordings on disk."""

import io
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recordings import read_recording, write_recording

from flockcore import UserError
from flockcore.base.files import Cancelled
from flockcore.flights.flight import Flight
from flockcore.flights.recording_files import read_comparison
from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene_files import parse_scene, read_scene, scene_from, scene_text, write_scene

RELEASED = Path(__file__).parents[1] / "released"


def eventful_flight(n=30):
    flight = Flight.begin(
        scene_from({"model": "metric", "n": n, "seed": 9, "warm_up": 5, "title": "Čeněk's"})
    )
    for steps, values, model in (
        (25, {"hawk": True}, None),
        (20, {"roost": True}, "topological"),
        (13, {}, "mti"),
    ):
        flight.advance(steps)
        flight.change(values, model)
    flight.advance(14)
    flight.pulse()
    flight.advance(7)
    return flight


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("recordings") / "flight.npz"
    write_recording(path, eventful_flight().recording())
    return path


def resaved(saved, path, **changes):
    arrays = {name: value for name, value in (dict(np.load(saved)) | changes).items() if value is not None}
    np.savez(path, **arrays)
    return path


def test_save_open_and_continue_is_the_same_flight(saved):
    original, opened = eventful_flight(), Flight(read_recording(saved))
    for flight in (original, opened):
        flight.advance(600)
    assert np.array_equal(original.latest.positions, opened.latest.positions)
    assert (original.events, original.marks, original.changes) == (
        opened.events,
        opened.marks,
        opened.changes,
    )
    assert (
        np.array_equal(original.frame_at(33).positions, opened.frame_at(33).positions)
        and opened.title == "Čeněk's"
    )


def test_numpy_opens_a_recording_as_plain_arrays(saved):
    with np.load(saved, allow_pickle=False) as arrays:
        assert arrays["format_version"] == 3 and arrays["seed"] == 9
        assert np.array_equal(arrays["positions"][-1], eventful_flight().latest.positions)


def test_a_recording_whose_list_of_arrays_is_not_text_is_called_damaged(saved, tmp_path):
    path = resaved(saved, tmp_path / "faulty.npz", **{"é": np.zeros(1)})
    path.write_bytes(path.read_bytes().replace("é.npy".encode(), b"\x88\x88.npy"))
    with pytest.raises(ValueError, match="truncated or damaged"):
        read_recording(path)


def test_files_of_format_1_still_open_whole():
    flight = Flight(read_recording(RELEASED / "format_1.npz"))
    assert list(dict.fromkeys(frame.model for frame in flight.frames)) == ["metric", "topological", "mti"]
    assert np.array_equal(
        [frame.positions for frame in flight.frames], np.load(RELEASED / "format_1.npz")["positions"]
    )
    flight.advance(30)
    assert flight.latest.values["threshold"] == 0.05 and flight.latest.values["hawk"]
    scene = read_scene(RELEASED / "format_1.toml")
    assert (scene.n, scene.schedule[1].ramp, scene.view.colour, scene.lesson[1].suggestion) == (
        50,
        {"speed": [3, 5]},
        "mode",
        "Drag.",
    )


def test_files_of_format_2_still_open_whole():
    flight, arrays = Flight(read_recording(RELEASED / "format_2.npz")), np.load(RELEASED / "format_2.npz")
    assert np.array_equal([frame.positions for frame in flight.frames], arrays["positions"])
    assert sum("our addition" in mark.text for mark in flight.marks) == 3
    for name in ("pillar", "dive", "urges"):
        assert np.array_equal(flight.latest.memory[name], arrays[f"memory_{name}"][-1])
    flight.advance(30)

    (flown, _), (tracked, offset) = read_comparison(path := RELEASED / "format_2_comparison.npz")
    assert (flown.title, tracked.title, offset) == ("Flown", "Tracked", 0.1)
    assert np.array_equal([frame.positions for frame in flown.frames], np.load(path)["left/positions"])
    assert np.array_equal(tracked.tracks.positions, np.load(path)["right/positions"])

    path = RELEASED / "format_2.toml"
    as_written, as_read = tomllib.loads(path.read_text()), read_scene(path).as_table()
    assert as_read == as_written | {"format_version": as_read["format_version"]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 4}, "format 4, from a newer Flockview"),
        ({"format_version": None}, "not a Flockview recording"),
        ({"format_version": "x"}, "damaged: format_version"),
        ({"setups": np.array([0x7FFFFFFF], "u4").view("U1")}, "setups.npy is not text"),
        ({"marks": np.array([0xDC00], "u4").view("U1")}, "marks.npy is not text"),
        ({"velocities": None}, "'velocities' is missing"),
        ({"memory_q": np.zeros((9, 3), int)}, "q is int64"),
        ({"steps": np.zeros(3, int)}, "damaged"),
        ({"events": "[{}]"}, "damaged"),
        ({"setups": '[{"model": "metric", "values": [1]}]'}, "damaged.*values"),
        ({"setups": '[{"model": "metric", "values": ""}]'}, "damaged.*values"),
        ({"scene": np.array([{}], object)}, "pickled objects, which are never opened"),
    ],
)
def test_a_faulty_recording_is_refused_with_its_cause(saved, tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        read_recording(resaved(saved, tmp_path / "faulty.npz", **changes))


def test_a_small_file_cannot_claim_a_huge_array(saved, tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6, 3)}
    )
    with zipfile.ZipFile(resaved(saved, tmp_path / "huge.npz", positions=None), "a") as archive:
        archive.writestr("positions.npy", header.getvalue())
    with pytest.raises(ValueError, match="truncated or damaged"):
        read_recording(tmp_path / "huge.npz")


@settings(max_examples=150)
@given(place=st.floats(0, 1, exclude_max=True), junk=st.binary(min_size=1, max_size=8), cut=st.booleans())
def test_a_mangled_recording_opens_unchanged_or_is_refused(saved, place, junk, cut):
    data, path = saved.read_bytes(), saved.with_name("mangled.npz")
    at = int(place * len(data))
    path.write_bytes(data[:at] if cut else data[:at] + junk + data[at + len(junk) :])
    try:
        recording = read_recording(path)
    except ValueError as error:
        assert "mangled.npz" in str(error) and (not cut or "truncated" in str(error))
    else:
        assert np.array_equal([frame.positions for frame in recording.frames], np.load(saved)["positions"])


def test_a_cancelled_save_leaves_the_old_file_whole(tmp_path):
    def cancel_half_way(share):
        if share > 0.5:
            raise Cancelled

    (path := tmp_path / "old.npz").write_bytes(b"old")
    with pytest.raises(Cancelled):
        write_recording(path, eventful_flight().recording(), cancel_half_way)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", [*built_in("scenes"), *built_in("lessons")])
def test_a_built_in_scene_survives_saving_and_keeps_our_additions_out_of_the_papers(name, tmp_path):
    write_scene(tmp_path / "copy.toml", scene := find_scene(name))
    assert read_scene(tmp_path / "copy.toml") == scene and scene.description
    ours = ("evening", "winter", "dusk", "murmuration", "murmuration-or-dusk", "hawk-on-two-rules")
    ours += ("flock-within-a-flock", "turns-without-a-leader")
    assert name in ours or not scene.parameters.keys() & {"wheeling", "roost", "hawk"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_scene_typed_in_notepad_reads_the_same(tmp_path, encoding):
    text = 'title = "Étourneaux près de la forêt"\r\nmodel = "metric"\r\n\r\n[parameters]\r\ncohesion = 1\r\n'
    (path := tmp_path / "typed.toml").write_bytes(text.encode(encoding))
    assert read_scene(path) == parse_scene(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('modle = "mti"', "unknown key 'modle'. Did you mean 'model'"),
        ('model = "mti"\n[parameters]\ntreshold = 1', "'treshold'. Did you mean 'threshold'"),
        ('model = "mti"\n[view]\ncolor = "mode"', "in view: unknown key 'color'. Did you mean 'colour'"),
        ('model = "mti"\n[view]\nplots = ["gama"]', "Did you mean 'gamma'"),
        ('model = "mti"\nn = "many"', "n = 'many' is not allowed"),
        ('model = "mti"\nformat_version = 4\nnew_key = 1', "newer Flockview"),
        ('model = "mti"\n[[schedule]]\nstep = 5\nset = { box = 100 }', "box.*restart"),
        ('model = "mti"\n[[schedule]]\nstep = 5\nramp = { threshold = [0, 1] }', "needs 'until'"),
        ('model = "mti"\n[[schedule]]\nstep = 5\nuntil = 9\nramp = { threshold = [0, 9] }', "threshold = 9"),
        ("model = “mti”", "line 1.*straight quotes"),
        ('model = "mti"\n[parameters]\nthreshold = 0,05\n', "line 3.*decimal point"),
        ("n = 5", "'model' is missing"),
    ],
)
def test_a_mistake_in_a_scene_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        parse_scene(text)


@settings(max_examples=300)
@given(data=st.data())
def test_a_mangled_scene_flies_or_is_refused(data):
    lines = scene_text(read_scene(RELEASED / "format_1.toml")).splitlines()
    at = data.draw(st.integers(0, len(lines) - 1))
    value = data.draw(
        st.sampled_from(
            ["nan", "-1", "1e400", "[]", "{}", "true", '""', "1979-05-27", "[[1]]", "9" * 30, "0"]
        )
    )
    lines[at] = data.draw(st.just(f"{lines[at].partition('=')[0]}= {value}") | st.text(max_size=12))
    try:
        scene = parse_scene("\n".join(lines))
    except ValueError as error:
        assert type(error) is UserError
    else:
        flight = Flight.begin(scene)
        flight.advance(45)
        assert np.isfinite(flight.latest.positions).all()


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("roost = True", "Write true, in small letters"),
        ("roost = no  # for now", "Write false, in small letters"),
        ("set = { roost = FALSE, hawk = true }", "Write false, in small letters"),
        ("cohesion = .5", "Write 0.5 in place of .5"),
        ("cohesion = 5.", "Write 5.0 in place of 5."),
        ("point = [1, -.25, 0]", "Write 0.25 in place of .25"),
        ("point = [–1.5, 0, 0]", "Write -1.5 with the plain minus sign"),
        ("cohesion = −2", "Write -2 with the plain minus sign"),
        ("cohesion = 1,5", "Write 1.5 with a decimal point, in place of 1,5"),
        ("set = { cohesion = 1,5 }", "Write 1.5 with a decimal point"),
        ("n = 2,000", "or 2000 with no thousands separator"),
        ("title = Online – 1", "Text needs quotes"),
    ],
)
def test_a_slip_of_habit_in_a_scene_is_told_what_to_write(line, advice):
    with pytest.raises(UserError) as refusal:
        parse_scene(f'model = "metric"\n[parameters]\n{line}\n')
    assert advice in str(refusal.value)
