import json
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from staged_flocks import ellipsoid, turning

import flockview
from flockcore import Simulation, UserError, read_tracks, rule
from flockcore.experiments import Bench, fit, sweep
from flockcore.scenes.scene_files import scene_from
from flockview.cli import main
from flockview.playback.scorer import Scorer
from flockview.view.overlays.map_style import map_picture

RELEASED = Path(__file__).parents[2] / "core" / "released"
VERSION = flockview.__version__


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def bench(threads):
    return Bench(executor=threads, store=False)


@pytest.fixture(scope="module")
def flight():
    return flockview.fly("optimised", steps=400, seed=3, settings={"n": 40})


def test_importing_loads_no_qt_and_nothing_slow():
    script = "import sys, flockview; print(*sys.modules);"
    script += "flockview.fly, flockview.render, flockview.show; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    at_first, at_last = (set(line.split()) for line in done.stdout.splitlines())
    assert not at_first & {"numpy", "numba"} and not at_last & {"PyQt6", "matplotlib"}


def test_a_flight_is_the_simulations_and_its_arrays_agree_with_each_other():
    flown = flockview.fly("metric", steps=45, seed=3, settings={"n": 30, "cohesion": 0.3})
    (simulation := Simulation("metric", 30, 3, cohesion=0.3)).step(45)
    assert np.array_equal(flown.positions[-1], simulation.positions)
    assert flown.positions.shape == flown.velocities.shape == (len(flown.times), 30, 3)
    assert (flown.steps[-1], flown.times[-1]) == (45, pytest.approx(45 * simulation.dt))


