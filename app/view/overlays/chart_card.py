"""A chart of dots and lines as a card. A film of a replay carries the plot that the window has beside it."""

import textwrap
from functools import lru_cache, partial

import numpy as np

from flockcore.base.chart import Chart

from ...desktop.theme import Theme
from ..shot import Pixels
from .cards import Sheet, round_length

CHART_SIZE = 290, 215
_LEFT, _TOP, _RIGHT, _BOTTOM = 38, 60, 274, 172
_FINE = 2  # supersampling, for smooth dots


@lru_cache(2)
def chart_card(chart: Chart, theme: Theme, scale: float) -> Pixels:
    """The chart must have both ends of its `x_span`. The y axis begins at 0."""
    assert chart.x_span and chart.x_span[1] is not None
    low, high = chart.x_span[0], chart.x_span[1]
    top = max(1.04 * max(np.max(each.y, initial=0) for each in chart.series), 1e-9)
    card = Sheet.panel(*CHART_SIZE, theme, _FINE * scale)
    title = f"{chart.title} ({chart.y_label})" if chart.y_label else chart.title
    card.write(12, 16, title, 12.5, theme.text, face="bold")
    card.write(CHART_SIZE[0] - 12, 16, chart.series[0].figure, 12.5, theme.accent, "rm", "bold")
    for number, line in enumerate(textwrap.wrap(chart.note, 48)[:2]):
        card.write(12, 33 + 13 * number, line, 10.5, theme.muted)
    card.write((_LEFT + _RIGHT) / 2, _BOTTOM + 29, chart.x_label, 11, theme.text, "mm")
    across = partial(np.interp, xp=(low, high), fp=(_LEFT, _RIGHT))
    down = partial(np.interp, xp=(0, top), fp=(_BOTTOM, _TOP))
    step = round_length((high - low) / 2)
    for value in step * np.arange(np.ceil(low / step), high / step):
        card.write(across(value), _BOTTOM + 11, f"{value + 0:g}", 11, theme.muted, "mm")
    for value in np.arange(0, top, round_length(top / 2)):
        card.draw.line(card.at(_LEFT, down(value), _RIGHT, down(value)), theme.line, round(card.scale))
        card.write(_LEFT - 6, down(value), f"{value:g}", 11, theme.muted, "rm")
    for series in chart.series:
        points, radius = np.column_stack([series.x, series.y]), 1.5
        if series.style != "points":  # A line is drawn as dots, so that it can be cut off at the axes.
            points, radius = np.linspace(points[0], points[-1], 400), 1.0
        x, y = points[(low <= points[:, 0]) & (points[:, 0] <= high)].T
        for centre in np.column_stack([across(x), down(y)]):
            card.draw.ellipse(card.at(*centre - radius, *centre + radius), theme.series[series.colour])
    return np.asarray(card.image.reduce(_FINE))
