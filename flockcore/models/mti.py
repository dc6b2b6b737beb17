"""Metric-topological interaction: each bird switches between the two kinds of neighbourhood.

Niizato and Gunji, "Fluctuation-Driven Flocking Movement in Three Dimensions and Scale-Free Correlation".
"""

import math
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints, units
from ..base.errors import UserError
from ..base.parameters import AUTOMATIC, Parameter, Values
from ..kernels.draws import branch, step_key, uniform
from ..kernels.jit import inlined, kernel
from ..kernels.pool import Pool
from ..kernels.portable import cbrt
from ..kernels.probe import ALIGNMENT, APPROACHED, AVOIDED, FOLLOWED, Probe
from ..kernels.simd import Vec, integer, parts, vec
from ..kernels.tables import scratch
from ..kernels.vectors import TINY, angle, into_box, length, put, row, unit, unit_or, zero
from ..neighbours.grid import Cells, Grid, bird_in, move_slot, new_cells, short_way, sort_birds, velocity
from ..neighbours.search import Search, k_nearest, new_search, two_at_random
from ..neighbours.sums import note_zones, shares_of_means, sums_by_zone
from .modes import counting_modes, mode_memory
from .rule import Birds, Memory, Numbers, Pulse, Rule, Zone, neighbours_parameter, random_headings

PAPER_BOX, COMPACT_SIDE = 2000.0, 700.0


class _Options(NamedTuple):
    in_place: bool
    averaged: bool
    periodic: bool


@inlined
def _topological(grid: Grid, search: Search, slot: int, guess: float, moved: float, p: Numbers) -> Any:
    """The sum of the nearest birds' headings, their number, the last one's distance, and whether all agree."""
    found = k_nearest(grid, search, slot, min(p.neighbours, grid.size - 1), guess, moved, True)
    flow = zero()
    for rank in range(found):
        flow += velocity(grid, search.ranked[rank])
    agree = length(flow) > TINY * found
    for rank in range(found):
        agree = agree and angle(velocity(grid, search.ranked[rank]), unit(flow)) < p.threshold
    return flow, found, math.sqrt(search.squares[found - 1]), agree


@inlined
def _radii(p: Numbers, q: int) -> tuple[float, float, float]:
    return (
        p.repel_radius + p.repel_growth * q,
        p.align_radius + p.align_growth * q,
        p.attract_radius + p.attract_growth * q,
    )


@inlined
def _bounce(coordinate: float, heading: float, side: float) -> tuple[float, float]:
    folded = coordinate % (2.0 * side)
    return (folded, heading) if folded <= side else (2.0 * side - folded, -heading)


@inlined
def _velocity(heading: Vec, p: Numbers) -> Vec:
    return heading * (p.speed - p.speed_variation * parts(heading)[2])


@inlined
def _moved(point: Vec, heading: Vec, p: Numbers, periodic: bool) -> tuple[Vec, Vec]:
    point = point + _velocity(heading, p)
    if periodic:
        return into_box(point, p.box), heading
    (x, y, z), (hx, hy, hz) = parts(point), parts(heading)
    (x, hx), (y, hy), (z, hz) = _bounce(x, hx, p.box), _bounce(y, hy, p.box), _bounce(z, hz, p.box)
    return vec(x, y, z), vec(hx, hy, hz)


