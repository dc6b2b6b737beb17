"""How provoked birds fly: a pass after the rule's step, which overrules it for those birds alone.

A mere nudge would not do. The rules realign a bird within a few steps, so the whole flock would veer
and no gap would open. An overruled bird keeps its speed, and turns from its last heading at a limited rate.
"""

import numpy as np

from ..base.arrays import Floats, Ints, dots, lengths, nearest_image, units
from ..kernels.portable import arctangents, sines_and_cosines
from .provocations import SECONDS_LEFT, TURNING_RATE, Dive, Pillar, dive_in, pillar_in, provoked_birds
from .rule import Birds, Rule

FRIGHT_RATE = 12.0  # radians a second
# In each `Dive.beat` the hawk covers this many radii of the hole that it opens. Birds see it one beat ahead.
# The dive starts and ends these numbers of beats after the hawk passes the spot that it aims at.
HAWK_PACE, DIVE_START, DIVE_END = 3.0, -2.5, 3.5
# In radii of the hole: the boldest bird swerves out to CLEAR, and holds its course for RIM beyond that.
# Others keep up to WARINESS further off, or the hole would have a wall of packed birds.
CLEAR, RIM, WARINESS, SWERVE = 1.05, 0.12, 0.6, 6.0
# Birds aim to miss a pillar by this many of its radii, from this many seconds or radii away.
BERTH, WARNING_SECONDS, WARNING_RADII = 1.3, 0.15, 1.0


def across(vectors: Floats, axis: Floats) -> Floats:
    """The part of each vector that is perpendicular to a unit axis."""
    return vectors - dots(vectors, axis)[..., None] * axis


def left_of(headings: Floats) -> Floats:
    """The level unit vector to the left; +y for a heading that is straight up or down."""
    left = units(np.cross([0.0, 0.0, 1.0], headings))
    return np.where(left.any(axis=-1, keepdims=True), left, [0.0, 1.0, 0.0])


def _unit_or_left(vectors: Floats, headings: Floats) -> Floats:
    ways = units(vectors)
    if (none := ~ways.any(axis=1)).any():
        ways[none] = left_of(np.broadcast_to(headings, ways.shape)[none])
    return ways


def evade(birds: Birds, before: Floats, rule: Rule) -> None:
    """Amend the step that the rule has just taken from the velocities `before`, and move the hawk."""
    memory, tick = birds.memory, 1 / rule.steps_per_second
    if "urges" in memory:
        urges, chosen = memory["urges"], provoked_birds(memory)
        _overrule(birds, before, rule, chosen, urges[chosen, :3], urges[chosen, TURNING_RATE] * tick)
        urges[chosen, SECONDS_LEFT] -= tick
        if not (urges[chosen, SECONDS_LEFT] > 0).any():
            del memory["urges"]
    if dive := dive_in(memory):
        dive = _flee(birds, before, rule, dive)
        memory["dive"] = dive.packed()
        if dive.clock > DIVE_END:
            del memory["dive"]
    if pillar := pillar_in(memory):
        _go_round(birds, before, rule, pillar)


def _overrule(
    birds: Birds, before: Floats, rule: Rule, chosen: Ints, wanted: Floats, most: Floats | float
) -> None:
    if not len(chosen):
        return
    heading, ruled = units(before[chosen]), birds.v[chosen]
    sideways = across(wanted, heading)
    turn = np.minimum(arctangents(lengths(sideways), dots(wanted, heading)), most)[:, None]
    sine, cosine = sines_and_cosines(turn)
    heading = heading * cosine + _unit_or_left(sideways, heading) * sine
    birds.v[chosen] = velocity = units(heading) * lengths(ruled)[:, None]
    if "bearing" in birds.memory:  # The eyesight rule steers by this, and would undo the turn.
        birds.memory["bearing"][chosen] = arctangents(heading[:, 1], heading[:, 0])
    x, space = birds.x[chosen] + (velocity - ruled) * rule.dt, rule.space
    birds.x[chosen] = x % space.box if space.box else np.clip(x, 0.0, space.side) if space.side else x


def _flee(birds: Birds, before: Floats, rule: Rule, dive: Dive) -> Dive:
    offsets = nearest_image(birds.x - dive.spot, rule.space.box) / dive.radius
    along = dots(offsets, dive.line)
    squares = dots(offsets, offsets)
    clear = CLEAR + WARINESS * (np.arange(rule.n) % 17 / 16)
    chosen = np.flatnonzero(
        (squares - along**2 < (clear + RIM) ** 2) & (along < HAWK_PACE * (dive.clock + 1))
    )
    near = squares < np.square(1.5 * (CLEAR + WARINESS))
    flow = birds.v[near].mean(axis=0) if near.any() else birds.v.mean(axis=0)
    course = units(flow) if units(flow).any() else dive.course

    outwards = across(offsets[chosen], dive.line)
    depth = np.maximum(clear[chosen] - lengths(outwards), 0.0)[:, None]
    # At a fixed speed a bird cannot outrun the flock, so it leaves by the side.
    wanted = units(course + np.minimum(SWERVE * depth, 2.0) * _unit_or_left(across(outwards, course), course))
    _overrule(birds, before, rule, chosen, wanted, FRIGHT_RATE / rule.steps_per_second)

    spot, clock = dive.spot + flow * rule.dt, dive.clock + 1 / (rule.steps_per_second * dive.beat)
    position = spot + dive.line * (HAWK_PACE * dive.radius * clock)
    heading = units(position - dive.position)
    if rule.space.box:
        position, spot = position + spot % rule.space.box - spot, spot % rule.space.box
    return Dive(position, heading, spot, dive.line, course, dive.radius, dive.beat, clock)


def warning_distance(rule: Rule, radius: float) -> float:
    """How far from a pillar's axis a bird begins to steer round it."""
    flown = rule.level_speed * rule.dt * rule.steps_per_second * WARNING_SECONDS
    return BERTH * radius + max(flown, WARNING_RADII * radius)


def _go_round(birds: Birds, before: Floats, rule: Rule, pillar: Pillar) -> None:
    offsets = nearest_image(birds.x - pillar.point, rule.space.box)
    squares = dots(offsets, offsets) - dots(offsets, pillar.axis) ** 2
    near = np.flatnonzero(squares < np.square(warning_distance(rule, pillar.radius)))
    if not len(near):
        return
    outwards, heading = across(offsets[near], pillar.axis), units(before[near])
    away = _unit_or_left(outwards, pillar.axis)
    sine = BERTH * pillar.radius / np.maximum(lengths(outwards), 1e-12)
    # The pillar fills a wedge of the view; a bird that is already too close heads a little outwards.
    cosine = np.where(sine < 1, np.sqrt(np.maximum(1 - sine**2, 0.0)), np.maximum(2 * (1 - sine), -1.0))
    bound_to_hit = -dots(units(across(birds.v[near], pillar.axis)), away) >= cosine
    aside = np.cross(pillar.axis, away)
    aside *= np.where(dots(aside, heading) < 0, -1.0, 1.0)[:, None]
    wanted = aside * np.sqrt(1 - cosine**2)[:, None] - away * cosine[:, None]
    # Half of any climb is given up, or a flock would end by flying up the pillar.
    wanted = units(wanted + 0.5 * dots(heading, pillar.axis)[:, None] * pillar.axis)
    most = FRIGHT_RATE / rule.steps_per_second
    _overrule(birds, before, rule, near[bound_to_hit], wanted[bound_to_hit], most)