def test_python_and_the_command_line_give_the_same_json(flight, capsys):
    assert main(["run", "optimised", "--steps", "400", "--seed", "3", "--set", "n=40", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed | flight.summary().as_json() == printed and printed["version"] == VERSION
    table = flight.measures(["polarisation", "gamma1", "gamma"])
    assert list(table)[:5] == ["step", "time", "polarisation", "gamma1", "gamma2"]
    assert table.gamma1[table.step >= 200].mean() == pytest.approx(printed["measures"]["gamma1"])


def test_python_the_command_line_and_the_window_give_the_same_gamma_map_and_score(flight, driver, capsys):
    flight.save("flight.npz")
    printed = {}
    for command in ("measure", "score"):
        assert main([command, "flight.npz", "--json"]) == 0
        printed |= json.loads(capsys.readouterr().out)
    shown = flight.neighbour_map()
    assert printed["neighbour_map"].items() <= shown.as_json().items() and shown.gamma is not None
    assert printed["rows"] == flight.score().as_json()["rows"]

    user, scorer = driver("flight.npz"), Scorer(pytest.fail)
    user.do("display.toggle_setting", "show_map")
    (status,) = user.seek(flight.times[-1])

    def agrees():
        found = (readout := user.workspace.readout(status)) and readout.neighbour_map
        return found and found.as_json() == pytest.approx(printed["neighbour_map"])

    user.until(agrees)
    on_screen = user.workspace.readout(status).neighbour_map.pattern
    np.testing.assert_allclose(map_picture(on_screen, True)[0], map_picture(shown.pattern, True)[0])
    user.until(lambda: scorer.follow(status) or scorer.card)
    scorer.close()
    assert scorer.card.rows == flight.score().rows


def test_a_rule_in_python_flies_from_its_function_and_from_a_scene_only_with_trust():
    @rule(n=5)
    def straight(birds):
        return birds.velocities

    assert flockview.fly(straight, steps=3).positions.shape[1] == 5
    text = "import flockcore\nopen('ran', 'w').close()\n@flockcore.rule(n=4)\ndef r(birds): return birds.velocities"
    Path("mine.py").write_text(text)
    Path("mine.toml").write_text('model = "mine.py"\nsteps = 3\n')
    with pytest.raises(UserError, match="trust"):
        flockview.fly("mine.toml")
    assert not Path("ran").exists()
    assert "def r(birds)" in flockview.fly("mine.toml", trust=True).provenance.as_text()


@pytest.mark.parametrize("suffix", ["png", "gif", "mp4"])
def test_a_picture_or_a_film_can_be_traced(flight, suffix):
    flockview.render(flight, name := f"a.{suffix}", (64, 48), first_step=380, show_map=False)
    if suffix == "mp4":
        with av.open(name) as film:
            text = film.metadata["comment"]
    else:
        with Image.open(name) as picture:
            text = picture.info["Description" if suffix == "png" else "comment"]
    assert (json.loads(text)["version"], json.loads(text)["setup"]["seed"]) == (VERSION, 3)


def test_errors_come_from_blocks_of_time_and_not_from_frames():
    speeds = np.repeat([1.0, 2, 3, 4, 5], 40)
    x = ellipsoid(12) + np.cumsum(speeds)[:, None, None] * [0.1, 0, 0]
    found = flockview.load(x, fps=10).summary()
    assert found.means["speed"] == pytest.approx(3, rel=0.01)
    assert found.errors["speed"] == pytest.approx(np.std([1, 2, 3, 4, 5], ddof=1) / 5**0.5, rel=0.01)


@pytest.mark.parametrize("form", ["array", "plane", "masked", "table", "file"])
def test_every_way_in_gives_the_turn_and_each_delay_though_animals_are_absent(form):
    start = ellipsoid(40) * [1, 1, 0 if form == "plane" else 1]
    first = int(start[:, 1].argmax())
    x = turning(start, 100, 20, first, fps=10, seconds=7)
    x[:, (absent := first - 1)] = x[5:8, first - 2] = np.nan
    given = {"array": x, "plane": x[..., :2], "masked": np.ma.array(np.nan_to_num(x), mask=np.isnan(x))}.get(
        form
    )
    if given is None:
        index = pd.MultiIndex.from_product([range(len(x)), range(40)], names=["frame", "id"])
        given = pd.DataFrame(x.reshape(-1, 3), index, list("xyz"))
        if form == "file":
            given.to_csv(given := "birds.csv")
    flock = flockview.load(given, fps=10)
    np.testing.assert_allclose(flock.positions, x)
    events = flock.events()
    assert events.kind.tolist() == ["turn"] and events["first"][0] == flock.ids[first]
    expected = np.where(np.arange(40) == absent, np.nan, np.linalg.norm(start - start[first], axis=1) / 20)
    for row in (0, events.iloc[0], next(events.itertuples())):
        np.testing.assert_allclose(flock.delays(row), expected, atol=0.02)
    assert flock.measures("polarisation").polarisation[0] == pytest.approx(1)


def test_results_have_a_short_repr_and_show_their_figures(flight, bench):
    swept = sweep("optimised", {"cohesion": [0.2, 0.3]}, seeds=2, steps=20, settings={"n": 20}, bench=bench)
    with_figures = swept, flight.neighbour_map(), flight.summary()
    for result in (*with_figures, flight, flight.score()):
        assert len(repr(result)) < 220
    for result in with_figures:
        assert result._repr_png_().startswith(b"\x89PNG")
    axes = swept.plot().axes[0]
    assert (axes.get_xlabel()[:8], axes.get_ylabel()) == ("Cohesion", "γ(1)")
    assert "20 birds under metric, seeds 1 to 2" in swept.plot().get_supxlabel()


def test_a_table_and_a_figure_can_be_traced_and_flown_again(flight, bench):
    swept = sweep("optimised", {"n": np.array([10, 20])}, seeds=2, warm_up=5, steps=20, bench=bench)
    swept.write_csv("sweep.csv")
    for suffix in ("png", "svg", "pdf"):
        swept.plot(f"sweep.{suffix}")
    traced = json.loads(Path("sweep.csv.setup.json").read_text())
    assert traced == json.loads(Image.open("sweep.png").text["Description"])
    assert swept.as_json() | traced == swept.as_json() and traced["version"] == VERSION
    assert all(b"view_radius" in Path(f"sweep.{suffix}").read_bytes() for suffix in ("svg", "pdf"))
    setup = traced["setup"]
    assert sweep(scene_from(setup["scene"]), **setup["options"], bench=bench).rows() == swept.rows()
    assert pd.read_csv("sweep.csv").n.tolist() == [10, 20]

    flight.save("flight.xyz")
    scene = json.loads(Path("flight.xyz.setup.json").read_text())["setup"]["scene"]
    assert np.array_equal(flockview.fly(scene_from(scene)).positions, flight.positions)
    assert flight.events().attrs["version"] == VERSION


def test_measure_writes_its_figures(flight):
    flight.save("flight.csv")
    assert main(["measure", "flight.csv", "--figure", "plots.png", "--map", "map.png"]) == 0
    for name in ("plots.png", "map.png"):
        assert json.loads(Image.open(name).text["Description"])["setup"]["file"] == "flight.csv"


@pytest.mark.parametrize("model", ["metric", "mti"])
def test_read_tracks_keeps_a_recordings_box_units_and_velocities(model):
    flown = flockview.fly(model, steps=30, settings={"n": 20})
    flown.save("flight.npz")
    assert np.load("flight.npz")["version"] == VERSION
    tracks, simulation = read_tracks("flight.npz"), Simulation(model, 20)
    simulation.step(30)
    assert np.array_equal(tracks.velocities[-1], simulation.velocities) and tracks.box == simulation.box
    assert tracks.times[-1] == pytest.approx(30 * simulation.dt)
    assert (tracks.length_unit, tracks.time_unit) == (("m", "s") if model == "metric" else ("", "step"))
    assert read_tracks(RELEASED / "format_1.npz").positions.ndim == 3


def test_a_folder_passes_over_our_set_up_files_and_does_not_misread_a_recording(flight):
    for name in ("a/flight.csv", "b/flight.npz"):
        Path(name).parent.mkdir()
        flight.save(name)
    assert np.array_equal(flockview.load("a").positions, flight.positions)
    with pytest.raises(UserError, match="its own name"):
        read_tracks("b")


def test_real_tracks_are_saved_whole_as_a_recording(flight):
    x = flight.positions.copy()
    x[3, 4] = np.nan
    (flock := flockview.load(x, fps=10, scale=2)).save("real.npz")
    again = flockview.load("real.npz")
    for name in ("positions", "velocities", "times", "ids", "length_unit", "title"):
        np.testing.assert_array_equal(getattr(again, name), getattr(flock, name))


def test_render_draws_a_trajectory_and_heeds_the_animal(flight):
    pictures = [
        np.asarray(Image.open(flockview.render(flight, "a.png", (320, 200), animal=animal, show_map=False)))
        for animal in ("bird", "fish")
    ]
    assert pictures[0].shape == (200, 320, 3) and (pictures[0] != pictures[1]).mean() > 0.5


def test_no_result_replaces_the_file_that_it_came_from(flight, bench):
    flight.save("b.csv")
    Path("s.toml").write_text('model = "metric"\nn = 20\nsteps = 20\n')
    for link, file in {"link.npz": "b.csv", "link.png": "b.csv", "s.csv": "s.toml"}.items():
        Path(link).symlink_to(file)
    before = Path("b.csv").read_bytes(), Path("s.toml").read_bytes()
    flock, fitted = flockview.load("b.csv"), []

    def stop(result):
        fitted.append(result)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit("s.toml", flock, vary="cohesion", steps=20, bench=bench, watch=stop)
    for write in (
        lambda: flock.save("./b.csv"),
        lambda: flock.save("link.npz"),
        lambda: flock.save_measures("b.csv"),
        lambda: flock.neighbour_map().plot("link.png"),
        lambda: flockview.render(flock, "link.png"),
        lambda: flockview.fly("s.toml").save("s.csv"),
        lambda: fitted[0].write_csv("b.csv"),
        lambda: fitted[0].write_scene("s.toml"),
    ):
        with pytest.raises(UserError, match="one of the inputs"):
            write()
    assert (Path("b.csv").read_bytes(), Path("s.toml").read_bytes()) == before


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda _: flockview.fly("evenning"), "Did you mean 'evening'"),
        (lambda _: flockview.fly(np.zeros(3)), "not a scene"),
        (lambda _: flockview.load("optimised"), "flockview.fly"),
        (lambda _: flockview.load(np.zeros((5, 3))), "shape"),
        (lambda _: flockview.load([[["a", "b"]]]), "real numbers"),
        (lambda _: flockview.load(np.full((4, 3, 3), np.nan)), "cannot load the array"),
        (lambda flight: flockview.load(flight.positions, fps=-1), "fps"),
        (lambda flight: flight.measures(["polarization"]), "Did you mean 'polarisation'"),
        (lambda flight: flight.measures("velocity_correlation"), "summary"),
        (lambda flight: flight.neighbour_map(border="edge"), "border"),
        (lambda flight: flight.delays(0), "no events"),
        (lambda flight: flight.save("flight.txt"), ".npz"),
        (lambda flight: flockview.render(flight, "a.png", "640x480"), "width and the height"),
    ],
)
def test_a_mistake_is_named(flight, mistake, words):
    with pytest.raises(UserError, match=words):
        mistake(flight)


