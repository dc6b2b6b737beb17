"""The starling scorecard as a table: each row's band, with a mark on it for each flock."""

from collections.abc import Sequence
from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from flockcore.measures.running.scores import Score, Scorecard
from flockcore.measures.scorecard import ROWS, SECOND_HAND, Row

from ..desktop.theme import Theme
from ..playback.side import SIDE_NAMES
from .kit.widgets import column, label, rich

MARK, INSET = 5.0, 9.0
MOST_FLOCKS = len(SIDE_NAMES)


class ScoredFlock(NamedTuple):
    label: str
    colour: str
    card: Scorecard | None  # None while it is being worked out


class Band(QWidget):
    """A full mark lies in the band and a hollow one outside it; an arrowhead lies off the scale."""

    def __init__(self, row: Row) -> None:
        super().__init__()
        self._row = row
        self._shown: tuple[Theme, list[tuple[str, Score]]] | None = None
        self.setMinimumSize(140, 18)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        ends = " to ".join(f"{end:g}" for end in row.scale)
        self.setToolTip(
            rich(f"Starlings lie in the green band. The line runs from {ends} {row.unit}".strip() + ".")
        )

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
            corners = (x + tip, y), (x - tip, y - MARK), (x - tip, y + MARK)
            painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))


class ScorecardTable(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.headlines = [label(wrap=True) for _ in range(MOST_FLOCKS)]
        self.bands = {name: Band(row) for name, row in ROWS.items()}
        self.values = {name: [label() for _ in range(MOST_FLOCKS)] for name in ROWS}
        self.reasons = {name: label("", "note") for name in ROWS}
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        grid.setHorizontalSpacing(10)
        self.heads = [label("", "heading") for _ in range(MOST_FLOCKS)]
        for place, head in enumerate([label("Starlings", "heading"), *self.heads], 2):
            grid.addWidget(head, 0, place)
        for number, (name, row) in enumerate(ROWS.items(), 1):
            title, source = label(), label(row.credit, "note")
            title.setTextFormat(Qt.TextFormat.RichText)
            title.setText(f"<b>{rich(row.title)}</b>")
            title.setToolTip(rich(row.help))
            source.setToolTip(
                rich(
                    f"The band comes from: {row.source}."
                    + (f" It is {SECOND_HAND}." if row.second_hand else "")
                )
            )
            reason = self.reasons[name]
            reason.setAlignment(Qt.AlignmentFlag.AlignRight)
            for text in (source, reason):
                text.setContentsMargins(0, 0, 0, 2)
                text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            cells = title, self.bands[name], label(row.band_text, "muted"), *self.values[name]
            for place, cell in enumerate(cells):
                grid.addWidget(cell, 2 * number, place)
            grid.addWidget(source, 2 * number + 1, 0, 1, 2)
            grid.addWidget(reason, 2 * number + 1, 2, 1, 1 + MOST_FLOCKS)
            for value in self.values[name]:
                value.setMinimumWidth(150)
                value.setToolTip(
                    rich(
                        "The largest value."
                        if row.largest
                        else "The mean of the snapshots, and its standard error."
                    )
                )
        grid.setColumnStretch(1, 1)
        key = label(
            f"Green: where starlings lie. Under each name: the source of its band. † A figure {SECOND_HAND}.",
            "muted",
            wrap=True,
        )
        self.setLayout(column(*self.headlines, grid, key, None, margin=12, spacing=6))

    def show_flocks(self, flocks: Sequence[ScoredFlock], theme: Theme) -> None:
        """One flock or two."""
        for place, headline in enumerate(self.headlines):
            headline.setVisible(place < len(flocks))
            self.heads[place].setVisible(place < len(flocks))
            self.heads[place].setText(SIDE_NAMES[place].capitalize() if flocks[1:] else "This flock")
        for headline, (title, colour, card) in zip(self.headlines, flocks, strict=False):
            headline.setText(
                f"{title}: "
                + (" ".join([f"{card.headline}.", card.baseline, *card.notes]) if card else "measuring…")
            )
            headline.setStyleSheet(f"color: {colour}; font-weight: bold")
        for name in ROWS:
            scores = [(flock.colour, flock.card.rows[name] if flock.card else _PENDING) for flock in flocks]
            self.bands[name].show_scores(theme, scores)
            for place, value in enumerate(self.values[name]):
                value.setVisible(place < len(flocks))
            for value, (colour, score) in zip(self.values[name], scores, strict=False):
                value.setText(score.text + {True: "  holds", False: "  misses", None: ""}[score.holds])
                if (style := f"color: {colour if score.holds else theme.muted}") != value.styleSheet():
                    value.setStyleSheet(style)
            reasons = "; ".join(dict.fromkeys(score.reason for _, score in scores if score.reason))
            self.reasons[name].setText(reasons)
            self.reasons[name].setToolTip(rich(f"The row does not apply: {reasons}.") if reasons else "")


_PENDING = Score(None, None, None, "")
