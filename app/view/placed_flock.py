"""Places each frame's birds about a smoothly moving target, and remembers what the picture needs of the past."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats, Ints, lengths, nearest_image
from flockcore.base.frame import Frame
from flockcore.flights.source import Source
from flockcore.measures.grouping import Groups, groups
from flockcore.measures.measured_frame import animals_of
from flockcore.measures.motion import rotations, velocities_of

REGROUP_SECONDS = 0.4
GROUPING_BIRDS = 2000
TRAIL_BIRDS, TRAIL_POINTS, TRAIL_GAP = 400, 14, 0.06
SMALLEST_RADIUS = 2.5
# A camera makes room for a group that has left the flock, if it has this share of the birds and is within so
# many of the flock's radii.
NOTABLE_SHARE, NOTABLE_RADII = 0.08, 6.0
# A bird at speed s that turns at the rate ω banks by atan(s ω / g). This is s / g for a starling, in seconds.
BANKING = 1.13
# Seconds over which a heading and a rate of turning are smoothed. Some rules jitter by tens of degrees a step,
# and a body follows the course, not the jitter.
HEADING_SECONDS, TURNING_SECONDS = 0.13, 0.16
RECALLED_SECONDS = 0.7  # After a jump in time, the rate of turning is taken from a frame up to this old.
WOBBLE = 0.4  # radians a second; turning slower than this is mostly noise, and is banked for less


class Sphere(NamedTuple):
    middle: Floats  # from the centre of the followed birds
    radius: float

    @classmethod
    def round(cls, points: Floats, share: float) -> "Sphere":
        """One that holds a share of some points."""
        middle = np.quantile(points, ((1 - share) / 2, (1 + share) / 2), axis=0).mean(axis=0)
        return cls(middle, max(float(np.quantile(lengths(points - middle), share)), SMALLEST_RADIUS))


class PlacedFlock:
    """Lengths here are in the flock's natural spacings, so a switch of rule does not move the picture."""

    def __init__(self, frame: Frame, source: Source | None = None) -> None:
        self.frame, self.ids, self._source = frame, animals_of(frame), source
        self.travel = np.zeros(3)  # of the target over the ground
        self.trail: deque[tuple[float, Floats]] = deque(maxlen=TRAIL_POINTS)
        self.places = np.zeros((len(self.ids), 3))
        self.headings = np.tile([1.0, 0.0, 0.0], (len(self.ids), 1))
        # The rate of turning to the left, in radians a second, smoothed once and twice.
        self._swerving, self._turning = np.zeros((2, len(self.ids)))
        self.radius = SMALLEST_RADIUS
        self.framed = Sphere(np.zeros(3), SMALLEST_RADIUS)  # the followed birds, and notable groups near them
        self.every_group = False  # whether `framed` takes in all birds, however far
        self.boxed = False  # whether birds stay between a periodic box's walls, instead of near their group
        self.followed: int | None = None  # one of the followed birds, by which others can find their group
        self.ungrouped = False  # true during a first start, when the search for groups is not yet compiled
        self._x = frame.positions
        self._members = np.zeros(len(self.ids), np.bool_)  # the birds that are followed
        self._centre = frame.positions[0] if len(self.ids) else np.zeros(3)  # theirs, in the model's units
        self._lag = np.zeros(3)  # of the target behind that centre
        self._aside = np.zeros(3)  # where a camera that does not follow them looks, from that target
        self.trail_gap = TRAIL_GAP
        self.passed = 0.0  # seconds of flight since the last picture; 0 after a jump
        self.jumped = True  # whether time has leapt or gone back since the last picture
        self._since_grouping = math.inf
        self._wanted: tuple[int | None, bool] = None, False  # the picked bird and `every_group` at that time
        self._placed = False
        self.time = frame.time  # of the picture, which may lie between frames

    def index_of(self, animal: int | None) -> int | None:
        found = [] if animal is None else np.flatnonzero(self.ids == animal).tolist()
        return found[0] if found else None

    def place(self, points: Floats) -> Floats:
        """Where points of the model's space are drawn: in a periodic box, at their images nearest the flock."""
        space = self.frame.space
        if self.boxed and space.box:
            return (points % space.box - self._centre) / space.spacing + self.heart
        return nearest_image(points - self._centre, space.box) / space.spacing + self.heart

    def box_corner(self) -> Floats:
        """Where the origin of the model's space is drawn."""
        return self.heart - self._centre / self.frame.space.spacing

    def centre_on(self, point: Floats) -> None:
        """Make a placed point the origin, until the next frame is shown."""
        self.places -= point
        self._aside = self._aside + point

    @property
    def heart(self) -> Floats:
        """The placed centre of the followed birds."""
        return -self._lag - self._aside

    @property
    def members(self) -> Ints:
        """The rows of the followed birds; of a large flock, a sample."""
        return np.flatnonzero(self._members)

    @property
    def banks(self) -> Floats:
        """How far each bird rolls into its turn, in radians; positive to the left."""
        rate = self._turning.astype(np.float32)
        return np.arctan(BANKING * rate * rate * rate / (rate * rate + WOBBLE**2)).clip(-1.3, 1.3)

    def show(self, frame: Frame, lead: float, elapsed: float, picked: int | None) -> None:
        """`lead` moves the birds on by part of a step; `elapsed` is the viewer's time since the last call."""
        before, space = self.frame, frame.space
        passed = frame.time - before.time
        continuous = self._placed and space == before.space and abs(passed) < 1.0
        self._match_animals(frame)
        time = frame.time + (lead * self._source.step_length(frame) if self._source else 0.0)
        self.passed, self.time = time - self.time if continuous else 0.0, time
        self.frame, self._aside = frame, np.zeros(3)
        self.jumped = not continuous or passed < 0
        # NumPy is several times faster over three long columns than over many rows of three.
        x, v = np.asfortranarray(frame.positions), np.asfortranarray(frame.velocities)
        v = np.nan_to_num(v) if frame.model is None else v
        x = x + v * (lead * space.dt) if lead else x
        if not len(x):
            return
        if continuous:
            self._drift(x)
        else:
            self._since_grouping, self._centre = math.inf, x[self._members.argmax()]
            if self._members.any():
                offsets = nearest_image(x[self._members] - self._centre, space.box)
                self._centre = self._centre + offsets.mean(axis=0)
        self._x = x

        self._since_grouping += elapsed
        index = self.index_of(picked)
        wanted = index, self.every_group
        if self._since_grouping > REGROUP_SECONDS or wanted != self._wanted or not self._members.any():
            self._since_grouping, self._wanted = 0.0, wanted
            self._regroup(index, jump=not self._placed or (not continuous and space == before.space))
        self._lag *= math.exp(-elapsed / (1.2 if index is None else 0.25))
        if frame is not before or self.jumped or self.passed > 0:
            self._pose(v)
        self.places, self._placed = self.place(x), True
        if self.jumped:
            self.trail.clear()
        if not self.trail or frame.time - self.trail[-1][0] >= self.trail_gap:
            self.trail.append((frame.time, self.places[:TRAIL_BIRDS] + self.ground_position))

    def trails(self) -> Floats:
        """(points, birds, 3), oldest first, ending at the birds."""
        past = [points - self.ground_position for _, points in self.trail]
        return np.array([*past, self.places[:TRAIL_BIRDS]])

    @property
    def ground_position(self) -> Floats:
        return self.travel + self._lag + self._aside

    def _match_animals(self, frame: Frame) -> None:
        """Real animals come and go: carry what is known of each over to the new frame's rows."""
        if frame.animals is None or np.array_equal(frame.animals, self.ids):
            return
        known = np.isin(frame.animals, self.ids)
        rows = np.searchsorted(self.ids, frame.animals)

        def carried(values: NDArray[Any], fill: Any, limit: int | None = None) -> NDArray[Any]:
            usable = (known & (rows < len(values)))[:limit]
            result = np.full((len(usable), *values.shape[1:]), fill, values.dtype)
            result[usable] = values[rows[:limit][usable]]
            return result

        self._members, self._turning = carried(self._members, False), carried(self._turning, 0.0)
        self._swerving = carried(self._swerving, 0.0)
        self._x, self.places = carried(self._x, np.nan), carried(self.places, 0.0)
        self.headings = carried(self.headings, (1.0, 0.0, 0.0))
        trail = [(time, carried(points, np.nan, TRAIL_BIRDS)) for time, points in self.trail]
        self.trail = deque(trail, TRAIL_POINTS)
        self.ids = frame.animals

    def _drift(self, x: Floats) -> None:
        """Move with the followed birds."""
        if self._members.any():
            space, chosen = self.frame.space, self.members
            chosen = chosen[:: 1 + len(chosen) // GROUPING_BIRDS]
            move = nearest_image(x[chosen] - self._x[chosen], space.box).mean(axis=0)
            self._centre = self._centre + move
            self.travel = self.travel + move / space.spacing

    def _regroup(self, picked: int | None, jump: bool) -> None:
        x, space = self._x, self.frame.space
        # Grouping a sample with longer links is enough to aim a camera.
        stride = 1 + (len(x) - 1) // GROUPING_BIRDS
        sample, followed = x[::stride], self._members[::stride]
        if self.ungrouped:
            found = Groups(np.zeros(len(sample), np.int64), np.array([len(sample)]), sample, False)
        else:
            found = groups(sample, space.link * stride ** (1 / space.dimensions), space.box)
        group = np.bincount(found.labels[followed]).argmax() if followed.sum() > 1 else 0
        if found.sizes[0] > 1.25 * found.sizes[group]:  # Near-equal groups must not fight over the camera.
            group = 0
        chosen = found.labels == group
        share = chosen.mean()
        if share < 0.5 and space.box is None and (crowd := self._near_crowd(sample, chosen)).any():
            chosen = crowd
        self._members = np.zeros(len(x), np.bool_)
        if picked is None:
            self._members[::stride] = chosen
            centre = found.positions[chosen].mean(axis=0)
            if self.followed not in (ids := self.ids[self._members]):
                self.followed = int(ids[lengths(found.positions[chosen] - centre).argmin()])
        else:
            self._members[picked], centre, self.followed = True, x[picked], int(self.ids[picked])
        move = nearest_image(centre - self._centre, space.box)
        self._centre, self.travel = self._centre + move, self.travel + move / space.spacing
        self._lag = np.zeros(3) if jump else self._lag - move / space.spacing

        offsets = nearest_image(sample - self._centre, space.box) / space.spacing
        distances = lengths(offsets)
        own, most = 1.1 * np.quantile(distances[chosen], 0.93), np.quantile(distances, 0.85)
        self.radius = float(max(own, most if share < 0.3 else min(most, 2 * own), SMALLEST_RADIUS))
        large = found.sizes >= NOTABLE_SHARE * len(sample)
        notable = large[found.labels] & (distances < NOTABLE_RADII * own)
        if self.every_group:
            self.framed = Sphere.round(offsets, 0.995)
        elif (notable & ~chosen).mean() >= NOTABLE_SHARE / 2:
            self.framed = Sphere.round(offsets[notable | chosen], 0.97)
        else:
            self.framed = Sphere(np.zeros(3), self.radius)

    def _near_crowd(self, sample: Floats, largest: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """With no group in the majority, the birds round the median, if the largest group is among them."""
        distances = lengths(sample - np.median(sample, axis=0))
        crowd = distances <= np.quantile(distances, 0.8)
        return crowd & ((crowd & largest).any() and largest.mean() < 0.3)

    def _pose(self, v: Floats) -> None:
        """Point each bird along its course, and note how fast that turns. A bird at rest keeps its heading."""
        before, speeds = self.headings, lengths(v)
        headings = v / np.maximum(speeds, 1e-300)[:, None]
        still = np.flatnonzero(speeds < 1e-12)
        headings[still] = before[still]
        if self.passed > 0 and not self.jumped:
            headings += (before - headings) * math.exp(-self.passed / HEADING_SECONDS)
            headings /= np.maximum(lengths(headings), 1e-9)[:, None]
            leftward = (before[:, 0] * headings[:, 1] - before[:, 1] * headings[:, 0]) / self.passed
            share = -math.expm1(-self.passed / TURNING_SECONDS)
            self._swerving += (leftward - self._swerving) * share
            self._turning += (self._swerving - self._turning) * share
        elif not self.jumped:
            return
        elif source := self._source:  # After a jump, the history says how they were turning.
            now, self._turning = self.frame.time, np.zeros(len(v))
            steps = source.steps_between(now - RECALLED_SECONDS, now - RECALLED_SECONDS / 2)
            if steps and (earlier := source.stored(steps[0])) and earlier.time < now:
                turned = rotations(velocities_of(earlier, self.ids), v)[:, 2]
                self._turning = np.nan_to_num(turned) / (now - earlier.time)
            self._swerving = self._turning.copy()
        self.headings = headings
