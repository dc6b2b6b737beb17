"""The triangle of weights, with the live flock as a dot that can be dragged."""

from collections.abc import Iterable

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QBrush,
    QColor,
    QKeyEvent,
    QLinearGradient,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
    QResizeEvent,
)
from PyQt6.QtWidgets import QSizePolicy, QWidget

from flockcore.base.arrays import Floats
from flockcore.base.chart import CORNER_NAMES, FAULT_NAMES, HEAT_COLOURS, Triangle
from flockcore.experiments.weight_triangle import CORNERS, places_of, shares_at, shares_of

from ...desktop.theme import Theme
from ..kit.widgets import signal

MARGIN, LINE, DOT, KEY_STEP = 14, 20, 7, 0.01
# A click this many pixels from a marked case takes exactly its weights.
SNAP = 4
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_VEIL = QColor(20, 20, 30, 70)


def _hatching(fault: str) -> QBrush:
    """Pink dots for collisions and white stripes for break-ups, so that either shows through the other."""
    if fault != "collided":
        return QBrush(QColor(255, 255, 255, 190), Qt.BrushStyle.BDiagPattern)
    tile = QPixmap(8, 8)
    tile.fill(Qt.GlobalColor.transparent)
    with QPainter(tile) as painter:
        painter.fillRect(2, 2, 2, 2, QColor("#ff9ec4"))
    return QBrush(tile)


