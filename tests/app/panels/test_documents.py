"""Opening, saving and exporting from the window."""

import csv
from xml.etree import ElementTree

import av
import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent
from PyQt6.QtWidgets import QFileDialog, QLineEdit

from flockcore import Simulation, read_tracks
from flockcore.base.arrays import units
from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene
from flockview.panels.dialogs.column_chooser import ColumnChooser
from flockview.panels.dialogs.track_units import UnitsDialog
from flockview.playback.flocks import Flocks
from flockview.playback.side import Side


@pytest.fixture
def tracks_file(tmp_path):
    """Thirty animals, of which one comes late and one is lost for a while."""
    flock, frames = Simulation("metric", n=30), []
    flock.step(400)
    for _ in range(60):
        flock.step(8)
        frames.append(flock.positions * 50 + 4e6)
    frames = np.array(frames)
    frames[:20, 3] = frames[30:40, 7] = frames[50] = np.nan
    np.save(tmp_path / "animals.npy", frames)
    return tmp_path / "animals.npy"


def test_a_saved_scene_and_recording_open_as_they_were(user, tmp_path):
    user.open("topological")
    user.workspace.steering.set({"neighbours": 9})
    user.workspace.display.show(colour="speed")
    user.fly(0.5)
    end = user.frame
    user.window.menus.actions["Save the scene"].trigger()
    dialog = user.window.findChild(QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "mine"))
    dialog.accept()
    user.window.documents.save_recording(str(tmp_path / "flight.npz"))
    user.open("mtc")
    user.open(tmp_path / "mine.toml")
    assert (user.frame.values["neighbours"], user.workspace.view.colour) == (9, "speed")
    user.open(tmp_path / "flight.npz")
    user.until(lambda: not user.status.playing)
    assert np.array_equal(user.frame.positions, end.positions) and user.workspace.settings.recent[0].endswith(
        "flight.npz"
    )
    user.fly(0.2)
    assert user.frame.step > end.step and not user.said


