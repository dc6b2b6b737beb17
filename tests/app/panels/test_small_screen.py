"""Every window and mode fits a screen of 850×480, which is 1280×720 at a scale of 1.5."""

import pytest
from PyQt6.QtCore import QPoint, QRect, QSize
from PyQt6.QtGui import QScreen
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
)

from flockview.panels.kit.widgets import Fold

SCREEN = QSize(850, 480)
TITLE_BAR = 30


@pytest.fixture
def small(user, monkeypatch):
    monkeypatch.setattr(QScreen, "size", lambda _: SCREEN)
    monkeypatch.setattr(QScreen, "availableGeometry", lambda _: QRect(QPoint(), SCREEN))
    user.window.resize(SCREEN - QSize(0, TITLE_BAR))
    return user


def can_be_scrolled_to(widget):
    while widget := widget.parentWidget():
        if isinstance(widget, QScrollArea):
            return True
    return False


def faults(window):
    """What is too large for the screen, cut off by an edge, or squeezed so that its words are lost."""
    found = []
    if window.width() > SCREEN.width() or window.height() > SCREEN.height():
        found.append(f"it is {window.width()}×{window.height()}")
    for each in window.findChildren((QAbstractButton, QAbstractSlider, QComboBox, QLabel, QLineEdit)):
        if not each.isVisible() or each.window() is not window or not each.width():
            continue
        seen, name = each.visibleRegion().boundingRect(), each.text() if hasattr(each, "text") else each
        # Panels scroll only up and down.
        cut = 0 < seen.width() < each.width() if can_be_scrolled_to(each) else seen.size() != each.size()
        if isinstance(each, QLabel) and each.wordWrap():
            cut |= each.heightForWidth(each.width()) > each.height() + 2
        elif isinstance(each, QAbstractButton):
            padding = 20 if isinstance(each, QPushButton) and not each.objectName() else 4
            cut |= each.fontMetrics().horizontalAdvance(name) > each.width() - padding
        if cut:
            found.append(f"{name} is cut off")
    return found


def check(user, name, window=None):
    user.settle()
    window = window or user.window
    if window.isFullScreen():
        window.resize(SCREEN)
        user.settle()
    assert window.isVisible() and not faults(window), name


def check_dialog(user, name):
    user.until(lambda: any(each.isVisible() for each in user.window.findChildren(QDialog)))
    [dialog] = [each for each in user.window.findChildren(QDialog) if each.isVisible()]
    check(user, name, dialog)
    assert dialog.height() <= SCREEN.height() - TITLE_BAR, name
    dialog.reject()


def test_the_main_window_fits_in_every_mode(small):
    small.open("topological")
    small.fly(0.5)
    check(small, "first screen")
    assert small.window.canvas.widget.width() > 0.44 * SCREEN.width()
    for fold in small.window.rules.findChildren(Fold):
        fold.heading.setChecked(True)
    small.do("One step back")
    check(small, "open folds, in the past")
    for action in ("Edit this rule", "Presenter mode", "Two flocks side by side"):
        small.do(action)
        check(small, action)
        small.do(action)
    small.do("Two flocks side by side")
    small.do("Presenter mode")
    small.do("Plots")
    check(small, "presenting two flocks with plots")
    small.do("Presenter mode")
    small.open("three-rules", paused=True)
    check(small, "lesson")
    small.workspace.display.toggle_all_controls()
    small.do("Two flocks side by side")
    assert small.window.compare_bar.isVisible() and small.window.width() == SCREEN.width()
    small.workspace.display.toggle_all_controls()
    small.do("Presenter mode")
    check(small, "presenting a lesson")


def test_every_dialog_and_tool_of_the_lab_fits(small, tmp_path):
    small.open("topological")
    small.fly(0.5)
    for action in ("Gallery", "Export a picture or film", "Keys and mouse", "History memory"):
        small.do(action)
        check_dialog(small, action)
    small.window.menus.the_lab().fill(menu := QMenu())
    for tool in menu.actions():
        tool.trigger()
        check_dialog(small, tool.text())
    for flocks in ("one flock", "two flocks"):
        for action in ("Starling scorecard", "Large map"):
            small.do(action)
            check_dialog(small, f"{action}, {flocks}")
        small.do("Two flocks side by side")
    rows = [f"{bird} {t + bird} {2 * bird} {bird % 3} {t}" for t in range(5) for bird in range(4)]
    (tmp_path / "bare.txt").write_text("\n".join(rows))
    (tmp_path / "rule.py").write_text("# A file that the window asks about before it runs it.\n")
    for name in ("bare.txt", "rule.py"):
        small.open(tmp_path / name)
        check_dialog(small, name)


def test_no_line_of_the_rule_writing_lesson_wraps(small):
    small.open("writing-a-rule", paused=True)
    code = small.window.editor.code
    for step in small.workspace.display.lesson.steps:
        check(small, step.caption)
        assert code.isVisible() and code.document().lineCount() == code.blockCount(), step.caption
        small.workspace.lessons.turn_page(1)
