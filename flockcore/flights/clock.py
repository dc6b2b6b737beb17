"""How steps become seconds, and at which steps a flight is sampled, at any rate of steps."""

import math

from ..measures.sampling import SAMPLES_PER_SECOND

# The clock counts whole ticks, so that it reads the same however a flight was resumed. All the usual rates of
# steps divide this number, and no other rate is out by more than a part in 100,000.
TICKS_PER_SECOND = 720_720_000
_ROUNDING = 1e-9


def ticks_per_step(rate: float) -> int:
    return round(TICKS_PER_SECOND / rate)


def stride(rate: float) -> float:
    """The mean number of steps from one sample to the next: a tenth of a second's worth, or at least one."""
    return max(rate / SAMPLES_PER_SECOND, 1.0)


def sample_number(step: int, rate: float) -> int:
    """How many samples have been due after step 0, up to this step."""
    return math.floor((step + _ROUNDING) / stride(rate))


def is_sampled(step: int, rate: float) -> bool:
    return sample_number(step, rate) != sample_number(step - 1, rate)


def next_sampled(step: int, rate: float) -> int:
    later = max(math.floor((sample_number(step, rate) + 1) * stride(rate)), step + 1)
    return later if is_sampled(later, rate) else later + 1
