"""The built-in scenes and lessons as pictures to choose from."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QMenu, QWidget

from flockcore.scenes.library import ASSETS, built_in
from flockcore.scenes.scene_files import read_scene

from ...workspace.workspace import Workspace
from ..kit.widgets import button, column, fit_on_screen, label, rich, row

THUMBNAIL = QSize(208, 130)
FIRST_SCENES = 6  # So many scenes are for a newcomer. They are shown before the lessons, and the rest after.


def add_scenes(menu: QMenu, folder: str, chosen: Callable[[str], object], pairs: bool = True) -> None:
    """List the built-in "scenes" or "lessons" in a menu, with or without the comparisons."""
    for place, (name, path) in enumerate(built_in(folder).items()):
        if folder == "scenes" and place == FIRST_SCENES:
            menu = menu.addMenu("&More scenes") or menu
        if (scene := read_scene(path)).beside is None or pairs:
            number = f"&{place + 1}. " if folder == "lessons" else ""
            menu.addAction(number + scene.title, partial(chosen, name))


class Gallery(QDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.setWindowTitle("Gallery")
        fit_on_screen(self, 730, 640)  # three pictures wide, so that the first scenes fill two rows
        self.choices, self._about = QListWidget(), label("", "muted", wrap=True)
        self.choices.setViewMode(QListWidget.ViewMode.IconMode)
        self.choices.setMovement(QListWidget.Movement.Static)
        self.choices.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.choices.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.choices.setIconSize(THUMBNAIL)
        self.choices.setGridSize(THUMBNAIL + QSize(20, 40))
        self.choices.setAccessibleName("Lessons and scenes")
        scenes = list(built_in("scenes").items())
        for name, path in (*scenes[:FIRST_SCENES], *built_in("lessons").items(), *scenes[FIRST_SCENES:]):
            scene, icon = read_scene(path), QIcon()
            for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
                icon.addPixmap(QPixmap(str(ASSETS / "thumbnails" / f"{name}.jpg")), mode)
            item = QListWidgetItem(icon, ("Lesson: " if scene.lesson else "") + scene.title, self.choices)
            item.setToolTip(rich(scene.description))
            item.setData(Qt.ItemDataRole.UserRole, (name, scene.description))
        self.choices.itemClicked.connect(self._open)
        self.choices.itemActivated.connect(self._open)
        self.choices.setMouseTracking(True)
        self.choices.itemEntered.connect(self.choices.setCurrentItem)
        self.choices.currentItemChanged.connect(
            lambda item: self._about.setText(item.data(Qt.ItemDataRole.UserRole)[1])
        )
        self.choices.setCurrentRow(0)
        bottom = row(self._about, button("Close", "Close the gallery.", self.reject), grow=self._about)
        self.setLayout(column(self.choices, bottom, margin=10))

    def _open(self, item: QListWidgetItem) -> None:
        if self.isVisible():
            self.workspace.open(item.data(Qt.ItemDataRole.UserRole)[0])
            self.accept()
