"""What a figure shows, apart from how it is drawn: one description serves files and windows."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

Numbers = Sequence[float] | Floats
Span = tuple[float, float | None]  # with no end, an axis runs as far as its data

# A colour map that Matplotlib and pyqtgraph both have, and that reads the same with any colour vision.
HEAT_COLOURS = "viridis"
BAR_SHARE, MOST_TICKS = 0.85, 8
# Colours for paper, which the window's light theme shares.
PRINT_SERIES, PRINT_LINE, PRINT_MUTED = ("#c24e00", "#0052a3", "#96306f", "#00704f"), "#a9afbe", "#3d4354"


@dataclass(frozen=True, eq=False)
class Series:
    label: str  # empty for one that the legend leaves out
    x: Numbers
    y: Numbers
    _: KW_ONLY
    error: Numbers | None = None
    # "curve" has a marker at each point; the errors of a "line" are a band.
    style: Literal["curve", "line", "points", "bars"] = "curve"
    colour: int = 0  # of the theme's series
    figure: str = ""  # the one number that sums it up, shown beside the title
    doubtful: bool = False  # that number could be chance

    @property
    def bar_pitch(self) -> float:
        return self.x[1] - self.x[0] if len(self.x) > 1 else 1.0

    @classmethod
    def of(
        cls,
        label: str,
        x: Numbers,
        estimates: Sequence[tuple[float, float, int]],  # each a mean, its error and its trials
        colour: int = 0,
        style: Literal["curve", "line"] = "curve",
    ) -> Self:
        means, errors = [each[0] for each in estimates], [each[1] for each in estimates]
        return cls(label, x, means, error=np.nan_to_num(errors), style=style, colour=colour)


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    _: KW_ONLY
    y_name: str = ""  # the quantity, if `y_label` gives only its unit to suit a small plot; files give both
    reference: tuple[float, str] | None = None  # a level, and its name
    heat: Floats | None = None  # a row for each of `y_ticks`, a column for each of `x_ticks`
    heat_label: str = ""  # the quantity that the colours show
    x_ticks: Sequence[str] = ()  # the names of positions 0, 1, 2 ...
    y_ticks: Sequence[str] = ()
    whole_x: bool = False  # x counts something
    x_span: Span | None = None
    y_span: Span | None = None
    marks: Numbers = ()  # places along x
    note: str = ""  # why there is nothing to show, or a caution


@dataclass(frozen=True, eq=False)
class Triangle:
    """A quantity over every choice of three weights. The cells overhang the sides, and must be clipped."""

    title: str
    corners: Floats
    cells: Floats  # (cells, 6, 2): a hexagon round each point of the grid
    values: Floats
    span: tuple[float, float]  # of the colour scale; values may lie beyond it
    faults: dict[str, NDArray[np.bool_]]  # the cells to hatch
    marks: dict[str, Floats]
    mark_name: str


CORNER_NAMES = ("Cohesion J1", "Alignment J2", "Separation J3")
FAULT_NAMES = {"collided": "collides", "broke_up": "breaks up"}


def thinned(ticks: Sequence[str]) -> list[tuple[int, str]]:
    """Few enough of the ticks to fit along an axis, with their positions."""
    return list(enumerate(ticks))[:: math.ceil(len(ticks) / MOST_TICKS)]


def grid_places(charts: int) -> list[tuple[int, int, int]]:
    """Each chart's row, column and width in columns. The last one fills its row."""
    columns = math.ceil(math.sqrt(charts))
    cells = [divmod(place, columns) for place in range(charts)]
    return [(*cell, columns - cell[1] if cell == cells[-1] else 1) for cell in cells]
