"""A row of things for a newcomer to try. Each goes away for good once it has been done, by any route."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PyQt6.QtWidgets import QFrame

from ...playback.side import Status
from ...workspace.workspace import Workspace
from ..kit.widgets import button, label, row


class Invitation(NamedTuple):
    text: str
    tip: str
    start: Callable[[Workspace], None]
    under_way: Callable[[Workspace, Status], object]


INVITATIONS = {
    "inside": Invitation(
        "Look inside a bird",
        "Follow one bird, and see which others it responds to. You can also click any bird. Esc ends this. (I)",
        lambda workspace: workspace.sides.pick_central(),
        lambda workspace, _: workspace.sides.looking_inside and not workspace.sides.glimpsing,
    ),
    "hawk": Invitation(
        "Send the hawk",
        "Release a hawk that hunts the flock. H calls it back.",
        lambda workspace: workspace.steering.toggle("hawk"),
        lambda _, status: status.frame.values.get("hawk"),
    ),
    "winter": Invitation(
        "See 20,000 birds",
        "Watch a winter roost from the ground. Undo brings this flock back.",
        lambda workspace: workspace.open("winter"),
        lambda _, status: len(status.frame.positions) >= 20_000,
    ),
    "explosion": Invitation(
        "Set off an explosion",
        "Watch a packed flock burst apart. Undo brings this flock back.",
        lambda workspace: workspace.open("explosion"),
        lambda _, status: status.source.title == "Explosion",
    ),
    "lesson": Invitation(
        "Take a lesson",
        "Find out how three rules make a flock. The other lessons are in the gallery. (G)",
        lambda workspace: workspace.open("three-rules"),
        lambda workspace, _: workspace.display.lesson,
    ),
}


class ThingsToTry(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setObjectName("invitations")
        self.buttons = {
            name: button(each.text, each.tip, partial(each.start, workspace))
            for name, each in INVITATIONS.items()
        }
        self.setLayout(row(None, label("Try", "heading"), *self.buttons.values(), None, margin=5, spacing=8))

    def follow(self) -> None:
        workspace, status, display = self.workspace, self.workspace.status, self.workspace.display
        tried = workspace.settings.tried
        for name, invitation in INVITATIONS.items():
            if status and name not in tried and invitation.under_way(workspace, status):
                tried.append(name)
        flat = status is not None and status.frame.space.dimensions == 2  # A hawk needs three dimensions.
        offered = INVITATIONS.keys() - tried - ({"hawk"} if flat else set())
        for name, each in self.buttons.items():
            each.setVisible(name in offered)
        at_work = display.presenting or display.lesson or display.editing or workspace.sides.comparing
        real_animals = status is not None and status.frame.model is None
        self.setEnabled(status is not None)
        self.setVisible(bool(offered) and not (at_work or real_animals))
