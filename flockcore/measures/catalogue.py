"""Every measure by name: what plots, `--json`, CSV files and sweeps all choose from."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from statistics import mode

import numpy as np

from ..base.arrays import Floats
from ..base.frame import Frame, Space
from .correlating import Correlation
from .grouping import BREAK_UP_LIMIT, has_stray
from .measured_frame import (
    MOST_BIRDS,
    NO_VALUE,
    ORDERS,
    Curve,
    MeasuredFrame,
    Options,
    Undefined,
    value_or_reason,
)
from .motion import fluctuation_degree, milling, polarisation, switching_rate, topological_share

# A value is a number, a curve, or the reason why there is none.
Reading = float | Curve | str

# Below this polarisation the line of flight is too ill-defined for γ to mean anything.
LOW_POLARISATION = 0.5


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    help: str
    compute: Callable[[MeasuredFrame], float | Curve]
    _: KW_ONLY
    unit: str = ""  # L and T stand for the flock's units of length and time, D for its dimensions
    across: str = ""  # "" for a number; for a curve, "rank" or "distance"
    span: tuple[float, float] | None = None
    reference: tuple[float, str] | None = None
    over_pairs: bool = False  # it samples birds in a large flock

    def unit_in(self, space: Space) -> str:
        length = space.length_unit or "units"
        power = "²" if space.dimensions == 2 else "³"
        return self.unit.replace("L", length).replace("T", space.time_unit).replace("^D", power)

    def note(self, birds: int) -> str:
        return f"from a sample of {MOST_BIRDS:,} birds" if self.over_pairs and birds > MOST_BIRDS else ""


def by_rank(values: Floats) -> Curve:
    return Curve(np.arange(1.0, ORDERS + 1), np.concatenate([values, np.full(ORDERS - len(values), np.nan)]))


def _length(found: Correlation) -> float:
    if not found.beyond_chance:
        raise Undefined("the correlation could be chance")
    return found.length


def _polarisation(measured: MeasuredFrame) -> float:
    if len(measured.v) < 2:  # A lone animal would count as a perfectly ordered flock.
        raise Undefined("fewer than two animals have a velocity")
    return polarisation(measured.v)


def _histogram(measured: MeasuredFrame) -> Curve:
    width, distances = measured.space.spacing / 20, measured.nearest
    counts, edges = np.histogram(distances, 60, (0, 60 * width))
    return Curve(edges[1:] - width / 2, counts / len(distances))


def _collisions(measured: MeasuredFrame) -> float:
    if measured.space.touch is None:
        raise Undefined("the animals' size is not known")
    return int(np.count_nonzero(measured.nearest < measured.space.touch))


def _break_up(measured: MeasuredFrame) -> float:
    space = measured.space
    # Other flocks scale the starlings' limit by their link length.
    limit = space.stray or BREAK_UP_LIMIT * (space.link / 3.27)
    return has_stray(measured.x, limit, space.box, space.dimensions)


def _turning(measured: MeasuredFrame) -> float:
    if np.isnan(measured.frame.turning):
        raise Undefined("it needs an earlier heading to compare with")
    return measured.frame.turning


def _fluctuation_degree(measured: MeasuredFrame) -> float:
    x, v = measured.frame.positions, measured.frame.velocities
    return fluctuation_degree(x - v, measured.memory("last_headings"), v, box=measured.space.box)


_ISOTROPIC, _STARLINGS, _SHARE = (1 / 3, "no pattern"), (0.35, "starlings"), (0.0, 1.0)
_NO_GAP, _GAPS = (0.0, "no pattern"), (-0.4, 0.6)

_MEASURES = (
    Measure(
        "gamma1",
        "γ(1)",
        "Near 1 when a bird's nearest neighbour is seldom straight ahead or behind. Starlings reach 0.8. "
        "With no pattern it averages 1/3, and it is lower when some other direction is the emptiest.",
        lambda s: s.gamma[0],
        span=_SHARE,
        reference=_ISOTROPIC,
    ),
    Measure(
        "gamma",
        "γ(n)",
        "γ for the n-th nearest neighbour. In starlings it falls to 1/3 where the interaction ends. The edges of a "
        "long or flat flock push far ranks up or down, unless the border is interior or cut.",
        lambda s: by_rank(s.gamma),
        across="rank",
        span=_SHARE,
        reference=_ISOTROPIC,
    ),
    Measure(
        "gap1",
        "Gap(1)",
        "How empty of nearest neighbours the line of flight is: 0 with no pattern, 1 if all are at the sides, "
        "and below 0 if they line up one behind another.",
        lambda s: s.gap[0],
        span=_GAPS,
        reference=_NO_GAP,
    ),
    Measure(
        "gap",
        "Gap(n)",
        "The gap for the n-th nearest neighbour. It falls to 0 where the interaction ends.",
        lambda s: by_rank(s.gap),
        across="rank",
        span=_GAPS,
        reference=_NO_GAP,
    ),
    Measure(
        "polarisation",
        "Polarisation",
        "The length of the average of the birds' directions: 1 when all fly the same way, and near 0 in disorder.",
        _polarisation,
        span=_SHARE,
    ),
    Measure("speed", "Speed", "The birds' mean speed.", lambda s: s.speeds.mean(), unit="L/T"),
    Measure(
        "nearest_distance",
        "Nearest-neighbour distance",
        "The mean distance from a bird to the one nearest it.",
        lambda s: s.nearest.mean(),
        unit="L",
    ),
    Measure(
        "nearest_histogram",
        "Nearest-distance histogram",
        "The share of birds whose nearest neighbour is at each distance.",
        _histogram,
        across="distance",
    ),
    Measure(
        "distance_by_rank",
        "Distance by rank",
        "The mean distance to the n-th nearest neighbour.",
        lambda s: by_rank(s.neighbours[1].mean(axis=0)),
        unit="L",
        across="rank",
    ),
    Measure(
        "distance_by_rank_cubed",
        "Distance by rank, cubed",
        "A straight line through 0 for birds spread at random in 3D; flat where they pack like a crystal.",
        lambda s: by_rank(s.neighbours[1].mean(axis=0) ** 3),
        unit="L³",
        across="rank",
    ),
    Measure(
        "pair_distribution",
        "g(r)",
        "The density of birds in a thin shell at distance r from a bird inside the flock.",
        lambda s: Curve(s.radial.r - s.radial.r[0] / 2, s.radial.g),
        unit="1/L^D",
        across="distance",
        over_pairs=True,
    ),
    Measure(
        "conditional_density",
        "Γ(r)",
        "The density of birds within distance r of a bird inside the flock.",
        lambda s: Curve(s.radial.r, s.radial.integrated),
        unit="1/L^D",
        across="distance",
        over_pairs=True,
    ),
    Measure(
        "collisions",
        "Collisions",
        "Birds that touch another at this moment.",
        _collisions,
        unit="birds",
    ),
    Measure(
        "break_up",
        "Break-up",
        "1 when some bird has strayed far from the centre, else 0.",
        _break_up,
        span=_SHARE,
    ),
    Measure(
        "groups",
        "Groups",
        "The number of separate groups, lone birds included.",
        lambda s: len(s.groups.sizes),
    ),
    Measure(
        "largest_share",
        "Share in the largest group",
        "1 when the flock is whole.",
        lambda s: s.groups.sizes[0] / len(s.x),
        span=_SHARE,
    ),
    Measure(
        "flock_size",
        "Flock size L",
        "The greatest distance across the largest group.",
        lambda s: s.size,
        unit="L",
    ),
    Measure(
        "velocity_correlation",
        "C(r), velocity",
        "How alike two birds a distance r apart are in the way that they depart from their flock's mean velocity. "
        "It falls to zero near the correlation length ξ.",
        lambda s: Curve(s.velocity_correlation.r, s.velocity_correlation.c),
        across="distance",
        span=(-1.0, 1.0),
        reference=(0.0, ""),
        over_pairs=True,
    ),
    Measure(
        "speed_correlation",
        "C(r), speed",
        "How alike two birds a distance r apart are in flying faster or slower than their flock. "
        "It falls to zero near the correlation length ξ.",
        lambda s: Curve(s.speed_correlation.r, s.speed_correlation.c),
        across="distance",
        span=(-1.0, 1.0),
        reference=(0.0, ""),
        over_pairs=True,
    ),
    Measure(
        "correlation_length",
        "ξ, velocity",
        "The correlation length: the size of the patches of birds that swerve from the flock's course together.",
        lambda s: _length(s.velocity_correlation),
        unit="L",
        over_pairs=True,
    ),
    Measure(
        "speed_correlation_length",
        "ξ, speed",
        "The correlation length of speed: the size of the patches of birds that speed up or slow down together.",
        lambda s: _length(s.speed_correlation),
        unit="L",
        over_pairs=True,
    ),
    Measure(
        "correlation_ratio",
        "ξ/L, velocity",
        "The correlation length as a share of the flock's size. It is about 0.35 in starlings, at any size.",
        lambda s: _length(s.velocity_correlation) / s.size,
        span=(0.0, 0.7),
        reference=_STARLINGS,
        over_pairs=True,
    ),
    Measure(
        "speed_correlation_ratio",
        "ξ/L, speed",
        "The speed's correlation length as a share of the flock's size.",
        lambda s: _length(s.speed_correlation) / s.size,
        span=(0.0, 0.7),
        reference=_STARLINGS,
        over_pairs=True,
    ),
    Measure(
        "turning_rate", "Turning rate", "How fast the flock's mean heading swings.", _turning, unit="rad/T"
    ),
    Measure(
        "topological_share",
        "Topological share",
        "The share of birds in topological mode.",
        lambda s: topological_share(s.memory("topological")),
        span=_SHARE,
    ),
    Measure(
        "switching_rate",
        "Switching rate",
        "The share of birds that change mode in a step.",
        lambda s: switching_rate(s.memory("was_topological"), s.memory("topological")),
        unit="per step",
    ),
    Measure(
        "fluctuation_degree",
        "Average fluctuation degree",
        "How far a bird's new heading is from the mean heading of the birds near it.",
        _fluctuation_degree,
        unit="rad",
    ),
    Measure(
        "milling",
        "Milling",
        "1 when the birds circle round the flock's centre, and near 0 when they swarm or fly straight.",
        lambda s: milling(s.x[s.tracked], s.v, s.space.box),
        span=_SHARE,
    ),
)
MEASURES = {measure.name: measure for measure in _MEASURES}


def take_readings(frame: Frame, names: Iterable[str], options: Options) -> dict[str, Reading]:
    """The named measures of one frame."""
    names = list(names)
    ranked = any(MEASURES[name].across == "rank" for name in names)
    measured = MeasuredFrame(frame, options, ORDERS if ranked else 1)
    return {name: _reading(value_or_reason(MEASURES[name].compute, measured)) for name in names}


def _reading(value: Reading) -> Reading:
    if isinstance(value, Curve | str):
        return value
    return float(value) if np.isfinite(value) else NO_VALUE


def in_spacings(measure: Measure, curve: Curve, spacing: float, dimensions: int) -> Curve:
    """A curve with lengths in units of a neighbour spacing, so that flocks of any scale compare."""
    power = {"": 0, "L": 1, "L³": 3, "1/L^D": -dimensions}[measure.unit]
    return Curve(curve.x / spacing if measure.across == "distance" else curve.x, curve.y / spacing**power)


def average(readings: Iterable[Reading]) -> Reading:
    """The mean of the defined readings of one measure, or else the commonest reason why there is none."""
    readings = list(readings)
    if not (curves := [reading for reading in readings if isinstance(reading, Curve)]):
        if numbers := [reading for reading in readings if not isinstance(reading, str | Curve)]:
            return float(np.mean(numbers))
        return mode(map(str, reversed(readings))) if readings else "nothing has been measured yet"
    # Bins differ from frame to frame. The last frame's may be very few, if most animals have left by then.
    x = max((curve.x for curve in reversed(curves)), key=len)
    rows = np.array([resampled(curve, x) for curve in curves])
    known = np.isfinite(rows).sum(axis=0)
    return Curve(x, np.where(known > 0, np.nansum(rows, axis=0) / np.maximum(known, 1), np.nan))


def resampled(curve: Curve, x: Floats) -> Floats:
    """A curve's values at other places; NaN beyond its ends."""
    return curve.y if np.array_equal(curve.x, x) else np.interp(x, *curve, left=np.nan, right=np.nan)
