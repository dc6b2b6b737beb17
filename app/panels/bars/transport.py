"""The bar under the flock: play, step, restart, speed, the timeline, and how the flight is going."""

import time

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QFrame

from ...playback.side import Status
from ...workspace.workspace import Workspace
from ..canvas import FlockCanvas
from ..kit.widgets import Choice, button, holder, label, polygon, rich, row
from .timeline import Timeline

SPEEDS = (0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
NOTES_WIDTH, NARROW_NOTES_WIDTH = 330, 200
ROOMY = 1100  # In a narrower bar the notes are shorter, to leave room for the timeline.
_SLOW_TIP = "This computer cannot keep up, so the flock flies slower. No step is skipped. Fewer birds would fly faster."
_PAST_TIP = (
    "You have gone back in time. A change made now replaces the rest of the flight, and Undo restores it."
)

# Polygons on a 16-unit square. Not every machine has a font with these symbols.
_SHAPES: dict[str, list[tuple[tuple[float, float], ...]]] = {
    "play": [((4, 2), (14, 8), (4, 14))],
    "pause": [((3, 2), (7, 2), (7, 14), (3, 14)), ((9, 2), (13, 2), (13, 14), (9, 14))],
    "forward": [((3, 3), (11, 8), (3, 13)), ((11, 3), (13, 3), (13, 13), (11, 13))],
    "back": [((13, 3), (5, 8), (13, 13)), ((5, 3), (3, 3), (3, 13), (5, 13))],
    "restart": [((1, 1.5), (1.5, 7.5), (7, 6))],
}


def _icon(name: str, colour: str) -> QIcon:
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(4, 4)
        if name == "restart":
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawArc(QRectF(3, 3, 10.5, 10.5), 205 * 16, 300 * 16)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for corners in _SHAPES[name]:
            painter.drawPolygon(polygon(*corners))
    return QIcon(picture)


class Transport(QFrame):
    def __init__(self, workspace: Workspace, canvas: FlockCanvas) -> None:
        super().__init__()
        self.workspace, self._canvas = workspace, canvas
        self.setObjectName("transport")
        self.buttons = {
            "back": button("", "One step back (,)", lambda: workspace.time.step(-1)),
            "play": button("", "Play or pause (Space)", workspace.time.play),
            "forward": button("", "One step forward (.)", lambda: workspace.time.step(1)),
            "restart": button("", "Restart with the present values (R)", workspace.steering.restart),
        }
        for name, each in self.buttons.items():
            each.setAccessibleName(name)
        tip = "How fast the flight is shown. The flight itself stays the same. ([ and ])"
        self.speed = Choice(tip, {speed: f"{speed:g}×" for speed in SPEEDS}, self.set_speed)
        self.speed.setMinimumContentsLength(3)
        self.speed.select(1.0)
        tip = "How long the flock has flown, in simulated seconds and in steps of its rule."
        self.timeline, self.clock = Timeline(workspace), label(tip=tip)
        self.pace, self.facts = label("", "warning"), label("", "muted")
        self.clock.setMinimumWidth(128)
        tip = (
            "Split the view. This flight stays whole on the left, and you make your change on the right. (S)"
        )
        self.branch = button("Keep both", tip, workspace.sides.split)
        self.branch.hide()
        # Its width is fixed, or the timeline would shrink under the pointer that drags into the past.
        self._notes = holder(row(None, self.pace, self.branch, self.facts))
        self._notes.setFixedWidth(NARROW_NOTES_WIDTH)
        self.facts.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        keys = row(self.buttons["play"], self.buttons["restart"], spacing=2)
        # The buttons for single steps show only in a pause. Their room is kept, so the timeline stays still.
        steps = holder(row(self.buttons["back"], self.buttons["forward"], spacing=2))
        steps.setFixedWidth(84)
        items = keys, self.speed, self.timeline, self.clock, steps, self._notes
        self.setLayout(row(*items, margin=6, spacing=10, grow=self.timeline))
        self._icons_for: object = None
        self._place: object = None
        self._written_at = 0.0
        self._set_icons(playing=True)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._notes.setFixedWidth(NOTES_WIDTH if self.width() >= ROOMY else NARROW_NOTES_WIDTH)

    def set_speed(self, speed: float) -> None:
        self.workspace.time.speed = speed
        self.speed.select(speed)

    def shift_speed(self, by: int) -> None:
        self.set_speed(SPEEDS[min(max(self.speed.currentIndex() + by, 0), len(SPEEDS) - 1)])

    def _set_icons(self, playing: bool) -> None:
        if (wanted := (playing, self.workspace.theme)) != self._icons_for:
            self._icons_for = wanted
            for name, each in self.buttons.items():
                each.setVisible(not playing or name in ("play", "restart"))
                shape = "pause" if name == "play" and playing else name
                each.setIcon(_icon(shape, self.workspace.theme.text))

    def follow_recording(self) -> None:
        """The recording of a first start can be played and paused, and nothing else."""
        recorded, first = self.workspace.showing_recording, self.workspace.first_start
        for control in (self.speed, self.timeline, *self.buttons.values()):
            control.setEnabled(not recorded or control is self.buttons["play"])
        if recorded and first:
            self._set_icons(not first.paused)

    def follow(self, status: Status) -> None:
        self._set_icons(status.playing)
        if (speed := self.workspace.time.speed) in SPEEDS and speed != self.speed.currentData():
            self.speed.select(speed)  # A replay sets it too.
        if status.playing and time.monotonic() - self._written_at < 0.12:
            return
        workspace, frame, self._written_at = self.workspace, status.frame, time.monotonic()
        ends = [(each.frame.step, each.last.step, each.marks) for each in workspace.statuses]
        if (place := (ends, workspace.theme)) != self._place:
            self._place = place
            self.timeline.update()
        steps = "" if workspace.sides.comparing else f" · {'step' if frame.model else 'frame'} {frame.step:,}"
        self.clock.setText(f"{status.clock:.1f} s{steps}")
        past = any(each.in_past for each in workspace.sides.chosen.values()) and not workspace.replays.current
        slow = status.playing and status.pace < 0.9 * workspace.time.speed
        roomy = self.width() >= ROOMY
        if past:
            self.pace.setText("A change replaces what followed" if roomy else "In the past")
        else:
            self.pace.setText(f"only {status.pace:.2g}× speed" if slow else "")
        self.pace.setToolTip(rich(_PAST_TIP if past else _SLOW_TIP))
        self.branch.setVisible(past and not workspace.sides.comparing)
        self.facts.setVisible(not past and (roomy or not slow))
        facts = [f"seed {frame.seed}"] if frame.model and roomy and not slow else []
        facts.append(f"{len(frame.positions):,} {'birds' if frame.model else 'animals'}")
        facts.append(f"{self._canvas.frame_rate:.0f} fps" if status.playing else "paused")
        self.facts.setText(" · ".join(facts))
