"""A bar that offers to restore the set-up of the last run. It goes away at the user's first change."""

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
        text = label(f"Last time you were flying {last.title}." if (last := workspace.last_setup) else "")
        text.setMinimumWidth(1)
        tip = "Restore the rule, values and view that you had when you last quit."
        self.accept = button("Go on from there", tip, workspace.go_on)
        tip = "Hide this offer. You can still choose File ▸ Go on from last time."
        dismiss = button("Not now", tip, self.hide, "flat")
        self.setLayout(row(text, None, self.accept, dismiss, margin=6))

    def follow(self) -> None:
        workspace, late = self.workspace, time.monotonic() > self._until
        if not workspace.last_setup or workspace.changed or workspace.display.lesson or late:
            self.hide()
