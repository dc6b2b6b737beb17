"""The history as a line to scrub along, with marks for events and changes."""

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QToolTip, QWidget

from flockcore.flights.source import Mark
from flockcore.measures.events import Event

from ...playback.side import SIDE_NAMES, Status
from ...workspace.workspace import Workspace
from ..kit.widgets import polygon, rich

EDGE = 8
SHORTEST_SPAN = 20.0  # seconds: a new flight grows along the line, and does not fill it at once
HELP = (
    "The flight so far. Drag to go back in time, or move by a second with the arrow keys. "
    "A triangle marks an event: click it to replay it. A tick marks a change that you made."
)


def _held_events(status: Status) -> list[Event]:
    return [event for event in status.events if event.time >= status.first.time]


class Timeline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._resume = self._dragging = False
        self.setMinimumSize(60, 30)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Timeline")
        self.setToolTip(rich(HELP))

    def _span(self) -> tuple[float, float]:
        """The clock's time at the left end, and the seconds from there to the right."""
        statuses = self.workspace.statuses
        start = min(status.first.time + status.offset for status in statuses)
        shortest = SHORTEST_SPAN if any(status.origin for status in statuses) else 1e-9
        return start, max(shortest, *(status.last.time + status.offset - start for status in statuses))

    def x_of(self, status: Status, time: float) -> float:
        """Where a time of one side lies."""
        start, length = self._span()
        return EDGE + (self.width() - 2 * EDGE) * (time + status.offset - start) / length

    def _seek(self, event: QMouseEvent | None) -> None:
        if event and self.workspace.statuses:
            (start, length), share = self._span(), (event.position().x() - EDGE) / (self.width() - 2 * EDGE)
            self.workspace.time.seek(start + share * length)

    def _event_under(self, point: QPointF) -> tuple[int, Event] | None:
        """The place of a side, and its event whose triangle is at a point."""
        statuses, below = self.workspace.statuses, point.y() - self.height() / 2
        if abs(below) < 6 or (place := int(below > 0)) >= len(statuses):
            return None
        status = statuses[place]
        misses = {each: abs(self.x_of(status, each.time) - point.x()) for each in _held_events(status)}
        nearest = min(misses, key=misses.__getitem__, default=None)
        return (place, nearest) if nearest and misses[nearest] <= 4 else None

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        marked = self._event_under(event.position()) if event else None
        self._dragging = not marked
        if marked:
            self.workspace.replays.start(*marked)
            return
        self._resume = bool(self.workspace.status and self.workspace.status.playing)
        self.workspace.replays.end(go_back=False)
        self.workspace.time.play(False)
        self._seek(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if self._dragging and self.workspace.time.caught_up:  # Seeks must not pile up behind a large flock.
            self._seek(event)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if self._dragging:
            self._seek(event)
            self.workspace.time.play(self._resume)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        moves: dict[int, float] = {Qt.Key.Key_Left: -1.0, Qt.Key.Key_Right: 1.0}
        if event and event.key() in moves:
            self.workspace.time.jump(moves[event.key()])
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent):
            lines = []
            for name, status in zip(SIDE_NAMES, self.workspace.statuses, strict=False):
                marked: list[Event | Mark] = [*status.events, *status.marks]
                near = [each for each in marked if abs(self.x_of(status, each.time) - event.x()) < 5]
                side = f", {name}" if self.workspace.sides.comparing else ""
                lines += [rich(f"{each.time + status.offset:.1f} s{side}: {each.text}") for each in near[-6:]]
            QToolTip.showText(event.globalPos(), "<br>".join(lines) or self.toolTip(), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        statuses, theme, painter = self.workspace.statuses, self.workspace.theme, QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        middle = self.height() / 2

        def bar(end: float, colour: str) -> None:
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(QRectF(EDGE, middle - 2, end - EDGE, 4), 2, 2)

        bar(self.width() - EDGE, theme.control)
        if not statuses:
            return
        cursor = self.x_of(statuses[0], statuses[0].clock - statuses[0].offset)
        bar(max(self.x_of(status, status.last.time) for status in statuses), theme.line)
        bar(cursor, theme.accent)
        for place, status in enumerate(statuses):
            self._paint_marks(painter, status, place if len(statuses) > 1 else None)
        painter.setPen(QPen(QColor(theme.accent if self.hasFocus() else theme.window), 2))
        painter.setBrush(QColor(theme.text))
        painter.drawEllipse(QPointF(cursor, middle), 6.5, 6.5)

    def _paint_marks(self, painter: QPainter, status: Status, place: int | None) -> None:
        """One flock has its events above the line and its changes below. Of two, the left side is above."""
        theme, middle, down = self.workspace.theme, self.height() / 2, 1 if place else -1
        colours = {"turn": theme.series[1], "explosion": theme.warning, "split": theme.series[3]}
        triangles = {(round(self.x_of(status, event.time)), event.kind) for event in _held_events(status)}
        painter.setPen(Qt.PenStyle.NoPen)
        for x, kind in sorted(triangles, key=lambda each: each[1] != "turn"):  # The rarer kinds go on top.
            size = 3.0 if kind == "turn" else 5.5
            tip, base = middle + 4 * down, middle + (4 + 1.8 * size) * down
            painter.setBrush(QColor(colours.get(kind, theme.muted) if place is None else theme.series[place]))
            painter.drawPolygon(polygon((x, tip), (x - size, base), (x + size, base)))
        painter.setPen(QPen(QColor(theme.muted if place is None else theme.series[place]), 1.5))
        down = 1 if place is None else down
        for x in {round(self.x_of(status, m.time)) for m in status.marks if m.time >= status.first.time}:
            painter.drawLine(QPointF(x, middle + 4 * down), QPointF(x, middle + 11 * down))
