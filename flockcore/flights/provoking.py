"""Starts a provocation, at a place and a size that suit the flock."""

import math

import numpy as np

from ..base.arrays import Floats, Ints, dots, lengths, nearest_image, units
from ..measures.grouping import groups
from ..measures.spacing import nearest_distances
from ..models.evasion import DIVE_START, FRIGHT_RATE, HAWK_PACE, across, left_of, warning_distance
from ..models.provocations import SECONDS_LEFT, TURNING_RATE, Dive, Pillar, Provocation, memory_shapes
from ..models.rule import Birds, Rule
from ..models.wheeling import begin_turn, level_angle

UP = np.array([0.0, 0.0, 1.0])
# Radii, as shares of the flock's radius of gyration. None is less than 1.5 nearest-neighbour distances.
SHARES = {"startle": 0.7, "dive": 0.45, "pillar": 0.25}
FEWEST_STARTLED, STARTLE_SECONDS = 5, 0.5
TURNING_SHARE, FEWEST_TURNING, MOST_TURNING, TURN_RATE, TURN_SECONDS = 0.05, 3, 20, 2.0, 2.5
SHORTEST_BEAT = 0.5


class _Target:
    """The largest group of a flock."""

    def __init__(self, birds: Birds, rule: Rule) -> None:
        found = groups(birds.x, rule.link, rule.space.box)
        members = found.labels == 0 if found.sizes[0] > 1 else np.ones(rule.n, np.bool_)
        self.x = found.positions[members]
        self.centre = self.x.mean(axis=0)
        self.offsets = self.x - self.centre
        self.gyration = math.sqrt(np.mean(lengths(self.offsets) ** 2))
        self.spacing = float(np.median(nearest_distances(self.x))) or rule.spacing
        heading = units(units(birds.v[members]).mean(axis=0))
        self.heading = heading if heading.any() else np.array([1.0, 0.0, 0.0])

    @property
    def heart(self) -> Floats:
        """A point among the birds nearest the centre. In a curved flock the centre itself may lie in empty air."""
        innermost = self.x[np.argmin(lengths(self.offsets))]
        return self.x[np.argsort(lengths(self.x - innermost), kind="stable")[:12]].mean(axis=0)


def provoke(birds: Birds, rule: Rule, provocation: Provocation) -> bool:
    """Put a provocation in the birds' memory, to act from their next step. False if there was nothing to do."""
    kind, space = provocation.kind, rule.space
    provocation.check(space.dimensions)
    if kind == "remove_pillar":
        return birds.memory.pop("pillar", None) is not None
    flock, in_space = _Target(birds, rule), np.arange(3) < space.dimensions
    point = None if provocation.point is None else np.array(provocation.point) * in_space
    way = None if provocation.direction is None else units(np.array(provocation.direction))
    if kind == "turn":
        turn = _wave if rule.values.get("wheeling") else _turn
        turn(birds, rule, flock, point, None if way is None else units(way * in_space))
        return True
    radius = provocation.radius or min(
        max(SHARES[kind] * flock.gyration, 1.5 * flock.spacing), 0.1 * (space.side or math.inf)
    )
    if kind == "startle":
        _startle(birds, rule, flock.heart if point is None else point, radius)
    elif kind == "dive":
        birds.memory["dive"] = _dive(rule, flock, flock.heart if point is None else point, way, radius)
    else:
        axis = UP if space.dimensions == 2 else way
        birds.memory["pillar"] = _pillar(rule, flock, point, axis, radius)
    return True


def _urge(birds: Birds, chosen: Ints, headings: Floats, seconds: float, rate: float) -> None:
    urges = birds.memory.setdefault("urges", np.zeros(memory_shapes(len(birds.x))["urges"]))
    urges[chosen, :3], urges[chosen, SECONDS_LEFT], urges[chosen, TURNING_RATE] = headings, seconds, rate


def _startle(birds: Birds, rule: Rule, point: Floats, radius: float) -> None:
    offsets = nearest_image(birds.x - point, rule.space.box)
    distances = lengths(offsets)
    chosen = np.argsort(distances, kind="stable")[: max(int((distances < radius).sum()), FEWEST_STARTLED)]
    _urge(birds, chosen, units(offsets[chosen]), STARTLE_SECONDS, FRIGHT_RATE)


def _turn(birds: Birds, rule: Rule, flock: _Target, point: Floats | None, heading: Floats | None) -> None:
    if heading is None or not heading.any():
        heading = left_of(flock.heading)
        if point is not None and dots(nearest_image(point - flock.centre, rule.space.box), heading) < 0:
            heading = -heading
    if point is None:
        side = units(across(heading, flock.heading))
        point = flock.x[np.argmax((flock.offsets * (side if side.any() else flock.heading)).sum(axis=1))]
    count = min(max(round(TURNING_SHARE * rule.n), FEWEST_TURNING), MOST_TURNING)
    chosen = np.argsort(lengths(nearest_image(birds.x - point, rule.space.box)), kind="stable")[:count]
    _urge(birds, chosen, heading, TURN_SECONDS, TURN_RATE)


def _wave(birds: Birds, rule: Rule, flock: _Target, point: Floats | None, heading: Floats | None) -> None:
    """Begin a turn that wheeling birds copy. By default it leads into the flock, so that the flock does not tear."""
    if heading is None or not heading[:2].any():
        heading = left_of(flock.heading)
        if point is not None and dots(nearest_image(point - flock.centre, rule.space.box), heading) > 0:
            heading = -heading
    angle = level_angle(flock.heading, heading)
    begin_turn(birds.x, birds.memory, rule.values, rule.starling_scale, angle, point)


def _dive(rule: Rule, flock: _Target, spot: Floats, line: Floats | None, radius: float) -> Floats:
    if line is None:
        line = units(0.5 * flock.heading - UP)
    beat = max(SHORTEST_BEAT, 1.5 * radius / (rule.level_speed * rule.dt * rule.steps_per_second))
    position = spot + line * (HAWK_PACE * radius * DIVE_START)
    return Dive(position, line, spot, line, flock.heading, radius, beat, DIVE_START).packed()


def _pillar(rule: Rule, flock: _Target, point: Floats | None, axis: Floats | None, radius: float) -> Floats:
    if axis is None:  # A flock that climbs or dives would never meet an upright one.
        axis = UP if abs(flock.heading[2]) < 0.8 else left_of(flock.heading)
    if point is None:
        way = units(across(flock.heading, axis))
        front = float((flock.offsets * way).sum(axis=1).max())
        ahead = min(front + warning_distance(rule, radius), 0.45 * (rule.space.side or math.inf))
        point = flock.centre + ahead * way
    return Pillar(point % rule.space.box if rule.space.box else point, axis, radius).packed()
