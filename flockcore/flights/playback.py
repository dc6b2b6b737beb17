"""Real tracks as a source of frames."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import overload

import numpy as np

from ..base.arrays import Floats, finite_rows, frozen
from ..base.files import Progress, no_progress
from ..base.frame import Frame, Space
from ..measures.events import Detectors
from ..measures.motion import angle_between, mean_heading
from ..measures.sampling import SAMPLES_PER_SECOND, take_sample
from ..measures.spacing import nearest_distances
from ..measures.waves import LEAD
from ..tracks import Tracks
from .source import Source
from .turning import with_wave

# MTI's link of 300 at a spacing of 80, for which the split detector was made.
LINK_IN_SPACINGS = 3.75
# Tracks with no clock play at this rate; so do those with frames further apart than SLOWEST_GAP seconds.
NOMINAL_RATE, SLOWEST_GAP = 25.0, 1.0


class _Frames(Sequence[Frame]):
    """Frames made on demand, so that a long file is not held twice."""

    def __init__(self, make: Callable[[int], Frame], steps: Sequence[int]) -> None:
        self._make, self._steps = make, steps

    def __len__(self) -> int:
        return len(self._steps)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> "_Frames": ...
    def __getitem__(self, index: int | slice) -> "Frame | _Frames":
        if isinstance(index, slice):
            return _Frames(self._make, self._steps[index])
        return self._make(self._steps[index])


class Playback(Source):
    def __init__(self, tracks: Tracks, title: str, progress: Progress = no_progress) -> None:
        self.tracks, self.title, self.notes = tracks, title, tracks.notes
        gap = float(np.median(np.diff(tracks.times))) if len(tracks.times) > 1 else 1.0
        self._clock: Floats = tracks.times - tracks.times[0]
        self._tick = gap
        if tracks.time_unit != "s" or gap > SLOWEST_GAP:
            self._clock, self._tick = self._clock / (gap * NOMINAL_RATE), 1 / NOMINAL_RATE
            self.notes += (f"It plays, and events are looked for, at {NOMINAL_RATE:g} frames a second.",)
        spacing = _usual_spacing(tracks)
        self._space = Space(
            dimensions=tracks.dimensions,
            side=tracks.box,
            periodic=tracks.box is not None,
            spacing=spacing,
            link=LINK_IN_SPACINGS * spacing,
            touch=None,
            length_unit=tracks.length_unit,
            time_unit=tracks.time_unit,
            dt=gap,
        )
        ticks = np.floor(self._clock * SAMPLES_PER_SECOND + 1e-6)
        self._sampled = np.flatnonzero(np.diff(ticks, prepend=-1.0)).tolist()
        self.bird_count, self.events, self.marks = len(tracks.ids), [], []
        detectors = Detectors()
        for done, step in enumerate(self._sampled):
            progress(done / len(self._sampled))
            found = detectors.see(take_sample(self._steadied_frame(step)))
            found += detectors.finish() if step == self._sampled[-1] else []
            # A swelling from the very first frame is usually a simulation spreading out from its packed start.
            found = [event for event in found if not (event.kind == "explosion" and event.start_step == 0)]
            self.events += [with_wave(self, event) for event in found]
        self.events.sort(key=attrgetter("step"))

    @property
    def frames(self) -> Sequence[Frame]:
        return _Frames(self.frame_at, self._sampled)

    @property
    def all_frames(self) -> Sequence[Frame]:
        return _Frames(self.frame_at, range(len(self._clock)))

    @property
    def latest(self) -> Frame:
        return self.frame_at(len(self._clock) - 1)

    def _plain_frame(self, step: int) -> Frame:
        present = frozen(np.flatnonzero(np.isfinite(self.tracks.positions[step]).all(axis=1)))
        x, v = frozen(self.tracks.positions[step, present]), frozen(self.tracks.velocities[step, present])
        return Frame(step, float(self._clock[step]), x, v, self._space, animals=present)

    def _steadied_frame(self, step: int) -> Frame:
        """A frame with velocities averaged over a tenth of a second, because a fast camera gives noisy ones."""
        frame, reach = self._plain_frame(step), 0.5 / SAMPLES_PER_SECOND + 1e-6
        first, stop = np.searchsorted(self._clock, [frame.time - reach, frame.time + reach])
        around = self.tracks.velocities[first:stop, frame.animals]
        seen = np.isfinite(around).sum(axis=0)
        return replace(frame, velocities=np.nansum(around, axis=0) / np.where(seen, seen, np.nan))

    def frames_of_turn(self, start: int, end: int, progress: Progress = no_progress) -> Iterable[Frame]:
        steps = self.steps_between(self._clock[start] - LEAD - 1e-6, self._clock[end])
        return [self._steadied_frame(step) for step in steps]

    def frame_at(self, step: int) -> Frame:
        step = min(max(step, 0), len(self._clock) - 1)
        frame = self._plain_frame(step)
        earlier = min(self.step_at(frame.time - 1 / SAMPLES_PER_SECOND), step - 1)
        if earlier < 0:
            return frame
        before, now = (finite_rows(v) for v in self.tracks.velocities[[earlier, step]])
        turned = angle_between(mean_heading(before), mean_heading(now))
        return replace(frame, turning=turned / float(self.tracks.times[step] - self.tracks.times[earlier]))

    def step_at(self, time: float) -> int:
        return max(int(np.searchsorted(self._clock, time + 1e-9, side="right")) - 1, 0)

    def steps_between(self, start: float, end: float) -> list[int]:
        first = int(np.searchsorted(self._clock, start))
        return self._sampled[
            bisect_left(self._sampled, first) : bisect_right(self._sampled, self.step_at(end))
        ]

    def step_length(self, frame: Frame) -> float:
        return self._tick


def _usual_spacing(tracks: Tracks) -> float:
    """The median over frames of the mean nearest-neighbour distance."""
    means = []
    for x in tracks.positions[:: math.ceil(len(tracks.positions) / 100)]:
        if len(present := finite_rows(x)) >= 2:
            means.append(nearest_distances(present, tracks.box).mean())
    return (float(np.median(means)) if means else 0.0) or 1.0
