"""A trajectory's neighbour map and its mean measures, as results that can be printed and plotted."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from flockcore.base.arrays import Floats, Ints
from flockcore.base.chart import Chart, Series
from flockcore.base.provenance import Provenance
from flockcore.figures.showing import Plottable
from flockcore.flights.source import Source
from flockcore.measures.catalogue import MEASURES, Reading
from flockcore.measures.measured_frame import Curve
from flockcore.measures.running.directions import BIASED_BORDERS
from flockcore.measures.running.neighbour_map import NeighbourMap
from flockcore.measures.summary import Summary

if TYPE_CHECKING:
    from flockcore.figures.charts import TracedFigure


@dataclass(frozen=True, eq=False, repr=False)
class PlottedMap(NeighbourMap, Plottable):
    origin: Provenance

    @property
    def provenance(self) -> Provenance:
        return self.origin

    def figure(self) -> "TracedFigure":
        from ..exports.map_figure import map_figure  # Matplotlib is slow to import.

        return map_figure(self)

    def as_json(self) -> dict[str, Any]:
        return super().as_json() | self.origin.as_json()

    def _repr_png_(self) -> bytes | None:
        return super()._repr_png_() if self.pattern else None

    @property
    def text(self) -> str:
        named = (f"γ({self.order})", self.gamma), ("gap", self.gap), ("p", self.p_value)
        figures = ", ".join(f"{name} = {value:.2g}" for name, value in named if value is not None)
        finding = self.finding[:1].lower() + self.finding[1:]
        return "; ".join(filter(None, [figures, self.strength, finding, self.caution])).rstrip(".")

    def __repr__(self) -> str:
        return f"<Neighbour map: {self.text}>"


@dataclass(frozen=True, eq=False, repr=False)
class Measurements(Plottable):
    """`means` and `errors` hold, for each measure, a number, a curve with `x` and `y`, or why there is none."""

    source: Source
    summary: Summary
    neighbour_map: PlottedMap
    border: str
    steps: Ints  # of the frames that were measured
    times: Floats

    @property
    def means(self) -> dict[str, Reading]:
        return self.summary.means

    @property
    def errors(self) -> dict[str, Reading]:
        return self.summary.errors

    @property
    def measured(self) -> dict[str, Any]:
        first, last = self.steps[[0, -1]].tolist()
        return {"from_step": first, "to_step": last, "frames": len(self.steps), "border": self.border}

    @property
    def provenance(self) -> Provenance:
        words = f"steps {self.steps[0]:,} to {self.steps[-1]:,}, border {self.border}; ± and bands: standard errors"
        return self.source.provenance.adding(words, measured=self.measured)

    def as_json(self) -> dict[str, Any]:
        """What `flockview run --json` and `flockview measure --json` share."""
        space = self.source.latest.space
        return {
            **self.summary.as_json(),
            "neighbour_map": NeighbourMap.as_json(self.neighbour_map),
            "events": [event.as_json() for event in self.source.events],
            "measured": self.measured,
            "units": {"length": space.length_unit or None, "time": space.time_unit},
            **self.provenance.as_json(),
        }

    def text(self, name: str) -> str:
        """A number with its error and its unit."""
        mean, error = self.means[name], self.errors[name]
        if not isinstance(mean, float):
            return "–"
        figure = f"{mean:.4g}"
        if isinstance(error, float) and error > 1e-7 * abs(mean):  # A smaller one is only rounding.
            places = max(1 - math.floor(math.log10(error)), 0)
            figure = f"{mean:.{places}f} ± {error:.{places}f}"
        return f"{figure} {MEASURES[name].unit_in(self.source.latest.space)}".rstrip()

    def __repr__(self) -> str:
        figures = ", ".join(f"{name} {self.text(name)}" for name in self.summary.courses)
        return f"<Measurements of {len(self.steps):,} frames: {figures}, …>"

    def _chart(self, name: str) -> Chart:
        measure, space = MEASURES[name], self.source.latest.space
        mean, error = self.means[name], self.errors[name]
        x_label = {
            "": f"Time ({space.time_unit})",
            "rank": "Neighbour rank n",
            "distance": f"Distance r ({space.length_unit or 'units'})",
        }[measure.across]
        note = mean if isinstance(mean, str) else ""
        if measure.across == "rank" and not note:
            edges = "edges bias the far ranks" if self.border in BIASED_BORDERS else ""
            note = self.neighbour_map.caution or edges
        series = []
        if isinstance(mean, Curve):
            has_length = name == "velocity_correlation" and isinstance(
                self.means["correlation_length"], float
            )
            figure = f"ξ = {self.text('correlation_length')}" if has_length else ""
            band = np.nan_to_num(error.y) if isinstance(error, Curve) else None
            series = [Series("", *mean, error=band, style="line", colour=1, figure=figure)]
        elif isinstance(mean, float):
            course = self.summary.courses[name]
            series = [Series("", self.times, course, style="line", figure=self.text(name))]
        return Chart(
            measure.title,
            x_label,
            measure.unit_in(space),
            series,
            y_name=measure.title,
            reference=measure.reference,
            whole_x=measure.across == "rank",
            note=note,
        )

    def figure(self) -> "TracedFigure":
        from flockcore.figures.charts import figure_of  # Matplotlib is slow to import.

        by_rank = "gap" if self.neighbour_map.flat else "gamma"
        names = [*self.summary.courses, by_rank, "velocity_correlation", "pair_distribution"]
        return figure_of([self._chart(name) for name in names])
