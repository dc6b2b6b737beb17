"""Birds that follow a fixed number of nearest neighbours, however far away they are.

Makiguchi and Inoue, "Optimization of artificial flockings by means of anisotropy measurements".
"""

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.parameters import Parameter
from ..kernels.bending import Around, bent
from ..kernels.draws import branch, normals, step_key
from ..kernels.jit import inlined, kernel
from ..kernels.pool import Pool
from ..kernels.portable import cbrt
from ..kernels.probe import ALIGNMENT, AVOIDED, COHESION, FOLLOWED, GLOBAL_COHESION, SEPARATION, Probe
from ..kernels.simd import (
    WIDTH,
    Vecs,
    bits,
    count_bits,
    first_bits,
    integer,
    lane,
    lanes,
    lesser,
    lowest_bit,
    where,
)
from ..kernels.tables import columns_in, for_birds, gather_records, load, load_vecs, scratch, store
from ..kernels.vectors import TINY, dot, length, put, unit, unit_or, zero
from ..kernels.wheeling import Wheeling, wheeled
from ..kernels.worker_threads import ALONE, FIRST, OVER, WorkerThreads, add_to, next_task, task_done
from ..neighbours.grid import BIRD, PART, SPEED, VX, X, count_parts
from ..neighbours.search import new_search
from ..neighbours.verlet import (
    VerletLists,
    centroid,
    find_centroid,
    find_nearest,
    motions,
    move_on,
    new_verlet_lists,
    places,
    prefetch_step,
    prepare,
)
from .makiguchi_inoue import HEADINGS, INERTIA, WEIGHT_SPREAD, MakiguchiInoueRule, weight
from .rule import Birds, Numbers, neighbours_parameter

_CUBE_ROOTS = cbrt(np.arange(1.0, 101.0))


@inlined
def _draw_limits(
    verlet: VerletLists, turn: int, start: int, stop: int, key: np.uint64, p: Numbers, limits: Floats
) -> None:
    """For each rank and each slot of a part, the square of the distance inside which a neighbour is too close."""
    for slot in range(start, stop, WIDTH):
        prefetch_step(verlet, turn, slot)
        keys = branch(key, load(verlet.cells.table, BIRD, slot))
        for rank in range(len(limits)):
            limit = (p.separation_radius + p.separation_spread * normals(keys, rank)) * _CUBE_ROOTS[rank]
            store(limits, rank, slot - start, limit * limit)


@inlined
def _steer(
    verlet: VerletLists,
    turn: int,
    slot: int,
    real: int,
    p: Numbers,
    weights: Floats,
    touch: float,
    limits: Floats,
    probe: Probe,
) -> tuple[Vecs, int]:
    """The new velocities of the eight birds from a slot on, and how many of those that are real collide."""
    table, records, nearest, k = verlet.cells.table, verlet.records, verlet.nearest, verlet.k
    birds, point, motion = load(table, BIRD, slot), load_vecs(table, X, slot), load_vecs(table, VX, slot)
    watched, ranks, own_limits = real & bits(birds == probe.bird), (slot >> 3) * k, slot % PART
    # Short loops keep their sums in registers, which one long loop could not.
    flow = motion
    for rank in range(k):
        flow += gather_records(records, motions(turn), columns_in(nearest, ranks + rank))[0]
    to_neighbours = to_close = lanes(zero())
    close_speeds = close_count = lanes(0.0)
    for rank in range(k):
        others, speeds = gather_records(records, places(turn), columns_in(nearest, ranks + rank))
        towards = others - point
        close = dot(towards, towards) < load(limits, rank, own_limits)
        to_neighbours += towards
        to_close += where(close, towards, 0.0)
        close_speeds += where(close, speeds, 0.0)
        close_count += where(close, 1.0, 0.0)
        if watched:
            other = integer(table[BIRD, nearest[ranks + rank, lowest_bit(watched)]])
            probe.roles[other] = AVOIDED if watched & bits(close) else FOLLOWED
    closest = gather_records(records, places(turn), columns_in(nearest, ranks))[0]
    touching = count_bits(real & bits(length(closest - point) < touch))

    cohesion = for_birds(weights, COHESION, birds) * unit(to_neighbours)
    alignment = for_birds(weights, ALIGNMENT, birds) * unit(flow)
    separation = -1.0 * for_birds(weights, SEPARATION, birds) * unit(to_close)
    global_cohesion = for_birds(weights, GLOBAL_COHESION, birds) * unit(centroid(verlet) - point)
    steering, own = unit(cohesion + alignment + separation + global_cohesion), unit(motion)
    heading = unit_or(steering + p.inertia * own, own, TINY)
    speed = where(close_count > 0.0, close_speeds / close_count, load(table, SPEED, slot))

    if watched:
        for index, pull in enumerate((cohesion, alignment, separation, global_cohesion)):
            put(probe.pulls, index, lane(pull, lowest_bit(watched)))
    return heading * speed, touching


