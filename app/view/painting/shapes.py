"""The shapes of near animals, as ribbons through a few joints. Lengths are in spans; near.vert poses them."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .scenery import grid_triangles

CORNER = np.dtype(
    [
        ("a_joint", np.float32, 4),
        ("a_way", np.float32, 4),
        ("a_girth", np.float32, 4),
        ("a_part", np.float32, 3),
    ]
)


class Joint(NamedTuple):
    forward: float
    round: float  # half the breadth that it has from any side
    long: float = 0.0  # and half of what it has besides, fore and aft,
    wide: float = 0.0  # to the sides,
    tall: float = 0.0  # and upward
    out: float = 0.0  # from the body's axis
    inner: float = 0.0  # along the inner wing
    outer: float = 0.0  # along the outer wing
    opacity: float = 1.0


# Each animal's body from nose to tail, and then the limbs that it has on both sides.
_RIBBONS: dict[str, list[list[Joint]]] = {
    "bird": [
        [
            Joint(0.315, 0.002),
            Joint(0.235, 0.02),
            Joint(0.19, 0.042),
            Joint(0.05, 0.064),
            Joint(-0.18, 0.028),
            Joint(-0.325, 0.008, wide=0.058),
            Joint(-0.345, 0.008, wide=0.058, opacity=0.0),
        ],
        [
            Joint(0.0, 0.03, long=0.075, out=0.04),
            Joint(0.012, 0.024, long=0.092, out=0.04, inner=0.16),
            Joint(-0.11, 0.003, out=0.04, inner=0.16, outer=0.31),
        ],
    ],
    "fish": [
        [
            Joint(0.5, 0.006),
            Joint(0.46, 0.036, tall=0.006),
            Joint(0.36, 0.06, tall=0.026),
            Joint(0.2, 0.07, tall=0.045),
            Joint(0.0, 0.058, tall=0.045),
            Joint(-0.17, 0.036, tall=0.028),
            Joint(-0.31, 0.016, tall=0.012),
            Joint(-0.46, 0.006, wide=0.035, tall=0.1, opacity=0.8),
            Joint(-0.51, 0.006, wide=0.045, tall=0.125, opacity=0.0),
        ],
        [
            Joint(0.26, 0.008, long=0.035, out=0.055, opacity=0.8),
            Joint(0.16, 0.004, long=0.012, out=0.055, inner=0.1, opacity=0.5),
        ],
    ],
    "insect": [
        [
            Joint(0.46, 0.004),
            Joint(0.27, 0.012),
            Joint(0.23, 0.05),
            Joint(0.17, 0.032),
            Joint(0.07, 0.085),
            Joint(-0.05, 0.036),
            Joint(-0.24, 0.058),
            Joint(-0.47, 0.006),
        ],
        [
            Joint(0.06, 0.008, long=0.02, out=0.04, opacity=0.6),
            Joint(-0.07, 0.02, long=0.075, out=0.04, inner=0.32, opacity=0.45),
            Joint(-0.15, 0.012, long=0.02, out=0.04, inner=0.47, opacity=0.3),
        ],
        # Legs hang against the wings' lift.
        *(
            [
                Joint(0.06, 0.007),
                Joint(knee, 0.007, out=0.3, inner=-0.12),
                Joint(foot, 0.002, out=0.68, inner=-0.5),
            ]
            for knee, foot in ((0.2, 0.3), (-0.14, -0.46))
        ),
    ],
}


def _corners(ribbon: list[Joint], side: int) -> NDArray[np.void]:
    corners = np.empty((len(ribbon), 2), CORNER)
    joints = np.array([(each.forward, each.out, each.inner, each.outer) for each in ribbon])
    corners["a_joint"], corners["a_way"] = joints[:, None], np.gradient(joints, axis=0)[:, None]
    corners["a_girth"] = [[(each.long, each.wide, each.tall, each.round)] for each in ribbon]
    corners["a_part"] = [[(edge, side, each.opacity) for edge in (-1, 1)] for each in ribbon]
    return corners.ravel()


@cache
def shape(animal: str) -> tuple[NDArray[np.void], NDArray[np.uint32]]:
    """One animal's corners, and the triangles between them."""
    body, *limbs = _RIBBONS[animal]
    parts = [*(_corners(limb, side) for limb in limbs for side in (-1, 1)), _corners(body, 0)]
    bounds = np.cumsum([0, *map(len, parts)])
    triangles = [grid_triangles((end - start) // 2, 2) + start for start, end in pairwise(bounds)]
    return np.concatenate(parts), np.concatenate(triangles).astype(np.uint32)
