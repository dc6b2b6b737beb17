"""The ways to provoke a flock: buttons for the rule panel, and the words and keys that the menus share."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PyQt6.QtWidgets import QWidget

from ..playback.provoking import POINTERS
from ..workspace.workspace import Workspace
from .kit.widgets import Choice, button, column, label, row


class ProvokeAction(NamedTuple):
    button: str
    menu: str
    key: str
    tip: str


PROVOKE_ACTIONS = {
    "startle": ProvokeAction(
        "Startle", "&Startle the birds", "Z", "The birds in the middle scatter for half a second."
    ),
    "dive": ProvokeAction(
        "Hawk's dive", "&Dive the hawk", "D", "A hawk dives through the flock once, and opens a hole."
    ),
    "turn": ProvokeAction(
        "Edge turn",
        "&Turn a few birds at an edge",
        "U",
        "A few birds at an edge turn away. With Wheeling on, the others copy them in a wave.",
    ),
    "pillar": ProvokeAction(
        "Pillar", "Put a &pillar in the way", "J", "Put a pillar just ahead of the flock."
    ),
    "remove_pillar": ProvokeAction("No pillar", "&Remove the pillar", "Shift+J", "Take the pillar away."),
}


class ProvokeControls(QWidget):
    def __init__(self, workspace: Workspace, provoke: Callable[[str], None]) -> None:
        super().__init__()
        self._workspace = workspace
        self.buttons = {
            kind: button(each.button, f"{each.tip} ({each.key})", partial(provoke, kind), "segment")
            for kind, each in PROVOKE_ACTIONS.items()
        }
        tip = "Choose what a click on the flock does. A right click always offers every choice. (N)"
        self.pointer = Choice(tip, POINTERS, workspace.display.point_with)
        self.pointer.setAccessibleName("A click will")
        buttons = list(self.buttons.values())
        choice = row(label("A click will"), self.pointer, grow=self.pointer)
        self.setLayout(column(choice, row(*buttons[:2], spacing=2), row(*buttons[2:], spacing=2), spacing=3))

    def follow(self, dimensions: int) -> None:
        self.pointer.select(self._workspace.display.pointer)
        self.buttons["dive"].setEnabled(dimensions == 3)
