"""Keeps Space meaning play or pause, except on a control that the user has reached with Tab."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QAbstractButton, QApplication, QComboBox, QWidget

_TABS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class FocusKeeper(QObject):
    """When the focused control is hidden or disabled, Qt hands the focus to the next one as if Tab had been pressed.

    So the focus is sent back to `home` instead, and only a real Tab key makes Space press a control.
    """

    def __init__(self, window: Any, home: QWidget, play: Callable[[], object]) -> None:
        # PyQt's stubs allow a parent or an event filter only of the object's own class, hence Any.
        super().__init__(window)
        application: Any = QApplication.instance()
        self._application, self._window, self._home, self._play = application, window, home, play
        self._tabbed_to: QWidget | None = None
        window.installEventFilter(self)
        application.focusChanged.connect(self._focus_moved)

    def _forget(self) -> None:
        self._tabbed_to = None
        self._application.removeEventFilter(self)

    def _focus_moved(self, old: QWidget | None, new: QWidget | None) -> None:
        self._forget()
        here = old and new and old.window() is new.window() is self._window
        if old and here and not (old.isVisible() and old.isEnabled()):
            self._home.setFocus()

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Note the control that Tab has reached, until the next click. The focus has moved by the key's release."""
        released = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyRelease and event.key()
        if released in _TABS and watched is self._window:
            self._tabbed_to = QApplication.focusWidget()
            self._application.installEventFilter(self)  # This slows every event, so it does not stay.
        elif event and event.type() == QEvent.Type.MouseButtonPress:
            self._forget()
        return False

    def press_space(self) -> None:
        """Press the button or open the list that Tab has led to. If there is none, play or pause."""
        if isinstance(control := self._tabbed_to, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            control.showPopup()
        else:
            self._play()
