"""What the lab needs from the window that it belongs to."""

from typing import Any, Protocol

from flockcore.scenes.scene import Scene

from ...desktop.theme import Theme
from ...playback.side import Status
from ...workspace.opening import Openable


class Host(Protocol):
    @property
    def theme(self) -> Theme: ...

    @property
    def statuses(self) -> tuple[Status, ...]:
        """Of each flock on screen."""

    def grab(self, held: bool) -> None:
        """While a control is held, all its changes are one step of undo."""

    def open_pair(self, left: Openable, right: Openable) -> None:
        """Show two flocks side by side."""

    def current_scene(self) -> Scene:
        """The set-up of the live flock, or a UserError if none is being simulated."""

    def refuse(self, error: Exception) -> None:
        """Report a problem in the main window, which asks if it is a rule that the user has not yet let run."""

    def apply(self, model: str, values: dict[str, Any]) -> None:
        """Load values, which may include "n", into the live flock."""