def test_a_bad_file_is_explained_and_the_flight_goes_on(user, tmp_path):
    user.open("metric")
    user.window.documents.save_recording(str(tmp_path / "whole.npz"))
    user.settle()
    flight, data = user.status.source, (tmp_path / "whole.npz").read_bytes()
    files = {
        "cut.npz": (data[: len(data) // 2], "truncated"),
        "typo.toml": (b'model = "mti"\nsead = 2', "Did you mean 'seed'"),
        "lesson.toml": (b'model = "mti"\n[[lesson]]\ncaption = "a"\nswitch = "x"', "lesson step 1"),
        "empty.csv": (b"", "empty"),
    }
    for name, (content, message) in files.items():
        (tmp_path / name).write_bytes(content)
        user.open(tmp_path / name)
        assert message in user.said[-1]
    user.window.documents.save_recording(str(tmp_path / "absent" / "x.npz"))
    user.settle()
    assert "does not exist" in user.said[-1] and user.status.source is flight and user.status.playing


def test_exports_hold_what_the_window_shows(user, tmp_path):
    user.open("optimised")
    user.fly(1)
    files, card = user.window.documents, user.window.measures.cards["gamma"]
    user.until(lambda: card.chart and len(card.chart.series[0].x))
    for suffix in ("png", "svg"):
        files.save_chart(str(tmp_path / f"plot.{suffix}"), card.chart)
        files.save_map(str(tmp_path / f"map.{suffix}"))
    files.save_measures(str(tmp_path / "measures.csv"))
    files.save_tracks(str(tmp_path / "tracks.csv"))
    for name in ("film.mp4", "film.gif", "picture.png"):
        files.save_film(str(tmp_path / name), (322, 200), 0.2, 0.7)
    user.settle()
    assert not user.said
    for name in ("plot", "map"):
        assert np.std(Image.open(tmp_path / f"{name}.png")) > 10
        assert ElementTree.parse(tmp_path / f"{name}.svg").getroot().tag.endswith("svg")
    rows = list(csv.DictReader((tmp_path / "measures.csv").read_text(encoding="utf-8").splitlines()))
    assert int(rows[-1]["step"]) == user.frame.step and float(rows[-1]["nearest_distance"]) == pytest.approx(
        1.09, abs=0.05
    )
    assert np.array_equal(read_tracks(tmp_path / "tracks.csv").positions[-1], user.frame.positions)
    with av.open(tmp_path / "film.mp4") as film:
        assert [(frame.width, frame.height) for frame in film.decode(video=0)] == [(322, 200)] * 16
    with Image.open(tmp_path / "film.gif") as gif, Image.open(tmp_path / "picture.png") as picture:
        gif.seek(10)
        assert (
            gif.n_frames == 11
            and np.abs(np.array(gif.convert("RGB"), float)[:60, :60] - np.array(picture)[:60, :60]).mean()
            < 12
        )
        assert np.array(picture)[2, 2, 2] > np.array(picture)[2, 2, 0] + 15


@pytest.mark.parametrize("how", ["cancel", "close"])
def test_a_film_stopped_half_way_leaves_the_old_file_whole(user, tmp_path, how):
    user.open("metric")
    user.fly(2)
    (path := tmp_path / "film.mp4").write_bytes(b"old")
    user.window.documents.save_film(str(path), (640, 360), 0, 2)
    user.until(lambda: user.workspace.jobs[0].share > 0.1)
    if how == "close":
        user.window.close()
    user.window.banner.cancel.click()
    user.until(lambda: not user.workspace.jobs)
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_a_saved_plot_is_captioned_with_the_moment_it_shows(user, tmp_path):
    user.open("metric")
    user.fly(1)
    cards, moment = user.window.measures.cards, f"at {user.frame.time:.1f} s"
    user.until(lambda: "gamma1" in cards and cards["gamma1"].chart)
    user.window.documents.ask_chart(cards["gamma1"].chart)
    user.fly(1)
    dialog = user.window.findChild(QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "plot.svg"))
    dialog.accept()
    user.settle()
    assert moment in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_bird_picked_in_a_larger_flock_is_let_go(user, tmp_path):
    user.open("metric", paused=True)
    user.workspace.sides.pick(0, 99)
    user.settle()
    # The picture is asked for after the restart, and before the window has heard of it.
    user.workspace._player.load(Flocks(Side(Flight.begin(Scene(model="metric", n=7)))), playing=False)
    user.window.documents.save_film(str(tmp_path / "few.png"), (200, 120), 0, 0)
    user.workspace.sides.pick(0, 99)
    user.settle()
    assert Image.open(tmp_path / "few.png").size == (200, 120)
    assert user.status.picked is None and not user.said


def test_dropped_tracks_play_and_fly_on_beside_themselves(user, tracks_file):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tracks_file))])
    user.window.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        )
    )
    user.settle()
    user.workspace.sides.pick_central()
    user.until(lambda: not user.status.playing)
    for frame in (50, 35):
        user.workspace.time.seek(frame / 25)
        user.settle()
    real = user.frame
    assert real.model is None and len(real.positions) == 29 and np.isfinite(user.bird_pixels()).all()
    user.do("Two flocks side by side")
    user.workspace.time.speed = 0.0
    user.workspace.steering.switch("metric")
    user.settle()
    np.testing.assert_allclose(units(user.frame.velocities), units(real.velocities), atol=1e-12)
    user.workspace.display.show(plots=["pair_distribution"])
    cards = user.window.measures.cards
    user.until(
        lambda: (
            "pair_distribution" in cards
            and (chart := cards["pair_distribution"].chart)
            and sum(len(curve.y) > 0 for curve in chart.series) == 2
        )
    )
    chart = cards["pair_distribution"].chart
    peaks = [curve.x[curve.y.argmax()] for curve in chart.series]
    assert "spacings" in chart.x_label and peaks == pytest.approx([1, 1], abs=0.1) and not user.said


def test_a_frame_rate_and_a_scale_are_given_in_the_window(user, tracks_file):
    user.open(tracks_file, paused=True)
    spacing = user.frame.space.spacing
    user.do("Frame rate and scale of the tracks")
    dialog = user.window.findChild(UnitsDialog)
    dialog.units.fps.setText("fast")
    dialog.accept()
    assert "not a number" in dialog.problem.text() and dialog.isVisible()
    dialog.units.fps.setText("25")
    dialog.units.scale.setText("0,02")
    dialog.accept()
    user.settle()
    assert (user.frame.space.dt, user.frame.space.spacing) == pytest.approx((0.04, 0.02 * spacing))


def test_ambiguous_columns_are_asked_for(user, tmp_path):
    rows = [f"{bird} {t + bird} {2 * bird} {bird % 3} {t}" for t in range(5) for bird in range(4)]
    (tmp_path / "bare.txt").write_text("\n".join(rows))
    user.open("metric")
    user.open(tmp_path / "bare.txt")
    assert user.window.findChild(ColumnChooser).isVisible() and user.frame.model == "metric"


def test_the_lab_menu_opens_its_tools_beside_the_flight(user):
    user.open("metric")
    menu = user.window.menus.lab_menu
    menu.aboutToShow.emit()
    tools = [action for action in menu.actions() if action.text()]
    for tool in tools:
        tool.trigger()
    user.workspace.apply("topological", {"cohesion": 0.02, "n": 50})
    user.settle()
    assert (
        len(tools) >= 5
        and (user.frame.model, len(user.frame.positions)) == ("topological", 50)
        and not user.said
    )
