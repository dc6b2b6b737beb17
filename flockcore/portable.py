"""NumPy's sine, cosine and normal draws, but with the same last digit on every computer.

A flock amplifies the last digit into another flight, so a rule that must fly alike everywhere uses these.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .base.arrays import Floats
from .kernels.portable import sines_and_cosines, standard_normals

__all__ = ["cos", "normal", "sin"]


def sin(radians: ArrayLike) -> Floats:
    """The sine of each angle, with the same last digit on every computer."""
    return sines_and_cosines(np.array(radians, np.float64).reshape(1, -1))[0].reshape(np.shape(radians))


def cos(radians: ArrayLike) -> Floats:
    """The cosine of each angle, with the same last digit on every computer."""
    return sines_and_cosines(np.array(radians, np.float64).reshape(1, -1))[1].reshape(np.shape(radians))


def normal(random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """The draws of `random.standard_normal(shape)`, with the same last digit on every computer."""
    return standard_normals(random, math.prod(shape)).reshape(shape)
