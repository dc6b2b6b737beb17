import codecs
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from flockcore import read_tracks
from flockcore.base import files
from flockcore.base.provenance import Provenance
from flockcore.experiments.results import Result
from flockcore.flights.flock import Flock
from flockcore.measures.measured_frame import Options
from flockcore.measures.summary import write_measures
from flockcore.scenes.scene import Scene
from flockcore.tracks import write_csv

STOPPED_IN_MID_WRITE = """
import importlib, signal, sys
with importlib.import_module(sys.argv[1]).replacing(sys.argv[2]) as scratch:
    scratch.write_text("new")
    signal.raise_signal(int(sys.argv[3]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_process_ended_in_mid_write_leaves_only_the_old_file(tmp_path, name):
    (path := tmp_path / "film.mp4").write_text("old")
    number = getattr(signal, name)
    script = f"import signal; signal.signal({number:d}, signal.SIG_DFL){STOPPED_IN_MID_WRITE}"
    done = subprocess.run([sys.executable, "-c", script, files.__name__, path, f"{number:d}"])
    assert done.returncode == -number and [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, print])
def test_a_programs_own_signal_handler_is_kept(tmp_path, handler):
    usual = signal.signal(signal.SIGTERM, handler)
    try:
        files.write_text(tmp_path / "a.txt", "a")
        assert signal.getsignal(signal.SIGTERM) == handler
    finally:
        signal.signal(signal.SIGTERM, usual)


def tracks_with(path, word):
    x = np.arange(6.0).reshape(2, 3)
    write_csv(path, [(t, x + t, x) for t in (0.0, 1.0)], count=2, dimensions=3, ids=["Al", word])


def measures_with(path, word):
    frame = Flock.started(Scene(model="metric", n=12).rule(), 1).frame()
    write_measures(path, [replace(frame, space=replace(frame.space, length_unit=word))], Options())


def result_with(path, word):
    class Found(Result):
        facts = headline = charts = None

        def flown(self):
            return Provenance()

        def rows(self):
            return [{"claim": word}]

    Found().write_csv(path)


@pytest.mark.parametrize("write", [tracks_with, measures_with, result_with])
@pytest.mark.parametrize("word", ["Zoe", "Zoë γ"])
def test_a_csv_has_a_byte_order_mark_when_excel_needs_one(tmp_path, write, word):
    write(path := tmp_path / "a.csv", word)
    assert path.read_bytes().startswith(codecs.BOM_UTF8) != word.isascii()
    assert word in path.read_text(encoding="utf-8-sig") and list(tmp_path.iterdir()) == [path]


def test_our_marked_tracks_read_back(tmp_path):
    tracks_with(tmp_path / "a.csv", "Zoë")
    tracks = read_tracks(tmp_path / "a.csv")
    assert list(tracks.ids) == ["Al", "Zoë"] and tracks.positions[1, 1].tolist() == [4, 5, 6]
