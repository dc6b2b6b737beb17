"""Which of a file's frame numbers and times orders the rows, and what that is in seconds."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ...base.arrays import Floats
from ..sightings import Sightings

# Unix times of the years 2000 to 2100, in seconds, and the smaller units that loggers count them in.
_UNIX = (9.4e8, 4.2e9)
_UNIX_TICKS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}


@dataclass(frozen=True)
class Clock:
    """`counted` is true of frame numbers. `rate` is readings (or `stamps`, if any) per unit of time.

    `stamps` pairs frame numbers with the file's own times, where it has both.
    """

    counted: bool
    rate: float
    unit: str
    note: str
    origin: float = 0.0
    dated: bool = False
    stamps: tuple[Floats, Floats] | None = None

    def times(self, readings: Floats) -> Floats:
        own = readings if self.stamps is None else np.interp(readings, *self.stamps)
        return (own - self.origin) / self.rate

    def describe(self, reading: float) -> str:
        """A reading as the file wrote it."""
        if self.counted:
            return f"frame {reading:.15g}"
        seconds = reading / self.rate
        if not self.dated or not 0 <= seconds < 2e11:
            return f"time {reading:.15g}"
        moment = datetime(1970, 1, 1) + timedelta(seconds=round(seconds, 4))
        text = moment.strftime("%H:%M:%S.%f" if seconds < 86400 else "%Y-%m-%d %H:%M:%S.%f")
        return text.rstrip("0").rstrip(".")


def choose_clock(found: Sightings, fps: float | None) -> tuple[Clock, Floats]:
    """The clock, and its reading for each row."""
    frames, times = found.frames, found.times
    if times is None or (frames is not None and len(np.unique(frames[:1000])) > 1 and np.ptp(times) == 0):
        assert frames is not None
        return _frame_clock(fps or found.fps), frames
    unix = _unix_unit(times, fps) if found.tick is None and not found.exported else None
    if unix:
        found.tick, found.dated = _UNIX_TICKS[unix], True
        found.notes.append(f"The time column is Unix time in {unix}.")
    stated = found.fps and found.fps * (found.tick or 1)  # frames in a unit of the times
    whole = bool((times == np.rint(times)).all())
    if frames is None and stated and not fps:
        if whole and found.tick is None and _counts_by_one(times):
            return _frame_clock(found.fps), times
        frames = _frames_at(times, stated)
    stamps = None if frames is None else _frame_stamps(found, frames, times, stated)
    if found.exported and found.tick is None:
        clock = _frame_clock(fps)
        rate, unit, note = clock.rate, clock.unit, clock.note
    elif fps and frames is not None and (stamps is not None or found.tick is None) and not found.exported:
        return _frame_clock(fps), frames
    elif fps and found.tick is None and whole:
        return _frame_clock(fps), times
    else:
        rate, unit, note = 1 / (found.tick or 1), "s", _describe_times(found, times, fps)
    if frames is None or stamps is None:
        return Clock(False, rate, unit, note, float(times.min()) * found.dated, found.dated), times
    return Clock(True, rate, unit, note, float(stamps[1][0]) * found.dated, found.dated, stamps), frames


def _unix_unit(times: Floats, fps: float | None) -> str | None:
    first, last = times.min(), times.max()
    for name, tick in _UNIX_TICKS.items():
        if _UNIX[0] < first * tick <= last * tick < _UNIX[1] and fps != round(1 / tick):
            return name
    return None


def _counts_by_one(times: Floats) -> bool:
    return bool(np.diff(np.unique(times)).min(initial=np.inf) == 1)


def _frames_at(times: Floats, rate: float) -> Floats | None:
    """Frame numbers for times that lie at a stated rate, but for rounding."""
    exact = (times - times.min()) * rate
    frames = np.rint(exact)
    return frames if np.abs(exact - frames).max() < 0.35 else None


def _frame_clock(fps: float | None) -> Clock:
    if fps:
        return Clock(True, fps, "s", f"Time is the frame number at {fps:g} frames per second.")
    note = "No frame rate is known, so time is in frames; --fps or the File menu sets one."
    return Clock(True, 1.0, "frame", note)


def _frame_stamps(
    found: Sightings, frames: Floats, times: Floats, stated: float | None
) -> tuple[Floats, Floats] | None:
    """The frame numbers and their times. None if the times do not rise, or if each animal counts its own frames."""
    numbers, slots = np.unique(frames, return_inverse=True)
    stamps = np.empty(len(numbers))
    stamps[slots] = times
    steps = np.diff(stamps)
    if not ((stamps[slots] == times).all() and (steps >= 0).all()):
        return None
    if not found.exported and len(steps) > 1 and (mended := _unrounded(numbers, stamps, stated)) is not None:
        rate = (numbers[-1] - numbers[0]) / (mended[-1] - mended[0]) / (found.tick or 1)
        found.notes.append(f"The times are rounded, so the frame numbers space them, at {rate:.6g} a second.")
        return numbers, mended
    return (numbers, stamps) if (steps > 0).all() else None


def _unrounded(numbers: Floats, stamps: Floats, stated: float | None) -> Floats | None:
    """Even times in place of rounded ones, or None where rounding does not explain their unevenness."""
    frames, elapsed = numbers - numbers[0], stamps - stamps[0]
    paces = np.diff(elapsed) / np.diff(frames)
    blur = 4 * np.spacing(np.abs(stamps).max())
    grains = [10.0**-digits for digits in range(7)]
    fitting = (g for g in grains if np.abs(elapsed / g - np.rint(elapsed / g)).max() < 1e-6 + blur / g)
    grain = next(fitting, None)  # the coarsest power of ten to which the times were rounded
    usual = np.median(paces)
    # One odd step is a pause, and rounding to a thousandth of a step does no harm.
    uneven = (paces == 0).any() or (np.abs(paces - usual) > 1e-3 * usual + blur).mean() > 0.08
    if grain is None or not uneven or not elapsed[-1] > 0:
        return None
    fitted = np.var(frames) / np.mean((frames - frames.mean()) * elapsed)
    rounder = [round(fitted / unit) * unit for unit in (10, 5, 1)]
    for rate in (stated, *rounder, round(fitted * 1.001) / 1.001, fitted):
        slack = 1.5 if rate == fitted else 1.001
        if rate and np.ptp(elapsed - frames / rate) <= slack * grain + blur:
            return stamps[0] + frames / rate
    if (paces > 0).all():
        return None
    # The rate is not steady, so the frames that share a time are spread evenly after it.
    _, starts, runs, counts = np.unique(stamps, return_index=True, return_inverse=True, return_counts=True)
    return stamps + grain * (np.arange(len(stamps)) - starts[runs]) / counts[runs]


def _describe_times(found: Sightings, times: Floats, fps: float | None) -> str:
    if found.dated:
        note = "Time is in seconds from the first timestamp."
    elif found.tick is None:
        note = "The time column gives no unit and is taken as seconds."
        # Spreadsheets count days from 1900, which puts recent dates in this range.
        if 36_000 < times.min() <= times.max() < 55_000:
            note += " If it holds a spreadsheet's dates, add (days) to its header."
        if (times == np.rint(times)).all():
            note += " If it counts frames, pass --fps (1000 for milliseconds)."
    elif found.tick == 1:
        note = "Time is in seconds."
    else:
        note = f"Time was converted from units of {found.tick:g} s."
    return f"{note} The file has its own times, so the frame rate given was not used." if fps else note
