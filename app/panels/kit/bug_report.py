"""The button that stands beside the message of a bug."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QPushButton

from flockcore.base.errors import BUG_WORDS

from ...desktop.bugs import BUG_REPORTS, log_path
from .widgets import rich


class CopyReportButton(QPushButton):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAutoDefault(False)
        self.setToolTip(rich(f"Copy a report of this bug, to send to us. It is also in {log_path()}."))
        self.clicked.connect(self._copy)
        self._message = ""
        self.hide()

    def show_for(self, message: str) -> None:
        """The button is hidden unless the message is about a bug."""
        if message != self._message:
            self._message = message
            self.setText("Copy report")
            self.setVisible(BUG_WORDS in message)

    def _copy(self) -> None:
        if clipboard := QGuiApplication.clipboard():
            clipboard.setText(BUG_REPORTS.report)
            self.setText("Copied")
