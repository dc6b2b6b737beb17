"""A chart of dots and lines as a card. A film of a replay carries the plot that the window has beside it."""

import textwrap
from functools import lru_cache

import numpy as np
from PIL import ImageDraw

from flockcore.base.chart import Chart

from ...desktop.theme import Theme
from ..shot import Pixels
from .cards import blank_card, round_length, write

CHART_SIZE = 290, 215
_LEFT, _TOP, _RIGHT, _BOTTOM = 38, 60, 274, 172
_FINE = 2  # supersampling, for smooth dots


@lru_cache(2)
def chart_card(chart: Chart, theme: Theme, scale: float) -> Pixels:
    """Its y axis begins at 0."""
    card, (low, high) = blank_card(*CHART_SIZE, theme, fine := _FINE * scale), chart.x_span or (None, None)
    assert low is not None and high is not None
    draw, top = (
        ImageDraw.Draw(card),
        max(1.04 * max(np.max(each.y, initial=0) for each in chart.series), 1e-9),
    )
    first = chart.series[0]
    write(
        card,
        fine,
        12,
        16,
        f"{chart.title} ({chart.y_label})" if chart.y_label else chart.title,
        12.5,
        theme.text,
        face="bold",
    )
    write(card, fine, CHART_SIZE[0] - 12, 16, first.figure, 12.5, theme.accent, "rm", "bold")
    for number, line in enumerate(textwrap.wrap(chart.note, 48)[:2]):
        write(card, fine, 12, 33 + 13 * number, line, 10.5, theme.muted)
    write(card, fine, (_LEFT + _RIGHT) / 2, _BOTTOM + 29, chart.x_label, 11, theme.text, "mm")
    step = round_length((high - low) / 2)
    for value in step * np.arange(np.ceil(low / step), high / step):
        x = np.interp(value, (low, high), (_LEFT, _RIGHT))
        write(card, fine, x, _BOTTOM + 11, f"{value + 0:g}", 11, theme.muted, "mm")
    for value in np.arange(0, top, round_length(top / 2)):
        y = np.interp(value, (0, top), (_BOTTOM, _TOP))
        draw.line((_LEFT * fine, y * fine, _RIGHT * fine, y * fine), theme.line, round(fine))
        write(card, fine, _LEFT - 6, y, f"{value:g}", 11, theme.muted, "rm")
    for series in chart.series:
        # A line is cut into points, so that one which leaves the axes is left out there and not bent.
        x, y = (
            each if series.style == "points" else np.linspace(each[0], each[-1], 400)
            for each in (series.x, series.y)
        )
        inside, radius = (
            (np.asarray(x) >= low) & (np.asarray(x) <= high),
            fine * (1.5 if series.style == "points" else 1.0),
        )
        across, down = np.interp(x, (low, high), (_LEFT, _RIGHT)), np.interp(y, (0, top), (_BOTTOM, _TOP))
        for column, row in np.column_stack([across, down])[inside] * fine:
            draw.ellipse(
                (column - radius, row - radius, column + radius, row + radius), theme.series[series.colour]
            )
    return np.asarray(card.reduce(_FINE))
