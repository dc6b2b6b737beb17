"""Birds that only align: Sakamoto and Takahashi's mixed (MTC), switching (MTI) and limited (LI) models."""

import math

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats
from ..base.parameters import Parameter, Values
from ..kernels.cruise import SHORTEST, cruise, turned
from ..kernels.draws import branch, step_key, uniform
from ..kernels.jit import inlined, kernel
from ..kernels.probe import ALIGNMENT, FOLLOWED, Probe
from ..kernels.simd import Vec
from ..kernels.vectors import angle, length, put, row, unit, zero
from ..neighbours.grid import Grid, Slots, bird_in, move_slot, offset, position, slots_by_bird, velocity
from ..neighbours.search import k_nearest, new_search, two_at_random, within
from .modes import counting_modes, mode_memory
from .plane import SHARED, VIEW_RADIUS, PlaneRule
from .rule import Birds, Memory, Numbers, Zone, neighbours_parameter


@inlined
def _mean_heading(grid: Grid, slots: Slots, count: int, watched: bool, probe: Probe) -> Vec:
    summed = zero()
    for index in range(count):
        summed += velocity(grid, slots[index])
        if watched:
            probe.roles[bird_in(grid, slots[index])] = FOLLOWED
    return summed / max(count, 1)


@kernel
def _mixed_step(grid: Grid, x: Floats, v: Floats, seed: int, step: int, p: Numbers, probe: Probe) -> None:
    search, reach = new_search(grid.size), 0.0
    for slot in range(grid.size):
        bird = bird_in(grid, slot)
        watched = bird == probe.bird
        found = within(grid, search, slot, p.view_radius, 0.0, False)
        metric = _mean_heading(grid, search.found, found, watched and p.mix > 0.0, probe)
        found = k_nearest(grid, search, slot, min(p.neighbours, grid.size - 1), 1.2 * reach, 0.0, False)
        topological = _mean_heading(grid, search.ranked, found, watched and p.mix < 1.0, probe)
        reach = math.sqrt(search.squares[found - 1]) if found else 0.0

        alignment = p.gain * (p.mix * metric + (1.0 - p.mix) * topological)
        cruise(x, v, bird, turned(velocity(grid, slot), alignment), branch(step_key(seed, step), bird), p)
        if watched:
            put(probe.pulls, ALIGNMENT, alignment)


@kernel
def _switching_step(
    grid: Grid,
    x: Floats,
    v: Floats,
    topological: NDArray[np.bool_],
    seed: int,
    step: int,
    p: Numbers,
    probe: Probe,
) -> None:
    search, slots, reach = new_search(grid.size), slots_by_bird(grid), 0.0
    for slot in range(grid.size):
        bird = bird_in(grid, slot)
        key = branch(step_key(seed, step), bird)
        if topological[bird]:
            found = k_nearest(grid, search, slot, min(p.neighbours, grid.size - 1), 1.2 * reach, 0.0, False)
            mean = _mean_heading(grid, search.ranked, found, bird == probe.bird, probe)
            if length(mean) > SHORTEST:
                reach = math.sqrt(search.squares[found - 1])
                drawn = search.ranked[int(uniform(key, 0) * found)]
                topological[bird] = angle(velocity(grid, drawn), unit(mean)) >= p.agreement
        else:
            found = within(grid, search, slot, p.view_radius, 0.0, False)
            mean = _mean_heading(grid, search.found, found, bird == probe.bird, probe)
            if found >= 2:
                one, other = two_at_random(grid, search, found, uniform(key, 0), uniform(key, 1))
                topological[bird] = (
                    angle(velocity(grid, slots[one]), velocity(grid, slots[other])) > p.disagreement
                )
        cruise(x, v, bird, turned(velocity(grid, slot), p.gain * mean), key, p)
        if bird == probe.bird:
            put(probe.pulls, ALIGNMENT, p.gain * mean)


@kernel
def _limited_step(grid: Grid, x: Floats, v: Floats, seed: int, step: int, p: Numbers, probe: Probe) -> None:
    search, slots, chances = new_search(grid.size), slots_by_bird(grid), np.empty(grid.size)
    for draw in range(grid.size):
        key = branch(step_key(seed, step), draw)
        bird = int(uniform(key, 0) * grid.size)
        slot = slots[bird]
        found, summed = within(grid, search, slot, p.view_radius, 0.0, False), 0.0
        if found == 0:
            continue
        for index in range(found):
            summed += 1.0 / length(offset(grid, position(grid, slot), search.found[index]))
            chances[index] = summed
        index = 0
        while index < found - 1 and chances[index] <= uniform(key, 1) * summed:
            index += 1
        alignment = p.gain * velocity(grid, search.found[index])
        move_slot(grid.table, slot, position(grid, slot), turned(velocity(grid, slot), alignment))
        if bird == probe.bird:
            probe.roles[bird_in(grid, search.found[index])] = FOLLOWED
            put(probe.pulls, ALIGNMENT, row(probe.pulls, ALIGNMENT) + alignment)
    for bird in range(grid.size):
        cruise(x, v, bird, velocity(grid, slots[bird]), branch(step_key(seed, step), bird), p)


_GAIN = Parameter(
    "gain",
    0.05,
    "How much of its neighbours' heading a bird adds to its own in a step. A pure number.",
    (0.0, 100.0),
    slider=(0.01, 1.0),
    symbol="g",
    main=True,
)


def _angle(name: str, symbol: str, default: float, text: str) -> Parameter:
    slider = (0.0, 10 * default)
    return Parameter(name, default, text, (0.0, math.pi), slider=slider, unit="rad", symbol=symbol, main=True)


class Mtc(PlaneRule):
    name = "mtc"
    title = "Mixed (MTC)"
    summary = "Align with a fixed blend of metric and topological neighbours."
    own_parameters = (
        Parameter(
            "mix",
            0.5,
            "At 0 a bird follows only its nearest few, and at 1 only those in view.",
            symbol="c",
            main=True,
        ),
        _GAIN,
        VIEW_RADIUS,
        neighbours_parameter(),
        *SHARED,
    )
    step_kernel = _mixed_step


class MtiSimple(PlaneRule):
    name = "mti-simple"
    title = "Simple MTI"
    summary = "Align with the nearest few until they agree, then with all in view until they do not."
    own_parameters = (
        _angle("agreement", "a", 0.05, "Turn metric if a random neighbour heads within this of the mean."),
        _angle(
            "disagreement", "b", 0.1, "Turn topological if two random neighbours differ by more than this."
        ),
        _GAIN,
        VIEW_RADIUS,
        neighbours_parameter(),
        *SHARED,
    )

    def first_memory(self, v: Floats, seed: int) -> Memory:
        return mode_memory(self.n)

    def step(self, grid: Grid, birds: Birds, step: int, probe: Probe) -> None:
        modes = birds.memory["topological"]
        with counting_modes(birds.memory):
            _switching_step(grid, birds.x, birds.v, modes, birds.seed, step, self.numbers, probe)

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [] if memory["topological"][bird] else super().zones(memory, bird)


class Limited(PlaneRule):
    name = "limited"
    title = "Limited interaction"
    summary = "Birds drawn at random each copy one neighbour, more likely a near one."
    own_parameters = (_GAIN, VIEW_RADIUS, *SHARED)
    step_kernel = _limited_step
