"""A seeded random user. FLOCKVIEW_ACTIONS and FLOCKVIEW_SEED make it longer or different."""

import os
import random

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QApplication, QComboBox, QDialog, QLineEdit
from track_files import Flock
from track_samples import two_arenas

from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS
from flockview.panels.dialogs.column_chooser import ColumnChooser
from flockview.panels.kit.controls import ChoiceControl, NumberControl
from flockview.panels.lab.triangle_window import TriangleWindow
from flockview.workspace.library import built_in

ACTIONS = int(os.environ.get("FLOCKVIEW_ACTIONS", 300))
MOST_BIRDS = 3000  # to keep the test short


class RandomUser:
    def __init__(self, user, folder):
        self.user, self.window, self.workspace, self.folder = user, user.window, user.workspace, folder
        self.random = random.Random(int(os.environ.get("FLOCKVIEW_SEED", 1)))

    def act(self):
        weights = {
            self.menu: 12,
            self.control: 12,
            self.switch: 3,
            self.scrub: 4,
            self.click: 3,
            self.provoke: 3,
            self.replay: 2,
            self.compare: 3,
            self.drag: 1,
            self.plots: 1,
            self.triangle: 1,
            self.dress: 2,
            self.close_up: 1,
            self.open: 2,
            self.export: 2,
            self.choose_tracks: 1,
            self.resize: 0.5,
            self.workspace.cancel_jobs: 1,
        }
        self.random.choices(list(weights), list(weights.values()))[0]()

    def menu(self):
        actions = self.window.menus.actions
        actions[self.random.choice([name for name in actions if name != "Quit"])].trigger()
        for dialog in QApplication.topLevelWidgets():
            if isinstance(dialog, QDialog):
                dialog.reject()

    def control(self):
        panels = self.window.step_controls, self.window.strip
        controls = next((each for each in panels if each.isVisible()), self.window.rules).controls
        if not controls:
            return
        control = controls[self.random.choice(sorted(controls))]
        if isinstance(control, ChoiceControl):
            control.choice.activated.emit(self.random.randrange(control.choice.count()))
        elif not isinstance(control, NumberControl):
            control.box.click()
        elif control.parameter.name == "n" or self.random.random() < 0.25:
            ends = (
                (2, 3, 7, 150, MOST_BIRDS, 10**7)
                if control.parameter.name == "n"
                else control.parameter.bounds
            )
            control.entry.selectAll()
            self.user.qtbot.keyClicks(control.entry, f"{self.random.choice([*ends, 'x', '-1'])}\r")
        else:
            top = control.slider.maximum()
            control.slider.setValue(self.random.choice([0, top, self.random.randint(0, top)]))

    def compare(self):
        rules, bar = self.window.rules, self.window.compare_bar
        buttons = [rules.undo, rules.reset, rules.compare, self.window.transport.branch, *bar.keepers]
        if self.random.random() < 0.3:
            self.workspace.open(self._openable(), place=self.random.randrange(2))
        else:
            self.random.choice([*buttons, *bar.choosers.values(), self.window.go_on_bar.accept]).click()

    def drag(self):
        controls = [each for each in self.window.rules.controls.values() if isinstance(each, NumberControl)]
        if live := [each.slider for each in controls if not each.parameter.restart]:
            slider = self.random.choice(live)
            slider.held.emit(True)
            for _ in range(3):
                slider.setValue(self.random.randint(0, slider.maximum()))
            slider.held.emit(False)

    def switch(self):
        self.workspace.steering.switch(self.random.choice(list(MODELS)))

    def _click_in(self, widget):
        point = QPoint(self.random.randrange(widget.width()), self.random.randrange(widget.height()))
        self.user.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point)

    def triangle(self):
        self.window.rules.triangle_wanted.emit()
        tool = self.window.menus.lab.windows[TriangleWindow]
        tool.colour.setCurrentIndex(index := self.random.randrange(tool.colour.count()))
        tool.colour.activated.emit(index)
        self._click_in(tool.view)
        if self.random.random() < 0.3:
            tool.match_button.click()
        tool.close()

    def scrub(self):
        self._click_in(self.window.transport.timeline)

    def click(self):
        self._click_in(self.window.canvas.widget)

    def close_up(self):
        """These stay open, until a menu is used."""
        windows = self.window.menus.close_ups
        self.random.choice([self.window.measures.scorecard.click, windows.show_map])()
        if windows.large_map and self.random.random() < 0.5:
            windows.large_map.bins.click()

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

    def replay(self):
        """Most flights here are too short for an event, so it flies on a little, and changes the camera too."""
        events, camera = self.window.measures.events, self.window.rules.camera
        camera.activated.emit(self.random.randrange(camera.count()))
        if events.count():
            events.itemClicked.emit(events.item(self.random.randrange(events.count())))
        elif len(self.user.frame.positions) <= 200:
            self.workspace.steering.provoke("turn")
            self.workspace.time.step(400)

    def dress(self):
        if self.workspace.display.lesson:
            bar = self.window.lesson_bar
            self.random.choice([bar.next, bar.next, bar.back, bar.everything]).click()
        choice = self.random.choice([self.window.rules.animal, self.window.rules.pull])
        choice.activated.emit(self.random.randrange(choice.count()))

    def plots(self):
        border, order = self.random.choice(BORDERS), self.random.randint(1, 25)
        self.workspace.display.show(
            plots=self.random.sample(list(MEASURES), self.random.randint(0, 4)), border=border, order=order
        )

    def _openable(self):
        saved = [str(path) for path in sorted(self.folder.glob("saved*"))]
        names = self.random.choice([[*built_in("scenes"), *built_in("lessons")], [*saved, "absent.csv"]])
        return self.random.choice(names)

    def open(self):
        self.workspace.open(self._openable())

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

    def resize(self):
        self.window.resize(self.random.randint(600, 1500), self.random.randint(400, 900))


@pytest.mark.timeout(300 + ACTIONS)
def test_a_random_user_meets_no_exception_hang_or_nan(user, tmp_path):
    user.open("metric")
    someone = RandomUser(user, tmp_path)
    for count in range(ACTIONS):
        someone.act()
        user.qtbot.wait(someone.random.choice([1, 10, 40]))
        if count % 25 == 0:
            user.until(lambda: user.workspace.settled)
        assert all(np.isfinite(status.frame.positions).all() for status in user.workspace.statuses)
        assert not user.window.canvas.failure
        assert not [text for text in user.said if "Error" in text or "after an error" in text]
    user.workspace.open("mti-steady")
    user.window.documents.save_film(str(tmp_path / "last.mp4"), (640, 360), 0, user.frame.time)
    user.window.close()
    assert not list(tmp_path.glob(".*partial*"))
