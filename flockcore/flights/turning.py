"""How individual birds turn: each one's present rate, and the wave that carries a detected turn through the flock."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..measures.events import Event
from ..measures.motion import rotations, velocities_of
from ..measures.waves import CANDIDATES, DelayFit, Wave, find_wave
from ..models import wheeling
from ..models.provocations import provoked_birds
from .source import Source

# Seconds back to the frame that headings are compared with. Less would show mostly the rules' jitter.
SHORTEST_SPAN, LONGEST_SPAN = 0.2, 1.0
MOST_WITNESSES = 2500  # the birds of a huge flock whose turns are timed
_FIRST_BIRDS = "first_birds"


def bird_turning(source: Source, frame: Frame) -> Floats:
    """Each bird's recent rotation, (N, 3), in radians a second at playback speed 1. Safe on any thread.

    Its length is the bird's rate of turning, and its z is positive in a turn to the left. It is NaN for a
    bird that was not seen a moment ago, and for all if no frame of the last second is held.
    """
    steps = source.steps_between(frame.time - LONGEST_SPAN, frame.time - SHORTEST_SPAN)
    earlier = source.stored(steps[-1]) if steps and steps[-1] < frame.step else None
    if earlier is None or earlier.space.dimensions != frame.space.dimensions:
        return np.full(frame.velocities.shape, np.nan)
    before = earlier.velocities if frame.animals is None else velocities_of(earlier, frame.animals)
    return rotations(before, frame.velocities) / (frame.time - earlier.time)


def turn_wave(source: Source, event: Event, progress: Progress = no_progress) -> Wave | None:
    """Every bird's time and distance in a turn, and the line whose slope is the event's `wave_speed`.

    None for other events, for turns of old recordings, and once the frames are gone. Safe on any thread.
    """
    if event.kind != "turn" or event.start_step is None or event.end_step is None:
        return None
    frames = list(source.frames_of_turn(event.start_step, event.end_step, progress))
    wave = find_wave(frames, event.start_step, source.bird_count, event.first) if frames else None
    if wave is None or not event.wave_speed:
        return wave and replace(wave, line=None)
    # In a huge flock the event's speed was fitted to a sample of the birds. The line must show that same speed.
    slope = _seconds_in_unit(source, frames[-1]) / event.wave_speed
    misses = wave.delays - slope * wave.distances
    explained = wave.line.explained if wave.line else np.nan
    return replace(wave, line=DelayFit(float(np.nanmedian(misses)), slope, explained))


def _first_birds(frame: Frame) -> Ints:
    """The birds that began a wave that is under way, or else those that are being made to turn or flee."""
    if _FIRST_BIRDS in frame.memory:
        return frame.memory[_FIRST_BIRDS]
    began = wheeling.first_birds(frame.memory)
    return began if len(began) else provoked_birds(frame.memory)


def _known_to_have_begun(frames: Sequence[Frame], step: int) -> list[int]:
    """The birds that began a simulated turn, which was half made at `step`. A fit could name a neighbour instead."""
    for frame in reversed(frames):
        if frame.step <= step and len(began := _first_birds(frame)):
            return began[:CANDIDATES].tolist()
    return []


def witnessed(frame: Frame) -> Frame:
    """As much of a simulated frame as is needed to find a wave: of a huge flock, evenly chosen birds."""
    if frame.model is None or len(frame.positions) <= MOST_WITNESSES:
        return frame
    birds = np.linspace(0, len(frame.positions) - 1, MOST_WITNESSES).astype(np.int64)
    x, v = frame.positions[birds], frame.velocities[birds]
    return replace(
        frame, positions=x, velocities=v, memory={_FIRST_BIRDS: _first_birds(frame)}, animals=birds
    )


_KEPT: WeakKeyDictionary[Frame, Frame] = WeakKeyDictionary()


def kept_of(frame: Frame) -> Frame:
    """The reduced copy that is kept when a frame is dropped. Copies of a flight share their frames, and these too."""
    kept = _KEPT.get(frame) or witnessed(frame)
    if kept is not frame:
        _KEPT[frame] = kept
    return kept


def with_wave(source: Source, event: Event) -> Event:
    """The event, and if it is a turn that a wave fits, with its first bird and its speed."""
    if event.kind != "turn" or event.start_step is None or event.end_step is None:
        return event
    frames = [witnessed(frame) for frame in source.frames_of_turn(event.start_step, event.end_step)]
    began = _known_to_have_begun(frames, event.step)
    wave = find_wave(frames, event.start_step, source.bird_count, began=began) if frames else None
    if wave is None or wave.line is None or wave.slopes is None:
        return event
    seconds, (least, greatest) = _seconds_in_unit(source, frames[-1]), wave.slopes
    return replace(
        event,
        # The birds that began a huge flock's turn are seldom in its sample.
        first=began[0] if began and wave.origin not in began else wave.origin,
        wave_speed=seconds / wave.line.slope,
        wave_speed_low=seconds / greatest,
        wave_speed_high=seconds / least if least > 0 else None,
    )


def _seconds_in_unit(source: Source, frame: Frame) -> float:
    """The seconds of playback in one of the flock's own units of time."""
    return source.step_length(frame) / frame.space.dt
