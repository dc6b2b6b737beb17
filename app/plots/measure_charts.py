"""The chart that a measure makes of the readouts of one flock or two."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from flockcore.base.chart import Chart, Series, Span
from flockcore.measures.catalogue import MEASURES, Measure, in_spacings
from flockcore.measures.measured_frame import ORDERS, Curve

from ..playback.measure_history import LENGTH_OF, MAP_MEASURES, PLOT_SPAN, Readout

_X_SPANS: dict[str, Span] = {"": (-PLOT_SPAN, 0.0), "rank": (0.0, ORDERS), "distance": (0.0, None)}
_NOTHING = Curve(np.zeros(0), np.zeros(0))
# What a measure tells, for those whose title is a symbol or a technical term.
PLAIN_TITLES = {
    "gamma1": "Neighbours at the sides",
    "gamma": "Pattern of farther neighbours",
    "gap1": "Room ahead and behind",
    "gap": "Room ahead, for farther neighbours",
    "polarisation": "Flying the same way",
    "pair_distribution": "Crowding at each distance",
    "conditional_density": "Crowding within each distance",
    "velocity_correlation": "Swerving together",
    "speed_correlation": "Speeding up together",
    "correlation_length": "How far a swerve is shared",
    "speed_correlation_length": "How far a change of speed is shared",
    "correlation_ratio": "Share of the flock that swerves together",
    "speed_correlation_ratio": "Share of the flock that speeds up together",
    "milling": "Circling",
    "fluctuation_degree": "Straying from the neighbours",
}


def figure_text(value: float) -> str:
    value = 0.0 if abs(value) < 1e-12 else value  # Anything smaller is rounding error.
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _doubtful(measure: Measure, readout: Readout) -> bool:
    """Whether the figure beside the title is greyed, as γ is beside the map."""
    shown = readout.neighbour_map
    mapped = measure.across == "rank" or shown.order == 1
    return measure.name in MAP_MEASURES and (shown.disordered or (mapped and shown.doubtful))


def _figure(measure: Measure, value: float) -> str:
    """γ and the gap read as they do beside the map."""
    return f"{value:z.2f}" if measure.name in MAP_MEASURES else figure_text(value)


def _note(measure: Measure, readout: Readout) -> str:
    reading = readout.values.get(measure.name, "measuring")
    if isinstance(reading, str):
        return reading
    if measure.name in MAP_MEASURES:
        shown, ranked = readout.neighbour_map, measure.across == "rank"
        cautions = [
            "could be chance" if _doubtful(measure, readout) and shown.could_be_chance else "",
            shown.caution,
            "the flock's edge distorts large n" if ranked and readout.border in ("all", "focal") else "",
        ]
        return "; ".join(filter(None, cautions))
    if measure.name in LENGTH_OF and isinstance(length := readout.values.get(LENGTH_OF[measure.name]), str):
        return length
    return measure.note(readout.birds)


def _through_time(measure: Measure, readout: Readout, relative: bool) -> Series:
    reading, (x, y) = readout.values.get(measure.name), readout.series.get(measure.name, _NOTHING)
    if relative and (known := y[np.isfinite(y)]).any():
        y = y / np.abs(known).mean()
    unit = measure.unit_in(readout.space)
    figure = f"{_figure(measure, reading)} {unit}" if isinstance(reading, float) else "–"
    return Series("", x, y, style="line", figure=figure.strip(), doubtful=_doubtful(measure, readout))


def _spacing(readout: Readout) -> float:
    spacing = readout.values.get("nearest_distance")
    return spacing if isinstance(spacing, float) and spacing > 0 else readout.space.spacing


def _length(name: str, readout: Readout) -> float:
    """The ξ that goes with a plot of C(r). It is the same figure that the plot of ξ shows."""
    length = readout.values.get(LENGTH_OF[name])
    return length if isinstance(length, float) else np.nan


def _across_space(measure: Measure, readout: Readout, relative: bool) -> Series:
    curve = readout.values.get(measure.name)
    if not isinstance(curve, Curve):
        return Series("", *_NOTHING, style="line", figure="–")
    if measure.name in MAP_MEASURES:
        order, error = readout.neighbour_map.order, readout.errors[measure.name]
        figure = f"{_figure(measure, value)} at n={order}" if np.isfinite(value := curve.y[order - 1]) else ""
        return Series(
            "", *curve, error=error, style="line", figure=figure, doubtful=_doubtful(measure, readout)
        )
    figure = ""
    if measure.name in LENGTH_OF:
        length = _length(measure.name, readout)
        figure = f"ξ = {figure_text(length)} {readout.space.length_unit}" if np.isfinite(length) else "ξ –"
    if relative:
        curve = in_spacings(measure, curve, _spacing(readout), readout.space.dimensions)
    return Series("", *curve, style="line", figure=figure.strip())


def chart(name: str, flocks: Mapping[str, Readout]) -> Chart:
    """`flocks` are named for the legend. If their units differ, each is drawn against a scale of its own."""
    measure, readouts = MEASURES[name], list(flocks.values())
    length_unit, unit = readouts[0].space.length_unit or "units", measure.unit_in(readouts[0].space)
    # Two flocks without metres need not share a unit of length, unless their rule's spacing is the same.
    scales = {(r.space.length_unit or r.space.spacing, measure.unit_in(r.space)) for r in readouts}
    relative = len(scales) > 1 and bool(measure.unit or measure.across == "distance")
    series_of = _across_space if measure.across else _through_time
    series = [replace(series_of(measure, each, relative), colour=i) for i, each in enumerate(readouts)]
    notes = [_note(measure, readout) for readout in readouts]
    if len(flocks) > 1:
        series = [replace(each, label=label) for each, label in zip(series, flocks, strict=True)]
    if len(set(notes)) > 1:
        notes = [f"{label}: {note}" for label, note in zip(flocks, notes, strict=True) if note]
    if relative:
        unit = unit.replace(length_unit, "spacing") if measure.across else "each over its own mean"
    x_labels = {
        "": "seconds before now",
        "rank": "neighbour rank n",
        "distance": f"distance r ({'neighbour spacings' if relative else length_unit})",
    }
    if name in LENGTH_OF:
        marks = [_length(name, readout) / (_spacing(readout) if relative else 1) for readout in readouts]
    else:  # A dragged slider makes many changes, so there is at most one mark in each third of a second.
        marks = [] if measure.across else sorted({round(3 * mark) / 3 for r in readouts for mark in r.marks})
    return Chart(
        measure.title,
        x_labels[measure.across],
        unit,
        series,
        y_name=measure.title,
        reference=measure.reference,
        whole_x=measure.across == "rank",
        x_span=_X_SPANS[measure.across],
        y_span=measure.span or (0.0, None),
        marks=[mark for mark in marks if np.isfinite(mark)],
        note="; ".join(dict.fromkeys(notes)),
    )
