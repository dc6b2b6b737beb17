"""One frame's sample for the neighbour map, γ and the gap, taken from the group that the camera follows."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Ints, units
from ...base.frame import Frame
from ..interior import Interior, interior_of
from ..measured_frame import TOO_SHALLOW, MeasuredFrame, Options, Undefined, animals_of, value_or_reason
from ..motion import polarisation
from ..pattern import Tally, tally
from .sources import FrameSource, first_held

# A flock has split when no group holds this share. A followed group that is too small to measure is a
# straggler in a scattered flock, which the camera frames as a whole.
WHOLE_SHARE, SMALLEST_GROUP = 0.9, 10
# Depths are costly and change slowly, so they are found once a second, for at most this many birds.
MOST_DEPTHS = 3000
# Under these borders, birds near the edge count, and so the flock's shape shows on the map.
BIASED_BORDERS = ("all", "focal")


class DirectionSample(NamedTuple):
    curves: dict[str, Floats | str]  # "gamma" and "gap" by rank, or the reason why there is none
    tally: Tally | str
    # The tally of random birds in a flock of the same proportions, if the border lets the outline bias the map.
    shape_tally: Tally | None
    polarisation: float
    orders: int  # how many ranks were asked for
    birds: int  # in the group
    labels: Ints | None  # of each animal's group, 0 where none can be followed; None if the flock is whole
    group: int  # the label of the one that was measured

    def serves(self, followed: int | None) -> bool:
        """Whether this sample is of the group that holds the followed animal."""
        return self.labels is None or _group_of(self.labels, followed) == self.group


def _group_of(labels: Ints, followed: int | None) -> int:
    return int(labels[followed]) if followed is not None and followed < len(labels) else 0


def _followed_group(whole: MeasuredFrame, followed: int | None) -> tuple[Frame, Ints | None, int]:
    """The frame cut down to one group if the flock has split, with the `labels` and `group` of a sample."""
    frame = whole.frame
    count, animals = len(frame.positions), animals_of(frame)
    if count < 2 or not SMALLEST_GROUP <= (found := whole.groups).sizes[0] < WHOLE_SHARE * count:
        return frame, None, 0
    labels = np.zeros(animals.max() + 1, np.int32)
    labels[animals] = np.where(found.sizes[found.labels] >= SMALLEST_GROUP, found.labels, 0)
    rows = found.labels == (group := _group_of(labels, followed))
    x, v = frame.positions[rows], frame.velocities[rows]
    return replace(frame, positions=x, velocities=v, animals=animals[rows]), labels, group


class DirectionSampler:
    """A sample depends only on the frames, and not on the order in which they are measured."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._depths: list[tuple[Frame, Interior]] = []

    def sample(
        self, frame: Frame, followed: int | None, orders: int, source: FrameSource | None = None
    ) -> DirectionSample:
        """`followed` is an animal of the camera's group; with None, that is the largest.

        Given the frame's `source`, depths are taken from the first frame of the same second.
        """
        measured = MeasuredFrame(frame, self._options, orders)
        frame, labels, group = _followed_group(measured, followed)
        if labels is not None:
            measured = MeasuredFrame(frame, self._options, orders)
        if self._options.border == "interior" and len(frame.positions) >= 2:
            earlier = source and first_held(source, math.floor(frame.time + 1e-6), frame.time)
            if earlier and labels is not None:
                earlier = _followed_group(MeasuredFrame(earlier, self._options), animals_of(frame)[0])[0]
            measured.interior = self._interior(frame, earlier or frame)
        curves = {name: value_or_reason(getattr, measured, name) for name in ("gamma", "gap")}
        moving = frame.velocities[measured.tracked]
        order = polarisation(moving) if len(moving) else np.nan
        counted, of_shape = value_or_reason(_tally, measured), None
        can_be_biased = self._options.border in BIASED_BORDERS and not isinstance(counted, str)
        if can_be_biased and not measured.groups.winding:
            control = MeasuredFrame(_random_ellipsoid(measured), self._options, self._options.order)
            found = value_or_reason(_tally, control)
            of_shape = None if isinstance(found, str) else found
        return DirectionSample(curves, counted, of_shape, order, orders, len(frame.positions), labels, group)

    def _interior(self, frame: Frame, earlier: Frame) -> Interior:
        """The earlier frame's depths, unless the rule or over 2% of the animals have changed since."""
        animals = animals_of(frame)
        if (earlier.model, earlier.space) == (frame.model, frame.space) and len(earlier.positions) >= 2:
            members, depths = self._depths_in(earlier)
            _, rows, kept = np.intersect1d(animals, animals_of(earlier)[members], True, True)
            if len(rows) >= 0.98 * len(members) * max(1, len(animals) / len(earlier.positions)):
                return Interior(rows, depths[kept])
        return self._depths_in(frame)

    def _depths_in(self, frame: Frame) -> Interior:
        known = [pair for pair in self._depths if np.array_equal(pair[0].positions, frame.positions)]
        space = frame.space
        if not known:
            known = [(frame, interior_of(frame.positions, space.box, space.dimensions, MOST_DEPTHS))]
        pair = known[0]
        # Three are kept, since the window alternates between the newest frame and older ones that it skipped.
        self._depths = [pair, *(other for other in self._depths if other is not pair)][:3]
        return pair[1]


def _random_ellipsoid(measured: MeasuredFrame) -> Frame:
    """As many birds, spread at random through an ellipsoid with the largest group's principal axes."""
    frame, dimensions, found = measured.frame, measured.space.dimensions, measured.groups
    x = found.positions[found.labels == 0] if found.sizes[0] >= SMALLEST_GROUP else found.positions
    variances, axes = np.linalg.eigh(np.cov(x[:, :dimensions].T))
    # Dropping two coordinates of uniform points on a sphere gives uniform points in a ball.
    sphere = units(np.random.default_rng(frame.step).normal(size=(len(found.labels), dimensions + 2)))
    ball = sphere[:, :dimensions]
    positions = np.zeros_like(frame.positions)
    positions[:, :dimensions] = ball * np.sqrt((dimensions + 2) * variances.clip(0)) @ axes.T
    return replace(frame, positions=positions, space=replace(frame.space, periodic=False))


def _tally(measured: MeasuredFrame) -> Tally:
    found, options = measured.bearings, measured.options
    if options.order > len(found.towards):
        raise Undefined(f"no bird has {options.order} neighbours")
    cells = tally(found, options.order, animals_of(measured.frame), measured.space.dimensions == 2)
    if not len(cells):
        raise Undefined(TOO_SHALLOW if options.border == "interior" else "all the birds are at one point")
    return cells
