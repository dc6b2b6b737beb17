"""Entering and leaving full screen, with a workaround for Windows."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QWidget


class FullScreen:
    """Make it once the window has its canvas, and before the window is first shown."""

    def __init__(self, window: QWidget) -> None:
        self._window, self._was_full = window, False
        if QGuiApplication.platformName() == "windows":
            # Windows draws no menu or dialog over an OpenGL window that covers the whole screen ("Qt for
            # Windows – Specific Issues"). With this property, Qt leaves a border of one pixel.
            window.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
            if handle := window.windowHandle():
                handle.setProperty("_q_has_border_in_fullscreen", True)

    def enter(self) -> None:
        self._was_full = self._window.isFullScreen()
        self._window.setWindowState(self._window.windowState() | Qt.WindowState.WindowFullScreen)

    def leave(self) -> None:
        """A window that was full screen before `enter` stays so."""
        if not self._was_full:
            self._window.setWindowState(self._window.windowState() & ~Qt.WindowState.WindowFullScreen)
