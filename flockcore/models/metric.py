"""Birds that follow everyone within a fixed distance: `metric`, and its forerunner `boids`.

Makiguchi and Inoue, "Optimization of artificial flockings by means of anisotropy measurements" and
"Numerical study on the emergence of anisotropy in artificial flocks".
"""

from typing import ClassVar

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.parameters import Parameter, Values
from ..kernels.bending import Around, bent
from ..kernels.jit import inlined, kernel
from ..kernels.pool import Pool
from ..kernels.probe import ALIGNMENT, AVOIDED, COHESION, FOLLOWED, SEPARATION, Probe
from ..kernels.simd import (
    WIDTH,
    Vecs,
    bits,
    count_bits,
    first_bits,
    greater,
    lane,
    lesser,
    lowest_bit,
    roots,
    where,
    whole,
)
from ..kernels.tables import for_birds, gather_vecs, load, load_vecs, scratch, store, vec_at
from ..kernels.vectors import TINY, dot, put, unit, unit_or, zero
from ..kernels.wheeling import Wheeling, wheeled
from ..kernels.worker_threads import ALONE, OVER, SECOND, WorkerThreads, add_to, next_task, task_done
from ..neighbours.grid import (
    BIRD,
    PART,
    SPEED,
    VX,
    Cells,
    Grid,
    X,
    bird_in,
    count_parts,
    grid_of,
    new_cells,
    offset,
    position,
    sort_birds,
)
from ..neighbours.search import new_search
from ..neighbours.viewing import GAP_SQUARED, NEAREST, means_in_view
from .makiguchi_inoue import HEADINGS, INERTIA, WEIGHT_SPREAD, MakiguchiInoueRule, weight
from .rule import Birds, Numbers, Zone


@inlined
def _steer(
    grid: Grid, slot: int, means: Floats, at: int, p: Numbers, weights: Floats, nested: bool, probe: Probe
) -> Vecs:
    """The new velocities of the eight birds from a slot on, whose `means_in_view` start at column `at`."""
    birds, point = load(grid.table, BIRD, slot), load_vecs(grid.table, X, slot)
    nearest = whole(load(means, NEAREST, at))
    too_close = roots(load(means, GAP_SQUARED, at)) < p.separation_radius
    away = where(too_close, unit(point - gather_vecs(grid.table, X, nearest)), 0.0)

    cohesion = for_birds(weights, COHESION, birds) * unit(load_vecs(means, X, at))
    alignment = for_birds(weights, ALIGNMENT, birds) * unit(load_vecs(means, VX, at))
    separation = for_birds(weights, SEPARATION, birds) * away
    steering, own = cohesion + alignment + separation, unit(load_vecs(grid.table, VX, slot))
    heading = unit_or((unit(steering) if nested else steering) + p.inertia * own, own, TINY)

    watched = first_bits(grid.size - slot) & bits(birds == probe.bird)
    if watched:
        _note_neighbours(grid, slot + lowest_bit(watched), p.view_radius, probe)
        if watched & bits(too_close):
            probe.roles[bird_in(grid, lane(nearest, lowest_bit(watched)))] = AVOIDED
        for index, pull in enumerate((cohesion, alignment, separation)):
            put(probe.pulls, index, lane(pull, lowest_bit(watched)))
    return heading * load(means, SPEED, at)


@inlined
def _note_neighbours(grid: Grid, own: int, view: float, probe: Probe) -> None:
    for slot in range(grid.size):
        towards = offset(grid, position(grid, own), slot)
        if slot != own and dot(towards, towards) < view * view:
            probe.roles[bird_in(grid, slot)] = FOLLOWED


