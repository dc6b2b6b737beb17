"""The way that the followed birds have come, read from the history so that it is there after any jump."""

import math

import numpy as np

from flockcore.base.arrays import Floats, Ints, finite_rows
from flockcore.base.frame import Frame
from flockcore.flights.source import Source
from flockcore.measures.motion import velocities_of

from ..desktop.theme import Theme, rgb
from .placed_flock import PlacedFlock
from .strokes import Strokes, lines

PATH_SECONDS, MOST_BIRDS = 12.0, 200


class FlockPath:
    """Its lengths are in neighbour spacings, and its times in seconds of playback."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._known: dict[int, tuple[float, Floats]] = {}  # the time and the velocity at each stored step
        self.times, self.offsets, self.velocity = np.zeros(1), np.zeros((1, 3)), np.zeros(3)

    def _velocity_in(self, frame: Frame, birds: Ints) -> Floats:
        v = finite_rows(velocities_of(frame, birds))
        scale = frame.space.dt / self._source.step_length(frame) / frame.space.spacing
        return v.mean(axis=0) * scale if len(v) else np.zeros(3)

    def follow(self, placed: PlacedFlock, lead: float) -> None:
        """Trace the path back by adding up velocities, so that periodic walls and lost animals cause no jumps."""
        frame, members, known = placed.frame, placed.members, {}
        birds = placed.ids[members[:: 1 + len(members) // MOST_BIRDS]]
        for step in self._source.steps_between(frame.time - PATH_SECONDS, frame.time - 1e-6):
            if step in self._known:
                known[step] = self._known[step]
            elif stored := self._source.stored(step):
                known[step] = stored.time, self._velocity_in(stored, birds)
        self._known, self.velocity = known, self._velocity_in(frame, birds)
        now = frame.time + lead * self._source.step_length(frame), self.velocity
        self.times, v = (np.array(each) for each in zip(now, *reversed(known.values()), strict=True))
        moves = (v[1:] + v[:-1]) / 2 * np.diff(self.times)[:, None]
        self.offsets = np.vstack([np.zeros(3), moves.cumsum(axis=0)])

    def behind(self, seconds: float) -> Floats:
        """The mean of where the flock has lately been, from where it is."""
        ages = np.linspace(0, 3 * seconds, 25)
        past = [np.interp(ages, self.times[0] - self.times, column) for column in self.offsets.T]
        return np.average(past, axis=1, weights=np.exp(-ages / seconds))

    def strokes(self, placed: PlacedFlock, theme: Theme) -> list[Strokes]:
        """A line that fades with age, with a bead at each whole second."""
        points, colour = placed.heart + self.offsets, rgb(theme.series[1])
        fresh = np.clip(1 - (self.times[0] - self.times) / PATH_SECONDS, 0, 1) ** 0.7
        ends = np.column_stack([fresh[:-1], fresh[1:]])
        seconds = np.arange(math.ceil(self.times[-1]), self.times[0])[:, None] + (-0.015, 0.015)
        beads = np.stack([np.interp(seconds, self.times[::-1], column[::-1]) for column in points.T], axis=-1)
        strength = np.interp(seconds, self.times[::-1], fresh[::-1])
        return [
            lines(points[:-1], points[1:], colour, 0.85 * ends, 1.0 + 2.0 * ends),
            lines(beads[:, 0], beads[:, 1], colour, strength, 9.0),
        ]
