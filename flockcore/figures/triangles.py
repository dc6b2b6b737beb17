"""An atlas as a Matplotlib figure: its triangle in each colouring, and ν(γ)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon

from ..base.chart import CORNER_NAMES, FAULT_NAMES, HEAT_COLOURS, PRINT_LINE, Chart, Triangle
from .charts import PANEL_INCHES, TracedFigure, draw_chart

_HATCHES = dict(zip(FAULT_NAMES, ("..", "///"), strict=True))
_CORNER_TEXT = ((0.03, "center", "bottom"), (-0.04, "left", "top"), (-0.04, "right", "top"))
_MARK = {"linestyle": "", "marker": "D", "markersize": 4.5, "color": "white", "markeredgecolor": "black"}


def _draw_triangle(figure: Figure, axes: Axes, triangle: Triangle) -> None:
    # The grey background shows where a measure has no value.
    axes.add_patch(Polygon(triangle.corners, color=PRINT_LINE, zorder=0))
    outline = axes.add_patch(Polygon(triangle.corners, fill=False, edgecolor=PRINT_LINE, zorder=3))
    cells = PolyCollection(list(triangle.cells), array=triangle.values, cmap=HEAT_COLOURS, edgecolors="face")
    cells.set_clim(*triangle.span)
    layers = [cells] + [
        PolyCollection(
            list(triangle.cells[faulty]),
            facecolors="none",
            edgecolors=[to_rgba("white", 0.75)],
            linewidths=0,
            hatch=_HATCHES[fault],
        )
        for fault, faulty in triangle.faults.items()
    ]
    for layer in layers:
        axes.add_collection(layer).set_clip_path(outline)
    axes.plot(*np.transpose(list(triangle.marks.values())), label=triangle.mark_name, zorder=4, **_MARK)  # type: ignore[arg-type]
    for name, (x, y), (lift, across, up) in zip(CORNER_NAMES, triangle.corners, _CORNER_TEXT, strict=True):
        axes.text(x, y + lift, name, ha=across, va=up, fontsize=9)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.11, 0.97), aspect="equal")
    axes.set_title(triangle.title, loc="left", fontsize=11)
    axes.set_axis_off()
    figure.colorbar(cells, ax=axes, shrink=0.75)


def atlas_figure(triangles: list[Triangle], share_that_works: Chart) -> TracedFigure:
    figure = TracedFigure((2 * PANEL_INCHES[0], 3 * PANEL_INCHES[1]), layout="constrained")
    grid = figure.add_gridspec(3, 2, height_ratios=(5, 5, 3))
    for place, triangle in enumerate(triangles):
        _draw_triangle(figure, figure.add_subplot(grid[divmod(place, 2)]), triangle)
    keys = [Patch(fill=False, hatch=_HATCHES[fault], label=name) for fault, name in FAULT_NAMES.items()]
    figure.legend(handles=[*keys, *figure.axes[0].lines], loc="outside upper center", ncols=3, frameon=False)
    draw_chart(figure, figure.add_subplot(grid[2, :]), share_that_works)
    return figure