@kernel
def _fly(
    workers: WorkerThreads,
    cells: Cells,
    nested: bool,
    x: Floats,
    v: Floats,
    p: Numbers,
    weights: Floats,
    around: Around,
    wheeling: Wheeling,
    touch: float,
    collisions: Ints,
    probe: Probe,
) -> None:
    search = new_search(len(x))
    means, close = scratch((NEAREST + 1, PART + WIDTH), 0.0), greater(p.separation_radius, touch)
    while True:
        turn, stage, part = next_task(workers)
        if stage == OVER:
            return
        start, stop = part * PART, lesser((part + 1) * PART, len(x))
        if stage == ALONE and turn < workers.steps:
            sort_birds(cells, x, v, greater(p.view_radius, close), 0.0)
        elif stage == SECOND:
            grid, step, collided = grid_of(cells, 0.0, zero()), around.first_step + turn, 0
            means_in_view(grid, start, stop, p.view_radius, close, search, means)
            for slot in range(start, stop, WIDTH):
                motion = _steer(grid, slot, means, slot - start, p, weights, nested, probe)
                point = load_vecs(grid.table, X, slot) + motion * around.dt
                point, motion = bent(point, motion, around, step)
                point, motion = wheeled(point, motion, load(grid.table, BIRD, slot), wheeling, step)
                store(means, X, slot - start, point)  # These means are no longer needed.
                store(means, VX, slot - start, motion)
                collided += count_bits(bits(roots(load(means, GAP_SQUARED, slot - start)) < touch))
            for slot in range(start, stop):
                put(x, bird_in(grid, slot), vec_at(means, X, slot - start))
                put(v, bird_in(grid, slot), vec_at(means, VX, slot - start))
            add_to(collisions, 0, collided)
        task_done(workers)


def _radii(view: float, separation: float, unit: str) -> tuple[Parameter, ...]:
    return (
        Parameter(
            "view_radius",
            view,
            "A bird follows every other bird that is closer than this.",
            (0.001, 100_000.0),
            slider=(view / 10, view * 3),
            unit=unit,
            symbol="R",
            main=True,
        ),
        Parameter(
            "separation_radius",
            separation,
            "A bird steers away from its nearest neighbour if that is closer than this.",
            (0.0, 100_000.0),
            slider=(0.0, separation * 3),
            unit=unit,
            symbol="R0",
        ),
    )


class Metric(MakiguchiInoueRule):
    name = "metric"
    title = "Metric"
    summary = "Each bird follows all the birds within a fixed distance."
    own_parameters = (
        weight("cohesion", "J1", 0.234, 2.0),
        weight("alignment", "J2", 0.699, 5.0),
        weight("separation", "J3", 1.0, 2.0),
        INERTIA,
        *_radii(3.27, 1.09, "m"),
        WEIGHT_SPREAD,
        HEADINGS,
    )
    spacing, link, touch = 1.09, 3.27, 0.2
    stray: ClassVar[float | None] = 15.0
    density, mean_speed = 0.13, 10.1
    dt, steps_per_second, in_metres = 1 / 200, 200, True
    nested: ClassVar[bool] = True  # the steering is made a unit vector before inertia is added
    _cells: Cells | None = None

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        cells, self._cells = self._cells or new_cells(self.n), None
        arguments = cells, self.nested, *self.kernel_arguments(birds, count), probe
        pool.run(_fly, count, (0, count_parts(self.n)), *arguments)
        self._cells = cells

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [
            Zone("separation radius", self.values["separation_radius"], AVOIDED),
            Zone("view radius", self.values["view_radius"], FOLLOWED),
        ]


class Boids(Metric):
    name = "boids"
    title = "Boids (2010)"
    summary = "The first metric model: four weights, in units of its own."
    own_parameters = (
        weight("cohesion", "P0", 1.0, 5.0),
        weight("alignment", "P1", 5.0, 10.0),
        weight("separation", "P2", 1.5, 5.0),
        Parameter(
            "inertia",
            1.0,
            "The weight of a bird's own heading. A pure number: only the ratios of the weights matter.",
            (0.0, 1000.0),
            slider=(0.0, 20.0),
            symbol="P3",
            main=True,
        ),
        *_radii(200.0, 20.0, ""),
        HEADINGS,
    )
    spacing, link, touch = 20.0, 200.0, 0.5
    stray = None
    density, mean_speed = 100 / (4 / 3 * np.pi * 180**3), 4.5
    dt, steps_per_second, in_metres = 1.0, 50, False
    largest_n = 20_000
    nested = False

    def start_speeds(self, random: np.random.Generator) -> Floats:
        return 1.0 + 7.0 * random.random(self.n)  # `uniform` rounds once on some processors, twice on others.
