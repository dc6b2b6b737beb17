"""Follows docs/tutorial.md in the real window, and retakes the manual's pictures. It needs a display."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QWidget

from flockview.desktop.settings import Settings
from flockview.panels.lab.sweep_window import SweepWindow
from flockview.panels.launch import prepare
from flockview.panels.window import Window
from flockview.workspace.workspace import Workspace

IMAGES = Path(__file__).parents[1] / "docs" / "images"


class Reader:
    """Does what the tutorial tells its reader to do."""

    def __init__(self) -> None:
        self.workspace = Workspace(Settings())
        self.window = Window(self.workspace)
        self.window.setGeometry(0, 0, 1280, 720)
        self.window.show()

    def wait_until(self, condition: Callable[[], object]) -> None:
        QTest.qWait(100)
        while self.workspace.jobs or not self.workspace.settled or not condition():
            QTest.qWait(50)

    def watch(self, seconds: float) -> None:
        self.wait_until(lambda: self.workspace.status)
        end = self.workspace.status.frame.time + seconds
        self.workspace.time.play(True)
        self.wait_until(lambda: self.workspace.status.frame.time >= end)

    def choose(self, menu_entry: str) -> None:
        self.window.menus.actions[menu_entry].trigger()

    def photograph(self, name: str, widget: QWidget | None = None) -> None:
        self.workspace.time.play(False)
        QTest.qWait(4000)  # The plots fill in the frames that they had skipped.
        widget = widget or self.window
        with tempfile.TemporaryDirectory() as folder:
            widget.screen().grabWindow(widget.winId()).save(raw := f"{folder}/{name}.png")
            Image.open(raw).convert("RGB").save(IMAGES / f"{name}.jpg", quality=88, subsampling=0)

    def follow_the_tutorial(self) -> None:
        workspace = self.workspace
        workspace.open("evening")
        self.watch(12)
        self.photograph("tutorial-start")

        self.choose("Look inside a bird")
        self.watch(2)
        self.photograph("tutorial-inside")
        self.window.escape()

        self.choose("Two flocks side by side")
        workspace.steering.set({"alignment": 0.0})
        self.watch(6)
        self.photograph("tutorial-compare")
        self.choose("Two flocks side by side")

        workspace.open("vicsek")
        self.watch(10)
        workspace.steering.set({"noise": 5.0})
        self.watch(5)
        self.photograph("tutorial-vicsek")

        self.window.menus.the_lab().open_sweep()
        sweep = self.window.findChild(SweepWindow)
        sweep.start_button.click()
        self.wait_until(lambda: sweep.job is None)
        self.photograph("tutorial-sweep", sweep)
        sweep.shown.result.plot(IMAGES / "tutorial-figure.png")
        sweep.close()

    def go_on_to_the_guides(self) -> None:
        self.workspace.open("vicsek")
        self.watch(4)
        self.choose("Edit this rule")
        self.watch(1)
        self.photograph("editor")
        self.choose("Edit this rule")

        self.workspace.open("three-rules")
        self.watch(1)
        lesson = self.workspace.display.lesson
        self.workspace.lessons.start(lesson, next(i for i, step in enumerate(lesson.steps) if step.ask))
        self.watch(2)
        self.photograph("lesson")


if __name__ == "__main__":
    prepare()
    application = QApplication(["flockview"])
    with tempfile.TemporaryDirectory() as settings:
        os.environ["XDG_CONFIG_HOME"] = settings  # On Linux this leaves your own settings alone.
        reader = Reader()
        try:
            reader.follow_the_tutorial()
            reader.go_on_to_the_guides()
        finally:
            reader.window.shut_down()
