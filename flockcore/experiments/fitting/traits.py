"""What a fit to tracks compares. The animals and the simulated birds are measured by the same code."""

import math
from collections.abc import Callable, Sequence
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import spread_over
from ...base.frame import Frame
from ...measures.measured_frame import Undefined
from ...measures.scorecard import ROWS, Scored
from ...scenes.scene_files import scene_from
from ..estimates import estimate
from ..runner.trials import Outcome
from ..scene_runs import frames_at

PACKING_RANK = 6
# A simulated flock settles, and is then measured, for at least this many seconds each.
SHORTEST_HALF = 5.0
FRAME_SECONDS, SNAPSHOTS = 0.1, 16
# The lag is capped at this many seconds, since a flock that barely moves would never cover its distance.
LONGEST_LAG = 20.0


class Trait(NamedTuple):
    title: str
    compute: Callable[[Scored], Any]
    # A short record hides slow changes, so an uncertainty is never taken as less than the larger of these:
    # an amount, and a share of the value. They are our choices.
    floor: float = 0.0
    relative_floor: float = 0.0


def _packing(scored: Scored) -> float:
    return scored.neighbours[1][:, min(PACKING_RANK, len(scored.x) - 1) - 1].mean() / scored.nearest.mean()


def _elongation(scored: Scored) -> float:
    """The longest principal axis over the shortest, in the plane or in space."""
    if scored.space.dimensions == 3:
        return ROWS["length"].compute(scored)
    short, long = np.linalg.eigvalsh(np.cov(scored.groups.positions[scored.members, :2].T))
    return np.sqrt(long / short)


def _of_scorecard(name: str, floor: float = 0.0, relative_floor: float = 0.0) -> Trait:
    return Trait(ROWS[name].title, ROWS[name].compute, floor, relative_floor)


TRAITS = {
    "nearest": _of_scorecard("nearest", relative_floor=0.02),
    "packing": Trait("Sixth neighbour, in spacings", _packing, relative_floor=0.02),
    "whole": _of_scorecard("whole", 0.02),
    "polarisation": _of_scorecard("polarisation", 0.005),
    "gamma1": _of_scorecard("gamma1", 0.05),
    "gap1": _of_scorecard("gap1", 0.02),
    "width": _of_scorecard("width", relative_floor=0.07),
    "length": Trait(ROWS["length"].title, _elongation, relative_floor=0.1),
    "xi": _of_scorecard("xi", 0.02),
    "kept": _of_scorecard("kept", 0.02),
}


def traits_of(frame: Frame, later: Frame | None) -> dict[str, float]:
    """Each trait in one frame, or NaN. `later` is the frame in which the kept neighbours are counted.

    γ and the gap use all birds: a small flock has no interior, and the edge acts alike on both sides of a fit.
    """
    scored, values = Scored(frame, later or "the record ends too soon", "all"), {}
    for name, trait in TRAITS.items():
        try:
            with np.errstate(all="ignore"):
                values[name] = float(trait.compute(scored))
        except Undefined:
            values[name] = math.nan
    return values


def pace(frames: Sequence[Frame], steps_per_second: float) -> float:
    """How many neighbour spacings the animals fly in a second of playback; NaN if that cannot be told."""
    paces = []
    for frame in frames:
        scored = Scored(frame, "", "all")
        try:
            if (spacing := scored.nearest.mean()) > 0:
                paces.append(scored.speeds.mean() * frame.space.dt * steps_per_second / spacing)
        except Undefined:
            continue
    return estimate(paces).mean


def traits_run(scene: dict[str, Any], seed: int, lag: float, lag_in_spacings: bool) -> Outcome:
    """The mean traits of the second half of a flight. Kept neighbours are counted `lag` seconds, or spacings, on."""
    flown = scene_from(scene | {"seed": seed})
    rate = flown.rule().steps_per_second
    half = max(flown.steps / 2 / rate, SHORTEST_HALF)
    between = FRAME_SECONDS * math.ceil(half / SHORTEST_HALF / 4)  # a long flight must not fill the memory
    stream = frames_at(flown, (half + between * index for index in count()))
    frames = list(islice(stream, round(half / between) + 1))
    chosen = spread_over(len(frames), SNAPSHOTS)
    if lag_in_spacings:
        speed = pace([frames[index] for index in chosen[::5]], rate)
        lag = lag / speed if speed * LONGEST_LAG > lag else LONGEST_LAG
    ahead = max(round(lag / between), 1)
    frames += islice(stream, max(ahead + len(frames) // 4 - len(frames), 0))
    seen = [traits_of(frames[i], frames[i + ahead] if i + ahead < len(frames) else None) for i in chosen]
    return {name: estimate(each[name] for each in seen).mean for name in TRAITS}
