"""Sightings placed on one time axis, resampled only when the animals do not share their timestamps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Ints
from ...base.errors import UserError
from ..limits import check_places
from .walls import short_way

# In usual steps. One missed sample makes two, and rounded or jittery timestamps stay well below this.
LONGEST_LINK = 1.6
_SAME_MOMENT = 0.01
_NOTHING_SHARED = "its animals are never seen at the same times, nor long enough to interpolate"


@dataclass(frozen=True)
class TimedRows:
    """Row i of `values` belongs to `animals[i]` in frame `slots[i]`; `moments` has each frame's clock."""

    moments: Floats
    slots: Ints
    animals: Ints
    values: Floats
    resampled_step: float | None = None


def usual_step(animals: Ints, clock: Floats, counted: bool) -> float:
    """The step between an animal's samples. Frame numbers have no jitter, so a low quantile is safe there."""
    steps = np.diff(clock)[animals[1:] == animals[:-1]]
    if not len(steps):
        return 1.0
    return float(np.quantile(steps, 0.1 if counted else 0.5, method="lower"))


def links(animals: Ints, clock: Floats, step: float | Floats) -> NDArray[np.bool_]:
    """For each row but the last, whether the next row continues its track with no gap."""
    return (animals[1:] == animals[:-1]) & (np.diff(clock) <= LONGEST_LINK * step)


def place(animals: Ints, clock: Floats, values: Floats, step: float, count: int, wraps: Floats) -> TimedRows:
    """Frames for rows sorted by animal and then by clock. `count` is the number of animals."""
    stamps, slots = np.unique(clock, return_inverse=True)
    same_animal = animals[1:] == animals[:-1]
    steps = np.diff(clock)
    # Timestamps that differ only by rounding are one moment.
    fresh = np.append(True, np.diff(stamps) > _SAME_MOMENT * steps[same_animal].min(initial=step))
    merged = np.cumsum(fresh) - 1
    moments = stamps[fresh]
    drifting = (stamps - moments[merged] > 2 * _SAME_MOMENT * step).any()
    slots = merged[slots]
    interleaved = (same_animal & (steps < 1.25 * step) & (np.diff(slots) > 1)).any()
    if interleaved or drifting:
        return _resample(animals, clock, values, step, count, wraps)
    return TimedRows(*_with_empty_frames(moments, slots, step), animals, values)


def _with_empty_frames(moments: Floats, slots: Ints, step: float) -> tuple[Floats, Ints]:
    """Insert empty frames for times when no animal was seen, unless they would be most of the recording."""
    pauses = np.diff(moments) / step
    strides = np.where(pauses > LONGEST_LINK, np.rint(pauses), 1)
    if not len(moments) <= strides.sum() < 2 * len(moments):
        return moments, slots
    places = np.append(0, np.cumsum(strides)).astype(np.int64)
    return np.interp(np.arange(places[-1] + 1), places, moments), places[slots]


def _resample(
    animals: Ints, clock: Floats, values: Floats, step: float, count: int, wraps: Floats
) -> TimedRows:
    """Interpolate linearly onto an even grid, within each unbroken stretch of a track."""
    steps = np.diff(clock)
    usual = steps[(animals[1:] == animals[:-1]) & (np.abs(steps - step) <= 0.25 * step)]
    if not len(usual):
        raise UserError(_NOTHING_SHARED)
    step = float(usual.mean())
    if np.ptp(clock) > 1e12 * step:
        raise UserError(f"its times span {np.ptp(clock):g} in steps of {step:g}; check the time column")
    # The grid goes through the commonest phase, so that as many samples as possible stay as measured.
    phases = np.rint((clock - clock.min()) / step * 100).astype(np.int64) % 100
    origin = clock[phases == np.bincount(phases).argmax()].min()
    exact = (clock - origin) / step
    exact = np.where(np.abs(exact - np.rint(exact)) < _SAME_MOMENT, np.rint(exact), exact)

    linked = np.append(links(animals, clock, _own_steps(animals, steps, step, count)[animals[:-1]]), False)
    first = np.ceil(exact)
    spans = np.where(linked, np.roll(first, -1) - first, first == exact).astype(np.int64)
    check_places(int(spans.sum()) // count, count, len(clock))
    source = np.repeat(np.arange(len(clock)), spans)
    if not len(source):
        raise UserError(_NOTHING_SHARED)
    ticks = first[source] + np.arange(len(source)) - np.repeat(np.cumsum(spans) - spans, spans)
    resampled = values[source]
    between = ticks > exact[source]
    left = source[between]
    share = (ticks[between] - exact[left]) / (exact[left + 1] - exact[left])
    resampled[between] += share[:, None] * short_way(values[left + 1] - values[left], wraps)
    grid, slots = _with_empty_frames(*np.unique(ticks, return_inverse=True), 1.0)
    return TimedRows(origin + grid * step, slots, animals[source], resampled, step)


def _own_steps(animals: Ints, steps: Floats, step: float, count: int) -> Floats:
    """Each animal's usual step: a logger that is slower than the rest has not missed any samples."""
    own = np.full(count, step)
    starts = np.searchsorted(animals, np.arange(count + 1))
    for animal in np.flatnonzero(np.diff(starts) >= 10):
        own[animal] = max(step, float(np.median(steps[starts[animal] : starts[animal + 1] - 1])))
    return own
