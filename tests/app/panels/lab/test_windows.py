"""The Lab menu and its windows."""

import multiprocessing
import threading
import time
from types import SimpleNamespace

import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QMainWindow,
    QMenu,
)

from flockcore import UserError
from flockcore.flights.flight import Flight
from flockcore.flights.setups import present_setup
from flockcore.scenes.scene import Scene
from flockview.desktop.theme import DAYLIGHT, DUSK
from flockview.panels.kit.style import apply_theme
from flockview.panels.lab.menu import Lab
from flockview.panels.lab.time_left import TimeLeft

TOOLS = ("Sweep", "Optimise", "Threshold ramp", "Scale-free test", "Reproduce the papers")


class Host:
    statuses = ()

    def __init__(self):
        self.theme, self.applied = DUSK, []
        self.scene = Scene(model="metric", n=30, steps=60, title="<b>$5 & $6", parameters={"inertia": 3.0})

    def current_scene(self):
        if self.scene is None:
            raise UserError("this needs a simulated flock")
        return self.scene

    def apply(self, model, values):
        self.applied.append((model, values))


@pytest.fixture
def host():
    return Host()


@pytest.fixture
def lab(qapp, qtbot, host):
    apply_theme(qapp, DUSK)
    qtbot.addWidget(main := QMainWindow())
    made = Lab(main, host)
    made.fill(QMenu(main))
    made.actions = main.findChild(QMenu).actions()
    yield made
    made.close()


@pytest.fixture
def opened(lab, qtbot):
    def open_tool(title):
        lab.actions[TOOLS.index(title)].trigger()
        window = next(each for each in lab.windows.values() if each.windowTitle() == title)
        qtbot.waitUntil(lambda: window.windowHandle().isExposed(), timeout=60_000)
        return window

    return open_tool


@pytest.fixture
def finish(qtbot, threads, monkeypatch):
    monkeypatch.setattr("flockcore.experiments.runner.trials.Bench._executor", lambda bench: threads)

    def press(window, button=None):
        (button or window.start_button).click()
        qtbot.waitUntil(lambda: window.job is None, timeout=200_000)

    return press


@pytest.mark.parametrize("title", TOOLS)
def test_a_window_fits_and_every_control_has_a_tip_and_a_tab_stop(opened, title):
    window = opened(title)
    assert not window.isModal() and window.width() <= 1280 and window.height() <= 680
    controls = [
        each
        for each in window.findChildren((QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit))
        if each.isVisible() and not isinstance(each.parent(), QAbstractSpinBox)
    ]
    assert len(controls) >= 6
    for control in controls:
        assert control.toolTip() and control.focusPolicy() & Qt.FocusPolicy.TabFocus
        assert window.rect().contains(control.mapTo(window, control.rect().bottomRight()))


@pytest.mark.parametrize(
    ("second", "place", "expected"),
    [(None, (0.9, None), {}), ("n", (1.1, 0.8), {"n": 40})],
    ids=["curve", "heat"],
)
def test_a_click_on_a_point_loads_it(opened, finish, host, qtbot, second, place, expected):
    window = opened("Sweep")
    window.axes[0].values.setText("0,1,2")
    window.axes[1].name.setCurrentIndex(window.axes[1].name.findData(second))
    window.axes[1].values.setText("20,40")
    window.form.controls["seeds"].setValue(2)
    finish(window)
    window.plots.grab()  # lays the plot out
    view = window.plots.panels[0].plot.vb
    point = view.mapViewToScene(QPointF(place[0], place[1] or view.viewRect().center().y()))
    qtbot.mouseClick(window.plots.viewport(), Qt.MouseButton.LeftButton, pos=window.plots.mapFromScene(point))
    assert host.applied == [("metric", {"inertia": 3.0, "cohesion": 1.0, **expected})]
    window.load_button.click()
    assert host.applied[1] == host.applied[0]


def test_a_sweep_starts_from_the_scenes_warm_up_even_after_a_switch_of_rule(opened, host):
    host.scene = Scene(model="metric", n=20, warm_up=300)
    window = opened("Sweep")
    assert window.form.values()["warm_up"] == 300
    flight = Flight.begin(host.scene, 1)
    flight.change({}, "mti")
    host.scene = present_setup(flight.scene, flight.changes, flight.latest)
    host.statuses = [SimpleNamespace(source=flight, frame=flight.latest)]
    window.catch_up()
    assert window.form.values()["warm_up"] == 150  # the same 1.5 s


def test_the_time_left_goes_by_the_pace_since_the_first_progress():
    now = [0.0]
    left = TimeLeft(lambda: now[0])
    texts = []
    for now[0], share in ((9, 0), (10, 0.5), (16, 0.51), (17, 0.51), (100, 0.9)):
        texts.append(left.text(share))
    assert texts == ["", "", "about 5 min left", "about 5 min left", "about 20 s left"]


