"""A roost and a hawk: our additions, in none of the papers. Both bend a heading after the model's step.

`kernels/bending.py` has the formula. The figures there and below are metres and seconds at a starling's scale.
Other rules convert them through their spacing and their speed, so that the picture is alike.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, nearest_image, units
from ..base.errors import UserError
from ..base.frame import Space
from ..base.parameters import Parameter, Values
from ..kernels.bending import Around, bent
from ..kernels.jit import kernel
from ..kernels.portable import arctangents, sines_and_cosines
from ..kernels.series import arctan2, cosines, sines
from ..kernels.simd import lesser
from ..kernels.vectors import dot, into_box, length, put, row, unit

STARLING_SPACING, STARLING_SPEED = 1.8, 11.1
SWELL = 9.0
# Round a fixed point a flock settles into one circle for ever, so the point wanders: by these shares of the
# roost's range, at these rates in rad/s, which never fall into step.
WANDER, WANDER_RATES = np.array([0.9, 0.9, 0.8]), np.array([0.47, 0.71, 0.59])
HAWK_SPEED, HAWK_TURN, HAWK_START = 18.0, 1.2, 35.0

PARAMETERS = (
    Parameter(
        "roost",
        "Roost",
        False,
        "Birds turn back to a roost, and keep to a rolling layer of air. Our addition.",
    ),
    Parameter(
        "roost_radius",
        "Roost range",
        40.0,
        "How far birds stray before they turn back, at a starling's scale.",
        (1.0, 1000.0),
        slider=(5.0, 100.0),
        unit="m",
    ),
    Parameter(
        "roost_swell",
        "Swell",
        SWELL,
        "The height of each of the two slow waves in the roost's layer of air. They fold the flock.",
        (0.0, 100.0),
        slider=(0.0, 20.0),
        unit="m",
    ),
    Parameter(
        "roost_wander",
        "Wander",
        float(WANDER[0]),
        "How far the roost drifts, as a share of its range. At 0 the flock settles into one circle.",
        (0.0, 3.0),
        slider=(0.0, 1.5),
    ),
    Parameter(
        "hawk", "Hawk", False, "A hawk chases the middle of the flock; birds near it flee. Our addition."
    ),
)
NAMES = tuple(parameter.name for parameter in PARAMETERS)


def metre(space: Space) -> float:
    """A starling's metre in the model's unit of length."""
    return 1.0 if space.length_unit == "m" else space.spacing / STARLING_SPACING


def check(values: Values, space: Space) -> None:
    for name in ("roost", "hawk"):
        if values.get(name) and space.dimensions == 2:
            raise UserError(f"{name} = true is not allowed with dimensions = 2: it needs three dimensions")


def _middle(x: Floats, box: float | None) -> Floats:
    """`arrays.middle`, in arithmetic that is the same on every computer."""
    if not box:
        return x.mean(axis=0)
    sine, cosine = sines_and_cosines(np.multiply(x, 2 * math.pi / box, order="C"))
    return arctangents(sine.sum(axis=0), cosine.sum(axis=0)) * box / (2 * math.pi) % box


def place(x: Floats, v: Floats, memory: dict[str, NDArray[Any]], values: Values, space: Space) -> None:
    """Put a newly wanted roost at the flock and a new hawk off its side; forget unwanted ones."""
    for name in ("roost", "hawk"):
        if not values.get(name):
            memory.pop(name, None)
    if values.get("roost") and "roost" not in memory:
        memory["roost"] = _middle(x, space.box)[None]
    if values.get("hawk") and "hawk" not in memory:
        ahead = units(v.mean(axis=0))
        approach = units(ahead + np.cross(ahead, [0.0, 0.0, 1.0]) + [0.0, 0.0, 0.35])
        distance = min(HAWK_START * metre(space), 0.45 * (space.side or math.inf))
        memory["hawk"] = np.array([_middle(x, space.box) + distance * approach, -approach])


_ABSENT = np.zeros((0, 3))


def around(memory: Values, values: Values, space: Space, cruising: float, step: int, count: int) -> Around:
    """The surroundings during `count` steps from this one. With a hawk, `count` must be 1."""
    scale = metre(space)
    seconds = space.dt if space.time_unit == "s" else cruising * space.dt / (STARLING_SPEED * scale)
    radius = min(values["roost_radius"], 0.2 * (space.side or math.inf) / scale)
    if len(roost := memory.get("roost", _ABSENT)):
        wander, clock = WANDER * (values["roost_wander"] / WANDER[0]), np.arange(step, step + count) * seconds
        roost = roost + radius * scale * wander * sines_and_cosines(WANDER_RATES * clock[:, None])[0]
    hawk = memory.get("hawk", _ABSENT)
    return Around(
        roost, hawk, step, radius, values["roost_swell"], scale, seconds, space.dt, space.box or 0.0
    )


@kernel
def _bend(x: Floats, v: Floats, surroundings: Around) -> None:
    for bird in range(len(x)):
        point, motion = bent(row(x, bird), row(v, bird), surroundings, surroundings.first_step)
        put(v, bird, motion)
        put(x, bird, into_box(point, surroundings.box) if surroundings.box > 0.0 else point)


def bend(x: Floats, v: Floats, surroundings: Around, space: Space) -> None:
    """Bend the step just taken by a rule that does not do so itself."""
    _bend(x, v, surroundings)
    if space.side and not space.periodic:
        np.clip(x, 0.0, space.side, out=x)


@kernel
def _chase(hawk: Floats, offset: Floats, most_turn: float, stride: float) -> None:
    prey, heading = unit(row(offset, 0)), row(hawk, 1)
    sideways = prey - heading * dot(prey, heading)
    turn = lesser(arctan2(length(sideways), dot(prey, heading)), most_turn)
    heading = unit(heading * cosines(turn) + unit(sideways) * sines(turn))
    put(hawk, 1, heading)
    put(hawk, 0, row(hawk, 0) + heading * stride)


def chase(x: Floats, surroundings: Around, space: Space) -> None:
    """Move the hawk, if there is one, by a step."""
    if len(hawk := surroundings.hawk):
        offset, seconds = nearest_image(_middle(x, space.box) - hawk[:1], space.box), surroundings.seconds
        _chase(hawk, offset, HAWK_TURN * seconds, HAWK_SPEED * surroundings.scale * seconds)
