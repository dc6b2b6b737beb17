"""Every dialog that asks for a file. None blocks: the window's timer must go on polling while one is open."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon, QPainter
from PyQt6.QtWidgets import QFileDialog, QMessageBox, QToolButton, QWidget

_ARROWS = ("backButton", "forwardButton", "toParentButton")


def _dialog(parent: QWidget, title: str, folder: str, filters: str) -> QFileDialog:
    dialog = QFileDialog(parent, title, folder, filters)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setStyleSheet("QToolButton { padding: 2px; }")  # Our usual padding leaves its icons a few pixels.
    return dialog


def _show(dialog: QFileDialog) -> None:
    dialog.open()
    # Where the desktop has no dialog of its own, Qt's has black arrows whatever the theme.
    for arrow in dialog.findChildren(QToolButton):
        if arrow.objectName() in _ARROWS:
            picture = arrow.icon().pixmap(arrow.iconSize(), arrow.devicePixelRatioF())
            with QPainter(picture) as painter:
                painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
                painter.fillRect(picture.rect(), dialog.palette().windowText())
            arrow.setIcon(QIcon(picture))


def ask_to_open(
    parent: QWidget, title: str, folder: str, filters: str, chosen: Callable[[str], object]
) -> None:
    """Ask for a file; with no filters, for a folder."""
    dialog = _dialog(parent, title, folder, filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile if filters else QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails)  # All our suffixes are wider than a screen.
    dialog.accepted.connect(lambda: chosen(dialog.selectedFiles()[0]))
    _show(dialog)


def ask_to_save(
    parent: QWidget,
    title: str,
    folder: str,
    stem: str,
    kinds: Mapping[str, str],
    save: Callable[[str], object],
) -> None:
    """Ask where to save. `kinds` names each suffix, and the path given to `save` ends in one of them.

    Qt's default suffix is of no use. GNOME's dialog does not say which kind is chosen, and Qt adds the
    suffix after a desktop's dialog has asked about replacing a file without it.
    """
    filters, usual = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}, next(iter(kinds))
    dialog = _dialog(parent, title, folder, ";;".join(filters))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile(f"{stem or 'flock'}{usual}")

    def accepted() -> None:
        typed = dialog.selectedFiles()[0]
        if Path(typed).suffix.lower() in kinds:
            save(typed)
            return
        whole = typed.rstrip(".") + filters.get(dialog.selectedNameFilter(), usual)
        if Path(whole).exists():
            _ask_to_replace(parent, Path(whole).name, lambda: save(whole))
        else:
            save(whole)

    dialog.accepted.connect(accepted)
    _show(dialog)


def _ask_to_replace(parent: QWidget, name: str, replace: Callable[[], object]) -> None:
    question = QMessageBox(QMessageBox.Icon.Warning, "Replace the file?", "", parent=parent)
    question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    question.setTextFormat(Qt.TextFormat.PlainText)
    question.setText(f"{name} exists already. Replace it?")
    yes = question.addButton("Replace", QMessageBox.ButtonRole.DestructiveRole)
    question.setDefaultButton(question.addButton(QMessageBox.StandardButton.Cancel))
    question.buttonClicked.connect(lambda clicked: replace() if clicked is yes else None)
    question.open()
