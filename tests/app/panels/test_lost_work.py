"""Quitting, saving over a lesson, Space, and what the window shows when it first opens."""

import threading

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication, QFileDialog
from recordings import read_recording

from flockcore.base.errors import UserError
from flockcore.flights.recording_files import write_source
from flockcore.scenes.scene_files import read_scene
from flockview.desktop.settings import load_settings
from flockview.panels.window import Window
from flockview.workspace.workspace import Workspace

LESSON = 'title = "Mine"\nmodel = "metric"\nn = 20\n[[lesson]]\ncaption = "Look."\ncontrols = ["cohesion"]\n'
LESSON += '[[lesson]]\ncaption = "Again."\ncontrols = ["alignment", "rule"]\n'


@pytest.fixture
def slow_disk(monkeypatch):
    """A recording is written only once this event is set."""
    ready = threading.Event()

    def write(path, source, progress):
        ready.wait(60)
        if "full" in path:
            raise UserError("the disk is full")
        write_source(path, source, progress)

    monkeypatch.setattr("flockview.panels.documents.write_source", write)
    yield ready
    ready.set()


@pytest.mark.parametrize("how", ["close", "shut_down"])
def test_quitting_finishes_a_save(user, tmp_path, slow_disk, how):
    user.open("metric", paused=True)
    user.window.documents.save_recording(str(tmp_path / "flight.npz"))
    threading.Timer(0.3, slow_disk.set).start()
    getattr(user.window, how)()
    user.until(user.window.isHidden)
    assert read_recording(tmp_path / "flight.npz").frames[-1].step == user.frame.step


def test_the_window_stays_if_the_save_that_quit_waited_for_fails(user, tmp_path, slow_disk):
    user.open("metric", paused=True)
    user.window.documents.save_recording(str(tmp_path / "full.npz"))
    user.window.close()
    slow_disk.set()
    user.until(lambda: user.said or user.window.isHidden())
    assert user.said == ["The disk is full"]
    user.settle()
    assert user.window.isVisible()


def test_saving_the_scene_neither_proposes_nor_replaces_a_lesson(user, tmp_path):
    (lesson := tmp_path / "mine.toml").write_text(LESSON)
    user.open(lesson)
    user.window.menus.actions["Save the scene"].trigger()
    dialog = user.window.findChild(QFileDialog)
    assert dialog.selectedFiles() == [str(tmp_path / "mine-scene.toml")]
    dialog.reject()
    user.workspace.lessons.end()
    user.window.documents.save_scene(str(lesson))
    user.settle()
    assert lesson.read_text() == LESSON and "would lose its steps" in user.said[0]


def test_a_scene_saved_at_once_has_the_last_values_and_keeps_its_files_words(user, tmp_path):
    (path := tmp_path / "a.toml").write_text(
        'title = "Rooks"\ndescription = "For Monday."\nmodel = "metric"\n'
    )
    user.open(path)
    user.workspace.steering.set({"n": 25})
    user.window.documents.save_scene(str(path))
    user.settle()
    assert (read_scene(path).n, read_scene(path).title, read_scene(path).description) == (
        25,
        "Rooks",
        "For Monday.",
    )


def activated(user, window=None):
    window = window or user.window
    window.activateWindow()
    user.until(window.isActiveWindow)


def press(user, key):
    user.qtbot.keyClick(QApplication.focusWidget() or QApplication.activeWindow(), key)
    user.settle()


def space_only_plays_or_pauses(user):
    before = user.status
    press(user, Qt.Key.Key_Space)
    return user.status.playing != before.playing and user.status.source is before.source


@pytest.mark.parametrize("change", ["rule", "step"])
def test_space_plays_after_the_dragged_slider_has_gone(user, tmp_path, change):
    (lesson := tmp_path / "mine.toml").write_text(LESSON)
    user.open("metric" if change == "rule" else lesson)
    activated(user)
    slider = (
        (user.window.rules if change == "rule" else user.window.step_controls).controls["cohesion"].slider
    )
    user.qtbot.mouseClick(slider, Qt.MouseButton.LeftButton)
    assert slider.hasFocus()
    press(user, Qt.Key.Key_3 if change == "rule" else Qt.Key.Key_PageDown)
    assert user.window.canvas.widget.hasFocus()
    assert space_only_plays_or_pauses(user) and space_only_plays_or_pauses(user)


def test_space_works_a_button_only_after_tab_and_until_the_mouse_is_used(user):
    user.open("metric")
    activated(user)
    buttons = user.window.rules.rule_buttons
    buttons["topological"].setFocus(Qt.FocusReason.TabFocusReason)  # as Qt does unasked
    assert space_only_plays_or_pauses(user) and user.frame.model == "metric"
    press(user, Qt.Key.Key_Tab)
    press(user, Qt.Key.Key_Space)
    assert user.frame.model == "mti"
    user.qtbot.mouseClick(buttons["metric"], Qt.MouseButton.LeftButton)
    user.settle()
    assert space_only_plays_or_pauses(user) and user.frame.model == "metric"


def test_space_plays_from_a_number_that_is_not_being_typed_and_from_the_large_map(user):
    user.open("metric")
    activated(user)
    user.qtbot.mouseClick(user.window.rules.controls["cohesion"].entry, Qt.MouseButton.LeftButton)
    assert space_only_plays_or_pauses(user)
    user.window.menus.large_map.bring_up()
    activated(user, user.window.menus.large_map)
    assert space_only_plays_or_pauses(user)


@pytest.mark.parametrize("loaded_first", [False, True])
def test_a_lesson_that_is_opened_before_the_window_exists_shows_its_words(qtbot, tmp_path, loaded_first):
    (lesson := tmp_path / "mine.toml").write_text(LESSON)
    workspace = Workspace(load_settings())
    workspace.open(str(lesson))  # as the command line does
    if loaded_first:
        qtbot.waitUntil(lambda: workspace.poll() or workspace.settled, timeout=120_000)
    window = Window(workspace)
    try:
        window.show()
        qtbot.waitUntil(lambda: window.canvas.pictures > 3 and bool(workspace.status), timeout=120_000)
        assert "Look." in window.lesson_bar.caption.text() and window.lesson_bar.caption.isVisible()
        assert window.step_controls.isVisible() and not window.rules.isVisible()
    finally:
        window.close()
        window.deleteLater()


def test_the_complaint_about_a_scene_goes_when_the_mended_file_opens(user, tmp_path):
    (path := tmp_path / "mine.toml").write_text("model = metric")
    user.workspace.open(str(path))
    assert "Cannot read the scene" in user.window.banner.message
    path.write_text('model = "metric"')
    user.open(path)
    assert not user.window.banner.message
