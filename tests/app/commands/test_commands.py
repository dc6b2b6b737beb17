import json
import os
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from flockcore import Simulation
from flockcore.measures.catalogue import MEASURES
from flockcore.scenes.library import built_in
from flockview.cli import main

TRACKS = Path(__file__).parents[4] / "shared" / "tracks"
NO_DISPLAY = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}


@pytest.fixture
def answer(capsys):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(
            capsys.readouterr().out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON")
        )

    return run


def in_new_process(*words, **environment):
    command = [sys.executable, "-m", "flockview", *map(str, words)]
    return subprocess.run(command, env=NO_DISPLAY | environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", built_in("scenes"))
def test_every_scene_runs(answer, name):
    result = answer("run", name, "--steps", 40, "--seed", 3, "--set", "n=60")
    assert (result["seed"], result["steps"], result["n"], list(result["measures"])) == (
        3,
        40,
        60,
        list(MEASURES),
    )
    assert 0 < result["measures"]["polarisation"] <= 1 + 1e-12 and len(result["measures"]["gamma"]) == 25
    assert all(name in result["undefined"] for name, value in result["measures"].items() if value is None)
    assert name in answer("scenes")["scenes"]


def test_a_run_is_the_librarys_flight_and_its_files_measure_the_same(answer, tmp_path):
    flown = answer("run", "mti", "--set", "start=compact", "--steps", 300, "--out", tmp_path / "run.npz")
    simulation = Simulation("mti", start="compact")
    simulation.step(300)
    assert np.array_equal(np.load(tmp_path / "run.npz")["positions"][-1], simulation.positions)
    recorded = answer("measure", tmp_path / "run.npz", "--out", tmp_path / "run.csv")
    assert recorded["measures"] == flown["measures"] and (recorded["animals"], recorded["frames"]) == (
        100,
        31,
    )
    exported = answer("measure", tmp_path / "run.csv", "--from", 15)["measures"]
    assert all(
        exported[name] == flown["measures"][name]
        for name in ("polarisation", "nearest_distance", "gamma", "speed")
    )


def test_setting_a_scheduled_parameter_holds_it(answer):
    kinds = [
        [e["kind"] for e in answer("run", "explosion", *extra)["events"]]
        for extra in ([], ["--set", "threshold=1"])
    ]
    assert "explosion" in kinds[0] and "explosion" not in kinds[1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run metrc", "Did you mean 'metric'"),
        ("run metric --set view_radius=-1", "view_radius = -1"),
        ("run metric --set cohesion", "NAME=VALUE"),
        ("run metric --set n=900000", "200,000"),
        ("run metric --steps -1", "steps = -1"),
        ("run metric --out absent/x.npz", "does not exist"),
        ("run metric --out x.json", ".npz, .csv or .xyz"),
        ("run absent.toml", "absent.toml"),
        ("measure absent.csv", "absent.csv"),
        ("measure metric", "flockview run"),
        ("render metric --out x.avi", ".png, .gif or .mp4"),
        ("render metric --out x.png --size big", "1280x720"),
        ("render metric --out x.png --size 99999x5", "8192"),
        ("rnu metric", "the command 'run'"),
        ("run fish.npy", "give it to measure"),
        ("sweep metric --vary cohesion=0-1", "FIRST:LAST:COUNT"),
        ("explosoin", "Did you mean 'explosion'"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(capsys, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(words.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out and not list(tmp_path.iterdir())


@pytest.mark.skipif(not TRACKS.is_dir(), reason="the real tracks may not be redistributed")
@pytest.mark.parametrize(
    ("words", "animals", "frames", "distance", "polarisation"),
    [
        (["jackdaws.mat", "--columns", "id,x,y,z,t"], 70, 300, 2.809, 0.842),
        (["pigeons"], 10, 2002, 5.434, 0.731),
        (["fish.npy"], 100, 300, 102.54, 0.681),
    ],
)
def test_real_flocks_measure_as_published(answer, words, animals, frames, distance, polarisation):
    result = answer("measure", TRACKS / words[0], *words[1:])
    assert (result["animals"], result["frames"]) == (animals, frames) and result["read_as"]
    assert result["measures"]["nearest_distance"] == pytest.approx(distance, rel=0.005)
    assert result["measures"]["polarisation"] == pytest.approx(polarisation, abs=0.02)


def test_with_no_display_a_film_shows_the_flock_explode(tmp_path):
    done = in_new_process(
        "render",
        "explosion",
        "--out",
        tmp_path / "x.mp4",
        "--size",
        "1280x720",
        "--from",
        280,
        "--steps",
        400,
        "--no-map",
    )
    assert done.returncode == 0, done.stderr
    with av.open(tmp_path / "x.mp4") as film:
        frames = [frame.to_ndarray(format="gray") for frame in film.decode(video=0)]
    before, after = (np.nonzero(frame[130:520] < 70)[1].std() for frame in (frames[0], frames[-1]))
    assert frames[0].shape == (720, 1280) and len(frames) == 37 and after > 2 * before


def test_real_tracks_render_at_an_odd_size(tmp_path):
    np.save(tmp_path / "t.npy", np.random.default_rng(0).normal(size=(9, 20, 2)).cumsum(axis=0))
    for name in ("t.png", "t.gif", "t.mp4"):
        assert (
            in_new_process(
                "render", tmp_path / "t.npy", "--out", tmp_path / name, "--size", "301x203"
            ).returncode
            == 0
        )
    with (
        av.open(tmp_path / "t.mp4") as film,
        Image.open(tmp_path / "t.png") as picture,
        Image.open(tmp_path / "t.gif") as gif,
    ):
        assert picture.size == gif.size == (film.streams[0].width, film.streams[0].height) == (301, 203)


@pytest.mark.skipif(sys.platform != "linux", reason="displays and EGL are Linux's")
@pytest.mark.parametrize(
    ("words", "environment", "message"),
    [
        ([], {}, "no display"),
        ([], {"DISPLAY": ":4071"}, "does not answer"),
        ([], {"QT_QPA_PLATFORM": "offscreen"}, "needs OpenGL"),
        (
            ["render", "metric", "--out", "x.png"],
            {"__EGL_VENDOR_LIBRARY_FILENAMES": "/absent"},
            "no OpenGL context",
        ),
    ],
)
def test_a_machine_that_cannot_draw_is_told_what_to_do(words, environment, message):
    done = in_new_process(*words, **environment)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the loader's search path is Linux's")
def test_a_missing_system_library_is_named(tmp_path):
    (tmp_path / "libxcb-icccm.so.4").write_bytes(b"")
    assert "libxcb-icccm.so.4 is missing" in in_new_process(LD_LIBRARY_PATH=str(tmp_path)).stderr
    report = in_new_process("doctor", LD_LIBRARY_PATH=str(tmp_path)).stdout
    assert "libxcb-icccm.so.4" in report and "numba" in report and "OpenGL renderer" in report


def test_a_damaged_or_unwritable_kernel_cache_only_costs_time(tmp_path):
    def flown(cache):
        script = "from flockcore.measures.grouping import diameter, np; print(diameter(np.eye(3)))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
        return subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
        ).stdout

    expected = flown(tmp_path)
    for kept in (100, -100):
        cached = list(tmp_path.rglob("*.nbc"))
        assert cached
        for path in cached:
            path.write_bytes(path.read_bytes()[:kept])
        assert flown(tmp_path) == expected
    assert flown(cached[0] / "not a folder") == expected and expected.startswith("1.414")
