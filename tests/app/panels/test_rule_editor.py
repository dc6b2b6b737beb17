"""The rule editor and the question of trust, in the real window, with keys."""

import pytest
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from flockcore.scenes.scene import Scene
from flockview.panels.lab.sweep_window import SweepWindow
from flockview.workspace.rules.drafts import drafts

RULE = '''from flockcore import rule, slider


@rule(n=20, title="<b>Mine</b>")
def coasting(birds, drag=slider(0.0, 0.0, 1.0, help="a | <img src=x>")):
    """Birds *coast* <i>on</i>: {mark}."""
    return birds.velocities
'''


def press(keys):
    QTest.keySequence(QApplication.focusWidget(), keys)


@pytest.fixture
def editor(user):
    user.workspace.open_scene(Scene(model="topological", n=30))
    user.settle()
    user.window.activateWindow()
    user.until(user.window.isActiveWindow)
    press("Ctrl+R")
    user.until(user.window.editor.code.hasFocus)
    return user.window.editor


def test_typing_fires_no_shortcut_and_ctrl_enter_applies(user, editor):
    fired = []
    for name, action in user.window.menus.actions.items():
        action.triggered.connect(lambda _, name=name: fired.append(name))
    before = editor.code.text
    QTest.keyClicks(editor.code, "".join(map(chr, range(32, 127))))
    for keys in ("Space", "Backspace", "End", "PgUp", "PgDown", "Ctrl+Left", "Ctrl+Down", "Tab", "Shift+Tab"):
        press(keys)
    while editor.code.document().isUndoAvailable():
        press("Ctrl+Z")
    assert editor.code.text == before and not fired
    editor.code.find("# h =")
    QTest.keyClicks(editor.code, "h =")
    press("Ctrl+Return")
    user.until(lambda: "noise" in editor.controls)
    assert fired == ["Apply the rule's text"] and user.status.playing
    press("F1")
    assert "J1 c + J2 a" in user.window.menus.help.page.toPlainText()


def test_a_mistake_is_marked_and_the_text_comes_back_from_drafts(user, editor):
    editor.code.go_to(blank := editor.code.text.split("\n").index("", 22) + 1)
    QTest.keyClicks(editor.code, "    if birds.n:\r1 / 0")
    press("Ctrl+Enter")
    user.until(lambda: editor.code.marked)
    assert editor.code.marked == blank + 1 and editor.state.text().startswith(f"Line {blank + 1}: ZeroDiv")
    typed = editor.code.text
    assert [path.read_text() for path in drafts()] == [typed]
    press("Ctrl+R")
    user.do("Metric rule")
    press("Ctrl+R")
    user.until(lambda: "def metric" in editor.code.text)
    editor.drafts.menu().aboutToShow.emit()
    editor.drafts.menu().actions()[0].trigger()
    user.until(lambda: editor.code.text == typed)


@pytest.mark.parametrize("size", [(1280, 720), (850, 480)])
def test_the_flock_keeps_most_of_the_window(user, size):
    window = user.window
    user.workspace.open_scene(Scene(model="metric", n=20))
    window.resize(*size)
    user.settle()
    parent, widths = window.canvas.widget.parent(), window.splitter.sizes()
    user.do("Edit this rule")
    assert (window.width(), window.height()) == size and window.canvas.widget.parent() is parent
    assert window.canvas.widget.width() > size[0] / 2 and window.editor.code.height() > size[1] / 3
    user.do("Edit this rule")
    assert window.splitter.sizes() == widths
    user.workspace.open_scene(Scene(model="metric", n=20, lesson=[{"caption": "Look.", "edit": True}]))
    user.until(window.editor.isVisible)
    user.settle()
    assert (window.width(), window.height()) == size


def test_a_dropped_rule_is_shown_first_and_its_words_stay_text(user, tmp_path):
    (path := tmp_path / "coasting.py").write_text(text := RULE.format(mark=tmp_path.name))
    (data := QMimeData()).setUrls([QUrl.fromLocalFile(str(path))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *buttons))
    user.until(lambda: user.window.editor.question)
    question = user.window.editor.question
    assert question.texts.currentWidget().text == text and user.status is None
    question.run.click()
    user.until(lambda: "drag" in user.window.rules.controls)
    user.do("This rule")
    page = user.window.menus.help.page.toPlainText()
    assert all(words in page for words in ("<b>Mine</b>", "Birds *coast* <i>on</i>", "a | <img src=x>"))
    user.do("MTI rule")
    choice = user.window.rules.more_models
    choice.activated.emit(choice.findText("<b>Mine</b>"))
    user.until(lambda: user.frame.model.startswith("coasting@"))


def test_a_sweep_is_offered_for_the_added_slider_and_keeps_its_choices_after_an_edit(user, editor):
    def apply(text):
        user.workspace.editing.write(text)
        user.do("Apply the rule's text")
        editor.sweep.click()
        return user.window.menus.lab.windows[SweepWindow]

    user.workspace.steering.set({"n": 150})
    sweep = apply(editor.code.text.replace("# h =", "h ="))
    [axis, _], measure = sweep.axes, sweep.measure
    assert (axis.name.currentData(), measure.currentData(), sweep.birds.value()) == (
        "noise",
        "polarisation",
        100,
    )
    axis.name.select("inertia")
    axis.values.setText("1, 2")
    apply(editor.code.text + "\n").catch_up()
    assert (axis.name.currentData(), axis.values.text()) == ("inertia", "1, 2")
    for action in user.window.menus.lab_menu.aboutToShow.emit() or user.window.menus.lab_menu.actions():
        action.trigger()
    assert len(user.window.menus.lab.windows) > 5 and not user.said
