"""HOOMD-blue's GSD files, whose particles keep their order and lie in a periodic box around zero."""

import numpy as np

from ..isolated import converted
from ..sightings import UNUSABLE_BOX, Sightings, TrackFile, from_block
from .npy import read_npz

_MAGIC = b"\xdf\x65" * 4


def read(source: TrackFile) -> Sightings | None:
    if not source.start.startswith(_MAGIC):
        return None
    with converted(source, "hoomd") as folder:
        arrays = read_npz(folder / "variables.npz")
    positions, steps, boxes = arrays["position"], arrays["step"], arrays["box"]
    axes = 2 if arrays["dimensions"].item() == 2 or boxes[0, 2] == 0 else 3
    notes = ["A GSD file. Its time steps are the frame numbers."]
    frames = steps if (np.diff(steps) > 0).all() else None
    found = from_block(positions[..., :axes].swapaxes(0, 1), notes, frames=frames)
    if (boxes != boxes[0]).any() or boxes[0, 3:].any():
        found.notes.append(UNUSABLE_BOX)
    else:
        found.periods, found.corner = tuple(boxes[0, :axes].tolist()), tuple((-boxes[0, :axes] / 2).tolist())
    return found
