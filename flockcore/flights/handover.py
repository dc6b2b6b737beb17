"""Handing a frame's birds, simulated or real, to another rule."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..base.arrays import Floats, lengths, nearest_image, units
from ..base.errors import UserError
from ..base.frame import Frame, Space
from ..base.parameters import AUTOMATIC, Values
from ..measures.grouping import gathered
from ..models.provocations import carried_over
from ..models.python_rules.birds import remembered_as
from ..models.rule import Birds, Rule
from ..models.wheeling import CLOCK, DELAYS, TURNS


def _box_centre(rule: Rule) -> Floats:
    return np.where(np.arange(3) < rule.space.dimensions, rule.values["box"] / 2, 0.0)


# Wheeling flocks in metres are about this far apart under any rule. Scaled by the rules' own spacings, they would
# be crushed at a switch and then explode.
WHEELING_SPACING = 1.1


def _wheeling_spacing(space: Space) -> float:
    return WHEELING_SPACING if space.length_unit == "m" else space.spacing


def hand_over(frame: Frame, kind: type[Rule], values: Values, seed: int) -> tuple[Rule, Birds]:
    """Scale the flock about its centre to the rule's spacing, keep the headings, and take its speed.

    A flock that enters a box is put in the middle, and an automatic box grows if it must to hold it.
    """
    old = frame.space
    if "dimensions" in kind.parameters():
        values = {"dimensions": old.dimensions, **values}
    rule = kind(len(frame.positions), values)
    if rule.space.dimensions < old.dimensions:
        raise UserError(f"{kind.name} flies in 2 dimensions, and these birds are in 3")
    x = gathered(frame.positions, old.link, old.box)
    old_centre = x.mean(axis=0)
    wheels = frame.values.get("wheeling")
    ratio = _wheeling_spacing(rule.space) / _wheeling_spacing(old) if wheels else rule.spacing / old.spacing
    x, centre = (x - old_centre) * ratio, old_centre
    if rule.space.side:
        needed = min(2 * (float(np.abs(x).max()) + rule.link), kind.parameters()["box"].bounds[1])
        if needed > rule.space.side and values.get("box", AUTOMATIC) == AUTOMATIC:
            rule = kind(rule.n, {**values, "box": needed})
        centre = _box_centre(rule)
    x = (x + centre) % rule.space.box if rule.space.box else x + centre

    headings = units(frame.velocities)
    headings[lengths(headings) == 0] = (1.0, 0.0, 0.0)  # a real animal at rest must still fly off
    memory = rule.first_memory(headings, seed)

    def moved(point: Floats) -> Floats:
        return centre + ratio * nearest_image(point - old_centre, old.box)

    for name in ("roost", "hawk"):
        if name in frame.memory:
            memory[name] = np.array([moved(frame.memory[name][0]), *frame.memory[name][1:]])
    # A turn goes on under the new rule. The flock has been scaled, so it is surveyed afresh.
    memory |= {name: np.array(frame.memory[name]) for name in (CLOCK, TURNS, DELAYS) if name in frame.memory}
    memory |= carried_over(frame.memory, moved, ratio)
    return rule, Birds(x, rule.cruising(headings, memory), seed, 0, memory)


def kept_values(old: Rule, kind: type[Rule]) -> dict[str, Any]:
    """The values that an edit keeps: each slider that has been moved, within its new limits.

    A slider still at its default follows the text, and so does the box if the text gives another.
    """
    before, values = old.parameters(), {}
    for name, declared in kind.parameters().items():
        if name not in before or (value := old.values[name]) == before[name].default:
            continue
        if declared.restart and declared.default != before[name].default:
            continue
        if declared.is_number and before[name].is_number:
            value = min(max(value, declared.bounds[0]), declared.bounds[1])
        with suppress(UserError, TypeError):  # It has become another kind of parameter.
            values[name] = declared.checked(round(value) if declared.is_whole else value)
    return values


def hand_to_edit(birds: Birds, old: Rule, rule: Rule) -> Birds:
    """The birds exactly as they are, unless the new version of their rule has another box or speed."""
    x, v, box = birds.x, birds.v * (rule.level_speed / old.level_speed), rule.space.box
    if box and box != old.space.box:
        x = (x * (box / old.space.side) if old.space.side else x - x.mean(axis=0) + _box_centre(rule)) % box
    elif old.space.box and not box:
        x = gathered(x, old.link, old.space.box)
    first = rule.first_memory(v, birds.seed)
    dropped = old.first_memory(v, birds.seed).keys() - first.keys()
    kept = {
        key: a for key, a in birds.memory.items() if key not in dropped and not remembered_as(key, rule.n)
    }
    return Birds(
        np.ascontiguousarray(x), v, birds.seed, birds.steps, first | kept | rule.inherited(birds.memory)
    )
