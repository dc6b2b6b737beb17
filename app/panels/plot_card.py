"""One live plot, under its title and its figures."""

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QEnterEvent
from PyQt6.QtWidgets import QFrame, QMenu

from flockcore.base.chart import Chart

from ..desktop.theme import Theme
from ..plots.live import SmallPlot
from .kit.widgets import column, html_label, label, menu_button, restyle, rich, row, signal

HIGHEST = 240


class PlotCard(QFrame):
    removed = signal()
    export_asked = signal(object)  # its Chart

    def __init__(self, title: str, tip: str, theme: Theme, scale: float, plain_title: str = "") -> None:
        super().__init__()
        self._theme, self._plain_title = theme, plain_title
        self.chart: Chart | None = None
        self.setMaximumHeight(round(HIGHEST * scale))
        self.setToolTip(rich(tip))
        # The title wraps, since two flocks' figures leave it little room.
        self.title, self.note = (
            html_label(rich(title), wrap=True, clipped=True),
            label("", "note", clipped=True),
        )
        self.values = label("–", "value"), label("", "value")  # one for each flock
        self.more = menu_button("···", "Save this plot as a picture, or remove it.", self._fill_menu)
        self.more.setFixedHeight(16)
        self._point(False)
        self.plot = SmallPlot(theme, scale)
        heading = row(self.title, *self.values, grow=self.title)
        foot = row(self.note, self.more, spacing=0, grow=self.note)
        self.setLayout(column(heading, self.plot, foot, spacing=0, grow=self.plot))

    def _point(self, pointed: bool) -> None:
        """The menu's button shows only under the pointer, or when Tab reaches it."""
        self.more.setStyleSheet("" if pointed else "QToolButton#flat:!focus { color: transparent; }")

    def enterEvent(self, event: QEnterEvent | None) -> None:
        self._point(True)

    def leaveEvent(self, event: QEvent | None) -> None:
        self._point(False)

    def _fill_menu(self, menu: QMenu) -> None:
        menu.addAction("Save as a picture…", lambda: self.export_asked.emit(self.chart))
        menu.addAction("Remove", self.removed.emit)

    def show_chart(self, chart: Chart) -> None:
        self.show_figures(chart)
        self.plot.axes.draw(chart)

    def show_figures(self, chart: Chart) -> None:
        """Show the title, the figures and the note. The plot itself takes far longer to draw."""
        figures = [*(series.figure for series in chart.series), "", ""]
        self.chart = chart
        for value, series in zip(self.values, chart.series, strict=False):
            own = f"color: {self._theme.series[series.colour]}" if chart.series[1:] else ""
            restyle(value, f"color: {self._theme.muted}" if series.doubtful else own)
        for value, figure in zip(self.values, figures, strict=False):
            value.setText(figure)
            value.setVisible(bool(figure))
        unit_said = not chart.y_label or figures[0].endswith(chart.y_label) or figures[0] == "–"
        title = rich(chart.title + ("" if unit_said else f" ({chart.y_label})"))
        if self._plain_title:
            title = f"{self._plain_title} <small style='color: {self._theme.muted}; white-space: pre'>{title}</small>"
        self.title.setText(title)
        metrics = self.note.fontMetrics()
        self.note.setText(metrics.elidedText(chart.note, Qt.TextElideMode.ElideRight, self.width() - 28))
        self.note.setToolTip(rich(chart.note))
