"""Wheeling, the older roost and a hawk: our additions, which act after a rule's own step.

`wheeling.py` describes the first, and `kernels/bending.py` has the formula of the other two. The figures are
metres and seconds at a starling's scale. Other rules convert them through their spacing and their speed.
"""

import math

import numpy as np

from ..base.arrays import Floats, nearest_image, units
from ..base.errors import UserError
from ..base.frame import Space
from ..base.parameters import Parameter, Values
from ..kernels.bending import Around, bent
from ..kernels.jit import kernel
from ..kernels.portable import arctangents, sines_and_cosines
from ..kernels.series import arctan2, cosines, sines
from ..kernels.simd import WIDTH, lane, lesser
from ..kernels.tables import load, load_vecs, scratch
from ..kernels.vectors import dot, into_box, length, put, row, unit
from ..kernels.wheeling import Wheeling, wheeled
from ..neighbours.grid import BIRD, VX, X, move_slot
from . import wheeling
from .wheeling import Memory, StarlingScale

STARLING_SPACING, STARLING_SPEED = 1.8, 11.1
# Round a fixed point a flock settles into one circle for ever, so the point wanders: by these shares of the
# roost's range, at these rates in rad/s, which never fall into step.
WANDER, WANDER_RATES = np.array([0.9, 0.9, 0.8]), np.array([0.47, 0.71, 0.59])
HAWK_SPEED, HAWK_TURN, HAWK_START = 18.0, 1.2, 35.0

PARAMETERS = (
    Parameter(
        "wheeling",
        False,
        "Birds fly level over a roost, and turn back to it in waves by copying their neighbours. Our addition.",
    ),
    Parameter(
        "reaction_time",
        0.045,
        "How long a wheeling bird takes to copy a neighbour's turn. A longer time makes a slower wave.",
        (0.001, 1.0),
        slider=(0.01, 0.15),
        unit="s",
    ),
    Parameter(
        "roost",
        False,
        "Each bird is pulled back to a roost by itself, so that the flock swoops up and down. Our addition.",
        label="Old roost",
    ),
    Parameter(
        "roost_radius",
        40.0,
        "How far birds fly from the roost before they turn back, at a starling's scale.",
        (1.0, 1000.0),
        slider=(5.0, 100.0),
        unit="m",
        label="Roost range",
    ),
    Parameter(
        "roost_swell",
        9.0,
        "The height of the slow waves in the layer of air that birds keep to over a roost. They fold the flock.",
        (0.0, 100.0),
        slider=(0.0, 20.0),
        unit="m",
        label="Swell",
    ),
    Parameter(
        "roost_wander",
        float(WANDER[0]),
        "How far the old roost drifts, as a share of its range. At 0 the flock settles into one circle.",
        (0.0, 3.0),
        slider=(0.0, 1.5),
        label="Wander",
    ),
    Parameter("hawk", False, "A hawk chases the middle of the flock; birds near it flee. Our addition."),
)
NAMES = tuple(parameter.name for parameter in PARAMETERS)
SWITCHES = "wheeling", "roost", "hawk"
# The switches under which each number has any effect.
_NEEDS = {
    "reaction_time": ("wheeling",),
    "roost_radius": ("wheeling", "roost"),
    "roost_swell": ("wheeling", "roost"),
    "roost_wander": ("roost",),
}


def in_use(name: str, values: Values) -> bool:
    """Whether a parameter has any effect, given the others. A rule's own parameters always count as in use."""
    return name not in _NEEDS or any(values.get(switch) for switch in _NEEDS[name])


def metre(space: Space) -> float:
    """A starling's metre in the model's unit of length."""
    return 1.0 if space.length_unit == "m" else space.spacing / STARLING_SPACING


def starling_scale(values: Values, space: Space, cruising: float) -> StarlingScale:
    scale = metre(space)
    seconds = space.dt if space.length_unit == "m" else cruising * space.dt / (STARLING_SPEED * scale)
    radius = min(values["roost_radius"], 0.2 * (space.side or math.inf) / scale)
    return StarlingScale(scale, seconds, space.spacing / scale, radius, cruising, space.dt, space.box or 0.0)