def test_the_sweep_follows_the_live_rule_and_explains_bad_values(opened, finish, host):
    window = opened("Sweep")
    window.close()
    host.scene = Scene(model="mtc")
    window = opened("Sweep")
    assert (window.axes[0].name.currentData(), window.measure.currentData()) == ("mix", "polarisation")
    window.axes[0].values.setText("<i>2")
    finish(window)
    assert "mix = '<i>2'" in window.problem.text() and window.start_button.isEnabled()


def test_a_curve_is_read_where_the_user_says(opened, finish):
    window = opened("Sweep")
    window.measure.setCurrentIndex(window.measure.findData("gamma"))
    window.at.setValue(3)
    window.form.controls["seeds"].setValue(1)
    finish(window)
    assert window.shown.result.measures == ["gamma:3"]


def test_a_sweep_of_no_flock_says_so(opened, finish, host):
    host.scene = None
    finish(window := opened("Sweep"))
    assert "simulated flock" in window.problem.text()


def test_one_click_applies_the_winner(opened, finish, host):
    host.scene = None
    window = opened("Optimise")
    window.model.setCurrentIndex(1)
    window.birds.setValue(20)
    for name, value in {"generations": 1, "population": 2, "runs": 1, "retests": 2}.items():
        window.form.controls[name].setValue(value)
    assert not window.apply_button.isEnabled()
    finish(window)
    window.apply_button.click()
    assert host.applied == [("topological", window.shown.result.weights)]
    assert len(window.plots.panels) == 4 and "Retested" in window.headline.text()


def test_the_ramp_draws_three_responses_in_the_theme(opened, finish, host, qapp, qtbot):
    window = opened("Threshold ramp")
    window.birds.setValue(20)
    for name, value in {"levels": 2, "hold": 10, "seeds": 2}.items():
        window.form.controls[name].setValue(value)
    finish(window)
    assert len(window.plots.panels) == 3
    host.theme = DAYLIGHT
    apply_theme(qapp, DAYLIGHT)
    qtbot.waitUntil(lambda: window.plots.backgroundBrush().color().name() == DAYLIGHT.panel, timeout=60_000)


def test_results_are_saved(opened, finish, tmp_path, monkeypatch):
    scaling, papers = opened("Scale-free test"), opened("Reproduce the papers")
    scaling.form.controls["sizes"].setText("20,30")
    papers.paper.setCurrentIndex(papers.paper.findData("eyesight"))
    finish(scaling)
    finish(papers)
    assert papers.table.rowCount() == len(papers.shown.result.rows())
    for window, button, name, words in (
        (scaling, scaling.csv_button, "table.csv", "flock_size"),
        (scaling, scaling.figure_button, "figure.svg", "<svg"),
        (papers, papers.report_button, "report.html", "Polarisation"),
    ):
        button.click()
        dialog = next(each for each in window.findChildren(QFileDialog) if each.isVisible())
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / name))
        finish(window, dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Save))
        assert words in (tmp_path / name).read_text(encoding="utf-8")


def test_a_figure_of_an_unfinished_sweep_says_so(opened, finish, tmp_path, monkeypatch):
    def two_runs_then_cancel(bench, trials, progress, watch):
        watch([{"gamma1": 0.5}] * 2 + [None] * (len(trials) - 2))
        progress(0.25)
        while window.job is None:  # The job's thread may get here before the window has stored it.
            time.sleep(0.01)
        window.cancel()
        progress(0.25)

    monkeypatch.setattr("flockcore.experiments.runner.trials.Bench._run", two_runs_then_cancel)
    window = opened("Sweep")
    window.axes[0].values.setText("0")
    finish(window)
    window.figure_button.click()
    dialog = next(each for each in window.findChildren(QFileDialog) if each.isVisible())
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "part.svg"))
    finish(window, dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Save))
    assert "only 2 of 8 runs" in (tmp_path / "part.svg").read_text(encoding="utf-8")
    assert window.bar.value() == 25


@pytest.mark.parametrize("way", ["cancel", "close"])
def test_stopping_ends_every_thread_and_worker(opened, lab, host, qtbot, way):
    before = set(threading.enumerate())
    host.scene = Scene(model="metric", steps=10**9)
    window = opened("Sweep")
    window.start_button.click()
    qtbot.waitUntil(lambda: bool(multiprocessing.active_children()), timeout=60_000)
    if way == "close":
        lab.close()
    else:
        window.cancel_button.click()
        qtbot.waitUntil(window.start_button.isEnabled, timeout=60_000)
    assert not multiprocessing.active_children() and set(threading.enumerate()) <= before
    assert "Cancelled" in window.remark.text()
