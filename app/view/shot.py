"""Everything in one picture, as plain arrays. Lengths are in neighbour spacings from the camera's target."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats

from ..desktop.theme import Rgb, Theme
from .camera import Lens

BIRD = np.dtype([("a_place", np.float32, 4), ("a_pose", np.float32, 4), ("a_colour", np.float32, 4)])
STROKE = np.dtype([("ends", np.float32, (2, 3)), ("colours", np.float32, (2, 4)), ("widths", np.float32, 2)])

Pixels = NDArray[np.uint8]


class DrawnBirds(NamedTuple):
    rows: NDArray[np.void]  # of BIRD
    span: float
    least: float  # nominal pixels that a bird spans, however far away
    beat: float  # of its wings, against a starling's
    pale: float  # how far they lighten against the ground
    shape: str = "bird"  # one of ANIMALS
    facing: float = 1.0  # the least share of its wings that a far bird shows, even edge on
    ink: Rgb | None = None  # their colour, if all but the marked ones have the same
    as_specks: bool = False  # whether far ones may be drawn so, which needs compiled code


class Card(NamedTuple):
    """An RGBA picture over the scene. It is sent to the GPU again only when `pixels` is another object."""

    name: str
    pixels: Pixels
    left: int
    top: int
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Shot:
    lens: Lens
    theme: Theme
    scale: float  # device pixels to a nominal pixel
    time: float
    travel: Floats  # over the ground
    radius: float  # of the flock
    dim: bool  # whether the backdrop is darkened, as it is behind colours that carry meaning
    flat: bool
    birds: list[DrawnBirds]
    strokes: NDArray[np.void]  # of STROKE
    cards: list[Card]
    pulls: NDArray[np.void]  # of STROKE, drawn over the birds
    habitat: str  # the animal whose scenery it shows
    riding: bool  # with a picked bird
    left: int = 0  # its first column, in a picture of two flocks