class TriangleView(QWidget):
    # Both carry three shares. `hovered` carries None when the pointer leaves the triangle.
    chosen, hovered = signal(object), signal(object)
    held = signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Triangle of weights")
        self.setToolTip(
            "Each place is a choice of the three weights. Drag the dot, or move it with the arrow keys."
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(340, 190)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.triangle: Triangle | None = None
        self.dot: Floats | None = None  # the live flock's shares
        self.dragging = False
        self._theme: Theme | None = None
        self._picture: QPixmap | None = None  # all but the dot, so that a drag repaints quickly

    def show_triangle(self, triangle: Triangle | None, theme: Theme) -> None:
        self.triangle, self._theme, self._picture = triangle, theme, None
        self.update()

    def show_dot(self, shares: Floats | None) -> None:
        if not np.array_equal(shares, self.dot):  # type: ignore[arg-type]
            self.dot = shares
            self.update()

    def _placement(self) -> tuple[Floats, Floats]:
        """The pixel of the plane's origin, and the pixels in a unit along each axis."""
        side = min(self.width() - 2 * MARGIN, (self.height() - 2 * LINE - MARGIN) / CORNERS[0, 1])
        origin = (self.width() - side) / 2, (self.height() + side * CORNERS[0, 1]) / 2
        return np.array(origin), np.array([side, -side])

    def pixel(self, place: Floats) -> QPointF:
        origin, scale = self._placement()
        return QPointF(*(origin + scale * place).tolist())

    def _polygon(self, places: Iterable[Floats]) -> QPolygonF:
        origin, scale = self._placement()
        return QPolygonF([QPointF(*each) for each in (origin + scale * np.asarray(places)).tolist()])

    def _shares_under(self, event: QMouseEvent) -> Floats:
        origin, scale = self._placement()
        place = (np.array([event.position().x(), event.position().y()]) - origin) / scale
        marks = self.triangle.marks.values() if self.triangle else ()
        near = min(marks, key=lambda mark: np.linalg.norm(mark - place), default=place)
        return shares_at(near if np.linalg.norm(near - place) * scale[0] <= SNAP else place)

    def _choose(self, shares: Floats) -> None:
        self.show_dot(inside := shares_of(np.maximum(shares, 0.0)))
        self.chosen.emit(inside)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton and self._shares_under(event).min() > -0.03:
            self.dragging = True
            self.held.emit(True)
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self.dragging:
            self._choose(self._shares_under(event))
        elif event:
            shares = self._shares_under(event)
            self.hovered.emit(np.maximum(shares, 0.0) if shares.min() > -1e-9 else None)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self.dragging = False
        self.held.emit(False)
        self.hovered.emit(None)

    def leaveEvent(self, event: object) -> None:
        self.hovered.emit(None)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and (way := _ARROWS.get(event.key())):  # type: ignore[call-overload]
            start = places_of(np.full(3, 1 / 3) if self.dot is None else self.dot)
            self._choose(shares_at(start + KEY_STEP * np.array(way)))
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._picture = None

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if (theme := self._theme) is None:
            return
        if self._picture is None or self._picture.devicePixelRatio() != self.devicePixelRatioF():
            self._picture = QPixmap(self.size() * self.devicePixelRatioF())
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as painter:
                self._paint_atlas(painter, theme)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if self.dot is not None:
                _paint_dot(painter, self.pixel(places_of(self.dot)), DOT)

    def _paint_atlas(self, painter: QPainter, theme: Theme) -> None:
        painter.setFont(self.font())
        outline = QPainterPath()
        outline.addPolygon(self._polygon([*CORNERS, CORNERS[0]]))
        painter.fillPath(outline, QColor(theme.control))
        if self.triangle:
            painter.setClipPath(outline)
            self._paint_cells(painter, self.triangle)
            painter.setClipping(False)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(outline, QPen(QColor(theme.line), 2))
        top, left, right = (self.pixel(corner) for corner in CORNERS)
        below = QRectF(left.x(), left.y() + 5, right.x() - left.x(), LINE)
        painter.setPen(QColor(theme.text))
        painter.drawText(
            below.translated(0, top.y() - left.y() - LINE - 10), Qt.AlignmentFlag.AlignCenter, CORNER_NAMES[0]
        )
        spare = max(230 - below.width(), 0) / 2  # Under a small triangle the two names would meet.
        below.adjust(-spare, 0, spare, 0)
        painter.drawText(below, _LEFT, CORNER_NAMES[1])
        painter.drawText(below, _RIGHT, CORNER_NAMES[2])
        if self.triangle:
            for place in self.triangle.marks.values():
                _paint_mark(painter, self.pixel(place))
            self._paint_scale(painter, self.triangle, theme, top.y())
            self._paint_key(painter, self.triangle, theme, top.y())

    def _paint_cells(self, painter: QPainter, triangle: Triangle) -> None:
        low, high = triangle.span
        shades = pg.colormap.get(HEAT_COLOURS).map(
            np.nan_to_num((triangle.values - low) / (high - low)), "qcolor"
        )
        painter.setPen(Qt.PenStyle.NoPen)
        brushes = {name: _hatching(name) for name in triangle.faults}
        for index, cell in enumerate(triangle.cells):
            hatches = [brushes[name] for name, faulty in triangle.faults.items() if faulty[index]]
            colour = [QBrush(shades[index])] if np.isfinite(triangle.values[index]) else []
            veil = [QBrush(_VEIL)] if hatches else []
            polygon = self._polygon(cell)
            for brush in (*colour, *veil, *hatches):
                painter.setBrush(brush)
                painter.drawPolygon(polygon)

    def _paint_scale(self, painter: QPainter, triangle: Triangle, theme: Theme, top: float) -> None:
        bar = QRectF(self.width() - MARGIN - 12, top + LINE, 12, min(110, 0.3 * self.height()))
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        gradient.setStops(pg.colormap.get(HEAT_COLOURS).getGradient().stops())
        painter.fillRect(bar, gradient)
        painter.setPen(QColor(theme.text))
        painter.drawText(QRectF(0, top - 6, bar.right(), LINE), _RIGHT, triangle.title)
        painter.setPen(QColor(theme.muted))
        for share, value in zip((0.0, 0.5, 1.0), np.linspace(*triangle.span, 3), strict=True):
            place = QRectF(0, bar.bottom() - share * bar.height() - LINE / 2, bar.left() - 5, LINE)
            painter.drawText(place, _RIGHT, f"{value:.2f}".replace("-", "−"))

    def _paint_key(self, painter: QPainter, triangle: Triangle, theme: Theme, top: float) -> None:
        names = ["your flock", triangle.mark_name, *FAULT_NAMES.values()]
        boxes = [QRectF(2, top - 3 + LINE * line, 16, 14) for line in range(len(names))]
        _paint_dot(painter, boxes[0].center(), DOT - 2)
        _paint_mark(painter, boxes[1].center())
        for box, fault in zip(boxes[2:], FAULT_NAMES, strict=True):
            painter.fillRect(box, pg.colormap.get(HEAT_COLOURS).map(0.3, "qcolor"))
            painter.fillRect(box, _hatching(fault))
        painter.setPen(QColor(theme.muted))
        for box, name in zip(boxes, names, strict=True):
            painter.drawText(box.adjusted(22, -4, 200, 4), _LEFT, name)


def _paint_dot(painter: QPainter, centre: QPointF, radius: float) -> None:
    """Red is not on the colour scale, and the two rings show on any part of it."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(QColor("#e8384f"))
    for colour, width in (("black", 4), ("white", 2)):
        painter.setPen(QPen(QColor(colour), width))
        painter.drawEllipse(centre, radius, radius)


def _paint_mark(painter: QPainter, centre: QPointF) -> None:
    painter.setPen(QColor("black"))
    painter.setBrush(QColor("white"))
    painter.drawPolygon(QPolygonF([centre + 5 * QPointF(*way) for way in ((1, 0), (0, 1), (-1, 0), (0, -1))]))
