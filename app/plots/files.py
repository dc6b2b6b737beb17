"""Charts as Matplotlib figures, for files. Pyplot is not used, so any thread may draw one."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flockcore.base.chart import BAR_SHARE, HEAT_COLOURS, Chart, Series, grid_places, thinned
from flockcore.base.errors import UserError
from flockcore.base.files import PathLike, check_writable, replacing

from ..desktop.theme import DAYLIGHT

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
PANEL_INCHES, ALONE_INCHES, DOTS_PER_INCH = (4.8, 3.4), (6.4, 4.4), 200
# Files are for paper, whatever the window looks like.
THEME = DAYLIGHT


def _plain(text: str) -> str:
    """Users' own text, in which a dollar sign is no formula and a leading underscore hides nothing."""
    return " " * text.startswith("_") + text.replace("$", r"\$")


def _draw_series(axes: Axes, series: Series, dotted: bool) -> None:
    x, y, label = np.asarray(series.x), np.asarray(series.y), _plain(series.label) or None
    colour = THEME.series[series.colour % len(THEME.series)]
    if series.style == "bars":
        axes.bar(x, y, BAR_SHARE * series.bar_pitch, color=colour, label=label)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    elif series.style == "points":
        axes.plot(x, y, "o", color=colour, markersize=3, alpha=0.5, markeredgewidth=0, label=label)
    elif series.style == "curve":
        axes.errorbar(x, y, series.error, marker="o", markersize=3.5, capsize=2, color=colour, label=label)
    else:
        axes.plot(x, y, color=colour, label=label, marker="." if dotted else "")
        if series.error is not None:
            axes.fill_between(x, y - series.error, y + series.error, color=colour, alpha=0.2, linewidth=0)


def draw_chart(figure: Figure, axes: Axes, chart: Chart) -> None:
    figures = "  and  ".join(series.figure for series in chart.series if series.figure)
    heading = chart.title + f":  {figures}" * bool(figures) + f"\n({chart.note})" * bool(chart.note)
    axes.set_title(_plain(heading), loc="left", fontsize=11)
    axes.set(xlabel=_plain(chart.x_label), ylabel=_plain(chart.y_label))
    axes.spines[["top", "right"]].set_visible(False)
    if chart.heat is not None:
        image = axes.imshow(chart.heat, HEAT_COLOURS, origin="lower", aspect="auto", interpolation="nearest")
        figure.colorbar(image, ax=axes)
    for series in chart.series:
        _draw_series(axes, series, chart.whole_x)
    if chart.reference:
        level, name = chart.reference
        axes.axhline(level, color=THEME.line, linestyle="--", linewidth=1, label=name or None, zorder=0)
    for mark in chart.marks:
        axes.axvline(mark, color=THEME.line, linestyle=":", linewidth=0.8)
    axes.set(xlim=chart.x_span, ylim=chart.y_span)
    if chart.whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axis, ticks in ((axes.xaxis, chart.x_ticks), (axes.yaxis, chart.y_ticks)):
        if ticks:
            axis.set_ticks(*zip(*thinned(ticks), strict=True))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8.5, framealpha=0.7, edgecolor="none")


def figure_of(charts: Sequence[Chart], panel: tuple[float, float] = PANEL_INCHES) -> Figure:
    places = grid_places(len(charts))
    rows, columns = places[-1][0] + 1, places[-1][1] + places[-1][2]
    figure = Figure((panel[0] * columns, panel[1] * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    for chart, (row, column, span) in zip(charts, places, strict=True):
        draw_chart(figure, figure.add_subplot(grid[row, column : column + span]), chart)
    return figure


def check_figure_path(path: PathLike) -> None:
    if check_writable(path).suffix.lower() not in FIGURE_SUFFIXES:
        raise UserError(f"cannot write the figure {path}: its name must end in {', '.join(FIGURE_SUFFIXES)}")


def save_figure(path: PathLike, figure: Figure, about: str = "") -> None:
    """`about` says what is shown, so that the file still means something on its own."""
    check_figure_path(path)
    if about:
        figure.suptitle(_plain(about), fontsize=9, color=THEME.muted)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=DOTS_PER_INCH)


def write_figure(path: PathLike, charts: Sequence[Chart], about: str = "") -> None:
    save_figure(path, figure_of(charts, ALONE_INCHES if len(charts) == 1 else PANEL_INCHES), about)
