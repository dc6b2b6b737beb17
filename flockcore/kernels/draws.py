"""Random numbers keyed by (seed, step, bird, slot), so that no draw depends on the order of the work.

The mixing function is SplitMix64's (Steele, Lea and Flood, "Fast splittable pseudorandom number
generators"). Normal draws use Marsaglia and Tsang's ziggurat with 256 layers.
"""

import math

import numpy as np

from ..base.arrays import Floats
from .jit import inlined, kernel
from .portable import NORMAL_TAIL, exp, log
from .simd import Lanes, Words, bits, lane, lowest_bit, magnitudes, recast, whole, with_lane
from .tables import gather

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_NEXT_THIRD = np.uint64(1 << 21)  # Multiplying by it brings the next third of a key to the front.
_ONE = np.float64(1.0).view(np.uint64)
_LAYER_AREA = 0.00492867323399


def _layer_edges() -> Floats:
    edges = [_LAYER_AREA / exp(-0.5 * NORMAL_TAIL * NORMAL_TAIL), NORMAL_TAIL]
    for _ in range(254):
        edges.append(math.sqrt(-2.0 * log(_LAYER_AREA / edges[-1] + exp(-0.5 * edges[-1] * edges[-1]))))
    return np.array([*edges, 0.0])


_EDGES = _layer_edges()
_UPPER_EDGES = _EDGES[1:].copy()
_HEIGHTS = exp(-0.5 * _EDGES * _EDGES)


@inlined
def branch(key: np.uint64, number: int) -> np.uint64:
    """An independent key for each number. The key may be Words, and the number Lanes of birds."""
    z = key + (whole(number) + whole(1)) * _GOLDEN
    z = (z ^ (z >> 30)) * _MIXERS[0]
    z = (z ^ (z >> 27)) * _MIXERS[1]
    return z ^ (z >> 31)


@inlined
def step_key(seed: int, step: int) -> np.uint64:
    """The key of one step. `branch(step_key(...), bird)` is a bird's key for that step."""
    return branch(branch(whole(0), seed), step)


@inlined
def _fraction(word: np.uint64) -> float:
    return np.int64(word >> 11) * 2.0**-53


@inlined
def uniform(key: np.uint64, slot: int) -> float:
    """Uniform on [0, 1)."""
    return _fraction(branch(key, slot))


@inlined
def normal(key: np.uint64, slot: int) -> float:
    """Standard normal."""
    word = branch(key, slot)
    while True:
        layer = word & np.uint64(255)
        value = (2.0 * _fraction(word) - 1.0) * _EDGES[layer]
        above = layer + np.uint64(1)
        if magnitudes(value) < _EDGES[above]:
            return value
        if layer == 0:
            while True:
                beyond = -log(1.0 - uniform(word, 0)) / NORMAL_TAIL
                if -2.0 * log(1.0 - uniform(word, 1)) > beyond * beyond:
                    return math.copysign(NORMAL_TAIL + beyond, value)
                word = branch(word, 2)
        height = _HEIGHTS[layer] + uniform(word, 0) * (_HEIGHTS[above] - _HEIGHTS[layer])
        # The curve's height is _HEIGHTS[above] * exp(-drop). Two bounds on it nearly always settle the matter.
        drop = 0.5 * (value * value - _EDGES[above] * _EDGES[above])
        if height < _HEIGHTS[above] * (1.0 - drop + 0.5 * drop * drop) and (
            height < _HEIGHTS[above] * (1.0 - drop) or height < exp(-0.5 * value * value)
        ):
            return value
        word = branch(word, 1)


@inlined
def normals(keys: Words, slot: int) -> Lanes:
    """`normal` for eight keys. All but one draw in seventy end at the first test; the rest go one by one."""
    words = branch(keys, slot)
    # 2 * _fraction - 1, put together from its bits: few processors can convert eight integers at once.
    signed = (2.0 * recast(words >> 12 | _ONE) - 3.0) + (recast(words >> 11 & 1 | _ONE) - 1.0)
    values = signed * gather(_EDGES, 0, words & 255)
    unfinished = bits(magnitudes(values) >= gather(_UPPER_EDGES, 0, words & 255))
    while unfinished:
        index = lowest_bit(unfinished)
        values = with_lane(values, index, normal(lane(keys, index), slot))
        unfinished &= unfinished - 1
    return values


@inlined
def three_jitters(keys: Words) -> tuple[Lanes, Lanes, Lanes]:
    """Three uniform draws of mean 0 and variance 1, from the thirds of each key's bits.

    They cost far less than three normal draws, and their sum over a few steps is as good as normal.
    """
    return _jitter(keys), _jitter(keys * _NEXT_THIRD), _jitter(keys * _NEXT_THIRD * _NEXT_THIRD)


@inlined
def _jitter(words: Words) -> Lanes:
    return (recast(words >> 12 | _ONE) - 1.5) * math.sqrt(12.0)


@kernel
def draws_of_step(seed: int, step: int, birds: int, slots: int) -> tuple[Floats, Floats]:
    """What `uniform` and `normal` give in one step, each (birds, slots): enough to check a rule by hand."""
    flat, bell = np.empty((birds, slots)), np.empty((birds, slots))
    for bird in range(birds):
        key = branch(step_key(seed, step), bird)
        for slot in range(slots):
            flat[bird, slot] = uniform(key, slot)
            bell[bird, slot] = normal(key, slot)
    return flat, bell
