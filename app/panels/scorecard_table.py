"""The starling scorecard as a table: each row's band, with a mark on it for each flock."""

from collections.abc import Sequence
from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from flockcore.measures.running.scores import Score, Scorecard
from flockcore.measures.scorecard import ROWS, SECOND_HAND, Row

from ..desktop.theme import Theme
from ..playback.side import SIDE_NAMES
from .kit.widgets import column, html_label, label, polygon, restyle, rich

MARK, INSET = 5.0, 9.0
_PENDING = Score(None, None, None, "")
_KEY = f"Real starlings lie in the green bands, whose sources are under the names. † marks a figure {SECOND_HAND}."
_VERDICTS = {True: "  holds", False: "  misses", None: ""}


class ScoredFlock(NamedTuple):
    label: str
    colour: str
    card: Scorecard | None  # None while it is being worked out


class Band(QWidget):
    """The range of starlings on one measure. A flock's mark is filled inside it, and an arrowhead off the scale."""

    def __init__(self, row: Row) -> None:
        super().__init__()
        self._row = row
        self._shown: tuple[Theme, list[tuple[str, Score]]] | None = None
        self.setMinimumSize(140, 18)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        ends = f"{row.scale[0]:g} to {row.scale[1]:g} {row.unit}".strip()
        self.setToolTip(rich(f"Real starlings lie in the green band. The whole line runs from {ends}."))

    def show_scores(self, theme: Theme, scores: list[tuple[str, Score]]) -> None:
        self._shown = theme, scores
        self.update()

    def place_of(self, value: float) -> float:
        low, high = self._row.scale
        return INSET + (self.width() - 2 * INSET) * min(max((value - low) / (high - low), 0.0), 1.0)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self._shown is None:
            return
        (theme, scores), row, middle = self._shown, self._row, self.height() / 2
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.line), 2))
        painter.drawLine(QPointF(INSET, middle), QPointF(self.width() - INSET, middle))
        left, right = (
            self.place_of(far if end is None else end) for end, far in zip(row.band, row.scale, strict=True)
        )
        green = QColor(theme.series[3])
        green.setAlpha(95)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(green)
        painter.drawRoundedRect(QRectF(left, middle - 7, right - left, 14), 3, 3)
        for place, (colour, score) in enumerate(scores):
            if score.value is not None:
                y = middle + (6 * place - 3) * (len(scores) > 1)
                painter.setPen(QPen(QColor(colour), 2))
                painter.setBrush(QColor(colour if score.holds else theme.window))
                self._draw_mark(painter, score.value, score.error or 0.0, y)

    def _draw_mark(self, painter: QPainter, value: float, error: float, y: float) -> None:
        (low, high), x = self._row.scale, self.place_of(value)
        painter.drawLine(QPointF(self.place_of(value - error), y), QPointF(self.place_of(value + error), y))
        if low - 1e-9 <= value <= high + 1e-9:
            painter.drawEllipse(QPointF(x, y), MARK - 0.5, MARK - 0.5)
        else:
            tip = MARK if value > high else -MARK
            painter.drawPolygon(polygon((x + tip, y), (x - tip, y - MARK), (x - tip, y + MARK)))


class ScorecardTable(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.headlines = [label(wrap=True) for _ in SIDE_NAMES]
        self.heads = [label("", "heading") for _ in SIDE_NAMES]
        self.bands = {name: Band(row) for name, row in ROWS.items()}
        self.values = {name: [label(tip=_value_tip(row)) for _ in SIDE_NAMES] for name, row in ROWS.items()}
        self.reasons = {name: label("", "note", clipped=True) for name in ROWS}
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        for place, head in enumerate([label("Starlings", "heading"), *self.heads], 2):
            grid.addWidget(head, 0, place)
        for number, (name, row) in enumerate(ROWS.items(), 1):
            title = html_label(f"<b>{rich(row.title)}</b>", tip=row.help)
            cells = title, self.bands[name], label(row.band_text, "muted"), *self.values[name]
            for place, cell in enumerate(cells):
                grid.addWidget(cell, 2 * number, place)
            for value in self.values[name]:
                value.setMinimumWidth(150)
            caveat = f" The figure is {SECOND_HAND}." if row.second_hand else ""
            source = label(row.credit, "note", tip=f"The band's source: {row.source}.{caveat}", clipped=True)
            source.setContentsMargins(0, 0, 0, 2)
            self.reasons[name].setAlignment(Qt.AlignmentFlag.AlignRight)
            grid.addWidget(source, 2 * number + 1, 0, 1, 2)
            grid.addWidget(self.reasons[name], 2 * number + 1, 2, 1, 1 + len(SIDE_NAMES))
        self.setLayout(column(*self.headlines, grid, label(_KEY, "muted", wrap=True), None, margin=12))

    def show_flocks(self, flocks: Sequence[ScoredFlock], theme: Theme) -> None:
        """Show one flock or two."""
        for widgets in (self.headlines, self.heads, *self.values.values()):
            widgets[1].setVisible(len(flocks) > 1)
        for place, (title, colour, card) in enumerate(flocks):
            self.heads[place].setText(SIDE_NAMES[place].capitalize() if len(flocks) > 1 else "This flock")
            summary = " ".join([f"{card.headline}.", card.baseline, *card.notes]) if card else "measuring…"
            self.headlines[place].setText(f"{title}: {summary}")
            restyle(self.headlines[place], f"color: {colour}; font-weight: bold")
        for name in ROWS:
            scores = [(flock.colour, flock.card.rows[name] if flock.card else _PENDING) for flock in flocks]
            self.bands[name].show_scores(theme, scores)
            for value, (colour, score) in zip(self.values[name], scores, strict=False):
                value.setText(score.text + _VERDICTS[score.holds])
                restyle(value, f"color: {colour if score.holds else theme.muted}")
            reasons = "; ".join(dict.fromkeys(score.reason for _, score in scores if score.reason))
            self.reasons[name].setText(reasons)
            self.reasons[name].setToolTip(rich(f"This row is not scored: {reasons}.") if reasons else "")


def _value_tip(row: Row) -> str:
    value = (
        "The largest value measured" if row.largest else "The mean of several snapshots, ± its standard error"
    )
    return f"{value}. It holds if it lies in the green band, and misses otherwise."
