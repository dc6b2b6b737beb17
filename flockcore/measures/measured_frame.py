"""One frame measured in its own units, sharing the work that several measures need."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints, lengths
from ..base.frame import Frame
from ..neighbours.nearest import nearest
from .anisotropy import Bearings, bearings, gamma_of, gap_of
from .correlating import Correlation, correlation
from .grouping import Groups, diameter, groups
from .interior import Interior, interior_of
from .spacing import RadialDensity, radial_density

ORDERS = 25
# Measures over pairs use at most this many birds.
MOST_BIRDS = 1000
TOO_SHALLOW = "too few birds lie well inside the flock"
NO_VALUE = "it has no value for this arrangement of birds"

Value = TypeVar("Value")


class Undefined(Exception):
    """A measure has no value in this frame; the message says why."""


def value_or_reason(compute: Callable[..., Value], *arguments: Any) -> Value | str:
    """The result of a measure, or the reason why it is undefined."""
    try:
        return compute(*arguments)
    except Undefined as reason:
        return str(reason)


class Curve(NamedTuple):
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Options:
    border: str = "all"
    order: int = 1  # the neighbour shown on the map


def animals_of(frame: Frame) -> Ints:
    """A number for each row, which an animal keeps from frame to frame."""
    return np.arange(len(frame.positions)) if frame.animals is None else frame.animals


class MeasuredFrame:
    def __init__(self, frame: Frame, options: Options, orders: int = ORDERS) -> None:
        """`orders` is how many nearest neighbours will be wanted."""
        self.frame, self.options, self.space, self._orders = frame, options, frame.space, orders

    @cached_property
    def x(self) -> Floats:
        if len(self.frame.positions) < 2:
            raise Undefined("fewer than two animals are present")
        return self.frame.positions

    @cached_property
    def tracked(self) -> NDArray[np.bool_]:
        """Which animals have a velocity: a real one seen only once has none."""
        return np.asarray(np.isfinite(self.frame.velocities).all(axis=1))

    @cached_property
    def v(self) -> Floats:
        if not self.tracked.any():
            raise Undefined("no animal has a velocity")
        return self.frame.velocities if self.tracked.all() else self.frame.velocities[self.tracked]

    @cached_property
    def neighbours(self) -> tuple[Ints, Floats]:
        return nearest(self.x, min(self._orders, len(self.x) - 1), self.space.box)

    @property
    def nearest(self) -> Floats:
        """Each bird's distance to its nearest neighbour."""
        return self.neighbours[1][:, 0]

    @cached_property
    def interior(self) -> Interior:
        return interior_of(self.x, self.space.box, self.space.dimensions)

    @cached_property
    def bearings(self) -> Bearings:
        x, v, border, space = self.x, self.frame.velocities, self.options.border, self.space
        interior = self.interior if border == "interior" else None
        found = bearings(
            x, v, self._orders, border, space.box, space.dimensions, interior, lambda: self.neighbours
        )
        if len(found.birds) < 2:
            raise Undefined(
                TOO_SHALLOW if interior else "too few birds lie inside the flock's inscribed sphere"
            )
        return found

    @cached_property
    def gamma(self) -> Floats:
        if self.space.dimensions == 2:
            raise Undefined("γ needs three dimensions")
        values = gamma_of(self.bearings)
        if np.isnan(values).all():
            raise Undefined("the flock is flat, or has no mean velocity")
        return values

    @cached_property
    def gap(self) -> Floats:
        values = gap_of(self.bearings, self.space.dimensions)
        if np.isnan(values).all():
            raise Undefined("the flock has no mean velocity, or all its birds are at one point")
        return values

    @cached_property
    def groups(self) -> Groups:
        return groups(self.x, self.space.link, self.space.box)

    @cached_property
    def members(self) -> NDArray[np.bool_]:
        """The birds of the largest group."""
        if self.groups.winding:
            raise Undefined("the flock winds round the periodic box")
        if self.groups.sizes[0] < 2:
            raise Undefined("no two birds are close enough to form a group")
        return self.groups.labels == 0

    @cached_property
    def size(self) -> float:
        return diameter(self.groups.positions[self.members])

    def _correlation(self, speed: bool) -> Correlation:
        chosen = self.members & self.tracked
        count = min(int(chosen.sum()), MOST_BIRDS)
        if count < 10:
            raise Undefined("the largest group has under ten birds")
        # An eighth of a spacing is the MTI paper's bin; it doubles until the bins are few and full enough.
        width, bins = self.space.spacing / 8, min(160, count * (count - 1) / 30)
        width *= 2 ** max(0, np.ceil(np.log2(max(self.size, width) / (width * bins))))
        found = correlation(
            self.groups.positions[chosen], self.frame.velocities[chosen], width, speed, MOST_BIRDS
        )
        if np.isnan(found.c[0]):
            raise Undefined(
                "all birds have the same speed" if speed else "the flock is frozen: nothing fluctuates"
            )
        return found

    @cached_property
    def velocity_correlation(self) -> Correlation:
        return self._correlation(speed=False)

    @cached_property
    def speed_correlation(self) -> Correlation:
        return self._correlation(speed=True)

    @cached_property
    def radial(self) -> RadialDensity:
        found = radial_density(self.x, self.space.spacing / 20, 80, self.space.box, MOST_BIRDS)
        if np.isnan(found.g[0]):
            raise Undefined("no bird lies inside the flock's inscribed sphere")
        return found

    @cached_property
    def speeds(self) -> Floats:
        return lengths(self.v)

    def memory(self, name: str) -> NDArray:
        if name not in self.frame.memory:
            raise Undefined("only MTI has this")
        return self.frame.memory[name]
