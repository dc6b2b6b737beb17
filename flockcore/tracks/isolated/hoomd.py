"""In the child: the positions, time steps and boxes of a GSD file, as variables.npz."""

from pathlib import Path
from typing import Any

import numpy as np


def convert(source: Path, folder: Path, most_numbers: int) -> None:
    try:
        import gsd.fl
    except ImportError as error:
        raise ValueError("it is a GSD file, which needs the gsd package: pip install gsd") from error

    with gsd.fl.open(str(source), "r") as file:

        def chunk(frame: int, name: str, default: Any) -> Any:
            """By HOOMD's schema, what a frame leaves out is as in the first frame, or else has its default."""
            stored = next((at for at in (frame, 0) if file.chunk_exists(at, name)), None)
            return np.asarray(default if stored is None else file.read_chunk(stored, name))

        frames = range(file.nframes)
        count = int(chunk(0, "particles/N", [0])[0]) if frames else 0
        if not count:
            raise ValueError("it has no rows: it holds no particles")
        if (total := len(frames) * (3 * count + 100)) > most_numbers:
            raise ValueError(
                f"it is too large: it holds {total:,} numbers, and the limit is {most_numbers:,}"
            )
        if any(chunk(frame, "particles/N", [0])[0] != count for frame in frames):
            raise ValueError(
                "it has frames that differ in their number of particles, so none can be followed"
            )
        origin = np.zeros((count, 3), np.float32)
        unit_cube = [1, 1, 1, 0, 0, 0]
        np.savez(
            folder / "variables.npz",
            position=[chunk(frame, "particles/position", origin).reshape(count, 3) for frame in frames],
            step=[float(chunk(frame, "configuration/step", [0])[0]) for frame in frames],
            box=[chunk(frame, "configuration/box", unit_cube).reshape(6).astype(float) for frame in frames],
            dimensions=int(chunk(0, "configuration/dimensions", [3])[0]),
        )
