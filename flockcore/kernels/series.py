"""Sine, cosine and arctangent for kernels, to within a few units of the last place.

The C library's differ between computers, take one number at a time, and cost more than all the rest of
a bird's steering.
"""

import math
from typing import Any

import numpy as np

from ..base.arrays import Floats
from .jit import inlined
from .simd import Lanes, clamped, greater, lesser, magnitudes, rounded, where

# π in two parts, the first so short that its product with a number of half turns is exact.
_PI_HIGH = float(np.float32(math.pi))
_PI_LOW = (math.pi - _PI_HIGH) + 1.2246467991473532e-16
_TAN_OF_EIGHTH_PI = math.sqrt(2.0) - 1.0

# Taylor's series of sin(x) / x in x², enough of it for |x| up to π/2.
_SINE = np.array([(-1) ** term / math.factorial(2 * term + 1) for term in range(12)])
# That of arctan(x) / x, shortened for |x| up to tan(π/8) by dropping its last terms in Chebyshev's basis.
_ARCTANGENT = np.array(
    [
        *(0.999999999999999, -0.3333333333322457, 0.19999999978876787, -0.14285712690506924),
        *(0.11111049714041564, -0.09089544390332292, 0.07673677753980689, -0.0650680123245993),
        *(0.05027299861121672, -0.025349282211879078),
    ]
)


@inlined
def _odd_series(terms: Floats, x: Any) -> Any:
    """A series of ten or twelve odd powers, by Estrin's scheme, in which few operations wait for one another."""
    square = x * x
    fourth = square * square
    eighth = fourth * fourth
    low = (terms[0] + terms[1] * square) + (terms[2] + terms[3] * square) * fourth
    middle = (terms[4] + terms[5] * square) + (terms[6] + terms[7] * square) * fourth
    high = terms[8] + terms[9] * square
    if len(terms) == 12:
        high += (terms[10] + terms[11] * square) * fourth
    return x * (low + (middle + high * eighth) * eighth)


@inlined
def sines(x: Any) -> Any:
    """The sine of a number or of Lanes. Beyond 1e9 it loses digits, but stays between -1 and 1, to rounding."""
    half_turns = rounded(x * (1.0 / math.pi))
    rest = clamped((x - half_turns * _PI_HIGH) - half_turns * _PI_LOW, -1.6, 1.6)
    return _odd_series(_SINE, where(2.0 * rounded(0.5 * half_turns) == half_turns, rest, -1.0 * rest))


@inlined
def cosines(x: Any) -> Any:
    """The cosine of a number or of Lanes."""
    return sines(math.pi / 2 - magnitudes(x))


@inlined
def angle_parts(ahead: Lanes, beside: Lanes) -> tuple[Lanes, Lanes]:
    """Split ±atan2(beside, ahead), whose sign is left open, into a multiple of π/4 and the tangent of the rest."""
    along, across = magnitudes(ahead), magnitudes(beside)
    short, long = lesser(along, across), greater(along, across)
    steep = short > _TAN_OF_EIGHTH_PI * long
    nearest = where(steep, math.pi / 4, 0.0)
    nearest = where(across > along, nearest - math.pi / 2, nearest)
    nearest = where(ahead < 0.0, nearest + where(across > along, math.pi, -math.pi), nearest)
    return nearest, where(steep, short - long, short) / where(steep, long + short, long)


@inlined
def small_arctangents(tangent: Lanes) -> Lanes:
    """The arctangent of a number or of Lanes, up to tan(π/8) in size."""
    return _odd_series(_ARCTANGENT, tangent)


@inlined
def angles(ahead: Lanes, beside: Lanes) -> Lanes:
    """|atan2(beside, ahead)| of numbers or of Lanes, and NaN where both are 0."""
    nearest, tangent = angle_parts(ahead, beside)
    return magnitudes(nearest + small_arctangents(tangent))


@inlined
def arctan2(y: float, x: float) -> float:
    """`math.atan2`, but 0 for either sign of zero where both are 0."""
    return 0.0 if x == 0.0 and y == 0.0 else math.copysign(angles(x, y), y)
