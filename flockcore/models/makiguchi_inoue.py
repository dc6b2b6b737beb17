"""What the three models of Makiguchi and Inoue share: their weights and their start."""

import math
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from ..base.arrays import Floats, frozen
from ..base.frame import Frame
from ..base.parameters import Parameter, Values
from ..kernels.draws import draws_of_step
from ..kernels.portable import cbrt, exp, log, standard_normals
from .rule import Birds, Memory, Rule, in_ball, random_headings

_WEIGHTS = {
    "cohesion": "Steer towards the middle of the neighbours.",
    "alignment": "Steer the way the neighbours fly.",
    "separation": "Steer away from birds that are too close.",
    "global_cohesion": "Steer towards the middle of the whole flock.",
}

# A wheeling flock starts as a level ellipsoid with the volume of a ball of so many birds a cubic metre.
WHEELING_DENSITY, WHEELING_SHAPE = 0.25, np.array([2.8, 5.6, 1.0]) / 2.5

HEADINGS = Parameter(
    "headings",
    "common",
    "All start the same way, or each its own way as in the papers, when the flock often breaks up.",
    choices=("common", "random"),
    restart=True,
    label="Start headings",
)
INERTIA = Parameter(
    "inertia",
    2.0,
    "The weight of a bird's own heading, against 1 for all its steering together.",
    (0.0, 1000.0),
    slider=(0.0, 20.0),
    symbol="η",
)
WEIGHT_SPREAD = Parameter(
    "weight_spread",
    0.0,
    "How much birds differ: the standard deviation of each weight among them, as a share of its mean. Our addition.",
    (0.0, 10.0),
    slider=(0.0, 1.0),
)


def weight(name: str, symbol: str, default: float, slider_top: float) -> Parameter:
    text = f"{_WEIGHTS[name]} A pure number: only the ratios of the weights matter."
    return Parameter(name, default, text, (0.0, 1000.0), slider=(0.0, slider_top), symbol=symbol, main=True)


@lru_cache(maxsize=4)
def _factors(n: int, seed: int, spread: float) -> Floats:
    """Log-normal factors of mean 1 for the weights. The draws are those of step -1, which no flight takes."""
    square = spread * spread
    # log(1 + square), with what the sum rounds away put back.
    variance = log(1 + square) + (square - ((1 + square) - 1)) / (1 + square)
    return frozen(
        exp(math.sqrt(variance) * draws_of_step(seed, -1, n, len(_WEIGHTS))[1] - variance / 2).T.copy()
    )


def _weight_table(values: Values, n: int, seed: int) -> Floats:
    """A column for each bird, or one for all if they are alike. The rows are those of `Probe.pulls`."""
    means = np.array([[values.get(name, 0.0)] for name in _WEIGHTS])
    return means * _factors(n, seed, spread) if (spread := values.get("weight_spread")) else means


def bird_weights(frame: Frame) -> dict[str, Floats]:
    """Each bird's own weights by name, each (N,); empty for a frame whose rule has no `weight_spread`."""
    if "weight_spread" not in frame.values:
        return {}
    n = len(frame.positions)
    table = np.broadcast_to(_weight_table(frame.values, n, frame.seed), (len(_WEIGHTS), n))
    return {name: row for name, row in zip(_WEIGHTS, table, strict=True) if name in frame.values}


class MakiguchiInoueRule(Rule):
    density: ClassVar[float]  # of the starting ball
    mean_speed: ClassVar[float]
    largest_n = 200_000
    bends_itself = True
    _weights: Floats | None = None
    _weights_seed = 0

    def kernel_arguments(self, birds: Birds, count: int) -> tuple[Any, ...]:
        """What the metric and the topological kernel both need for the next `count` steps."""
        if self._weights is None or birds.seed != self._weights_seed:
            self._weights, self._weights_seed = _weight_table(self.values, self.n, birds.seed), birds.seed
        setting = self.numbers, self._weights, *self.surroundings(birds, count)
        return birds.x, birds.v, *setting, self.touch, birds.memory["collisions"]

    @property
    def level_speed(self) -> float:
        return self.mean_speed

    def start_speeds(self, random: np.random.Generator) -> Floats:
        spread = math.sqrt((self.mean_speed - 1) / 3)
        return np.maximum(self.mean_speed + spread * standard_normals(random, self.n), 1.0)

    def start(self, seed: int) -> tuple[Floats, Floats]:
        random = np.random.default_rng(seed)
        density, shape = (
            (WHEELING_DENSITY, WHEELING_SHAPE) if self.values["wheeling"] else (self.density, 1.0)
        )
        x = in_ball(random, self.n, cbrt(3 * self.n / (4 * np.pi * density))) * shape
        common = self.values["headings"] == "common"
        headings = np.array([[1.0, 0.0, 0.0]]) if common else random_headings(random, self.n)
        return x, headings * self.start_speeds(random)[:, None]

    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        return headings * self.mean_speed

    def first_memory(self, v: Floats, seed: int) -> Memory:
        # The papers test for collisions on every step, which costs nothing while neighbours are at hand.
        return {"collisions": np.zeros(1, np.int64)}
