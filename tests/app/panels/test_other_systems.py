"""What Windows and macOS do to the window, imitated wherever the tests run."""

import re
import time

import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QFont, QNativeGestureEvent, QPointingDevice
from PyQt6.QtWidgets import QApplication, QMenu

from flockview.desktop.theme import DAYLIGHT, DUSK, FONT_FAMILY
from flockview.panels.kit.style import apply_theme


def test_no_menu_is_one_that_macos_would_hide(user):
    for menu in user.window.findChildren(QMenu):
        assert any(not action.isSeparator() for action in menu.actions()), menu.title()
    (lab := user.window.menus.lab_menu).aboutToShow.emit()
    assert "Sweep" in lab.actions()[0].text()


def test_whatever_has_a_key_has_one_that_a_macbook_has(user):
    for name, action in user.window.menus.actions.items():
        keys = [key.toString().rpartition("+")[2] for key in action.shortcuts()]
        assert not keys or not all(re.fullmatch(r"F\d+|Pg.*|Home|End|Ins|Del", key) for key in keys), name


def test_a_new_style_sheet_does_not_bring_back_the_platforms_fonts(qapp, monkeypatch):
    def as_on_windows(sheet):
        QApplication.setStyleSheet(qapp, sheet)
        qapp.setFont(QFont("Segoe UI", 9), "QMenu")

    apply_theme(qapp, DUSK)
    monkeypatch.setattr(qapp, "setStyleSheet", as_on_windows)
    for theme in (DAYLIGHT, DUSK):
        apply_theme(qapp, theme)
        assert QMenu().font().family() == FONT_FAMILY


@pytest.mark.parametrize("full_before", [False, True])
def test_presenter_mode_is_full_screen_and_leaves_the_window_as_it_was(user, full_before):
    user.open("metric", paused=True)
    if full_before:
        user.window.showFullScreen()
    user.do("Presenter mode")
    assert user.window.isFullScreen()
    user.do("Presenter mode")
    assert user.window.isFullScreen() == full_before


def test_a_pinch_zooms(user):
    user.open("metric", paused=True)
    canvas, at = user.window.canvas, QPointF(100, 100)
    before, touchpad = canvas.camera.zoom, QPointingDevice.primaryPointingDevice()
    spread = QNativeGestureEvent(
        Qt.NativeGestureType.ZoomNativeGesture, touchpad, 2, at, at, at, 0.2, QPointF()
    )
    QApplication.sendEvent(canvas.widget, spread)
    assert canvas.camera.zoom == pytest.approx(1.2 * before)


def test_a_slow_picture_is_timed_even_where_repaint_is_deferred(user, monkeypatch):
    user.open("metric")
    canvas, draw = user.window.canvas, user.window.canvas._draw
    monkeypatch.setattr(canvas, "_repaint", canvas.widget.update)
    monkeypatch.setattr(canvas, "_draw", lambda *arguments: (draw(*arguments), time.sleep(0.12)))
    enough = canvas.pictures + 8
    user.until(lambda: canvas.pictures > enough)
    assert canvas._draw_seconds > 0.1
