"""The offer to go on from the last run's set-up. It leaves at the first change, and never stops the flight."""

import time

from PyQt6.QtWidgets import QFrame

from ...workspace.workspace import Workspace
from ..kit.widgets import button, label, row

OFFER_SECONDS = 30.0


class GoOnBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self._until = workspace, time.monotonic() + OFFER_SECONDS
        self.setObjectName("strip")
        text = label(
            f"Last time you were flying {workspace.last_setup.title}." if workspace.last_setup else ""
        )
        text.setMinimumWidth(1)
        self.accept = button(
            "Go on from there", "Open the last set-up, with all its changes.", workspace.go_on
        )
        dismiss = button(
            "Not now", "Hide this. File → Go on from last time does the same.", self.hide, flat=True
        )
        self.setLayout(row(text, None, self.accept, dismiss, margin=6))

    def follow(self) -> None:
        if not self.workspace.last_setup or self.workspace.changed or time.monotonic() > self._until:
            self.hide()
