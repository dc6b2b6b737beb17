"""Birds on a plane that follow what they can see, and turn round when they see too few others.

Li, Lim and Wang, "Understanding Flocking Dynamics in Nature".
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, lengths
from ..base.parameters import AUTOMATIC, Parameter, Values
from ..kernels.draws import branch, step_key, uniform
from ..kernels.jit import inlined, kernel
from ..kernels.pool import Pool
from ..kernels.portable import arctangents, exp, standard_normals
from ..kernels.probe import ALIGNMENT, AVOIDED, COHESION, FOLLOWED, SEPARATION, Probe
from ..kernels.series import angle_parts, arctan2, cosines, sines, small_arctangents
from ..kernels.simd import WIDTH, Vec, clamped, first, lane, lanes, lesser, parts, roots, total, vec, where
from ..kernels.tables import load, scratch, store, vec_at
from ..kernels.vectors import TINY, length, put, row, zero
from ..kernels.worker_threads import ALONE, OVER, WorkerThreads, next_task, task_done
from ..neighbours.grid import VX, VY, X, Y, move_slot
from .rule import Birds, Memory, Numbers, Rule, Zone, in_ball, random_headings

# At its very top speed a bird could never slow down again.
SPEED_CAP = 0.99
# Threads share out a step in parts of this many birds.
_PART = 32
# Squared distances are capped, so that their powers stay finite.
_FARTHEST_SQUARED = 1e60


@inlined
def _wrap(turn: float) -> float:
    return turn - 2 * math.pi * math.floor(turn / (2 * math.pi) + 0.5)


@inlined
def _look(
    table: Floats, asides: Floats, bird: int, bearing: float, p: Numbers, probe: Probe
) -> tuple[float, Vec, Vec, Vec]:
    """How many birds one sees, and its weighted sums for alignment, for all its pulls and for separation.

    The last is only worked out for the watched bird.
    """
    # All pairs: the weights fall off so slowly that no cut-off has an error independent of flock size.
    count, x, y = table.shape[1] - WIDTH, table[X, bird], table[Y, bird]
    per_sight, per_edge = 1.0 / (p.sight * p.sight), 2.0 / p.field_of_view
    # Any vector along the bearing serves, and the velocity saves a sine and a cosine.
    ahead_x, ahead_y = table[VX, bird], table[VY, bird]
    if abs(ahead_x) + abs(ahead_y) < TINY:
        ahead_x, ahead_y = cosines(bearing), sines(bearing)
    # Three short loops run much faster than one long one.
    for start in range(0, count, WIDTH):
        dx, dy = load(table, X, start) - x, load(table, Y, start) - y
        nearest, tangent = angle_parts(dx * ahead_x + dy * ahead_y, dy * ahead_x - dx * ahead_y)
        store(asides, 0, start, nearest)
        store(asides, 1, start, tangent)
    for start in range(0, count, WIDTH):
        store(
            asides, 0, start, per_edge * (load(asides, 0, start) + small_arctangents(load(asides, 1, start)))
        )
    seen = flow_x = flow_y = pull_x = pull_y = lanes(0.0)
    push = zero()
    for start in range(0, count, WIDTH):
        dx, dy = load(table, X, start) - x, load(table, Y, start) - y
        square, aside = lesser(dx * dx + dy * dy, _FARTHEST_SQUARED), load(asides, 0, start)
        others, cube = first(count - start) & (square > 0.0), aside * aside * aside
        # The weight and the pull share one division. The pull is per distance, so it multiplies the offset.
        falloff = (1.0 + square) * (1.0 + square) * roots(square)
        shared = where(others, 1.0 / ((square * per_sight + 1.0) * (cube * cube + 1.0) * falloff), 0.0)
        weight, pull = shared * falloff, shared * (square - 0.5)
        seen += weight
        flow_x += load(table, VX, start) * weight
        flow_y += load(table, VY, start) * weight
        pull_x, pull_y = pull_x + dx * pull, pull_y + dy * pull
        if bird == probe.bird:
            push += total(vec(dx, dy, 0.0) * lesser(pull, 0.0))
            for index in range(WIDTH):
                if lane(others, index):
                    probe.roles[start + index] = (
                        AVOIDED if p.attraction * lane(pull, index) < 0.0 else FOLLOWED
                    )
                    probe.weights[start + index] = lane(weight, index)
    pulls = 2.0 * p.attraction * total(vec(pull_x, pull_y, 0.0))
    return total(seen), total(vec(flow_x, flow_y, 0.0)), pulls, 2.0 * p.attraction * push


@inlined
def _steer(
    table: Floats,
    asides: Floats,
    bird: int,
    bearing: Floats,
    turning: NDArray[np.int8],
    top: float,
    dt: float,
    key: np.uint64,
    p: Numbers,
    probe: Probe,
) -> Vec:
    seen, alignment, pulls, separation = _look(table, asides, bird, bearing[bird], p, probe)
    motion = vec_at(table, VX, bird)
    ideal, speed = (alignment + pulls) / seen if seen > TINY else motion, length(motion)
    if seen >= p.comfort:
        turning[bird] = 0
        if length(ideal) > TINY:
            bearing[bird] += dt * _wrap(arctan2(parts(ideal)[1], parts(ideal)[0]) - bearing[bird])
        speed += dt * (length(ideal) - speed) * (1.0 - exp(clamped(speed - top, -100.0, 100.0)))
        if bird == probe.bird and seen > TINY:
            put(probe.pulls, COHESION, (pulls - separation) / seen)
            put(probe.pulls, ALIGNMENT, alignment / seen)
            put(probe.pulls, SEPARATION, separation / seen)
    else:
        if turning[bird] == 0:
            turning[bird] = 1 if uniform(branch(key, bird), 0) < 0.5 else -1
        bearing[bird] += dt * turning[bird] * p.turn_rate
        speed -= dt * speed
    speed, bearing[bird] = clamped(speed, 0.0, SPEED_CAP * top), _wrap(bearing[bird])
    return vec(cosines(bearing[bird]), sines(bearing[bird]), 0.0) * speed


@kernel
def _fly(
    workers: WorkerThreads,
    table: Floats,
    x: Floats,
    v: Floats,
    bearing: Floats,
    turning: NDArray[np.int8],
    top: Floats,
    dt: float,
    seed: int,
    first_step: int,
    p: Numbers,
    probe: Probe,
) -> None:
    asides = scratch((2, len(x) + WIDTH), 0.0)
    while True:
        turn, stage, part = next_task(workers)
        if stage == OVER:
            return
        if stage == ALONE:
            for bird in range(len(x)):
                move_slot(table, bird, row(x, bird), row(v, bird))
        else:
            key = step_key(seed, first_step + turn)
            for bird in range(part * _PART, lesser((part + 1) * _PART, len(x))):
                motion = _steer(table, asides, bird, bearing, turning, top[bird], dt, key, p, probe)
                put(v, bird, motion)
                put(x, bird, row(x, bird) + motion * dt)
        task_done(workers)


class Eyesight(Rule):
    name = "eyesight"
    title = "Eyesight"
    summary = "Follow the birds you can see ahead; turn round when you see too few."
    own_parameters = (
        Parameter(
            "sight",
            3.0,
            "A bird at this distance counts half.",
            (0.01, 1000.0),
            slider=(1, 8),
            unit="m",
            symbol="ρ",
            main=True,
        ),
        Parameter(
            "field_of_view",
            2.5,
            "The whole angle of view; a bird at its edge counts half.",
            (0.01, 2 * math.pi),
            slider=(1.5, 2 * math.pi),
            unit="rad",
            symbol="α",
            main=True,
        ),
        Parameter(
            "attraction",
            10.0,
            "The strength of the pull to far birds and the push from near ones.",
            (0.0, 1000.0),
            slider=(0, 20),
            unit="m/s",
            symbol="k",
            main=True,
        ),
        Parameter(
            "comfort",
            AUTOMATIC,
            "A bird that sees fewer others than this turns round. Left automatic, it is a fortieth of the flock.",
            (0.0, 10_000.0),
            slider=(0, 10),
            unit="birds",
            symbol="Wc",
            main=True,
            automatic=lambda n, _: n / 40,
        ),
        Parameter(
            "turn_rate",
            4.0,
            "How fast a lonely bird turns round.",
            (0.0, 100.0),
            slider=(1, 8),
            unit="rad/s",
            symbol="T",
        ),
        Parameter(
            "top_speed",
            3.0,
            "The mean of the birds' top speeds.",
            (0.01, 100.0),
            slider=(1.5, 6),
            unit="m/s",
            symbol="S",
        ),
        Parameter(
            "top_speed_spread",
            0.2,
            "The standard deviation of the birds' top speeds.",
            (0.0, 100.0),
            slider=(0, 0.6),
            unit="m/s",
        ),
    )
    spacing, link, touch = 0.3, 3.0, 0.02
    default_n, largest_n = 40, 2000
    dt, steps_per_second, in_metres, always_flat = 0.05, 20, True, True

    @property
    def level_speed(self) -> float:
        return float(self.values["top_speed"]) / 2

    def top_speeds(self, memory: Values) -> Floats:
        mean = self.values["top_speed"]
        return np.maximum(mean + self.values["top_speed_spread"] * memory["vigour"], 0.1 * mean)

    def start(self, seed: int) -> tuple[Floats, Floats]:
        random = np.random.default_rng(seed)
        x = in_ball(random, self.n, math.sqrt(self.n / math.pi), 2)
        headings = random_headings(random, self.n, 2)
        return x, self.cruising(headings, self.first_memory(headings, seed))

    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        return headings * self.top_speeds(memory)[:, None] / 2

    def first_memory(self, v: Floats, seed: int) -> Memory:
        return {
            "bearing": arctangents(v[:, 1], v[:, 0]),
            "turning": np.zeros(self.n, np.int8),
            # A bird's top speed, in standard deviations from the mean.
            "vigour": standard_normals(np.random.default_rng([seed, 1]), self.n),
        }

    def conform(self, birds: Birds) -> None:
        birds.v /= np.maximum(lengths(birds.v) / (SPEED_CAP * self.top_speeds(birds.memory)), 1.0)[:, None]

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        memory, table = birds.memory, np.zeros((6, self.n + WIDTH))
        state = table, birds.x, birds.v, memory["bearing"], memory["turning"], self.top_speeds(memory)
        rule = self.dt, birds.seed, birds.steps, self.numbers, probe
        pool.run(_fly, count, (math.ceil(self.n / _PART), 0), *state, *rule)

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [Zone("field of view", self.values["sight"], FOLLOWED, self.values["field_of_view"])]