def check(values: Values, space: Space) -> None:
    for name in SWITCHES:
        if values.get(name) and space.dimensions == 2:
            raise UserError(f"{name} = true is not allowed with dimensions = 2: it needs three dimensions")


def _middle(x: Floats, box: float | None) -> Floats:
    """`arrays.middle`, in arithmetic that is the same on every computer."""
    if not box:
        return x.mean(axis=0)
    sine, cosine = sines_and_cosines(np.multiply(x, 2 * math.pi / box, order="C"))
    return arctangents(sine.sum(axis=0), cosine.sum(axis=0)) * box / (2 * math.pi) % box


def memory_like(values: Values, count: int) -> Memory:
    """Arrays of the shapes that the surroundings keep in the memory of so many birds."""
    like = wheeling.first_memory(count) if values.get("wheeling") else {}
    if values.get("wheeling") or values.get("roost"):
        like["roost"] = np.zeros((1, 3))
    if values.get("hawk"):
        like["hawk"] = np.zeros((2, 3))
    return like


def place(x: Floats, v: Floats, memory: Memory, values: Values, space: Space, cruising: float) -> None:
    """Put a newly wanted roost at the flock and a new hawk off its side, and forget what is no longer wanted."""
    wanted = memory_like(values, len(x))
    for name in {"roost", "hawk", *wheeling.MEMORY_NAMES} - wanted.keys():
        memory.pop(name, None)
    new = wanted.keys() - memory.keys()
    memory |= {name: array for name, array in wanted.items() if name in new}
    if "roost" in new:
        memory["roost"] = _middle(x, space.box)[None]
    if wheeling.FLOCK in new:
        wheeling.survey(x, v, memory, starling_scale(values, space, cruising))
    if "hawk" in new:
        ahead = units(v.mean(axis=0))
        approach = units(ahead + np.cross(ahead, [0.0, 0.0, 1.0]) + [0.0, 0.0, 0.35])
        distance = min(HAWK_START * metre(space), 0.45 * (space.side or math.inf))
        memory["hawk"] = np.array([_middle(x, space.box) + distance * approach, -approach])


_ABSENT = np.zeros((0, 3))


def around(memory: Values, values: Values, scale: StarlingScale, step: int, count: int) -> Around:
    """The old roost and the hawk during `count` steps from this one. With a hawk, `count` must be 1."""
    roost, radius, metre, seconds = _ABSENT, scale.radius, scale.metre, scale.seconds
    if values["roost"]:
        wander, clock = WANDER * (values["roost_wander"] / WANDER[0]), np.arange(step, step + count) * seconds
        roost = (
            memory["roost"] + radius * metre * wander * sines_and_cosines(WANDER_RATES * clock[:, None])[0]
        )
    hawk = memory.get("hawk", _ABSENT)
    return Around(roost, hawk, step, radius, values["roost_swell"], metre, seconds, scale.dt, scale.box)


@kernel
def _bend(x: Floats, v: Floats, around: Around, wheels: Wheeling) -> None:
    table, step, box = scratch((BIRD + 1, WIDTH), 0.0), around.first_step, around.box
    for first in range(0, len(x), WIDTH):
        for slot in range(WIDTH):
            bird = lesser(first + slot, len(x) - 1)
            move_slot(table, slot, row(x, bird), row(v, bird))
            table[BIRD, slot] = bird
        point, motion = bent(load_vecs(table, X, 0), load_vecs(table, VX, 0), around, step)
        point, motion = wheeled(point, motion, load(table, BIRD, 0), wheels, step)
        for slot in range(lesser(WIDTH, len(x) - first)):
            put(v, first + slot, lane(motion, slot))
            put(x, first + slot, into_box(lane(point, slot), box) if box > 0.0 else lane(point, slot))


def bend(x: Floats, v: Floats, around: Around, wheels: Wheeling, space: Space) -> None:
    """Apply the surroundings to the step just taken, for a rule whose own kernel does not."""
    _bend(x, v, around, wheels)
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


def chase(x: Floats, hawk: Floats, scale: StarlingScale) -> None:
    """Move the hawk by a step."""
    offset = nearest_image(_middle(x, scale.box) - hawk[:1], scale.box)
    _chase(hawk, offset, HAWK_TURN * scale.seconds, HAWK_SPEED * scale.metre * scale.seconds)
