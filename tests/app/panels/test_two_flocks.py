"""Comparing, undoing and going on, in the real window."""

import numpy as np
from PIL import Image
from PyQt6 import sip
from PyQt6.QtCore import QPoint, Qt

from flockview.desktop.settings import Settings
from flockview.panels.window import Window
from flockview.workspace.workspace import Workspace

LEFT = Qt.MouseButton.LeftButton


def halves(pixels):
    width = (pixels.shape[1] - 3) // 2
    return pixels[:, :width].astype(int), pixels[:, -width:].astype(int)


def test_a_split_shows_the_same_picture_twice_until_one_side_is_changed(user, qtbot, tmp_path):
    window, workspace = user.window, user.workspace
    user.open("optimised", paused=True)
    user.do("Neighbour map")
    parent = window.canvas.widget.parent()
    qtbot.mouseClick(window.rules.compare, LEFT)
    user.settle()
    left, right = halves(user.pixels())
    assert (np.abs(left - right).sum(axis=2) > 60).sum() < 20 < (left[:300].sum(axis=2) < 150).sum()
    window.rules.controls["separation"].slider.setValue(0)
    user.fly(2)
    assert [line.text() for line in window.compare_bar.lines] == ["separation 1", "separation 0"]
    left, right = (np.argwhere(half[:350].sum(axis=2) < 150)[:, 1].std() for half in halves(user.pixels()))
    assert right < left / 2 and window.canvas.widget.parent() is parent
    workspace.display.show(plots=["nearest_distance"])
    cards = window.measures.cards
    user.until(lambda: "nearest_distance" in cards and "m" in cards["nearest_distance"].values[1].text())
    assert [series.colour for series in cards["nearest_distance"].chart.series] == [0, 1]

    window.documents.save_film(str(tmp_path / "both.png"), (640, 300), 0, user.frame.time)
    window.documents.save_recording(str(tmp_path / "both.npz"))
    user.settle()
    assert np.abs(np.subtract(*halves(np.array(Image.open(tmp_path / "both.png"))))).max() > 100
    place = window.canvas.split.composers[0]._lens.project(window.canvas.split.composers[0].placed.places)[0][
        5
    ]
    qtbot.mouseClick(window.canvas.widget, LEFT, pos=QPoint(*place.round().astype(int)))
    user.settle()
    assert (
        workspace.sides.places == (0,)
        and workspace.statuses[0].picked == workspace.statuses[1].picked is not None
    )
    qtbot.mouseClick(window.compare_bar.keepers[1], LEFT)
    user.settle()
    assert not window.compare_bar.isVisible() and user.frame.values["separation"] == 0
    user.open(tmp_path / "both.npz")
    assert window.compare_bar.isVisible() and not user.said


def test_a_drag_looks_changed_and_one_undo_takes_it_back(user, qtbot):
    user.open("topological")
    user.fly(0.5)
    user.workspace.time.seek(0.2)
    user.settle()
    transport, control = user.window.transport, user.window.rules.controls["alignment"]
    assert "replaces what followed" in transport.pace.text() and transport.branch.isVisible()
    slider, end = control.slider, user.status.last
    handle = QPoint(round(7 + slider.marked * (slider.width() - 14)), slider.height() // 2)
    qtbot.mousePress(slider, LEFT, pos=handle)
    for pixels in (20, 40, 60):
        qtbot.mouseMove(slider, handle - QPoint(pixels, 0))
        user.settle()
    qtbot.mouseRelease(slider, LEFT, pos=handle - QPoint(60, 0))
    user.settle()
    assert len(user.status.changes) == 3 and control.property("changed") and not transport.branch.isVisible()
    qtbot.mouseClick(user.window.rules.undo, LEFT)
    user.settle()
    assert user.frame.values["alignment"] == 1 and not control.property("changed")
    assert np.array_equal(user.status.last.positions, end.positions)


def test_the_next_start_offers_to_go_on_with_no_dialog(user, qtbot):
    user.open("metric")
    assert not user.window.go_on_bar.isVisible()
    user.workspace.steering.set({"cohesion": 0.4})
    user.settle()
    user.window.close()
    # Left to the garbage collector, its OpenGL context could be destroyed while the next window is being drawn.
    sip.delete(user.window)
    user.window = Window(Workspace(Settings()))
    user.workspace = user.window.workspace
    user.window.show()
    user.open("topological")
    qtbot.mouseClick(user.window.go_on_bar.accept, LEFT)
    user.settle()
    assert (user.frame.model, user.frame.values["cohesion"]) == ("metric", 0.4)
    assert not user.window.go_on_bar.isVisible()
