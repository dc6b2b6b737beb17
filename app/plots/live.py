"""Charts on the screen, drawn with pyqtgraph."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QFont
from PyQt6.QtWidgets import QSizePolicy

from flockcore.base.chart import BAR_SHARE, HEAT_COLOURS, Chart, Numbers, Series, Span, grid_places, thinned

from ..desktop.theme import FONT_FAMILY, Theme

BAND_ALPHA, POINT_ALPHA = 60, 150
WHOLE_TICKS, LEFT_AXIS_WIDTH = 6, 62
_NO_DATA = "Results appear here as they come in."


def _faded(colour: str, alpha: int) -> QColor:
    faded = QColor(colour)
    faded.setAlpha(alpha)
    return faded


def _whole_ticks(chart: Chart) -> list[tuple[float, str]]:
    places = [x for series in chart.series for x in series.x] or [0]
    first, last = int(min(places)), int(max(places))
    return [(x, str(x)) for x in range(first, last + 1, max(math.ceil((last - first) / WHOLE_TICKS), 1))]


def _round_up(value: float) -> float:
    """The next of 1, 1.5, 2, 3, 5 and 7 times a power of ten."""
    if not 1e-300 < value < math.inf:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 5, 7, 10, 15) if step * power >= value)


def _steady(span: Span, shown: float, values: list[Numbers]) -> tuple[float, float]:
    """The range of an axis. Redrawing one is slow, so an open end moves only when the data outgrow it or shrink a lot."""
    if span[1] is not None:
        return span[0], span[1]
    high = max((float(np.max(each, initial=0.0, where=np.isfinite(each))) for each in values), default=0.0)
    return span[0], shown if shown / 2.5 < high <= shown or (shown and not high) else _round_up(1.1 * high)


def _pen(plot: Any, colour: str, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Any:
    """pyqtgraph's pens are measured in the screen's own pixels, which are half the size at scale 2."""
    return pg.mkPen(colour, width=width * _screen_scale(plot), style=style)


def _screen_scale(plot: Any) -> float:
    return plot.getViewWidget().devicePixelRatioF()


class _Drawn:
    """The items that show one series. They stay while its data are replaced."""

    def __init__(self, plot: Any, series: Series, colour: str, width: int) -> None:
        pen = _pen(plot, colour, width)
        if series.style == "bars":
            self.item = pg.BarGraphItem(x=[], height=[], width=1, brush=colour, pen=pg.mkPen(None))
        elif series.style == "points":
            self.item = pg.ScatterPlotItem(size=6, pen=None, brush=_faded(colour, POINT_ALPHA))
        elif series.style == "curve":
            marks = {"symbol": "o", "symbolSize": 7, "symbolBrush": colour, "symbolPen": None}
            self.item = pg.PlotDataItem(pen=pen, antialias=True, **marks)
        else:
            self.item = pg.PlotCurveItem(pen=pen, connect="finite", antialias=True)
        self._edges = pg.PlotCurveItem(), pg.PlotCurveItem()
        if series.error is not None and series.style == "line":
            plot.addItem(pg.FillBetweenItem(*self._edges, brush=_faded(colour, BAND_ALPHA)))
        elif series.error is not None:
            self._bars = pg.ErrorBarItem(pen=pen)
            plot.addItem(self._bars)
        plot.addItem(self.item)

    def show(self, series: Series) -> None:
        whole = np.asarray(series.x, float), np.asarray(series.y, float)
        known = np.isfinite(whole[1])
        x, y = whole[0][known], whole[1][known]
        if series.style == "bars":
            self.item.setOpts(x=x, height=y, width=BAR_SHARE * series.bar_pitch)
        else:
            self.item.setData(*(whole if series.style == "line" and known.any() else (x, y)))
        if series.error is not None:
            error = np.nan_to_num(np.asarray(series.error)[known])
            if series.style == "line":
                self._edges[0].setData(x, y - error)
                self._edges[1].setData(x, y + error)
            else:
                self._bars.setData(x=x, y=y, height=2 * error)
                self._bars.setVisible(bool(len(x)))


class ChartAxes:
    """Draws charts in one pyqtgraph plot. Only what differs from the last chart is made again.

    With a `small_font` it is a card's plot, whose title, unit and legend stand outside it.
    """

    def __init__(self, plot: Any, theme: Theme, small_font: QFont | None = None, pen: int = 1) -> None:
        self.plot, self._theme, self._font, self._pen = plot, theme, small_font, pen
        plot.setMenuEnabled(False)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        for side in ("left", "bottom"):
            self._style_axis(plot.getAxis(side))
        if small_font is None:
            self._legend = pg.LegendItem(labelTextColor=theme.text, colCount=4, horSpacing=0, verSpacing=-8)
            self._legend.setEnabled(False)  # or a click would hide a curve
            plot.layout.addItem(self._legend, 4, 1)
            plot.getAxis("left").setWidth(LEFT_AXIS_WIDTH)
        self._marks = pg.PlotCurveItem(connect="pairs")
        self._marker = pg.ScatterPlotItem(size=16, brush=None)
        self._marker.setZValue(10)
        self._image: Any = None
        self._outline: object = None
        self._spans = [(0.0, 0.0), (0.0, 0.0)]

    def _style_axis(self, axis: Any) -> None:
        axis.setPen(_pen(self.plot, self._theme.line))
        axis.setTextPen(self._theme.muted)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(maxTickLevel=1)
        if self._font:
            axis.setStyle(tickFont=self._font, tickLength=3, maxTickLevel=0, hideOverlappingLabels=False)
            axis.setTickDensity(1.3)
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
            axis.label.setFont(self._font)

    def draw(self, chart: Chart) -> None:
        kinds = [(each.label, each.style, each.colour, each.error is None) for each in chart.series]
        words = chart.title, chart.x_label, chart.y_label, chart.x_ticks, chart.y_ticks
        outline = (
            words,
            chart.reference,
            kinds,
            _screen_scale(self.plot),
        )  # A window can move to another screen.
        if outline != self._outline:
            self._outline = outline
            self._lay_out(chart)
        if chart.whole_x and not (chart.x_ticks or chart.x_span):
            self.plot.getAxis("bottom").setTicks([_whole_ticks(chart)])
        if chart.heat is not None:
            self._draw_heat(chart.heat, chart.heat_label)
        for drawn, series in zip(self._drawn, chart.series, strict=True):
            drawn.show(series)
        for axis, span in enumerate((chart.x_span, chart.y_span)):
            values = [(each.x, each.y)[axis] for each in chart.series]
            if span and (ends := _steady(span, self._spans[axis][1], values)) != self._spans[axis]:
                self._spans[axis] = ends
                (self.plot.setXRange, self.plot.setYRange)[axis](*ends, padding=0.02 * axis)
        heights = self.plot.viewRange()[1]
        self._marks.setData(np.repeat(chart.marks, 2).astype(float), np.tile(heights, len(chart.marks)))

    def _lay_out(self, chart: Chart) -> None:
        plot, theme = self.plot, self._theme
        plot.clear()
        self._marks.setPen(_pen(plot, theme.muted, style=Qt.PenStyle.DotLine))
        self._marker.setPen(_pen(plot, theme.text, 2))
        for side, ticks in (("bottom", chart.x_ticks), ("left", chart.y_ticks)):
            plot.getAxis(side).setPen(_pen(plot, theme.line))
            plot.getAxis(side).setTicks([thinned(ticks)] if ticks else None)
        plot.setLabel("bottom", escape(chart.x_label), color=theme.muted)
        plot.getAxis("bottom").resizeEvent()  # or the label stays centred on its old width
        if chart.reference:
            level, name = chart.reference
            end = 0 if chart.x_span and chart.x_span[0] < 0 else 1  # away from the newest moments
            place = {"position": 0.01 + 0.98 * end, "color": theme.muted, "anchors": [(end, 0.85)] * 2}
            pen = _pen(plot, theme.muted, style=Qt.PenStyle.DashLine)
            line = pg.InfiniteLine(level, 0, pen, label=name or None, labelOpts=place)
            if name and self._font:
                line.label.setFont(self._font)
            plot.addItem(line)
        plot.addItem(self._marks, ignoreBounds=True)
        self._drawn = [
            _Drawn(plot, each, theme.series[each.colour % len(theme.series)], self._pen)
            for each in chart.series
        ]
        if self._font is None:
            plot.addItem(self._marker, ignoreBounds=True)
            plot.setTitle(escape(chart.title), color=theme.text)
            plot.setLabel("left", escape(chart.y_label), color=theme.muted)
            self._legend.clear()
            for drawn, series in zip(self._drawn, chart.series, strict=True):
                if series.label:
                    self._legend.addItem(drawn.item, escape(series.label))
            self._legend.setMaximumHeight(24 if self._legend.items else 0)

    def _draw_heat(self, heat: np.ndarray, label: str) -> None:
        if self._image is None:
            self._image = pg.ImageItem(np.zeros((1, 1)), axisOrder="row-major")
            self._bar = pg.ColorBarItem((0, 1), 14, HEAT_COLOURS, interactive=False, colorMapMenu=False)
            self._bar.setImageItem(self._image, insert_in=self.plot)
            self._style_axis(self._bar.axis)
            self._marker.setBrush(self._theme.panel)  # Two tones show on any cell.
            self.plot.vb.setDefaultPadding(0)
        known = heat[np.isfinite(heat)]
        low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
        self._image.setImage(heat, autoLevels=False)
        self._image.setRect(QRectF(-0.5, -0.5, heat.shape[1], heat.shape[0]))
        self._bar.setLevels((low, high) if high > low else (low - 0.5, high + 0.5))
        self._bar.axis.setLabel(escape(label))
        if self._image not in self.plot.items:
            self.plot.addItem(self._image)

    def mark(self, places: list[tuple[float, float]]) -> None:
        self._marker.setData(pos=places)


class SmallPlot(pg.PlotWidget):
    """One chart beside the flock."""

    def __init__(self, theme: Theme, scale: float) -> None:
        super().__init__(background=theme.panel, enableMenu=False)
        font, plot = QFont(FONT_FAMILY), self.getPlotItem()
        font.setPixelSize(round(10 * scale))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setAntialiasing(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.axes = ChartAxes(plot, theme, font, 1 if scale == 1 else 2)
        plot.disableAutoRange()
        plot.getAxis("left").setWidth(38 * scale)
        plot.getAxis("bottom").setHeight(29 * scale)
        plot.layout.setContentsMargins(0, 7, 14, 1)


class Plots(pg.GraphicsLayoutWidget):
    """Several charts in a grid."""

    # A click inside a chart, in its own coordinates.
    clicked = pyqtSignal(QPointF, arguments=["place"])

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Plots")
        self.panels: list[ChartAxes] = []
        self._arrangement: object = None

    def show_charts(self, charts: Sequence[Chart], theme: Theme) -> None:
        arrangement = theme, [chart.heat is None for chart in charts]
        if arrangement != self._arrangement:
            self._arrangement = arrangement
            self._arrange(charts, theme)
        for panel, chart in zip(self.panels, charts, strict=True):
            panel.draw(chart)

    def _arrange(self, charts: Sequence[Chart], theme: Theme) -> None:
        self.setCentralItem(grid := pg.GraphicsLayout())
        self.setBackground(theme.panel)
        if not charts:
            grid.addLabel(_NO_DATA, color=theme.muted)
        self.panels = [
            ChartAxes(grid.addPlot(row, column, 1, span), theme)
            for row, column, span in grid_places(len(charts))
        ]

    def mousePressEvent(self, event: Any) -> None:
        point = self.mapToScene(event.position().toPoint())
        for box in (panel.plot.vb for panel in self.panels):
            if event.button() == Qt.MouseButton.LeftButton and box.sceneBoundingRect().contains(point):
                self.clicked.emit(box.mapSceneToView(point))
