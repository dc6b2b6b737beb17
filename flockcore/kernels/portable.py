"""Elementary functions that give the same bits on every computer.

NumPy's and the C library's differ in the last digit between processors and systems, and a flock amplifies
that into another flight. Those here use only operations whose result IEEE 754 fixes: +, −, ×, ÷, the square
root and scaling by two. They are accurate to a few units of the last place.

`exp`, `log` and `cbrt` take a number in a kernel, and a number or an array in Python. Sines and
arctangents for kernels are in `series.py`; `sines_and_cosines` and `arctangents` bring them to Python.
"""

import math
from typing import Any

import numpy as np
from numba.extending import overload

from ..base.arrays import Floats
from .jit import inlined, kernel
from .series import arctan2, cosines, sines

# ln 2 in two parts, the first so short that its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROOT_OF_HALF = math.sqrt(0.5)
# Taylor's series, highest power first: of exp(x), and of artanh(x) / x in x².
_EXPONENTIAL = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_ARTANH = tuple(1 / power for power in range(21, 0, -2))
# Marsaglia and Tsang's ziggurat of 256 layers draws the normal distribution's tail from here on.
NORMAL_TAIL = 3.6541528853610088


def _mantissa_and_exponent(x: Any) -> Any:
    return np.frexp(x)


overload(_mantissa_and_exponent)(lambda x: lambda x: math.frexp(x))


@inlined
def _polynomial(terms: tuple[float, ...], x: Any) -> Any:
    value = 0.0
    for term in terms:
        value = value * x + term
    return value


@inlined
def exp(x: Any) -> Any:
    """e to the power of x, for |x| below 1e9."""
    doublings = np.rint(x * (1.0 / _LN2_HIGH))
    rest = (x - doublings * _LN2_HIGH) - doublings * _LN2_LOW
    return np.ldexp(_polynomial(_EXPONENTIAL, rest), np.int32(doublings))


@inlined
def log(x: Any) -> Any:
    """The natural logarithm of a positive, finite x."""
    mantissa, exponent = _mantissa_and_exponent(x)
    low = 1.0 * (mantissa < _ROOT_OF_HALF)
    mantissa, doublings = mantissa + low * mantissa, exponent - low
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return doublings * _LN2_HIGH + (2.0 * ratio * _polynomial(_ARTANH, ratio * ratio) + doublings * _LN2_LOW)


@inlined
def cbrt(x: Any) -> Any:
    """The cube root of a finite x that is not negative."""
    guess = exp(log(x + 1.0 * (x == 0.0)) / 3.0)
    return (guess + (x / (guess * guess) - guess) / 3.0) * (x != 0.0)


def side_of(volume: Any, dimensions: int) -> Any:
    """The side of a cube of this volume, or of a square of this area; of a number or an array."""
    return np.sqrt(volume) if dimensions == 2 else cbrt(volume)


@kernel
def sines_and_cosines(radians: Floats) -> tuple[Floats, Floats]:
    """The sine and the cosine of each entry of a table."""
    sine, cosine = np.empty(radians.shape), np.empty(radians.shape)
    for row in range(radians.shape[0]):
        for column in range(radians.shape[1]):
            angle = radians[row, column]
            sine[row, column], cosine[row, column] = sines(angle), cosines(angle)
    return sine, cosine


@kernel
def _arctangents(y: Floats, x: Floats) -> None:
    for index in range(len(y)):
        y[index] = arctan2(y[index], x[index])


def arctangents(y: Floats, x: Floats) -> Floats:
    """`np.arctan2` of two one-dimensional arrays."""
    _arctangents(angles := y.copy(), x.copy())
    return angles


def standard_normals(random: np.random.Generator, count: int) -> Floats:
    """The draws of `random.standard_normal(count)`, with the same last digit on every computer.

    For one draw in 4,000, in the tail, NumPy takes the C library's logarithm of a uniform number.
    We find that number in a copy of the generator's stream, and take its logarithm again.
    """
    copy = type(random.bit_generator)(0)
    copy.state = random.bit_generator.state
    draws = random.standard_normal(count)
    if len(in_tail := np.flatnonzero(np.abs(draws) > NORMAL_TAIL)):
        complements = 1.0 - np.random.Generator(copy).random(2 * count + 200)
        for index in in_tail:
            nearby = complements[index : index + index // 16 + 200]  # A draw takes 1.02 numbers on average.
            roughly = math.exp((NORMAL_TAIL - abs(draws[index])) * NORMAL_TAIL)
            exactly = nearby[np.argmin(np.abs(nearby - roughly))]
            draws[index] = math.copysign(NORMAL_TAIL - log(exactly) / NORMAL_TAIL, draws[index])
    return draws
