"""HOOMD-blue's GSD files, whose particles keep their order and lie in a periodic box around zero."""

import numpy as np

from ..isolated import converted
from ..limits import check_places
from ..sightings import UNUSABLE_BOX, Sightings, TrackFile, from_block
from .npy import read_npz

_MAGIC = b"\xdf\x65" * 4


def read(source: TrackFile) -> Sightings | None:
    if not source.start.startswith(_MAGIC):
        return None
    with converted(source, "hoomd") as folder:
        arrays = read_npz(folder / "variables.npz")
    positions, steps, boxes = arrays["position"], arrays["step"], arrays["box"]
    frames, animals, _ = positions.shape
    check_places(frames, animals, frames * animals)
    axes = 2 if arrays["dimensions"].item() == 2 or boxes[0, 2] == 0 else 3
    found = from_block(
        positions[..., :axes].swapaxes(0, 1),
        [str(animal) for animal in range(animals)],
        steps if (np.diff(steps) > 0).all() else None,
        ["A GSD file. Its time steps are the frame numbers."],
    )
    if (boxes != boxes[0]).any() or boxes[0, 3:].any():
        found.notes.append(UNUSABLE_BOX)
    else:
        found.periods, found.corner = tuple(boxes[0, :axes].tolist()), tuple((-boxes[0, :axes] / 2).tolist())
    return found
