"""How like starlings a flock is: eighteen rows, each a measure and the band in which starlings lie."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Floats, finite_rows, lengths, units
from ..base.frame import Frame
from ..neighbours.nearest import nearest
from .catalogue import MEASURES
from .interior import own_link
from .measured_frame import TOO_SHALLOW, MeasuredFrame, Options, Undefined, animals_of, value_or_reason

# Seconds between snapshots, and between samples of the flock's mean velocity within a snapshot.
INTERVAL, VELOCITY_INTERVAL = 3.5, 0.5
GRAVITY = np.array([0.0, 0.0, 9.81])
# Speeds that differ by less than this share reflect only the initial conditions, and not the rule.
LEAST_SPEED_SPREAD = 0.002
TOO_SHORT = "it needs 3.5 s more of flight"
TOUCH, KEPT_RANK = 0.3, 10
SECOND_HAND = "known to us only from other people's summaries"

# Each row's value in one frame, or the reason why it has none.
Snapshot = Mapping[str, float | str]


class Scored(MeasuredFrame):
    """A frame whose groups are linked by the scorecard's own length. The arguments are those of `snapshot`."""

    def __init__(
        self, frame: Frame, later: Frame | str, border: str, following: Sequence[Frame] = ()
    ) -> None:
        if len(frame.positions) >= 2:
            link = own_link(frame.positions, frame.space.box)
            frame = replace(frame, space=replace(frame.space, link=link))
        super().__init__(frame, Options(border), KEPT_RANK)
        self._later, self._following = later, following

    @cached_property
    def mean_velocities(self) -> tuple[Floats, Floats]:
        """Times about half a second apart from this frame on, and the flock's mean velocity at each."""
        times, means = [self.frame.time], [self.v.mean(axis=0)]
        for frame in self._following:
            known = finite_rows(frame.velocities)
            if len(known) and frame.time - times[-1] > 0.7 * VELOCITY_INTERVAL:
                times.append(frame.time)
                means.append(known.mean(axis=0))
        return np.array(times), np.array(means)

    def climb(self) -> float:
        times, means = self.mean_velocities
        # The end of the 3.5 s belongs to the next snapshot.
        return np.abs(units(means[times < times[0] + INTERVAL - 0.1])[:, 2]).mean()

    def load(self) -> float:
        times, means = self.mean_velocities
        if len(times) < 2:
            raise Undefined(self._later if isinstance(self._later, str) else TOO_SHORT)
        return lengths(np.diff(means, axis=0) / np.diff(times)[:, None] + GRAVITY).max() / GRAVITY[2]

    def speed_spread(self) -> float:
        return self.speeds.std() / self.speeds.mean()

    def length_ratio(self, speed: bool = False) -> float:
        """ξ/L. A correlation that could be chance counts as 0, so that the row fails instead of being skipped."""
        if speed and self.speed_spread() < LEAST_SPEED_SPREAD:
            raise Undefined("the birds' speeds hardly differ")
        found = self.speed_correlation if speed else self.velocity_correlation
        return found.length / self.size if found.beyond_chance else 0.0

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The largest group's principal standard deviations, shortest first, and their axes as columns."""
        variances, axes = np.linalg.eigh(np.cov(self.groups.positions[self.members].T))
        if variances[0] <= 1e-12 * variances[2]:
            raise Undefined("the largest group has no thickness")
        return np.sqrt(variances), axes

    def gap_at(self, rank: int) -> float:
        if len(self.gap) < rank or np.isnan(self.gap[rank - 1]):
            raise Undefined(TOO_SHALLOW)
        return self.gap[rank - 1]

    def kept(self) -> float:
        if isinstance(later := self._later, str):
            raise Undefined(later)
        before, after = animals_of(self.frame), animals_of(later)
        both, rows, later_rows = np.intersect1d(before, after, return_indices=True)
        if len(both) <= KEPT_RANK + 1:
            raise Undefined("too few animals are seen for 3.5 s")
        then = before[self.neighbours[0][rows]]
        now = after[nearest(later.positions, KEPT_RANK, later.space.box)[0][later_rows]]
        # A neighbour that the tracker has lost may be there still, so it counts neither way.
        if not (seen := np.isin(then, both)).any():
            raise Undefined("too few animals are seen for 3.5 s")
        return float((then[:, :, None] == now[:, None]).any(axis=2)[seen].mean())

    def core(self) -> float:
        members, depths = self.interior
        distances = self.nearest[members]
        # Nearer the surface, a bird lacks neighbours on one side.
        clear = depths > np.quantile(distances, 0.9)
        if clear.sum() < 10:
            raise Undefined(TOO_SHALLOW)
        by_depth = distances[clear][np.argsort(depths[clear])]
        return by_depth[-(len(by_depth) // 5) :].mean() / by_depth[: len(by_depth) // 2].mean()


@dataclass(frozen=True)
class Row:
    name: str
    title: str
    help: str
    band: tuple[float | None, float | None]  # None leaves an end open
    scale: tuple[float, float]  # the range of the bar on which it is drawn
    source: str
    compute: Callable[[Scored], Any]
    _: KW_ONLY
    second_hand: bool = False
    unit: str = ""
    in_metres: bool = False  # it applies only to a flock in metres, as does every row that has a unit
    solid: bool = False  # it applies only in three dimensions
    largest: bool = False  # it is judged on the largest of its snapshots, instead of their mean

    @property
    def credit(self) -> str:
        return f"{self.source} †" if self.second_hand else self.source

    @property
    def band_text(self) -> str:
        low, high = self.band
        text = f"≥ {low:g}" if high is None else f"≤ {high:g}" if low is None else f"{low:g} to {high:g}"
        return f"{text} {self.unit}".strip().replace("-", "−")

    def holds(self, value: float) -> bool:
        low, high = self.band
        return (low is None or value >= low) and (high is None or value <= high)

    def value_in(self, scored: Scored) -> float:
        """Raises `Undefined` if the row does not apply to this flock."""
        space = scored.space
        if self.solid and space.dimensions == 2:
            raise Undefined("it needs three dimensions")
        if (self.unit or self.in_metres) and space.length_unit != "m":
            raise Undefined(
                "this rule has no metres" if scored.frame.model else "these tracks are not in metres"
            )
        if self.unit in ("m/s", "g") and space.time_unit != "s":
            raise Undefined("these tracks have no clock in seconds")
        with np.errstate(all="ignore"):
            value = float(self.compute(scored))
        if not math.isfinite(value):
            raise Undefined("it has no value for these birds")
        return value


_BALLERINI, _MAKIGUCHI = "Ballerini et al. 2008", "Makiguchi and Inoue"
_SCALE_FREE = "Niizato and Gunji quote {}; ± 20% is ours"

# The bands were fixed before any flock was fitted to them. Moving one would void every score.
_ROWS = (
    Row(
        "whole",
        "In one group",
        "The share of birds in the largest group.",
        (0.98, None),
        (0.8, 1.0),
        f"ours, after {_MAKIGUCHI}",
        MEASURES["largest_share"].compute,
    ),
    Row(
        "touching",
        "Touching",
        "The share of birds with a neighbour nearer than 0.3 m.",
        (None, 0.005),
        (0.0, 0.03),
        "ours, between body length and wingspan",
        lambda s: np.mean(s.nearest < TOUCH),
        in_metres=True,
    ),
    Row(
        "speed",
        "Speed",
        "The birds' mean speed.",
        (7.0, 15.0),
        (0.0, 22.0),
        _BALLERINI,
        MEASURES["speed"].compute,
        second_hand=True,
        unit="m/s",
    ),
    Row(
        "nearest",
        "Nearest neighbour",
        "The mean distance from a bird to the one nearest it.",
        (0.68, 1.51),
        (0.0, 2.5),
        _BALLERINI,
        MEASURES["nearest_distance"].compute,
        second_hand=True,
        unit="m",
    ),
    Row(
        "polarisation",
        "Polarisation",
        "1 when all fly one way, 0 in disorder.",
        (0.93, 0.99),
        (0.8, 1.0),
        "Cavagna et al. 2010, mean ± SD",
        MEASURES["polarisation"].compute,
        second_hand=True,
    ),
    Row(
        "width",
        "Width / thickness",
        "The largest group's middle principal axis over its shortest.",
        (1.9, 3.6),
        (1.0, 5.5),
        f"{_BALLERINI}, whose axes differ",
        lambda s: s.axes[0][1] / s.axes[0][0],
        second_hand=True,
        solid=True,
    ),
    Row(
        "length",
        "Length / thickness",
        "The largest group's longest principal axis over its shortest.",
        (4.0, 8.4),
        (1.0, 12.0),
        f"{_BALLERINI}, whose axes differ",
        lambda s: s.axes[0][2] / s.axes[0][0],
        second_hand=True,
        solid=True,
    ),
    Row(
        "level",
        "Lies level",
        "The vertical part of the shortest axis: 1 for a level sheet.",
        (0.85, None),
        (0.0, 1.0),
        f"{_BALLERINI}, mean 0.93",
        lambda s: abs(s.axes[1][2, 0]),
        second_hand=True,
        solid=True,
    ),
    Row(
        "gamma1",
        "γ(1)",
        "Whether the line of flight is the direction emptiest of nearest neighbours, inside the flock.",
        (0.7, None),
        (0.0, 1.0),
        f"{_BALLERINI}; {_MAKIGUCHI} quote over 0.8",
        lambda s: s.gamma[0],
        second_hand=True,
        solid=True,
    ),
    Row(
        "gap1",
        "Gap, nearest",
        "How empty of nearest neighbours the line of flight is, inside the flock.",
        (0.07, 0.3),
        (-0.15, 0.45),
        f"about 0.1 from {_BALLERINI}; 0.3 is ours",
        lambda s: s.gap_at(1),
        second_hand=True,
        solid=True,
    ),
    Row(
        "gap10",
        "Gap, tenth",
        "The same for the tenth neighbour, where starlings have no pattern left.",
        (-0.05, 0.05),
        (-0.2, 0.2),
        f"none past the sixth in {_MAKIGUCHI}; the width is ours",
        lambda s: s.gap_at(10),
        solid=True,
    ),
    Row(
        "xi",
        "ξ/L, velocity",
        "The size of the regions that turn together, as a share of the flock's.",
        (0.28, 0.42),
        (0.0, 0.7),
        _SCALE_FREE.format(0.35),
        Scored.length_ratio,
    ),
    Row(
        "xi_speed",
        "ξ/L, speed",
        "The size of the regions that speed up together, as a share of the flock's.",
        (0.28, 0.42),
        (0.0, 0.7),
        _SCALE_FREE.format(0.36),
        lambda s: s.length_ratio(speed=True),
    ),
    Row(
        "kept",
        "Neighbours kept",
        "The share of a bird's ten nearest that are still among them 3.5 s later.",
        (0.35, 0.65),
        (0.0, 1.0),
        "Cavagna et al. 2013, about 0.5 in one flock",
        Scored.kept,
        second_hand=True,
    ),
    Row(
        "core",
        "Denser at the edge",
        "The nearest distance deep inside the flock over that near its edge.",
        (1.2, 1.5),
        (0.6, 1.8),
        f"{_BALLERINI}, four flocks",
        Scored.core,
        second_hand=True,
        solid=True,
    ),
    Row(
        "climb",
        "Climb or dive",
        "The vertical part of the flock's direction: 0 in level flight, and 1 straight up or down.",
        (None, 0.25),
        (0.0, 1.0),
        f"{_BALLERINI}, 0.13 ± 0.05",
        Scored.climb,
        second_hand=True,
        solid=True,
    ),
    Row(
        "load",
        "Hardest turn",
        "The largest load on the wings: the flock's acceleration over half a second, plus gravity. Level flight is 1.",
        (None, 2.5),
        (1.0, 5.0),
        "ours: a level turn banked at 66°",
        Scored.load,
        unit="g",
        solid=True,
        largest=True,
    ),
    Row(
        "speed_spread",
        "Spread of speeds",
        "The standard deviation of the birds' speeds over their mean.",
        (0.02, 0.25),
        (0.0, 0.4),
        "reports range from a few per cent to 0.2",
        Scored.speed_spread,
        second_hand=True,
    ),
)
ROWS = {row.name: row for row in _ROWS}
# The rows held by random birds in a slab of the right shape and spacing, which all fly straight and level at one
# velocity. They need no behaviour at all, so a score means only what it has beyond them. A test measures this list.
RIGID_CLOUD_HOLDS = (
    "whole",
    "touching",
    "speed",
    "nearest",
    "width",
    "length",
    "level",
    "gap10",
    "climb",
    "load",
)


def snapshot(frame: Frame, later: Frame | str, following: Sequence[Frame] = ()) -> dict[str, float | str]:
    """Every row in one frame.

    `later` is the frame 3.5 s on, or the reason why there is none, and `following` has those of each half second to it.
    """
    scored = Scored(frame, later, "interior", following)
    return {row.name: value_or_reason(row.value_in, scored) for row in _ROWS}
