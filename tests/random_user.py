"""A seeded random user of the real window, who does not wait for one action to end before the next.

Every menu entry, parameter and visible button is found by itself. For anything else, add a method with `@action`.
"""

import itertools
import random

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QComboBox, QDialog, QLineEdit, QToolButton
from track_files import Flock
from track_samples import two_arenas

from flockcore.flights.setups import without_pulse
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS
from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene_files import read_scene, scene_from
from flockview.panels.dialogs.column_chooser import ColumnChooser
from flockview.panels.kit.controls import ChoiceControl, Control, NumberControl
from flockview.panels.kit.widgets import Fold
from flockview.panels.lab.triangle_window import TriangleWindow
from flockview.playback.player import Player
from flockview.workspace.rules.editing import RuleEditing
from flockview.workspace.rules.trust import Trust
from flockview.workspace.scene_sides import sides_of

LEFT_BUTTON = Qt.MouseButton.LeftButton
RULE_LINES = (
    'birds.slider("mine", 0.5, 0.0, 1.0)',
    'birds.remember("age")[:] += 1',
    'birds.pull("wind", birds.random_directions())',
    "assert birds.step % 7",
    "return birds.velocities / 0",
    "return birds.positions[:3]",
    "if (",
)
_ACTIONS = {}


def action(weight, keeps_values=False):
    """The weight is how often it is done. If it keeps values, those given before it must still hold after it."""

    def register(method):
        _ACTIONS[method] = weight, keeps_values
        return method

    return register


def shrunk(table):
    """A scene's table with few birds and a short warm-up, so that an action is cheap."""
    if isinstance(table, list):
        return [shrunk(each) for each in table]
    if not isinstance(table, dict):
        return table
    limits = {"n": 60, "warm_up": 30}
    return {key: min(value, limits[key]) if key in limits else shrunk(value) for key, value in table.items()}


def small_scene(name):
    return scene_from(shrunk(find_scene(name).as_table()))


