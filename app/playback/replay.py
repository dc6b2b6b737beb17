"""What the replay of an event shows: its span, where the flocks fly in it, and when each bird turned."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flockcore.base.arrays import Floats, lengths, middle, nearest_image
from flockcore.base.errors import UserError
from flockcore.base.files import Progress, no_progress
from flockcore.base.frame import Frame, Space
from flockcore.flights.source import Source
from flockcore.flights.turning import turn_wave
from flockcore.measures.events import Event
from flockcore.measures.motion import mean_heading
from flockcore.measures.turns import swept
from flockcore.measures.waves import Wave

from .side import Status

# Seconds shown before and after an event: round its start and end, or else round the moment it was detected.
MARGINS = 0.7, 0.8
ROUND_DETECTION = {"turn": (1.5, 1.0), "explosion": (1.5, 2.5), "split": (4.0, 0.3)}
REPLAYED = tuple(ROUND_DETECTION)  # the kinds of event
# A replay stops this short of the latest moment, so that nothing new is flown.
SPARE = 0.1
# The playback speed of a replay of up to so many seconds of flight, and of a longer one.
SHORT, SLOW, LESS_SLOW = 5.0, 0.25, 0.5
MOST_FRAMES, MOST_BIRDS = 40, 2000


@dataclass(frozen=True, eq=False)
class Stage:
    """One side's part in a replay. Lengths and times are the side's own."""

    source: Source
    space: Space
    times: Floats
    centres: Floats  # of the flock at those times, smoothed, and unwrapped in a periodic box
    radii: Floats  # of the flock at those times
    tick: float  # seconds of playback to the flock's unit of time
    event: Event | None = None  # None on the other side of a comparison
    axis: Floats | None = None  # of a turn
    wave: Wave | None = None

    def centre_at(self, time: float) -> Floats:
        return np.array([np.interp(time, self.times, column) for column in self.centres.T])

    @property
    def delay_unit(self) -> str:
        return self.space.time_unit + "s" * (self.space.time_unit in ("step", "frame"))

    @property
    def speed_text(self) -> str:
        """Of the wave; empty where none fits."""
        if not (self.event and self.event.wave_speed):
            return ""
        speed = float(f"{self.event.wave_speed:.3g}")
        return f"{speed:g} {self.space.length_unit or 'units'}/{self.space.time_unit}"


@dataclass(frozen=True, eq=False)
class Replay:
    start: float  # on the clock
    end: float
    place: int  # of the side that the event is on
    stages: tuple[Stage | None, ...]  # None for a side that has no birds to show then

    @property
    def stage(self) -> Stage:
        stage = self.stages[self.place]
        assert stage
        return stage

    @property
    def speed(self) -> float:
        return SLOW if self.end - self.start <= SHORT else LESS_SLOW

    def stage_of(self, place: int, status: Status) -> Stage | None:
        """None too if the side has just been replaced, which is about to end the replay."""
        stage = self.stages[place] if place < len(self.stages) else None
        return stage if stage and stage.source is status.source else None


def span_of(status: Status, event: Event) -> tuple[float, float]:
    """The stretch that is worth seeing, in the side's own time."""
    if event.start_step is None or event.end_step is None:
        before, after = ROUND_DETECTION[event.kind]
        return event.time - before, event.time + after
    near = _frames(status, event.time - 0.5, event.time) or [status.frame]
    step = status.source.step_length(near[-1])
    return (
        event.time - (event.step - event.start_step) * step - MARGINS[0],
        event.time + (event.end_step - event.step) * step + MARGINS[1],
    )


def prepare(statuses: Sequence[Status], place: int, event: Event, progress: Progress = no_progress) -> Replay:
    """It only reads stored frames, so any thread may call."""
    own = statuses[place]
    start, end = (time + own.offset for time in span_of(own, event))
    flown = [each.last.time + each.offset for each in statuses if each is own or each.frame.model]
    start, end = max(start, own.first.time + own.offset), min(end, min(flown) - SPARE)
    stages = [_stage(each, start, end, event.time + own.offset) for each in statuses]
    if (stage := stages[place]) is None or event.time < own.first.time:
        raise UserError(f"the {event.kind} at {event.time + own.offset:.1f} s is not in the history")
    stages[place] = replace(
        stage,
        event=event,
        axis=stage.axis if event.kind == "turn" else None,
        wave=turn_wave(own.source, event, progress),
    )
    # The birds of another rule, before a switch or after one, have other units.
    start, end = max(start, stage.times[0] + own.offset), min(end, stage.times[-1] + own.offset)
    return Replay(start, end, place, tuple(stages))


def largest_replay(statuses: Sequence[Status], kind: str, start: float, end: float) -> Replay:
    """The replay of the largest event of a kind between two times of the clock. One that is over by then comes first."""
    found = [
        (span_of(status, event)[1] + SPARE <= status.last.time, event.size, place, event)
        for place, status in enumerate(statuses)
        for event in status.events
        if event.kind == kind
        and max(start, status.first.time + status.offset) <= event.time + status.offset <= end
    ]
    if not found:
        raise UserError(
            f"there is no {kind} to replay from {start:.1f} s to {end:.1f} s; a longer flight may have one"
        )
    return prepare(statuses, *max(found, key=lambda entry: entry[:2])[2:])


def _frames(status: Status, start: float, end: float) -> list[Frame]:
    steps = status.source.steps_between(start, end)
    stored = map(status.source.stored, [*steps[: -1 : 1 + len(steps) // MOST_FRAMES], *steps[-1:]])
    return [frame for frame in stored if frame is not None and len(frame.positions)]


def _stage(status: Status, start: float, end: float, moment: float) -> Stage | None:
    if not (frames := _frames(status, start - status.offset, end - status.offset)):
        return None
    then = min(frames, key=lambda frame: abs(frame.time + status.offset - moment))
    frames, box = [frame for frame in frames if frame.space == then.space], then.space.box
    if len(frames) < 2:
        return None
    centres, radii, headings = [], [], []
    for frame in frames:
        some = slice(None, None, 1 + len(frame.positions) // MOST_BIRDS)
        x, v = frame.positions[some], np.nan_to_num(frame.velocities[some])
        centres.append(centre := middle(x, box))
        radii.append(np.quantile(lengths(nearest_image(x - centre, box)), 0.9))
        headings.append(mean_heading(v))
    moves = nearest_image(np.diff(centres, axis=0, prepend=centres[:1]), box)
    times, path = np.array([frame.time for frame in frames]), centres[0] + moves.cumsum(axis=0)
    # A tracked flock's centre jumps as animals come and go, and a camera must not.
    powers = np.vander((times - times.mean()) / np.ptp(times), min(len(times), 5))
    smooth = powers @ np.linalg.lstsq(powers, path, rcond=None)[0]
    tick = status.source.step_length(then) / then.space.dt
    return Stage(
        status.source, then.space, times, smooth, np.array(radii), tick, axis=swept(np.array(headings))[1]
    )