@inlined
def _packed(x: Floats, topological: NDArray[np.bool_], q: Ints, box: float, p: Numbers) -> bool:
    """Whether birds reach so much of the flock that one cell for all is quickest, judging by a few pairs."""
    pairs = reached = 0
    for bird in range(0, len(x), 1 + len(x) // 128):
        apart = length(short_way(row(x, bird) - row(x, (bird + len(x) // 2) % len(x)), box))
        pairs, reached = pairs + 1, reached + (not topological[bird] and apart < max(_radii(p, q[bird])))
    return 4 * reached > pairs


@kernel
def _step(
    x: Floats,
    v: Floats,
    topological: NDArray[np.bool_],
    q: Ints,
    reach: Floats,
    cells: Cells,
    seed: int,
    step: int,
    p: Numbers,
    options: _Options,
    probe: Probe,
) -> None:
    count = len(x)
    headings, summed_q, outside = scratch((count, 3), 0.0), 0, 0.0
    for bird in range(count):
        put(headings, bird, unit(row(v, bird)))
        summed_q += q[bird]
        outside = max(outside, length(row(x, bird) - into_box(row(x, bird), p.box)))
    box = p.box if options.periodic else 0.0
    cell = math.inf if _packed(x, topological, q, box, p) else 0.7 * max(_radii(p, summed_q // count))
    grid = sort_birds(cells, x, headings, cell, box)
    search, slots = new_search(count), cells.slots
    # How far a bird can be from the cell it was sorted into; a wall may fetch one back from far outside.
    moved = p.speed + p.speed_variation if options.in_place else 0.0
    moved = math.inf if outside > 0.0 and not options.periodic else moved

    for bird in range(count):
        slot = integer(slots[bird])
        if topological[bird]:
            flow, found, reach[bird], agree = _topological(grid, search, slot, 1.1 * reach[bird], moved, p)
            steering = flow / found if options.averaged else flow
            if agree:
                topological[bird] = False
                q[bird] = int(min(max((reach[bird] - p.align_radius) / p.align_growth, 0.0), 1e12))
            if bird == probe.bird:
                for rank in range(found):
                    probe.roles[bird_in(grid, search.ranked[rank])] = FOLLOWED
                put(probe.pulls, ALIGNMENT, steering)
        else:
            radii = _radii(p, q[bird])
            shares = (
                shares_of_means(grid, search, slot, radii, moved) if options.averaged else (1.0, 1.0, 1.0)
            )
            # Separation, alignment and cohesion: one for each zone.
            steering, pool = sums_by_zone(grid, search, slot, radii, shares, moved, outside == 0.0)
            if pool >= 2:
                key = branch(step_key(seed, step), bird)
                one, other = two_at_random(grid, search, pool, uniform(key, 0), uniform(key, 1))
                disagreement = angle(velocity(grid, slots[one]), velocity(grid, slots[other]))
                topological[bird] = disagreement > 2.0 * p.threshold
            if bird == probe.bird:
                note_zones(grid, slot, radii, shares, probe)

        own = row(headings, bird)
        heading = unit_or(own + steering, own, TINY)
        point, heading = _moved(row(x, bird), heading, p, options.periodic)
        put(x, bird, point)
        put(v, bird, _velocity(heading, p))
        if options.in_place:
            move_slot(grid.table, slot, point, heading)


def _zone(name: str, symbol: str, action: str, radius: float, growth: float) -> tuple[Parameter, Parameter]:
    reach = f"In metric mode a bird {action} those within this distance and beyond any inner zone, at q = 0."
    widening = "How much that radius grows for each unit of q, the zone width that a bird takes when it turns metric."
    return (
        Parameter(f"{name}_radius", radius, reach, (1.0, 1e5), slider=(10, 300), symbol=symbol),
        Parameter(f"{name}_growth", growth, widening, (0.01, 1000.0), slider=(0.1, 15)),
    )


class Mti(Rule):
    name = "mti"
    title = "MTI"
    summary = "Each bird follows its nearest few. Once they agree, it follows all within a distance until they differ."
    own_parameters = (
        Parameter(
            "threshold",
            0.05,
            "Neighbours whose headings differ by less than this angle agree. High values keep birds metric.",
            (0.0, math.pi / 2),
            unit="rad",
            symbol="θ",
            main=True,
        ),
        neighbours_parameter(main=True),
        Parameter(
            "speed", 3.0, "Distance flown in a level step.", (0.01, 1000.0), slider=(2.1, 10), symbol="V0"
        ),
        Parameter(
            "speed_variation",
            2.0,
            "Speed lost in a vertical climb and gained in a dive. At 0 the flock no longer ends up climbing.",
            (0.0, 1000.0),
            slider=(0.0, 2.9),
            symbol="V+",
            main=True,
        ),
        *_zone("repel", "R1", "avoids", 80.0, 3.0),
        *_zone("align", "R2", "aligns with", 100.0, 5.0),
        *_zone("attract", "R3", "approaches", 100.0, 7.5),
        Parameter(
            "update",
            "in-place",
            "Birds move one after another, each seeing those before it, or all together.",
            choices=("in-place", "together"),
        ),
        Parameter(
            "combine",
            "sum",
            "Add neighbours up, which matches the paper's results, or average them, as its equations are printed.",
            choices=("sum", "mean"),
        ),
        Parameter(
            "box",
            AUTOMATIC,
            "The side of the cube. Left automatic, it is 2000 for 100 birds and grows to keep that density.",
            (1.0, 1e9),
            slider=(500, 10_000),
            symbol="L",
            restart=True,
            automatic=lambda n, _: PAPER_BOX * float(cbrt(n / 100)),
        ),
        Parameter(
            "walls",
            "periodic",
            "A bird that leaves the box comes in at the far side, or bounces.",
            choices=("periodic", "reflecting"),
            restart=True,
        ),
        Parameter(
            "start",
            "box",
            "Birds start all over the box, or in a central cube of 0.35 times its side.",
            choices=("box", "compact"),
            restart=True,
        ),
    )
    spacing, link, touch = 80.0, 300.0, 8.0
    largest_n = 20_000
    pulse = Pulse("threshold", 0.02, 20)  # This makes a flock that is packed at threshold 1 explode.
    _room: tuple[Floats, Cells] | None = None  # the last reach of each bird, and a grid

    def check(self) -> None:
        speed, variation = self.values["speed"], self.values["speed_variation"]
        if variation >= speed:
            raise UserError(
                f"speed_variation = {variation:g} is not allowed with speed = {speed:g}: "
                "it must be below the speed, or a climbing bird would fly backwards"
            )

    def start(self, seed: int) -> tuple[Floats, Floats]:
        random = np.random.default_rng(seed)
        share = COMPACT_SIDE / PAPER_BOX if self.values["start"] == "compact" else 1.0
        x = self.values["box"] * (0.5 + share * (random.random((self.n, 3)) - 0.5))
        return x, self.cruising(random_headings(random, self.n), {})

    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        return headings * (self.values["speed"] - self.values["speed_variation"] * headings[:, 2:])

    def first_memory(self, v: Floats, seed: int) -> Memory:
        return mode_memory(self.n) | {"q": np.zeros(self.n, np.int64), "last_headings": units(v)}

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        self._room = self._room or (np.zeros(self.n), new_cells(self.n))
        memory, values = birds.memory, self.values
        options = _Options(values["update"] == "in-place", values["combine"] == "mean", self.space.periodic)
        state = birds.x, birds.v, memory["topological"], memory["q"], *self._room
        for left in range(count, 0, -1):
            if left == 1:
                memory["last_headings"] = units(birds.v)
            with counting_modes(memory):
                _step(*state, birds.seed, birds.steps + count - left, self.numbers, options, probe)

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        if memory["topological"][bird]:
            return []
        radii = _radii(SimpleNamespace(**self.values), memory["q"][bird])
        roles = {"repel": AVOIDED, "align": FOLLOWED, "attract": APPROACHED}
        return [
            Zone(f"{name} zone", float(r), role) for (name, role), r in zip(roles.items(), radii, strict=True)
        ]
