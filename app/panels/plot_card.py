"""One live plot, under its title and its figures."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QEnterEvent, QFontMetrics
from PyQt6.QtWidgets import QFrame, QLabel, QMenu, QSizePolicy

from flockcore.base.chart import Chart

from ..desktop.theme import Theme
from ..plots.live import SmallPlot
from .kit.qt_signal import signal
from .kit.widgets import column, label, menu_button, rich, row

HIGHEST = 240


class PlotCard(QFrame):
    removed = signal()
    export_asked = signal()

    def __init__(self, title: str, tip: str, theme: Theme, scale: float, plain_title: str = "") -> None:
        super().__init__()
        self._theme, self._plain_title = theme, plain_title
        self.chart: Chart | None = None
        self.setMaximumHeight(round(HIGHEST * scale))
        self.setToolTip(rich(tip))
        self.title, self.note = QLabel(rich(title)), label("", "note")
        self.values = label("–", "value"), label("", "value")  # one for each flock
        for text in (self.title, self.note):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.title.setWordWrap(True)  # Two flocks' figures leave it little room.
        self.more = menu_button("···", "Save this plot as a picture, or remove it.", self._fill_menu)
        self._point(False)
        heading = row(self.title, *self.values)
        heading.setStretch(0, 1)
        foot = row(self.note, self.more, spacing=0)
        foot.setStretch(0, 1)
        self.more.setFixedHeight(16)
        self.plot = SmallPlot(theme, scale)
        layout = column(heading, self.plot, foot, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _point(self, pointed: bool) -> None:
        """The menu's button shows only under the pointer, or when Tab reaches it."""
        self.more.setStyleSheet("" if pointed else "QToolButton#flat:!focus { color: transparent; }")

    def enterEvent(self, event: QEnterEvent | None) -> None:
        self._point(True)

    def leaveEvent(self, event: QEvent | None) -> None:
        self._point(False)

    def _fill_menu(self, menu: QMenu) -> None:
        menu.addAction("Save as a picture…", self.export_asked.emit)
        menu.addAction("Remove", self.removed.emit)

    def show_chart(self, chart: Chart) -> None:
        self.show_figures(chart)
        self.plot.axes.draw(chart)

    def show_figures(self, chart: Chart) -> None:
        """All but the plot itself, which is far slower."""
        figures = [*(series.figure for series in chart.series), "", ""]
        self.chart = chart
        for value, series in zip(self.values, chart.series, strict=False):
            own = f"color: {self._theme.series[series.colour]}" if chart.series[1:] else ""
            if (style := f"color: {self._theme.muted}" if series.doubtful else own) != value.styleSheet():
                value.setStyleSheet(style)
        for value, figure in zip(self.values, figures, strict=False):
            value.setText(figure)
            value.setVisible(bool(figure))
        unit_said = not chart.y_label or figures[0].endswith(chart.y_label) or figures[0] == "–"
        title = rich(chart.title + ("" if unit_said else f" ({chart.y_label})"))
        if self._plain_title:
            title = f"{self._plain_title} <small style='color: {self._theme.muted}; white-space: pre'>{title}</small>"
        self.title.setText(title)
        self.note.setText(
            QFontMetrics(self.note.font()).elidedText(
                chart.note, Qt.TextElideMode.ElideRight, self.width() - 28
            )
        )
        self.note.setToolTip(rich(chart.note))
