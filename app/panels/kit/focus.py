"""Keeps Space meaning play or pause, except on a control that the user has reached with Tab."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QAbstractButton, QApplication, QComboBox, QWidget

_TABS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class _ClickWatcher(QObject):
    def __init__(self, parent: Any, clicked: Callable[[], None]) -> None:
        super().__init__(parent)
        self._clicked = clicked

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.MouseButtonPress:
            self._clicked()
        return False


class FocusKeeper(QObject):
    """When the focused control is hidden or disabled, Qt hands the focus to the next one as if Tab had been pressed.

    So the focus is sent back to `home` instead, and only a real Tab key makes Space work a control.
    """

    def __init__(self, window: Any, home: QWidget) -> None:
        # PyQt's stubs allow a parent or an event filter only of the object's own class, hence Any.
        super().__init__(window)
        application: Any = QApplication.instance()
        self._application, self._window, self._home = application, window, home
        self._tabbed_to: QWidget | None = None
        self._clicks = _ClickWatcher(self, self._forget)
        window.installEventFilter(self)
        application.focusChanged.connect(self._focus_moved)

    def _forget(self) -> None:
        self._tabbed_to = None
        self._application.removeEventFilter(self._clicks)

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        self._forget()
        here = old and new and old.window() is new.window() is self._window
        if old and here and not (old.isVisible() and old.isEnabled()):
            self._home.setFocus()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """By the time that a Tab's release reaches the window, the focus has moved."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyRelease and event.key() in _TABS:
            self._tabbed_to = QApplication.focusWidget()
            self._application.installEventFilter(self._clicks)  # It slows every event, so it does not stay.
        return False

    def work_control(self) -> bool:
        """Press the button or open the list that Tab has led to, and say whether there was one."""
        if isinstance(control := self._tabbed_to, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            control.showPopup()
        return isinstance(control, QAbstractButton | QComboBox)
