"""Charts as Matplotlib figures, for files and notebooks. Pyplot is not used, so any thread may draw one."""

import io
import textwrap
from collections.abc import Sequence
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..base.chart import (
    BAR_SHARE,
    HEAT_COLOURS,
    PRINT_LINE,
    PRINT_MUTED,
    PRINT_SERIES,
    Chart,
    Series,
    grid_places,
    thinned,
)
from ..base.files import PathLike, check_suffix, guarding_inputs, replacing
from ..base.provenance import PROGRAM, Provenance

# What each format calls the program that made a file, and its description.
FIGURE_KEYS = {
    ".png": ("Software", "Description"),
    ".svg": ("Creator", "Description"),
    ".pdf": ("Creator", "Subject"),
}
PANEL_INCHES, ALONE_INCHES, DOTS_PER_INCH = (4.8, 3.4), (6.4, 4.4), 200
NOTEBOOK_DOTS_PER_INCH, CAPTION_LETTERS_PER_INCH = 100, 15


def _plain(text: str) -> str:
    """Escape a user's text. Matplotlib reads $…$ as a formula, and hides a label that begins with an underscore."""
    return (f" {text}" if text.startswith("_") else text).replace("$", r"\$")


class TracedFigure(Figure):
    """A figure that says where it came from, and that a notebook shows though pyplot knows nothing of it."""

    provenance = Provenance()

    def captioned(self, provenance: Provenance) -> Self:
        self.provenance = provenance
        width = round(CAPTION_LETTERS_PER_INCH * self.get_figwidth())
        lines = f"{provenance.caption}. {PROGRAM}".removeprefix(". ").splitlines()
        caption = "\n".join(textwrap.fill(line, width) for line in lines)
        self.supxlabel(_plain(caption), fontsize=8, color=PRINT_MUTED)
        return self

    def save(self, path: PathLike) -> None:
        """Save it as .png, .svg or .pdf, with the version and the whole set-up in the file's metadata."""
        program, setup = FIGURE_KEYS[check_suffix(path, FIGURE_KEYS)]
        metadata = {program: PROGRAM, setup: self.provenance.as_text()}
        with guarding_inputs(self.provenance.inputs), replacing(path) as scratch:
            self.savefig(scratch, dpi=DOTS_PER_INCH, metadata=metadata)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=NOTEBOOK_DOTS_PER_INCH)
        return picture.getvalue()


def _draw_series(axes: Axes, series: Series, dotted: bool) -> None:
    x, y, label = np.asarray(series.x), np.asarray(series.y), _plain(series.label) or None
    colour = PRINT_SERIES[series.colour % len(PRINT_SERIES)]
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
    heading = f"{chart.title}:  {figures}" if figures else chart.title
    heading += f"\n({chart.note})" if chart.note else ""
    axes.set_title(_plain(heading), loc="left", fontsize=11)
    has_both = chart.y_name and chart.y_label
    y_label = f"{chart.y_name} ({chart.y_label})" if has_both else chart.y_name or chart.y_label
    axes.set(xlabel=_plain(chart.x_label), ylabel=_plain(y_label))
    axes.spines[["top", "right"]].set_visible(False)
    if chart.heat is not None:
        image = axes.imshow(chart.heat, HEAT_COLOURS, origin="lower", aspect="auto", interpolation="nearest")
        figure.colorbar(image, ax=axes, label=_plain(chart.heat_label))
    for series in chart.series:
        _draw_series(axes, series, chart.whole_x)
    if chart.reference:
        level, name = chart.reference
        axes.axhline(level, color=PRINT_LINE, linestyle="--", linewidth=1, label=name or None, zorder=0)
    for mark in chart.marks:
        axes.axvline(mark, color=PRINT_LINE, linestyle=":", linewidth=0.8)
    axes.set(xlim=chart.x_span, ylim=chart.y_span)
    if chart.whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axis, ticks in ((axes.xaxis, chart.x_ticks), (axes.yaxis, chart.y_ticks)):
        if ticks:
            axis.set_ticks(*zip(*thinned(ticks), strict=True))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8.5, framealpha=0.7, edgecolor="none")


def figure_of(charts: Sequence[Chart], panel: tuple[float, float] | None = None) -> TracedFigure:
    panel = panel or (ALONE_INCHES if len(charts) == 1 else PANEL_INCHES)
    places = grid_places(len(charts))
    rows, columns = places[-1][0] + 1, places[-1][1] + places[-1][2]
    figure = TracedFigure((panel[0] * columns, panel[1] * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    for chart, (row, column, span) in zip(charts, places, strict=True):
        draw_chart(figure, figure.add_subplot(grid[row, column : column + span]), chart)
    return figure
