"""What wheeling does to eight birds after their rule's step. `models/wheeling.py` decides when they turn.

The figures are metres and seconds at a starling's scale.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from .bending import heave, towards
from .draws import branch, step_key, three_jitters
from .jit import inlined
from .simd import Lanes, Vecs, clamped, greater, lanes, lesser, magnitudes, parts, vec, whole
from .tables import gather
from .vectors import TINY, length, row, unit, unit_or

MICROSECOND = 1e-6
# A bird wants the slope that would take it to the layer of air in this distance, but none steeper than
# this, and its heading relaxes to that slope at this rate.
LEVELLING_DISTANCE, STEEPEST, LEVELLING_RATE = 9.0, 0.3, 4.5
# A bird's speed relaxes to the usual one in this time, and feels this much of gravity in a climb or a dive.
SPEED_RELAXATION, FELT_GRAVITY = 5.0, 0.3 * 9.81
# In m/s and in radians, each for the square root of a second.
SPEED_NOISE, HEADING_NOISE = 0.3, 0.13
# In radians a second, averaged over a bird's arc.
TURNING_RATE = 0.9
# A stray steers towards the flock at up to this rate, and along the flock's course at up to this one.
# Without the second it would overshoot, and swing through the flock for ever.
REJOINING_RATE, FOLLOWING_RATE = 1.0, 1.5

# The columns of `Wheeling.turns`. Times are seconds on the clock of wheeling.
BEGUN, ANGLE, ENDED = range(3)
# The rows of `Wheeling.flock`: its level offset from the roost and its level velocity when it was last
# surveyed, and then the time of that survey, how fast all birds veer home, and the radius that makes a stray.
CENTRE, VELOCITY, SURVEY = range(3)


class Wheeling(NamedTuple):
    """Wheeling during a batch of steps that lies between two surveys of the flock."""

    roost: Floats  # one row, or none if the birds do not wheel
    flock: Floats
    turns: Floats  # a row for each turn that is under way
    delays: Floats  # for each of those turns, the seconds after which each bird begins it
    clock: float  # whole microseconds, so that it reads the same however the steps are batched
    tick: float  # a step on that clock
    first_step: int
    seed: int
    swell: float
    metre: float  # a starling's metre in the rule's own unit
    cruising: float  # the usual speed, in the rule's own units
    dt: float
    box: float  # 0 in open space


@inlined
def _turning_rate(turns: Floats, delays: Floats, birds: Lanes, clock: float) -> Lanes:
    """Every bird flies the same arc: a share u of the way through, it turns at 30 u²(1 − u)² times the mean rate."""
    rate = lanes(0.0)
    for turn in range(len(turns)):
        since = (clock - turns[turn, BEGUN]) - gather(delays, turn, whole(birds))
        passed = clamped(since * (TURNING_RATE / magnitudes(turns[turn, ANGLE])), 0.0, 1.0)
        hump = passed * (1.0 - passed)
        rate += hump * hump * math.copysign(30.0 * TURNING_RATE, turns[turn, ANGLE])
    return rate


@inlined
def wheeled(point: Vecs, old: Vecs, birds: Lanes, wheeling: Wheeling, step: int) -> tuple[Vecs, Vecs]:
    """Where birds that have just flown a step end up instead, and their velocities."""
    roost, flock, turns, delays, first_clock, tick, first_step, seed, swell, metre, cruising, dt, box = (
        wheeling
    )
    if len(roost) == 0:
        return point, old
    seconds, clock = tick * MICROSECOND, (first_clock + (step - first_step) * tick) * MICROSECOND
    surveyed, veering, stray_radius = parts(row(flock, SURVEY))
    east, north, up = parts(towards(row(roost, 0), point, box) * (1.0 / metre))
    speed, heading = length(old), unit(old)
    eastward, northward, upward = parts(heading)
    # No rule draws for a bird numbered -1, so these draws are independent of the rule's own.
    aside, aloft, faster = three_jitters(branch(branch(step_key(seed, step), np.int64(-1)), birds))
    root_seconds = math.sqrt(seconds)

    layer = up + 0.5 * swell * heave(east, north, clock)
    slope = clamped(layer * (1.0 / LEVELLING_DISTANCE), -STEEPEST, STEEPEST)
    rise = (slope - upward) * lesser(LEVELLING_RATE * seconds, 1.0) + aloft * (HEADING_NOISE * root_seconds)
    left = (_turning_rate(turns, delays, birds, clock) + veering) * seconds
    left += aside * (HEADING_NOISE * root_seconds)

    to_flock = vec(east, north, 0.0) + (row(flock, CENTRE) + row(flock, VELOCITY) * (clock - surveyed))
    astray = clamped(length(to_flock) * (1.0 / stray_radius) - 1.0, 0.0, 1.0)
    rejoining = unit(to_flock) * REJOINING_RATE + unit(row(flock, VELOCITY)) * FOLLOWING_RATE
    change = vec(0.0 - northward * left, eastward * left, rise) + rejoining * (astray * seconds)

    gain = faster * (SPEED_NOISE * root_seconds) - upward * (FELT_GRAVITY * seconds)
    speed += (cruising - speed) * lesser(seconds / SPEED_RELAXATION, 1.0) + gain * (metre * seconds / dt)
    new = unit_or(heading + change, heading, TINY) * greater(speed, 0.1 * cruising)
    return point + (new - old) * dt, new