def test_an_option_for_a_flock_that_is_already_open_is_refused():
    flock = flockview.load(np.random.default_rng(1).random((5, 4, 3)), fps=10)
    with pytest.raises(ValueError, match="read already: give fps"):
        flockview.load(flock, fps=30)


def dwindling_swarm(counts):
    """Animals that fly straight in random directions, of which only so many are seen in each frame."""
    random = np.random.default_rng(2)
    start, velocity = random.uniform(0, 10, (60, 3)), random.normal(0, 0.01, (60, 3))
    positions = start + velocity * np.arange(len(counts))[:, None, None]
    positions[np.arange(60) >= np.array(counts)[:, None]] = np.nan
    return flockview.load(positions, fps=10)


def test_a_lone_animal_does_not_count_as_an_ordered_flock():
    found = dwindling_swarm([60] * 10 + [1] * 30).summary()
    assert found.means["polarisation"] < 0.3
    assert "Polarisation has a value in only 10 of 40 frames." in found.summary.notes


def test_the_last_frames_of_a_dwindling_swarm_do_not_speak_for_the_rest():
    whole, dwindling = (dwindling_swarm([60] * 20 + end).summary().means for end in ([], [14, 14, 1, 1]))
    assert dwindling["correlation_length"] == whole["correlation_length"] == "the correlation could be chance"
    assert len(dwindling["velocity_correlation"].x) >= len(whole["velocity_correlation"].x)


def test_a_misspelt_option_is_named_with_the_right_ones(tmp_path):
    np.save(tmp_path / "birds.npy", array := np.zeros((5, 4, 3)))
    for source in (array, tmp_path / "birds.npy", pd.DataFrame({"x": [1.0]})):
        with pytest.raises(UserError, match=r"no option 'scael'.*columns, wide, fps, scale, up, table"):
            flockview.load(source, scael=2)
