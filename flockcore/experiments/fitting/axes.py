"""The parameters that a fit may change, as coordinates: 0 is the scene's own value, and 1 is e times it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...base.checks import one_of
from ...base.errors import UserError
from ...base.parameters import Parameter
from ...models import surroundings
from ...models.rule import Rule

# No parameter moves by more than this factor.
FURTHEST = math.log(30.0)
# A parameter that starts at 0 cannot be multiplied, so it moves in steps of this share of its slider.
SHIFT_SHARE = 0.1
# Only the ratios of a rule's weights matter, so this one is held and the others move against it.
ANCHOR = "alignment"


class Axis(NamedTuple):
    parameter: Parameter
    start: float

    def value(self, place: float) -> float:
        """The value at a coordinate, kept within its bounds and rounded to three significant figures."""
        low, high = self.parameter.bounds
        shift = 0.0 if self.start else SHIFT_SHARE * (self.parameter.slider or self.parameter.bounds)[1]
        value = (self.start + shift) * math.exp(min(max(place, -FURTHEST), FURTHEST)) - shift
        value = min(max(float(f"{value:.3g}"), low), high) if place else self.start
        return round(value) if self.parameter.is_whole else value


def adjustable(rule: Rule) -> dict[str, Parameter]:
    """The parameters that are numbers, and can change without restarting the flock."""
    return {name: each for name, each in rule.parameters().items() if each.is_number and not each.restart}


def usual_names(rule: Rule) -> list[str]:
    """What a fit varies unless told otherwise: the numbers that are not zero and have an effect."""
    return [
        name
        for name in adjustable(rule)
        if rule.values[name] and name != ANCHOR and surroundings.in_use(name, rule.values)
    ]


def axes_of(rule: Rule, vary: Iterable[str] | str | None, held: Iterable[str] = ()) -> list[Axis]:
    if vary is None:
        vary = [name for name in usual_names(rule) if name not in held]
    words = [word.strip() for word in vary.split(",") if word.strip()] if isinstance(vary, str) else vary
    declared, axes = adjustable(rule), []
    for name in dict.fromkeys(words):
        if name == "n" or (name in rule.values and name not in declared):
            raise UserError(f"{name} cannot be fitted: a fit varies only numbers that can change in flight")
        axes.append(Axis(declared[one_of("vary", name, declared)], rule.values[name]))
    if not axes:
        raise UserError("a fit needs at least one parameter to vary")
    return axes
