"""A flight's past as plain data, and the checks that stop a file from asking for more work than it accounts for.

Frames may be far apart, since long runs are thinned. But a sample is kept for every tenth of a second that
was really flown, so a step or a time that the samples do not confirm means that the file is damaged.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UserError
from ..base.frame import Frame
from ..measures.events import KINDS, Event
from ..measures.sampling import Sample
from ..models import model_named
from ..scenes.scene import MOST_AT_ONCE, Scene
from .clock import stride
from .scheduled_flock import Change
from .source import Mark

# Each is several times what a full history holds.
MOST_FRAMES, MOST_CHANGES, LONGEST_TEXT = 200_000, 500_000, 2**27


@dataclass(frozen=True, eq=False)
class Recording:
    """Everything in a flight so far. The last frame is its present state."""

    scene: Scene
    frames: tuple[Frame, ...]
    changes: tuple[Change, ...]
    marks: tuple[Mark, ...]
    events: tuple[Event, ...]
    samples: Floats
    witnesses: tuple[Frame, ...] = ()  # reduced copies of dropped frames, for timing a turn; never saved

    def models(self) -> list[str]:
        """The name of every rule that it has flown under."""
        names = (each.model for part in ([self.scene], self.changes, self.frames) for each in part)
        return [name for name in dict.fromkeys(names) if name]


def check_count(what: str, count: int, most: int) -> None:
    if count > most:
        raise UserError(f"it has {count:,} {what}, and the limit is {most:,}")


def check_recording(recording: Recording) -> None:
    _check_clock(recording)
    check_count("changes", max(len(recording.changes), len(recording.marks)), MOST_CHANGES)
    due = Counter(change.step for change in recording.changes if change.made_at < change.step)
    check_count("changes waiting for one step", max(due.values(), default=0), MOST_AT_ONCE)
    last, events = recording.frames[-1], recording.events
    if len(events) > len(KINDS) * len(recording.samples) or not (
        all(_is_possible(event, last.step, len(last.positions)) for event in events)
        and all(math.isfinite(mark.time) for mark in recording.marks)
    ):
        raise UserError("it is damaged: its events or marks cannot have come from its flight")


def _check_clock(recording: Recording) -> None:
    frames, samples = recording.frames, Sample(*recording.samples.T)
    flown = {model_named(name).steps_per_second for name in recording.models()}
    longest = math.ceil(stride(max(flown)))
    if (gaps := np.diff(samples.step, append=frames[-1].step)).max() > longest:
        after = int(recording.samples[np.argmax(gaps > longest), 0])
        raise UserError(
            f"it is damaged: it ends at step {frames[-1].step:,}, but has no trace of a flight after step {after:,}"
        )
    rates = [model_named(frame.model).steps_per_second for frame in frames[:-1]]
    lasted = np.diff([frame.step for frame in frames]) / rates
    with np.errstate(invalid="ignore", over="ignore"):
        regular = np.diff(samples.stretch) > 0
        for rate in flown:
            regular |= np.abs(np.diff(samples.time) - gaps[:-1] / rate) < 1e-3
    if not (regular.all() and np.allclose(np.diff([frame.time for frame in frames]), lasted, atol=1e-3)):
        raise UserError("it is damaged: its times do not match its steps")
    if np.isinf(recording.samples).any() or (np.abs(samples.heading) > 1.001).any():
        raise UserError("it is damaged: its samples hold impossible values")


def _is_possible(event: Event, last_step: int, birds: int) -> bool:
    steps = [
        step for step in (0, event.start_step, event.step, event.end_step, last_step) if step is not None
    ]
    return (
        event.kind in KINDS
        and steps == sorted(steps)
        and all(map(math.isfinite, (event.time, event.size, event.known_from)))
        and (event.first is None or 0 <= event.first < birds)
        and all(
            speed is None or 1e-100 < speed < 1e100
            for speed in (event.wave_speed, event.wave_speed_low, event.wave_speed_high)
        )
    )
