"""What a sweep can measure: any number of the catalogue, a point of any curve, and the events of a run."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.checks import one_of, whole_number
from ..base.errors import UserError
from ..base.frame import Frame, Space
from ..base.parameters import typed_value
from ..measures.catalogue import MEASURES, Reading, take_readings
from ..measures.events import Event
from ..measures.measured_frame import ORDERS, Curve, Options
from ..measures.motion import polarisation
from ..measures.summary import summarise
from .runner.trials import Outcome
from .scene_runs import flown


class RunMeasure(NamedTuple):
    title: str
    help: str
    compute: Callable[[Sequence[Frame], Sequence[Event]], float | str]
    yes_or_no: bool = False  # then a point of the sweep is a share of its runs


def _ever(name: str, frames: Sequence[Frame]) -> bool:
    readings = (take_readings(frame, [name], Options())[name] for frame in frames)
    return any(isinstance(reading, float) and reading > 0 for reading in readings)


def _collided(frames: Sequence[Frame]) -> bool:
    if "collisions" in frames[0].memory:  # counted on every step, so none slips between two frames
        return bool(frames[-1].memory["collisions"][0] > frames[0].memory["collisions"][0])
    return _ever("collisions", frames)


def _susceptibility(frames: Sequence[Frame]) -> float | str:
    if len(frames) < 2:
        return "it needs more than one frame"
    return len(frames[0].positions) * float(np.var([polarisation(frame.velocities) for frame in frames]))


def _counter(kind: str) -> RunMeasure:
    text = f"The number of {kind}s in the measured part of a run."
    return RunMeasure(f"{kind.capitalize()}s", text, lambda _, events: sum(e.kind == kind for e in events))


RUN_MEASURES = {
    "collided": RunMeasure(
        "Runs with a collision",
        "The share of runs in which two birds touched.",
        lambda frames, _: _collided(frames),
        yes_or_no=True,
    ),
    "broke_up": RunMeasure(
        "Runs with a break-up",
        "The share of runs in which a bird strayed far from the centre.",
        lambda frames, _: _ever("break_up", frames),
        yes_or_no=True,
    ),
    "susceptibility": RunMeasure(
        "Susceptibility",
        "The number of birds times the variance in time of the polarisation. It peaks where order gives way to disorder.",
        lambda frames, _: _susceptibility(frames),
    ),
    **{f"{kind}s": _counter(kind) for kind in ("explosion", "turn", "split")},
}


class Chosen(NamedTuple):
    """NAME, or NAME:AT for a curve's value at a rank or a distance."""

    name: str
    at: float | None

    @property
    def column(self) -> str:
        return self.name if self.at is None else f"{self.name}:{self.at:g}"

    @property
    def reference(self) -> tuple[float, str] | None:
        return MEASURES[self.name].reference if self.name in MEASURES else None

    def label(self, space: Space) -> str:
        if self.name in RUN_MEASURES:
            return RUN_MEASURES[self.name].title
        measure = MEASURES[self.name]
        place = "" if self.at is None else f" at {'n' if measure.across == 'rank' else 'r'} = {self.at:g}"
        return measure.title + place + (f" ({measure.unit_in(space)})" if measure.unit else "")


def usual_measure(space: Space) -> str:
    return "gamma1" if space.dimensions == 3 else "polarisation"


def chosen_measure(text: str) -> Chosen:
    name, colon, place = str(text).partition(":")
    one_of("measure", name, [*MEASURES, *RUN_MEASURES])
    across = MEASURES[name].across if name in MEASURES else ""
    if not across:
        if colon:
            raise UserError(f"measure = '{text}' is not allowed: {name} is a single number, not a curve")
        return Chosen(name, None)
    at = typed_value(place)
    if isinstance(at, str | bool) or not 0 <= at < 1e100:
        raise UserError(f"{name} is a curve: say at which {across} to read it, as in {name}:2")
    return Chosen(name, whole_number(f"the rank of {name}", at, 1, ORDERS) if across == "rank" else at)


def _read(reading: Reading, at: float | None) -> float | str:
    if not isinstance(reading, Curve):
        return reading if isinstance(reading, str) else float(reading)
    assert at is not None
    value = float(np.interp(at, reading.x, reading.y, left=np.nan, right=np.nan))
    return value if math.isfinite(value) else f"the curve has no value at {at:g}"


def measured_run(
    scene: dict[str, Any], seed: int, first_step: int, measures: list[str], border: str
) -> Outcome:
    """Each measure's mean over the measured frames, or the reason why it has none."""
    flight, frames = flown(scene, seed, first_step)
    events = [event for event in flight.events if event.step >= first_step]
    chosen = [chosen_measure(text) for text in measures]
    names = list(dict.fromkeys(name for name, _ in chosen if name in MEASURES))
    means = summarise(frames, Options(border), names).means
    return {
        text: _read(means[name], at)
        if name in means
        else _read(RUN_MEASURES[name].compute(frames, events), None)
        for text, (name, at) in zip(measures, chosen, strict=True)
    }