class RandomUser:
    def __init__(self, user, folder, monkeypatch, seed):
        self.user, self.window, self.workspace, self.folder = user, user.window, user.workspace, folder
        self.random = random.Random(seed)
        self.given = {}  # the last value that each control announced
        self.checked, self.plays, self.tabbed, self.done = 0, 0, False, []
        announce, play = Control._announce, self.workspace.time.play

        def note_value(control, value):
            if control.parameter.name == "wheeling":  # It takes the place of the roost.
                self.given.pop("roost", None)
            self.given[control.parameter.name] = value
            self.done.append(f"{control.parameter.name} = {value}")
            announce(control, value)

        def note_play(*playing):
            self.plays += 1
            play(*playing)

        def forgetting_values(method):
            return lambda *given, **keys: self.given.clear() or method(*given, **keys)

        # These also come about by themselves, in the midst of other actions, and rightly bring other values:
        # a saved rule is noticed, a lesson's replay rewinds, and a rule that has been agreed to is flown.
        for owner, name in ((RuleEditing, "apply"), (Player, "seek"), (Trust, "answer")):
            monkeypatch.setattr(owner, name, forgetting_values(getattr(owner, name)))
        monkeypatch.setattr(Control, "_announce", note_value)
        monkeypatch.setattr(self.workspace.time, "play", note_play)
        for module in ("opening", "scene_sides"):
            monkeypatch.setattr(f"flockview.workspace.{module}.find_scene", small_scene)
        # Drawing and flying in real time would take most of the processor, the more so on a busy machine.
        ticks, draw = itertools.count(), self.window.canvas.tick
        monkeypatch.setattr(self.window.canvas, "tick", lambda: next(ticks) % 8 or draw())
        self.workspace.time.speed = 0.1
        # A refused value is not owed to the user, and the message does not say which it was.
        self.workspace.said.connect(lambda text, problem: problem and self.given.clear())

    def act(self):
        [method] = self.random.choices(list(_ACTIONS), [weight for weight, _ in _ACTIONS.values()])
        self.done.append(method.__name__)
        method(self)
        # Playing on from the past reaches the changes that were made later.
        if not _ACTIONS[method][1] or any(status.in_past for status in self.workspace.statuses):
            self.given.clear()
        if popup := QApplication.activePopupWidget():
            popup.close()
        if (question := self.window.editor.question) and self.random.random() < 0.7:
            question.accept()
        if QApplication.activeModalWidget():
            self._close_dialogs()

    def check_values(self):
        """The last value given to each control is the one that flies, and the one that is saved."""
        path, workspace = self.folder / "checked.toml", self.workspace
        path.unlink(missing_ok=True)
        owed, chosen = dict(self.given), {}

        def save():
            """The flock is noted as it is saved, since playing on from the past may bring it to another rule."""
            chosen.update(workspace.sides.chosen)
            self.window.documents.save_scene(str(path))

        if owed:
            workspace.loader.ask(save, saves=True)
        while workspace.poll() or not workspace.settled or workspace.saving:
            QTest.qWait(1)
        workspace.poll()
        if not owed:
            return
        place, status = min(chosen.items(), key=lambda pair: pair[1].origin is None)
        if not (self.given and status.origin) or status.in_past:
            return
        saved = sides_of(read_scene(path))[place]
        frame = without_pulse(status.changes, status.frame)
        flying = {**frame.values, "n": len(frame.positions), "seed": frame.seed}
        written = {**saved.rule().values, "n": saved.rule().n, "seed": saved.seed}
        assert saved.rule().name == frame.model, f"another rule was saved, after {self.done[-40:]}"
        for name in (owed.keys() & flying.keys()) - set(status.origin.scheduled_names()):
            assert flying[name] == written[name] == owed[name], f"{name}, after {self.done[-40:]}"
            self.checked += 1

    def _close_dialogs(self):
        for dialog in QApplication.topLevelWidgets():
            if isinstance(dialog, QDialog) and dialog.isVisible():
                dialog.reject()

    def _focused(self):
        """The widget that keys go to."""
        while not self.window.isActiveWindow():
            self._close_dialogs()
            self.window.activateWindow()
            QTest.qWait(5)
        return QApplication.focusWidget() or self.window

    def _press(self, keys):
        if isinstance(self._focused(), QLineEdit):  # It would take the key as text.
            QTest.keyClick(self._focused(), Qt.Key.Key_Return)
        self._leave_editor()
        self.done.append(keys if isinstance(keys, str) else keys.toString())
        QTest.keySequence(self._focused(), keys)

    def _leave_editor(self):
        self.window.editor.tick()  # An editor that has just been opened takes the keys now.
        if self._focused() is self.window.editor.code:
            self.window.canvas.widget.setFocus()

    def _click_in(self, widget, anywhere=True):
        point = QPoint(
            self.random.randrange(widget.width() or 1), self.random.randrange(widget.height() or 1)
        )
        self.tabbed = False
        QTest.mouseClick(widget, LEFT_BUTTON, pos=point if anywhere else widget.rect().center())

    def _any_control(self, wanted=lambda control: True):
        self._focused()
        panels = self.window.editor, self.window.step_controls, self.window.strip, self.window.rules
        controls = next((each.controls for each in panels if each.isVisible()), {})
        if not (
            names := sorted(
                name for name, control in controls.items() if wanted(control) and not control.isHidden()
            )
        ):
            return None
        sizes = [
            name for name in names if name in ("n", "seed")
        ]  # These load a flock, which is when values get lost.
        control = controls[self.random.choice(sizes if sizes and self.random.random() < 0.3 else names)]
        for fold in self.window.rules.findChildren(Fold):
            if fold.isAncestorOf(control):
                fold.heading.setChecked(True)
        return control if control.isEnabled() else None

    @action(10)
    def menu(self):
        actions = self.window.menus.actions
        chosen = actions[name := self.random.choice([name for name in actions if name != "Quit"])]
        self.done.append(name)
        self._press(chosen.shortcut()) if chosen.shortcuts() else chosen.trigger()
        self._close_dialogs()

    @action(7, keeps_values=True)
    def key(self):
        """Keys that must leave every value as it is."""
        self._press(self.random.choice("RRRPCATQI."))

    @action(4, keeps_values=True)
    def space(self):
        if self.tabbed:
            self._click_in(self.window.transport.clock)
        self._leave_editor()
        plays = self.plays
        QTest.keyClick(self._focused(), Qt.Key.Key_Space)
        assert self.plays == plays + 1, f"Space went to {self._focused()}, after {self.done[-20:]}"

    @action(1)
    def tab(self):
        for _ in range(self.random.randint(1, 12)):
            QTest.keyClick(self._focused(), Qt.Key.Key_Tab)
        self.tabbed, focused = True, self._focused()
        if not (isinstance(focused, QToolButton) and focused.menu()):  # Its menu would block the test.
            QTest.keyClick(focused, Qt.Key.Key_Space)

    @action(28, keeps_values=True)
    def control(self):
        if (control := self._any_control()) is None:
            return
        if isinstance(control, ChoiceControl):
            control.choice.activated.emit(self.random.randrange(control.choice.count()))
        elif not isinstance(control, NumberControl):
            control.box.click()
        elif control.parameter.restart or self.random.random() < 0.3:
            self._type_into(control)
        else:
            self._click_in(control.slider)
            QTest.keyClick(
                control.slider, self.random.choice([Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home])
            )

    def _type_into(self, control):
        name = control.parameter.name
        usual = {"n": (2, 3, 7, 20, 45, 80, 150, 400), "seed": range(9)}.get(name, control.parameter.bounds)
        typed = self.random.choice(["x", "-1e99", 10**30] if self.random.random() < 0.08 else usual)
        self._click_in(control.entry)
        control.entry.selectAll()
        QTest.keyClicks(control.entry, f"{typed}\r")
        assert self.given.get(name, typed) == typed

    @action(3, keeps_values=True)
    def drag(self):
        if control := self._any_control(
            lambda each: isinstance(each, NumberControl) and not each.parameter.restart
        ):
            slider, self.tabbed = control.slider, False
            QTest.mousePress(slider, LEFT_BUTTON)
            for _ in range(3):
                slider.setValue(
                    self.random.choice([slider.maximum(), self.random.randint(0, slider.maximum())])
                )
            QTest.mouseRelease(slider, LEFT_BUTTON)

    @action(4)
    def button(self):
        buttons = [
            each
            for each in self.window.centralWidget().findChildren(QAbstractButton)
            if each.isVisible() and each.isEnabled() and not (isinstance(each, QToolButton) and each.menu())
        ]
        self.done.append((chosen := self.random.choice(buttons)).text())
        self._click_in(chosen, anywhere=False)

    @action(1, keeps_values=True)
    def slow_down(self):
        self.window.transport.set_speed(0.1)

    @action(0.5)
    def cancel(self):
        self.workspace.cancel_jobs()

    @action(0.5, keeps_values=True)
    def escape(self):
        self._press("Esc")
        self._press("Esc")

    @action(3)
    def compare(self):
        rules, bar = self.window.rules, self.window.compare_bar
        buttons = [rules.undo, rules.reset, rules.compare, self.window.transport.branch, *bar.keepers]
        if self.random.random() < 0.3:
            self.workspace.open(self._openable(), place=self.random.randrange(2))
        else:
            self.random.choice([*buttons, *bar.choosers.values(), self.window.go_on_bar.accept]).click()

    @action(3)
    def switch(self):
        self.workspace.steering.switch(self.random.choice(list(MODELS)))

    @action(2.5)
    def edit_rule(self):
        """Types a line above the rule's last `return`, right or wrong, and does something with the text."""
        editor, code = self.window.editor, self.window.editor.code
        self.workspace.editing.show()
        self.user.until(lambda: self.workspace.settled)
        editor.tick()
        self._focused()
        self._click_in(code.viewport())
        code.go_to(code.text.partition("\n    return ")[0].count("\n") + 2)
        plays, line = self.plays, self.random.choice(RULE_LINES)
        QTest.keyClicks(code, f"    {line}")
        code.insertPlainText("\n")
        assert self.plays == plays and self.workspace.editing.text == code.text
        self.random.choice([editor.apply, editor.apply, editor.beside]).click()
        if self.random.random() < 0.3:
            editor.save_as(str(path := self.folder / "saved.py"))
            path.write_text(f"{code.text}# saved by another editor\n")
        if self.random.random() < 0.7:
            self.user.until(lambda: self.workspace.settled)
            code.undo()
            self.workspace.display.show_editor(False)

    @action(0.3)
    def triangle(self):
        self.window.rules.triangle_wanted.emit()
        tool = self.window.menus.lab.windows[TriangleWindow]
        tool.colour.setCurrentIndex(index := self.random.randrange(tool.colour.count()))
        tool.colour.activated.emit(index)
        self._click_in(tool.view)
        if self.random.random() < 0.3:
            tool.match_button.click()
        tool.close()

    @action(2)
    def scrub(self):
        self._click_in(self.window.transport.timeline)

    @action(2)
    def click(self):
        self._click_in(self.window.canvas.widget)

    @action(0.3)
    def try_a_thing(self):
        """20,000 birds would take most of the test's time."""
        self.workspace.settings.tried[:] = ["winter"]
        self.window.things_to_try.follow()
        if offered := [each for each in self.window.things_to_try.buttons.values() if each.isVisible()]:
            self.random.choice(offered).click()

    @action(0.5, keeps_values=True)
    def close_up(self):
        """These stay open, until a menu is used."""
        menus = self.window.menus
        self.random.choice([menus.scorecard, menus.large_map]).bring_up()
        if self.random.random() < 0.5:
            menus.large_map.bins.click()

    @action(2)
    def provoke(self):
        canvas, controls, way = (
            self.window.canvas.widget,
            self.window.rules.provoking,
            self.random.randrange(3),
        )
        if way == 0 or not controls:
            self.user.qtbot.mouseClick(canvas, Qt.MouseButton.RightButton, pos=canvas.rect().center())
            if menu := QApplication.activePopupWidget():
                self.random.choice(menu.actions()).trigger()
                menu.close()
        elif way == 1:
            controls.pointer.activated.emit(self.random.randrange(controls.pointer.count()))
            self.click()
        else:
            self.random.choice(list(controls.buttons.values())).click()

    @action(0.5)
    def replay(self):
        """Most flights here are too short for an event, so it flies on a little, and changes the camera too."""
        events, camera = self.window.measures.events, self.window.rules.camera
        camera.activated.emit(self.random.randrange(camera.count()))
        if events.count():
            events.itemClicked.emit(events.item(self.random.randrange(events.count())))
        elif len(self.user.frame.positions) <= 200:
            self.workspace.steering.provoke("turn")
            self.workspace.time.step(400)

    @action(2)
    def dress(self):
        if self.workspace.display.lesson:
            bar = self.window.lesson_bar
            self.random.choice([bar.next, bar.next, bar.back, bar.everything]).click()
        choice = self.random.choice([self.window.rules.animal, self.window.rules.pull])
        choice.activated.emit(self.random.randrange(choice.count()))

    @action(1, keeps_values=True)
    def plots(self):
        border, order = self.random.choice(BORDERS), self.random.randint(1, 25)
        self.workspace.display.show(
            plots=self.random.sample(list(MEASURES), self.random.randint(0, 4)), border=border, order=order
        )

    def _openable(self):
        saved = [str(path) for path in sorted(self.folder.glob("saved*"))]
        names = self.random.choice([[*built_in("scenes"), *built_in("lessons")], [*saved, "absent.csv"]])
        return self.random.choice(names)

    @action(2)
    def open(self):
        self.workspace.open(self._openable())

    @action(0.3)
    def choose_tracks(self):
        flock = Flock(self.folder)
        self.workspace.open(
            str(self.random.choice([two_arenas(flock), flock.save(flock.text(""), "bare.csv")]))
        )
        self.user.until(lambda: not self.workspace.jobs)
        if chooser := next(
            (each for each in self.window.findChildren(ColumnChooser) if each.isVisible()), None
        ):
            box = self.random.choice(chooser.findChildren(QComboBox))
            box.setCurrentIndex(self.random.randrange(box.count()))
            self.random.choice(chooser.findChildren(QLineEdit)).setText(
                self.random.choice(["", "60", "x", "1=2"])
            )
            self.user.qtbot.wait(self.random.choice([0, 300]))
            (chooser.accept if chooser.open_button.isEnabled() else chooser.reject)()

    @action(1, keeps_values=True)
    def export(self):
        files, now = self.window.documents, self.user.frame.time
        saves = {
            "saved.toml": files.save_scene,
            "saved.npz": files.save_recording,
            "saved.csv": files.save_tracks,
            "measures.csv": files.save_measures,
            "map.png": files.save_map,
            **dict.fromkeys(
                ("f.gif", "f.mp4", "f.png"), lambda path: files.save_film(path, (200, 121), now - 0.3, now)
            ),
        }
        name = self.random.choice(list(saves))
        saves[name](str(self.folder / name))

    @action(0.3, keeps_values=True)
    def resize(self):
        self.window.resize(self.random.randint(600, 1100), self.random.randint(400, 700))
