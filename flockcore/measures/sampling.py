"""The few numbers, taken each tenth of a second at playback speed 1, from which events are found.

That is ten steps of MTI. Sampling by playback time lets the same detectors serve every rule and real animals.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, finite_rows, lengths, middle, nearest_image, units
from ..base.frame import Frame
from .group_sizes import group_sizes
from .motion import mean_heading
from .spacing import nearest_distances

SAMPLES_PER_SECOND = 10
# A flock's size and spacing are estimated from this many birds, leaving out any that lie further from the
# middle than STRAY times the median distance.
# Fewer than FEWEST_JUDGED animals would swell and shrink by chance alone.
MOST_JUDGED, FEWEST_JUDGED, STRAY = 128, 16, 3.0
_UPPER = np.triu_indices(3)


class Sample(NamedTuple):
    step: float
    time: float
    stretch: float  # changes when the rule does; nothing is compared across a change
    heading_x: float
    heading_y: float
    heading_z: float
    polarisation: float
    largest: float
    second: float
    topological_steps: float  # per bird, summed since the start; this and the next two are NaN except in MTI
    mean_q: float
    nearest_distance: float
    animals: float = math.nan  # how many are in sight
    spacing: float = math.nan  # the median nearest distance among the birds judged
    xx: float = math.nan  # the covariance of their positions
    xy: float = math.nan
    xz: float = math.nan
    yy: float = math.nan
    yz: float = math.nan
    zz: float = math.nan

    @property
    def heading(self) -> Floats:
        return np.array([self.heading_x, self.heading_y, self.heading_z])

    @property
    def covariance(self) -> Floats:
        xx, xy, xz, yy, yz, zz = self[-6:]
        return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


class Episode(NamedTuple):
    """A whole turn or burst."""

    start: Sample
    middle: Sample  # when half of the turn was made, or when the burst had grown enough to count
    end: Sample
    size: float  # the angle turned in radians, or the factor by which the spacing grew


def take_sample(frame: Frame, stretch: int = 0) -> Sample:
    x, count = frame.positions, len(frame.positions)
    v = frame.velocities
    heading = mean_heading(v if frame.model else finite_rows(v))
    shares = group_sizes(x, frame.space.link, frame.space.box)[:2] / count if count else [math.nan] * 2
    sizes = [*shares, 0.0]
    mti = [math.nan] * 3
    if "q" in frame.memory:
        spacing = nearest_distances(x, frame.space.box).mean()
        mti = [frame.memory["topological_steps"][0] / count, frame.memory["q"].mean(), spacing]
    bulk = _bulk(x, frame.space.box) if count >= FEWEST_JUDGED else ()
    values = (frame.step, frame.time, stretch, *units(heading), lengths(heading), *sizes[:2], *mti)
    return Sample(*map(float, (*values, count, *bulk)))


def _bulk(x: Floats, box: float | None) -> tuple[float, ...]:
    """The `spacing` and the covariance of a sample."""
    x = x[:: math.ceil(len(x) / MOST_JUDGED)]
    x, half = nearest_image(x - middle(x, box), box), len(x) // 2
    out = lengths(x - np.partition(x, half, axis=0)[half])
    kept = x[out <= STRAY * np.partition(out, half)[half]]
    kept -= kept.mean(axis=0)
    east, north, up = ((column - column[:, None]) ** 2 for column in np.ascontiguousarray(x.T))
    squares = east + north + up
    np.fill_diagonal(squares, np.inf)
    spacing = math.sqrt(np.partition(np.min(squares, axis=0), half)[half])
    return spacing, *(np.einsum("ni,nj->ij", kept, kept)[_UPPER] / len(kept))
