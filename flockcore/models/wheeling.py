"""Wheeling: level flight over a roost, and turns that pass from bird to bird. It is our addition.

Four times a second the flock is surveyed. If it is leaving its roost, five birds at one tip begin a turn, and
every other bird begins the same turn one reaction time after the first of its neighbours. The copying
follows Hemelrijk, van Zuidam and Hildenbrandt, "What underlies waves of agitation in starling flocks".
`kernels/wheeling.py` moves the birds. The figures are metres and seconds at a starling's scale.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats, Ints, lengths, nearest_image
from ..base.parameters import Values
from ..kernels.draws import draws_of_step
from ..kernels.jit import kernel
from ..kernels.portable import arctangents, cbrt
from ..kernels.wheeling import (
    ANGLE,
    BEGUN,
    CENTRE,
    ENDED,
    MICROSECOND,
    SURVEY,
    TURNING_RATE,
    VELOCITY,
    Wheeling,
)
from ..neighbours.grid import sort_into_cells
from ..neighbours.linking import flood
from ..neighbours.nearest import nearest

Memory = dict[str, NDArray[Any]]

# The names of what wheeling keeps in the birds' memory, beside the roost.
CLOCK, FLOCK, TURNS, DELAYS = "wheeling_clock", "wheeling_flock", "wheeling_turns", "wheeling_delays"
MEMORY_NAMES = CLOCK, FLOCK, TURNS, DELAYS

SURVEY_INTERVAL, MOST_SURVEYED = 250_000.0, 1000  # microseconds, and birds
# A turn may begin this long after the last one ended, once the flock is this many ranges from its roost.
PAUSE, TURNING_RANGES = 0.8, 0.5
# Its angle is that to the roost, with this much noise and within these limits, in radians.
ANGLE_NOISE, SMALLEST_ANGLE, LARGEST_ANGLE = 0.3, 1.0, 1.7
FIRST_BIRDS, WATCHED = 5, 7
# The tip is the middle of this share of the birds. The very last one is often in a wisp that nobody watches.
TIP_SHARE = 0.02
# A bird whose neighbours never turn sees the turn from afar. That takes this many reaction times, and this
# many more for each typical distance to a bird's last watched neighbour, which is slower than any wave.
AFAR_DELAY, AFAR_SLOWNESS = 5, 2.0
# The few birds beyond this share do not hold up the next turn.
WAITED_FOR = 0.98
# A bird is a stray beyond this many spacings from the centre, times the cube root of the number of birds.
STRAY_SPACINGS = 0.8
# The swell folds a large flock, but would only toss a small one up and down.
# So it shrinks in step with that radius, below this one.
FULL_SWELL_RADIUS = 20.0
# The metric rule swings back after a turn. So beyond this many ranges all birds veer home, at up to this rate.
VEERING_RANGES, VEERING_RATE = 1.8, 1.5


class StarlingScale(NamedTuple):
    """What converts a starling's metres and seconds to a rule's own units."""

    metre: float
    seconds: float  # of one step
    spacing: float  # the rule's, in those metres
    radius: float  # the roost's range in those metres, cut down to fit a box
    cruising: float  # the usual speed, in the rule's own units
    dt: float
    box: float  # 0 in open space

    @property
    def tick(self) -> float:
        return float(max(round(self.seconds / MICROSECOND), 1))


def first_memory(count: int) -> Memory:
    """There is room for two turns, so that one can be provoked while another is under way."""
    return {
        CLOCK: np.zeros(1),
        FLOCK: np.zeros((3, 3)),
        TURNS: np.zeros((2, 3)),
        DELAYS: np.zeros((2, count), np.float32),
    }


def _now(memory: Values) -> float:
    return float(memory[CLOCK][0]) * MICROSECOND


_NO_ROWS = np.zeros((0, 3))
_NO_WHEELING = Wheeling(_NO_ROWS, _NO_ROWS, _NO_ROWS, _NO_ROWS, 0.0, 1.0, 0, 0, 0.0, 1.0, 1.0, 1.0, 0.0)


def until_next_survey(memory: Memory, values: Values, scale: StarlingScale, seed: int, step: int) -> Wheeling:
    """What the kernels need, from this step until the next survey."""
    if TURNS not in memory:
        return _NO_WHEELING
    turns = memory[TURNS]
    # A turn is left out only once it adds exactly nothing, so that the batches do not matter.
    live = (turns[:, ANGLE] != 0.0) & (_now(memory) < turns[:, ENDED] + 0.01)
    arrays = memory["roost"], memory[FLOCK], turns[live], memory[DELAYS][live].astype(np.float64)
    clock = float(memory[CLOCK][0]), scale.tick, step
    *_, stray_radius = memory[FLOCK][SURVEY]
    swell = values["roost_swell"] * min(float(stray_radius) / FULL_SWELL_RADIUS, 1.0)
    return Wheeling(*arrays, *clock, seed, swell, scale.metre, scale.cruising, scale.dt, scale.box)


def steps_to_next_survey(memory: Memory, scale: StarlingScale) -> int:
    return max(math.ceil((SURVEY_INTERVAL - memory[CLOCK][0] % SURVEY_INTERVAL) / scale.tick), 1)


def pass_time(
    x: Floats, v: Floats, memory: Memory, values: Values, scale: StarlingScale, seed: int, steps: int
) -> None:
    """Move the clock on by some steps. If a survey is due, take it, and begin a turn if one is needed."""
    due = steps >= steps_to_next_survey(memory, scale)
    memory[CLOCK] += steps * scale.tick
    if not due:
        return
    to_roost = survey(x, v, memory, scale)
    leaving = abs(to_roost) > math.pi / 2 and lengths(memory[FLOCK][CENTRE]) > TURNING_RANGES * scale.radius
    if leaving and _now(memory) >= memory[TURNS][:, ENDED].max() + PAUSE:
        # The draw is that of a step which no flight takes.
        unused_step = -2 - int(memory[CLOCK][0] // SURVEY_INTERVAL % 2**32)
        wanted = to_roost + ANGLE_NOISE * float(draws_of_step(seed, unused_step, 1, 1)[1][0, 0])
        angle = math.copysign(min(max(abs(wanted), SMALLEST_ANGLE), LARGEST_ANGLE), wanted)
        begin_turn(x, memory, values, scale, angle)


def survey(x: Floats, v: Floats, memory: Memory, scale: StarlingScale) -> float:
    """Note where the flock is and how it flies. Returns the angle from its course to its roost."""
    some, level = slice(None, None, 1 + len(x) // MOST_SURVEYED), np.array([1.0, 1.0, 0.0]) / scale.metre
    centre = nearest_image(x[some] - memory["roost"], scale.box).mean(axis=0) * level
    velocity = v[some].mean(axis=0) * level * (scale.dt / scale.seconds)
    to_roost = level_angle(velocity, -centre)
    too_far = min(max(float(lengths(centre)) / scale.radius - VEERING_RANGES, 0.0), 1.0)
    veering = VEERING_RATE * too_far * min(max(to_roost, -1.0), 1.0)
    stray_radius = STRAY_SPACINGS * scale.spacing * cbrt(float(len(x)))
    memory[FLOCK][:] = centre, velocity, (_now(memory), veering, stray_radius)
    return to_roost


def level_angle(start: Floats, end: Floats) -> float:
    """The angle about the vertical from one direction to another; positive to the left."""
    across, along = start[0] * end[1] - start[1] * end[0], start[0] * end[0] + start[1] * end[1]
    return float(arctangents(np.array([across]), np.array([along]))[0])


def begin_turn(
    x: Floats, memory: Memory, values: Values, scale: StarlingScale, angle: float, point: Floats | None = None
) -> None:
    """Begin a turn at the birds nearest a point, or else at the flock's tip on the outside of the turn.

    Each bird watches the neighbours that it has at this moment, so its delay is known from the start.
    """
    watched, distances = nearest(x, min(WATCHED, len(x) - 1), scale.box or None)
    reach = float(np.median(distances[:, -1])) or scale.metre
    if point is None:
        point = _outer_tip(x, memory[FLOCK][VELOCITY], angle, 1.5 * reach, scale.box)
    away = lengths(nearest_image(x - point, scale.box))
    order = np.argsort(away, kind="stable")
    reactions = np.ceil(AFAR_DELAY + AFAR_SLOWNESS * away / reach)
    reactions[order[:FIRST_BIRDS]] = 0.0
    _copy_neighbours(reactions, watched, order)
    most = np.quantile(reactions, WAITED_FOR, method="higher") + AFAR_DELAY

    row = np.argmin(memory[TURNS][:, ENDED])
    memory[DELAYS][row] = np.minimum(reactions, most) * values["reaction_time"]
    lasts = float(memory[DELAYS][row].max()) + abs(angle) / TURNING_RATE
    memory[TURNS][row] = _now(memory), angle, _now(memory) + lasts


def _outer_tip(x: Floats, course: Floats, angle: float, link: float, box: float) -> Floats:
    """The end of the largest group's long axis on the outside of a turn. A wave from the other end tears it."""
    labels, unwrapped = flood(sort_into_cells(x, x, link, box), link)
    group = unwrapped[labels == np.argmax(np.bincount(labels))]
    east, north, _ = (group - group.mean(axis=0)).T
    # The leading eigenvector of the level covariance, written out because LAPACK's differs between computers.
    excess, shared = math.fsum(east * east - north * north) / 2, math.fsum(east * north)
    root = math.sqrt(excess * excess + shared * shared)
    axis = (excess + root, shared) if excess >= 0 else (shared, root - excess)
    leftwards = course[0] * axis[1] - course[1] * axis[0]
    inwards = (east * axis[0] + north * axis[1]) * (1.0 if leftwards * angle > 0 else -1.0)
    return np.median(group[np.argsort(inwards, kind="stable")[: 1 + int(TIP_SHARE * len(group))]], axis=0)


@kernel
def _copy_neighbours(reactions: Floats, watched: Ints, order: Ints) -> None:
    """Lower each bird's count of reaction times to one more than the least of those that it watches."""
    changed = True
    while changed:
        changed = False
        for bird in order:
            for rank in range(watched.shape[1]):
                if reactions[watched[bird, rank]] + 1.0 < reactions[bird]:
                    reactions[bird], changed = reactions[watched[bird, rank]] + 1.0, True


def first_birds(memory: Values) -> Ints:
    """The birds that began the latest turn, while it is under way."""
    if TURNS not in memory:
        return np.zeros(0, np.int64)
    latest = np.argmax(memory[TURNS][:, BEGUN] + (memory[TURNS][:, ANGLE] != 0.0))
    under_way = _now(memory) < memory[TURNS][latest, ENDED]
    return np.flatnonzero((memory[DELAYS][latest] == 0.0) & under_way)
