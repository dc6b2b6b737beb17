"""What the five models of Sakamoto and Takahashi share: constant speed in a periodic square or cube.

"Metric and Topological Neighborhoods in Flocking Models".
"""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from ..base.arrays import Floats, units
from ..base.parameters import AUTOMATIC, Parameter, Values
from ..kernels.pool import Pool
from ..kernels.portable import side_of
from ..kernels.probe import FOLLOWED, Probe
from ..neighbours.grid import Grid, sort_into_cells
from .rule import Birds, Memory, Rule, Zone, random_headings


def _paper_box(n: int, values: Values) -> float:
    return (2000.0 if values["dimensions"] == 2 else 1000.0) * float(side_of(n / 100, values["dimensions"]))


VIEW_RADIUS = Parameter(
    "view_radius",
    200.0,
    "Metric neighbours are the birds within this distance.",
    (0.01, 1e5),
    slider=(50, 400),
    symbol="R",
    main=True,
)
SHARED = (
    Parameter(
        "noise",
        0.0,
        "A random nudge to each heading. Our addition: 0.01 stops a flock from freezing, and 1 or 2 disorders it.",
        (0.0, 10.0),
        slider=(0.0, 2.0),
        symbol="η",
        main=True,
    ),
    Parameter("speed", 4.0, "Distance flown in a step.", (0.01, 1000.0), slider=(0.5, 10), symbol="v"),
    Parameter("dimensions", 2, "Fly in a plane, as in the paper, or in space.", (2, 3), restart=True),
    Parameter(
        "box",
        AUTOMATIC,
        "The side of the periodic box. Left automatic, it is 2000 (1000 in 3D) for 100 birds, at fixed density.",
        (1.0, 1e9),
        slider=(500, 10_000),
        symbol="B",
        restart=True,
        automatic=_paper_box,
    ),
)


class PlaneRule(Rule):
    spacing, link, touch = 40.0, 200.0, 2.0
    largest_n = 20_000
    step_kernel: ClassVar[Callable[..., None]]

    def start(self, seed: int) -> tuple[Floats, Floats]:
        random = np.random.default_rng(seed)
        x = random.random((self.n, 3)) * self.values["box"]
        x[:, self.space.dimensions :] = 0.0
        return x, self.cruising(random_headings(random, self.n, self.space.dimensions), {})

    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        return headings * self.values["speed"]

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        cell = self.values.get("view_radius", 2 * self.spacing)
        for step in range(birds.steps, birds.steps + count):
            self.step(sort_into_cells(birds.x, units(birds.v), cell, self.values["box"]), birds, step, probe)

    def step(self, grid: Grid, birds: Birds, step: int, probe: Probe) -> None:
        """One step, from a grid whose velocities are unit headings."""
        type(self).step_kernel(grid, birds.x, birds.v, birds.seed, step, self.numbers, probe)

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [Zone("view radius", self.values["view_radius"], FOLLOWED)]
