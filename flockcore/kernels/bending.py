"""How a roost and a hawk bend a bird's step. `models/surroundings.py` says where they are."""

from typing import Any, NamedTuple

from ..base.arrays import Floats
from .jit import inlined
from .series import sines
from .simd import Vec, clamped, greater, parts, rounded, vec
from .vectors import TINY, dot, length, row, unit, unit_or

# In metres and seconds at a starling's scale.
ROOST_TURN, ROOST_RAMP = 3.0, 15.0
LEVELLING, LEVELLING_HEIGHT = 4.0, 6.0
FEAR_RADIUS, FEAR_TURN = 8.0, 40.0


class Around(NamedTuple):
    """The surroundings during a batch of steps."""

    roost: Floats  # a row for each step, or none
    hawk: Floats  # its position first, or no rows
    first_step: int
    radius: float  # the roost's range, and the height of its swell, in a starling's metres
    swell: float
    scale: float  # such a metre in the rule's own unit
    seconds: float  # a step in a starling's seconds
    dt: float
    box: float  # 0 in open space


@inlined
def towards(target: Vec, point: Any, box: float) -> Any:
    """The offset from a point to a target, the short way round a periodic box."""
    return target - point - box * rounded((target - point) / box) if box > 0.0 else target - point


@inlined
def heave(east: Any, north: Any, clock: float) -> Any:
    """The height, from -2 to 2, of the layer of air that birds keep to: two slow waves, some 70 m long."""
    return sines(0.1 * east + 0.5 * clock) + sines(0.08 * north - 0.37 * clock)


@inlined
def bent(point: Any, old: Any, around: Around, step: int) -> tuple[Any, Any]:
    """Where a bird that has just flown a step ends up instead, and its velocity: each a Vec, or Vecs."""
    roost, hawk, first_step, radius, swell_height, scale, seconds, dt, box = around
    if len(roost) + len(hawk) == 0:
        return point, old
    heading, turn = unit(old), old - old
    if len(roost):
        home, clock = towards(row(roost, step - first_step), point, box) * (1.0 / scale), step * seconds
        east, north, up = parts(home)
        level = vec(east, north, 0.0)
        beyond = clamped((length(level) - radius) * (1.0 / ROOST_RAMP), 0.0, 1.0)
        leaving = 0.5 - 0.5 * dot(heading, unit(level))
        turn += unit(level) * (ROOST_TURN * beyond * (0.5 + 0.5 * leaving))
        swell = swell_height * heave(east, north, clock)
        turn -= vec(0.0, 0.0, LEVELLING * (parts(heading)[2] - (up + swell) * (1.0 / LEVELLING_HEIGHT)))
    if len(hawk):
        danger = towards(row(hawk, 0), point, box) * (1.0 / scale)
        turn -= unit(danger) * (FEAR_TURN * greater(1.0 - length(danger) / FEAR_RADIUS, 0.0))
    new = unit_or(heading + turn * seconds, heading, TINY) * length(old)
    return point + (new - old) * dt, new
