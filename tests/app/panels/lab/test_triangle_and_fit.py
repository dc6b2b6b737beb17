"""The triangle, the fit and the birds that differ, in the real window."""

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractButton

from flockcore.experiments.atlases import COLUMNS
from flockcore.experiments.weight_triangle import places_of, shares_of
from flockcore.flights.exporting import export_tracks
from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene
from flockview.panels.lab.fit_window import FitWindow
from flockview.panels.lab.simple_windows import SortingWindow
from flockview.panels.lab.triangle_window import TriangleWindow

NAMES = ("cohesion", "alignment", "separation")


@pytest.fixture
def tool(user, threads, monkeypatch):
    monkeypatch.setattr("flockcore.experiments.runner.trials.Bench._executor", lambda bench: threads)

    def open_tool(kind):
        user.window.menus.lab_menu.aboutToShow.emit()
        next(
            each for each in user.window.menus.lab_menu.actions() if each.toolTip() == kind.purpose
        ).trigger()
        return user.window.menus.lab.windows[kind]

    return open_tool


def run(user, window):
    window.start_button.click()
    user.until(lambda: window.job is None)
    assert not window.problem.text()


def weights(user):
    return [user.frame.values[name] for name in NAMES]


def test_the_dot_and_the_sliders_follow_each_other(user, qtbot):
    user.open("metric", paused=True)
    next(
        each for each in user.window.rules.findChildren(QAbstractButton) if "Triangle" in each.text()
    ).click()
    window = user.window.menus.lab.windows[TriangleWindow]
    view, before = window.view, weights(user)
    assert view.dot == pytest.approx(shares_of(before)) and window.differs.isHidden()
    assert "Optimised 2" in window.reading.text() and "100 birds" in window.holds.text()

    start, middle, end = (
        view.pixel(places_of(each)).toPoint() for each in (view.dot, [0.3] * 3, [0.6, 0.3, 0.1])
    )
    qtbot.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(view, middle)
    qtbot.mouseMove(view, end)
    qtbot.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end)
    user.settle()
    assert weights(user) == pytest.approx(sum(before) * np.array([0.6, 0.3, 0.1]), abs=0.02)
    assert float(user.window.rules.controls["cohesion"].entry.text()) == pytest.approx(
        weights(user)[0], abs=0.01
    )
    user.until(lambda: "collides" in window.reading.text())  # It follows the flock on a timer of its own.

    user.workspace.steering.undo()
    user.settle()
    assert weights(user) == before
    user.window.rules.controls["alignment"].slider.setValue(0)
    user.until(lambda: view.dot[1] == 0)
    qtbot.keyClick(view, Qt.Key.Key_Left)
    user.until(lambda: weights(user)[1] > 0)


def test_it_says_when_the_flock_differs_and_computes_an_atlas_for_it(user, tool, monkeypatch):
    def flight(values, **settings):
        return dict.fromkeys(COLUMNS, values["inertia"] / 10) | {"collided": False, "broke_up": False}

    monkeypatch.setattr("flockcore.experiments.atlases.surveyed_run", flight)
    user.open("topological", paused=True)
    window = tool(TriangleWindow)
    user.workspace.steering.set({"inertia": 7.0})
    user.until(lambda: "inertia 7" in window.differs.toolTip())
    window.match_button.click()
    user.until(lambda: user.frame.values["inertia"] == 2 and window.differs.isHidden())
    user.workspace.steering.set({"inertia": 7.0})
    user.until(window.differs.isVisible)
    window.form.controls["divisions"].setValue(3)
    run(user, window)
    assert window.differs.isHidden() and "inertia = 7" in window.holds.text()
    assert window.view.triangle.values == pytest.approx([0.7] * 10)

    user.workspace.steering.switch("mti")
    user.until(lambda: window.view.dot is None)
    assert "Click the triangle" in window.differs.text()


def test_one_click_flies_a_fit_beside_the_animals(user, tool, tmp_path, monkeypatch):
    def flight(scene, **settings):
        rows = (
            "nearest",
            "packing",
            "whole",
            "polarisation",
            "gamma1",
            "gap1",
            "width",
            "length",
            "xi",
            "kept",
        )
        return dict.fromkeys(rows, 1.0) | {"nearest": scene["parameters"].get("inertia", 2.0) / 3}

    monkeypatch.setattr("flockcore.experiments.fitting.targets.traits_run", flight)
    animals = Flight.begin(Scene(model="topological", n=24), 1)
    animals.advance(500)
    export_tracks(tmp_path / "birds.csv", animals)
    user.open(tmp_path / "birds.csv")
    window = tool(FitWindow)
    assert (window.target.currentText(), window.rule.currentData()) == ("birds.csv", "topological")
    window.vary.setText("inertia")
    window.form.controls["generations"].setValue(2)
    run(user, window)
    assert window.rows.rowCount() == 10 and window.changes.item(0, 0).text() == "inertia"
    window.beside_button.click()
    user.settle()
    left, right = (status.frame for status in user.workspace.statuses)
    assert (left.model, len(right.positions)) == (None, 24)
    assert right.values["inertia"] == window.shown.result.parameters["inertia"] > 2


def test_birds_that_differ_are_mapped_and_given_to_the_flock(user, tool):
    user.workspace.open_scene(Scene(model="metric", n=30, steps=60))
    user.settle()
    window = tool(SortingWindow)
    window.form.controls["seeds"].setValue(2)
    run(user, window)
    assert len(window.plots.panels) == 3
    window.apply_button.click()
    user.until(lambda: user.frame.values["weight_spread"] == 0.3)
