"""Runs written out as a long CSV or as extended XYZ. Numbers keep every digit."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..base.errors import UserError
from ..base.files import PathLike, Progress, csv_file, no_progress, replacing, spreadsheet_text

Sample = tuple[float, ArrayLike, ArrayLike]

# The last columns of our CSV. As columns rather than comments, they get in no other program's way.
SIGNATURE = ("time_unit", "length_unit", "periodic_box")


def write_csv(
    path: PathLike,
    samples: Iterable[Sample],
    *,
    count: int,
    dimensions: int,
    box: float | None = None,
    length_unit: str = "",
    time_unit: str = "s",
    ids: Sequence[object] | None = None,
    progress: Progress = no_progress,
) -> None:
    """Write `count` samples of (time, positions, velocities), a row for each animal present in each.

    An absent animal gets a row of empty cells only where it, or its frame, would otherwise be lost.
    """
    _check_space(dimensions, box)
    axes = "xyz"[:dimensions]
    header = ["frame", "id", "t", *axes, *(f"v{axis}" for axis in axes), *SIGNATURE]
    ending = f"{_cell(time_unit)},{_cell(length_unit)},{'' if box is None else repr(float(box))}\n"
    names = [_cell(name) for name in _names(ids)]
    with csv_file(path) as file:
        file.write(",".join(header) + "\n")
        for frame, (time, positions, velocities) in enumerate(_checked(samples, count, ids, progress)):
            listed = np.isfinite(positions.sum(axis=1)) | (frame == 0)
            listed[0] |= not listed.any()
            values = np.hstack([positions[listed, :dimensions], velocities[listed, :dimensions]])
            file.writelines(
                f"{frame},{names[animal] if names else animal},{time!r},"
                f"{','.join(map(repr, row)).replace('nan', '')},{ending}"
                for animal, row in zip(np.flatnonzero(listed).tolist(), values.tolist(), strict=True)
            )


def write_xyz(
    path: PathLike,
    samples: Iterable[Sample],
    *,
    count: int,
    dimensions: int,
    box: float | None = None,
    length_unit: str = "",
    time_unit: str = "s",
    ids: Sequence[object] | None = None,
    progress: Progress = no_progress,
) -> None:
    """Write the samples as extended XYZ. `id` numbers the animals from 1, and `name` holds `ids`, if given.

    The format has no missing value: absent animals are left out, and an unknown velocity is written as zero.
    """
    _check_space(dimensions, box)
    names = [f" {_word(name)}" for name in _names(ids)]
    keys = "Properties=species:S:1:pos:R:3:velo:R:3:id:I:1" + (":name:S:1" if names else "")
    if box is None:
        keys += ' pbc="F F F"'
    else:
        side = repr(float(box))
        keys = (
            f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}" {keys} pbc="T T {"T" if dimensions == 3 else "F"}"'
        )
    for key, unit in (("time_unit", time_unit), ("length_unit", length_unit)):
        keys += f" {key}={_word(unit)}" if unit else ""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        for time, positions, velocities in _checked(samples, count, ids, progress):
            present = np.flatnonzero(np.isfinite(positions).all(axis=1))
            values = np.hstack([positions[present], np.nan_to_num(velocities[present])])
            file.write(f"{len(present)}\n{keys} Time={time!r}\n")
            file.writelines(
                f"X {' '.join(map(repr, row))} {animal + 1}{names[animal] if names else ''}\n"
                for animal, row in zip(present.tolist(), values.tolist(), strict=True)
            )


def _check_space(dimensions: int, box: float | None) -> None:
    if dimensions not in (2, 3):
        raise UserError(f"dimensions is {dimensions!r}; it must be 2 or 3")
    if box is not None and not 0 < box < math.inf:
        raise UserError(f"box is {box!r}; it must be a positive number, or None for open space")


def _names(ids: Sequence[object] | None) -> list[str]:
    names = [] if ids is None else [" ".join(str(name).split()) for name in ids]
    if "" in names or len(set(names)) < len(names):
        raise UserError("ids must be different from each other, and none may be empty")
    return names


def _checked(
    samples: Iterable[Sample], count: int, ids: Sequence[object] | None, progress: Progress
) -> Iterator[tuple[float, Floats, Floats]]:
    previous, done = -math.inf, 0
    for done, (time, raw_positions, raw_velocities) in enumerate(samples, start=1):
        positions, velocities = np.asarray(raw_positions, np.float64), np.asarray(raw_velocities, np.float64)
        expected = (positions.size // 3 if ids is None else len(ids), 3)
        if not positions.size or not positions.shape == velocities.shape == expected:
            raise UserError(
                f"sample {done} has positions of shape {positions.shape} and velocities of shape "
                f"{velocities.shape}; both must be (N, 3), with a row for each animal"
            )
        if not previous < time < math.inf:
            raise UserError(f"sample {done} has the time {time}; times must be finite and must rise")
        previous = float(time)
        yield previous, positions, velocities
        progress(done / max(count, done))
    if not done:
        raise UserError("there are no frames to write")


def _cell(text: str) -> str:
    safe = spreadsheet_text(text)
    return '"' + safe.replace('"', '""') + '"' if any(mark in safe for mark in ',;"\t|') else safe


def _word(text: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "-." else "_" for letter in text)
