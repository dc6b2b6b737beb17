import numpy as np
import pytest
from PyQt6.QtGui import QImage

from flockview.desktop.settings import load_settings
from flockview.panels.window import Window
from flockview.workspace.workspace import Workspace

PATIENCE = 120_000  # milliseconds: a cold cache compiles first


class User:
    """The real window, and what a person does to it."""

    def __init__(self, qtbot):
        self.qtbot, self.said = qtbot, []
        self.workspace = Workspace(load_settings())
        try:
            self.window = Window(self.workspace)
        except BaseException:
            self.workspace.close()  # or its threads would keep pytest from ever ending
            raise
        self.workspace.said.connect(lambda text, problem: self.said.append(text) if problem else None)
        self.window.resize(1280, 720)
        self.window.show()
        qtbot.waitExposed(self.window)

    @property
    def status(self):
        return self.workspace.status

    @property
    def frame(self):
        return self.workspace.status.frame

    @property
    def readout(self):
        return self.workspace.readout(self.status)

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        """Wait until all that was asked for has been done, and drawn."""
        self.until(lambda: not self.workspace.jobs and self.workspace.settled)
        canvas = self.window.canvas
        pictures = canvas.pictures
        canvas.wake()
        self.until(lambda: canvas.pictures > pictures + 2 or canvas.failure)

    def open(self, name, paused=False, **options):
        self.workspace.open(str(name), options)
        self.settle()
        if paused:
            self.workspace.time.play(False)
            self.settle()

    def do(self, action):
        self.window.menus.actions[action].trigger()
        self.settle()

    def fly(self, seconds):
        goal = self.frame.time + seconds
        self.workspace.time.play(True)
        self.until(lambda: self.frame.time >= goal)
        self.workspace.time.play(False)
        self.settle()

    def pixels(self):
        image = self.window.canvas.widget.grabFramebuffer().convertToFormat(QImage.Format.Format_RGBX8888)
        data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
        return data.reshape(image.height(), image.width(), 4)[..., :3].astype(int)

    def bird_pixels(self):
        composer = self.window.canvas.composer
        return composer._lens.project(composer.placed.places)[0]


@pytest.fixture
def user(qtbot, no_thread_left):
    user = User(qtbot)
    yield user
    user.workspace.cancel_jobs()
    user.window.shut_down()
    user.window.deleteLater()
