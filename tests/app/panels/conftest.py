import numpy as np
import pytest
from PyQt6.QtGui import QImage

from flockcore.scenes.scene import Scene
from flockview.desktop.settings import load_settings
from flockview.panels.dialogs import track_picture
from flockview.panels.window import Window
from flockview.playback.jobs import Job
from flockview.workspace.workspace import Workspace

PATIENCE = 280_000  # milliseconds: a cold cache compiles first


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
        self.until(self.window.windowHandle().isExposed)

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
        # It is kept awake, since after one very slow picture it would rest and draw no more.
        self.until(lambda: canvas.wake() or canvas.pictures > pictures + 2 or canvas.failure)

    def open(self, what, paused=False, **options):
        """Open a scene, a name or a path. If paused, it stands at its first step however long that takes."""
        workspace, speed = self.workspace, self.workspace.time.speed
        if paused:
            workspace.time.speed = 0.0
        workspace.open_scene(what) if isinstance(what, Scene) else workspace.open(str(what), options)
        self.settle()
        if paused:
            workspace.time.play(False)
            self.settle()
            workspace.time.speed = speed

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
def user(qtbot, monkeypatch, no_thread_left):
    # The column chooser cancels a slow reading of a file, and on purpose leaves it to end by itself.
    readings = []
    monkeypatch.setattr(track_picture, "Job", lambda *given: readings.append(Job(*given)) or readings[-1])
    user = User(qtbot)
    yield user
    user.workspace.cancel_jobs()
    user.window.shut_down()
    user.window.deleteLater()
    for reading in readings:
        assert reading.cancelled or reading.finished
        reading.join()
