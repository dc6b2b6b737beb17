"""The neighbour map as a figure, in print colours."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from flockcore.base.arrays import Floats
from flockcore.base.chart import PRINT_MUTED
from flockcore.base.errors import UserError
from flockcore.figures.charts import TracedFigure
from flockcore.measures.running.neighbour_map import NeighbourMap

from ..view.overlays.map_style import DIRECTIONS, SMOOTH_GRID, map_picture


def map_figure(shown: NeighbourMap, bins: bool = False) -> TracedFigure:
    if shown.pattern is None:
        raise UserError(f"there is no map to draw: {shown.reason}")
    density, reach, colours = map_picture(shown.pattern, bins)
    scale = ScalarMappable(Normalize(1 - reach, 1 + reach), LinearSegmentedColormap.from_list("map", colours))
    figure = TracedFigure((7, 5.2), layout="constrained")
    axes = figure.add_subplot(projection="polar" if shown.flat else "mollweide")
    (_draw_rose if shown.flat else _draw_sphere)(axes, density, scale)
    label = "how often the neighbour lies there, against chance (1 is even)"
    figure.colorbar(
        scale, ax=axes, orientation="horizontal", shrink=0.6, extend="max" if bins else "both", label=label
    )
    gamma = "" if shown.gamma is None else f"γ({shown.order}) = {shown.gamma:.2f}, "
    lines = f"{shown.title}: {gamma}{shown.strength}", "; ".join(filter(None, [shown.finding, shown.caution]))
    axes.set_title("\n".join(lines), pad=12)
    return figure


def _draw_rose(axes: Axes, density: Floats, scale: ScalarMappable) -> None:
    """Each sector's area is in proportion to its density."""
    edges, radii = np.pi / 2 - np.linspace(-np.pi, np.pi, density.size + 1), np.sqrt(density[0])
    colours = scale.to_rgba(density[0])
    axes.bar(edges[:-1], radii, np.diff(edges), align="edge", color=colours, edgecolor=colours, linewidth=0.5)
    axes.plot(np.repeat(edges, 2)[1:-1], np.repeat(radii, 2), color=PRINT_MUTED, linewidth=0.6)
    axes.set_xticks(np.arange(4) * np.pi / 2, ["right", "ahead", "left", "behind"])
    axes.set_yticks([1.0], ["even"])
    axes.set_ylim(0, max(1.25, 1.05 * radii.max()))
    axes.tick_params("x", pad=8)


def _draw_sphere(axes: Axes, density: Floats, scale: ScalarMappable) -> None:
    # Bins are cut up finely, so that their edges follow the projection's curves.
    fine = np.kron(density, np.ones(np.floor_divide(SMOOTH_GRID, density.shape)))
    longitudes = np.linspace(-np.pi, np.pi, fine.shape[1] + 1)
    latitudes = np.arcsin(np.linspace(-1, 1, len(fine) + 1))
    axes.pcolormesh(longitudes, latitudes, scale.to_rgba(fine), rasterized=True)
    axes.set_xticks(np.radians([-90, 0, 90]), [""] * 3)
    axes.set_yticks(np.radians([-60, 0, 60]), ["60° below", "level", "60° above"])
    axes.grid(color="black", alpha=0.15)
    for place, text in DIRECTIONS:
        across = 0.5 + place / 2
        rim = 0.5 - 0.5 * np.sqrt(1 - place**2) - 0.1 * (abs(place) == 1)
        leader = {"arrowstyle": "-", "color": PRINT_MUTED, "linewidth": 0.6}
        axes.annotate(text, (across, rim), (across, -0.12), "axes fraction", ha="center", arrowprops=leader)
