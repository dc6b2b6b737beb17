"""What the map's pictures share, on a card or in a figure: the density, its scale and its colours."""

from typing import NamedTuple

from flockcore.base.arrays import Floats
from flockcore.measures.pattern import Pattern

# Blue against orange, which any colour vision tells apart. The pale middle is 1: as often as by chance.
COLOURS = ("#0b3470", "#2a72b8", "#93c3e2", "#f4f1ec", "#f9bd85", "#e56f2d", "#a3290f")
# A pattern that could be chance is drawn in grey, so that it is not mistaken for a finding.
GREYS = ("#676a75", "#8e919b", "#b5b8c0")
# How far from 1 each scale runs. Bins are noisier, and need the wider one.
SMOOTH_REACH, BINS_REACH = 0.4, 1.0
SMOOTH_GRID = (180, 360)
FEWEST_PER_BIN = 40
# A rose's sectors have areas in proportion to the density, up to this.
ROSE_TOP = 2.0
# Each name's place across the map, from −1 to 1.
DIRECTIONS = ((-1.0, "behind"), (-0.5, "left"), (0.0, "ahead"), (0.5, "right"), (1.0, "behind"))


class MapPicture(NamedTuple):
    density: Floats  # laid out like the bins
    reach: float
    colours: tuple[str, ...]

    @property
    def legend(self) -> tuple[str, str, str]:
        return f"{1 - self.reach:g} empty", "1 even", f"{1 + self.reach:g} full"


def map_picture(pattern: Pattern, bins: bool) -> MapPicture:
    colours, counts = GREYS if pattern.could_be_chance else COLOURS, pattern.counts
    if not bins:
        return MapPicture(pattern.smoothed(*SMOOTH_GRID), SMOOTH_REACH, colours)
    if counts.mean() < FEWEST_PER_BIN and len(counts) > 1:  # too few to show a pattern in bins so small
        counts = counts.reshape(len(counts) // 2, 2, -1, 2).sum(axis=(1, 3))
    return MapPicture(counts / counts.mean(), BINS_REACH, colours)
