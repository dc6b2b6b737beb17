"""What one frame gives to the map, γ and the gap, from the group that the camera follows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flockcore.base.arrays import Floats, Ints
from flockcore.base.frame import Frame
from flockcore.measures.interior import Interior, interior_of
from flockcore.measures.measured_frame import TOO_SHALLOW, MeasuredFrame, Options, Undefined, animals_of
from flockcore.measures.motion import polarisation
from flockcore.measures.pattern import Tally, tally

# A flock has split when no group holds this share. A followed group that is too small to measure is a
# straggler in a scattered flock, which the camera frames as a whole.
WHOLE_SHARE, SMALLEST_GROUP = 0.9, 10
# Depths are dear and change slowly: they are found for at most so many birds, and serve for so many seconds.
MOST_DEPTHS, DEPTH_SECONDS = 3000, 1.0


class Sighting(NamedTuple):
    curves: dict[str, Floats | str]  # "gamma" and "gap" by rank, or the reason why there is none
    tally: Tally | str
    polarisation: float
    orders: int  # how many ranks were asked for
    birds: int  # in the group
    labels: Ints | None  # of each animal's group, 0 where none can be followed; None if the flock is whole
    group: int  # the label of the one that was measured

    def serves(self, followed: int | None) -> bool:
        return self.labels is None or _group_of(self.labels, followed) == self.group


def _group_of(labels: Ints, followed: int | None) -> int:
    return int(labels[followed]) if followed is not None and followed < len(labels) else 0


class Sighter:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._known: tuple[Frame, Interior] | None = None

    def sight(self, frame: Frame, followed: int | None, orders: int) -> Sighting:
        """`followed` is an animal of the camera's group; with None, that is the largest."""
        measured, labels, group = MeasuredFrame(frame, self._options, orders), None, 0
        count, animals = len(frame.positions), animals_of(frame)
        if count >= 2 and SMALLEST_GROUP <= (found := measured.groups).sizes[0] < WHOLE_SHARE * count:
            labels = np.zeros(animals.max() + 1, np.int32)
            labels[animals] = np.where(found.sizes[found.labels] >= SMALLEST_GROUP, found.labels, 0)
            rows = found.labels == (group := _group_of(labels, followed))
            frame = replace(
                frame,
                positions=frame.positions[rows],
                velocities=frame.velocities[rows],
                animals=animals[rows],
            )
            measured = MeasuredFrame(frame, self._options, orders)
        if self._options.border == "interior" and count >= 2:
            measured.interior = self._interior(frame)
        curves: dict[str, Floats | str] = {}
        for name in ("gamma", "gap"):
            try:
                curves[name] = getattr(measured, name)
            except Undefined as reason:
                curves[name] = str(reason)
        moving = frame.velocities[measured.tracked]
        order = polarisation(moving) if len(moving) else np.nan
        return Sighting(curves, _tally(measured), order, orders, len(frame.positions), labels, group)

    def _interior(self, frame: Frame) -> Interior:
        animals = animals_of(frame)
        if self._known:
            then, (members, depths) = self._known
            _, rows, kept = np.intersect1d(animals, animals_of(then)[members], True, True)
            fresh = abs(frame.time - then.time) <= DEPTH_SECONDS and (then.model, then.space) == (
                frame.model,
                frame.space,
            )
            if fresh and len(rows) >= 0.98 * max(
                len(members), len(members) * len(animals) / len(then.positions)
            ):
                return Interior(rows, depths[kept])
        self._known = (
            frame,
            interior_of(frame.positions, frame.space.box, frame.space.dimensions, MOST_DEPTHS),
        )
        return self._known[1]


def _tally(measured: MeasuredFrame) -> Tally | str:
    order = measured.options.order
    try:
        found = measured.bearings
    except Undefined as reason:
        return str(reason)
    if order > len(found.towards):
        return f"no bird has {order} neighbours"
    cells = tally(found, order, animals_of(measured.frame), measured.space.dimensions == 2)
    if len(cells):
        return cells
    return TOO_SHALLOW if measured.options.border == "interior" else "all the birds are at one point"