@kernel
def _fly(
    workers: WorkerThreads,
    verlet: VerletLists,
    seed: int,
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
    search, spare, count = new_search(len(x)), scratch(verlet.k * WIDTH, 0.0), len(x)
    limits = scratch((verlet.k, PART), 0.0)
    near = scratch((3, count + 2 * WIDTH - count % WIDTH), 0.0)
    while True:
        turn, stage, part = next_task(workers)
        if stage == OVER:
            return
        if stage == ALONE:
            prepare(verlet, turn, workers.steps, x, v, around.dt)
        elif stage == FIRST and part == 0:
            find_centroid(verlet, turn)
        elif stage == FIRST:
            find_nearest(verlet, turn, part - 1, search, spare, near)
        else:
            step, table, collided = around.first_step + turn, verlet.cells.table, 0
            start, stop = part * PART, lesser((part + 1) * PART, count)
            # A pass for each job lets the processor work on several groups of birds at once.
            _draw_limits(verlet, turn, start, stop, step_key(seed, step), p, limits)
            for slot in range(start, stop, WIDTH):
                motion, touching = _steer(
                    verlet, turn, slot, first_bits(count - slot), p, weights, touch, limits, probe
                )
                store(table, X, slot, load_vecs(table, X, slot) + motion * around.dt)
                store(table, VX, slot, motion)
                collided += touching
            for slot in range(start, stop, WIDTH):
                point, motion = bent(load_vecs(table, X, slot), load_vecs(table, VX, slot), around, step)
                point, motion = wheeled(point, motion, load(table, BIRD, slot), wheeling, step)
                store(table, X, slot, point)
                store(table, VX, slot, motion)
            for slot in range(start, stop, WIDTH):
                move_on(verlet, turn, slot, load_vecs(table, X, slot), load_vecs(table, VX, slot))
            add_to(collisions, 0, collided)
        task_done(workers)


class Topological(MakiguchiInoueRule):
    name = "topological"
    title = "Topological"
    summary = "Each bird follows its few nearest neighbours, however far away."
    own_parameters = (
        weight("cohesion", "J1", 0.05, 1.0),
        weight("alignment", "J2", 1.0, 2.0),
        weight("separation", "J3", 0.8, 2.0),
        weight("global_cohesion", "J4", 0.1, 0.3),
        neighbours_parameter(main=True),
        INERTIA,
        Parameter(
            "separation_radius",
            0.73,
            "The mean of the random distance inside which a neighbour counts as too close.",
            (0.0, 100_000.0),
            slider=(0.0, 3.0),
            unit="m",
            symbol="R0",
        ),
        Parameter(
            "separation_spread",
            1.0,
            "The standard deviation of that distance, drawn anew for every bird, neighbour and step.",
            (0.0, 100_000.0),
            slider=(0.0, 3.0),
            unit="m",
            symbol="σ",
        ),
        WEIGHT_SPREAD,
        HEADINGS,
    )
    spacing, link, touch, stray = 1.8, 6.75, 0.2, 15.0
    density, mean_speed = 0.54, 11.1
    dt, steps_per_second, in_metres = 1 / 200, 200, True
    _verlet: VerletLists | None = None

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        verlet = self._verlet or new_verlet_lists(birds.x, min(self.values["neighbours"], self.n - 1))
        self._verlet, parts = (
            None,
            count_parts(self.n),
        )  # An interrupted batch must leave no half-moved lists.
        arguments = verlet, birds.seed, *self.kernel_arguments(birds, count), probe
        pool.run(_fly, count, (1 + parts, parts), *arguments)
        self._verlet = verlet
