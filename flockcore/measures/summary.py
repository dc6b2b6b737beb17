"""Measures over many frames: their means for `--json`, and their table for a spreadsheet."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats, spread_over
from ..base.checks import one_of
from ..base.errors import UserError
from ..base.files import PathLike, Progress, csv_file, no_progress, spreadsheet_text
from ..base.frame import Frame
from .catalogue import LOW_POLARISATION, MEASURES, Reading, average, resampled, take_readings
from .measured_frame import ORDERS, Curve, Options
from .running.neighbour_map import BLOCKS, block_errors

# These are taken on every frame. The rest are taken on evenly spaced frames, when there are very many.
EVERY_FRAME = ("polarisation", "speed", "nearest_distance")
# Tables and printouts give these curves a figure for each rank.
BY_RANK = ("gamma", "gap")
MOST_FRAMES, MOST_BIRD_FRAMES = 500, 500_000


@dataclass(frozen=True)
class Summary:
    means: dict[str, Reading]
    notes: list[str]
    errors: dict[str, Reading]  # of the means, from blocks of time; in the same form as the means
    courses: dict[str, Floats]  # the time series of the measures that are taken on every frame

    def as_json(self) -> dict[str, Any]:
        """`measures`, with null for what is undefined; their `errors`; `undefined`, with the reasons; and `notes`."""
        return {
            "measures": {name: _plain(name, mean) for name, mean in self.means.items()},
            "errors": {name: _plain(name, error) for name, error in self.errors.items()},
            "undefined": {name: mean for name, mean in self.means.items() if isinstance(mean, str)},
            "notes": self.notes,
        }


def _plain(name: str, mean: Reading) -> Any:
    by_rank = MEASURES[name].across == "rank"
    if not isinstance(mean, Curve):
        return mean if isinstance(mean, float) else [None] * ORDERS if by_rank else None
    values = [float(value) if np.isfinite(value) else None for value in mean.y]
    return values if by_rank else {"r": mean.x.tolist(), "values": values}


def summarise(
    frames: Sequence[Frame],
    options: Options,
    names: Sequence[str] = tuple(MEASURES),
    progress: Progress = no_progress,
) -> Summary:
    """The mean of each measure over the frames in which it is defined."""
    birds = max(len(frames[0].positions), len(frames[-1].positions), 1)
    most = max(min(MOST_FRAMES, MOST_BIRD_FRAMES // birds), 10)
    in_full = set(spread_over(len(frames), min(most, len(frames))))
    taken: dict[str, list[Reading]] = {name: [] for name in names}
    for index, frame in enumerate(frames):
        progress(index / len(frames))
        wanted = names if index in in_full else [name for name in names if name in EVERY_FRAME]
        for name, reading in take_readings(frame, wanted, options).items():
            taken[name].append(reading)
    means = {name: average(readings) for name, readings in taken.items()}
    notes = []
    if len(in_full) < len(frames):
        notes.append(f"Measures other than {', '.join(EVERY_FRAME)} use {len(in_full)} evenly spaced frames.")
    if sampled := [name for name in names if MEASURES[name].note(birds)]:
        notes.append(f"Taken {MEASURES[sampled[0]].note(birds)}: {', '.join(sampled)}.")
    for name, readings in taken.items():
        if 0 < (known := sum(isinstance(reading, float) for reading in readings)) < len(readings) / 2:
            notes.append(f"{MEASURES[name].title} has a value in only {known} of {len(readings)} frames.")
    order = means.get("polarisation")
    if isinstance(order, float) and order < LOW_POLARISATION and isinstance(means.get("gamma"), Curve):
        notes.append(
            f"Polarisation is only {order:.2f}: the flock has no clear line of flight, so γ means little."
        )
    errors = {name: _error(means[name], taken[name]) for name in names}
    courses = {name: _numbers(taken[name]) for name in names if name in EVERY_FRAME}
    return Summary(means, notes, errors, courses)


def _numbers(readings: Sequence[Reading]) -> Floats:
    return np.array([reading if isinstance(reading, float) else np.nan for reading in readings])


def _error(mean: Reading, readings: Sequence[Reading]) -> Reading:
    """Frames close together are alike, so the error is that of the means of a few long blocks of time."""
    defined = [reading for reading in readings if not isinstance(reading, str)]
    if len(defined) < BLOCKS:
        return "there are too few frames"
    if not isinstance(mean, Curve):
        return float(block_errors(_numbers(defined)[:, None])[0])
    rows = np.array([resampled(curve, mean.x) for curve in defined if isinstance(curve, Curve)])
    blocks_with_values = sum(np.isfinite(block).any(axis=0) for block in np.array_split(rows, BLOCKS))
    return Curve(mean.x, np.where(blocks_with_values > 1, block_errors(rows), np.nan))


def measure_columns(names: Sequence[str] | None = None) -> dict[str, tuple[str, int | None]]:
    """The columns that some names give, each with its measure and its rank from 0. "gamma" gives every rank."""
    ranked = {
        name: {f"{name}{rank + 1}": (name, rank) for rank in range(ORDERS)}
        for name, measure in MEASURES.items()
        if measure.across == "rank"
    }
    single = {column: place for columns in ranked.values() for column, place in columns.items()}
    if names is None:
        names = [*(name for name in MEASURES if not MEASURES[name].across and name not in single), *BY_RANK]
    columns: dict[str, tuple[str, int | None]] = {}
    for name in names:
        if name in single:
            columns[name] = single[name]
        elif MEASURES[one_of("measure", name, MEASURES)].across == "distance":
            raise UserError(
                f"{name} is a curve over distance, which no column holds; summary() gives its mean"
            )
        else:
            columns.update(ranked.get(name) or [(name, (name, None))])
    return columns


def measure_rows(
    frames: Sequence[Frame],
    columns: Mapping[str, tuple[str, int | None]],
    options: Options,
    progress: Progress,
) -> Iterator[tuple[Frame, list[float | None]]]:
    """Each frame with its value in each column, or None where that is undefined."""
    names = list(dict.fromkeys(name for name, _ in columns.values()))
    for index, frame in enumerate(frames):
        progress(index / len(frames))
        readings = take_readings(frame, names, options)
        values = {name: _plain(name, readings[name]) for name in names}
        yield frame, [values[name] if rank is None else values[name][rank] for name, rank in columns.values()]


def write_measures(
    path: PathLike, frames: Sequence[Frame], options: Options, progress: Progress = no_progress
) -> None:
    """A CSV row for each frame, with every number, γ(n) and gap(n). An undefined value is an empty cell."""
    with csv_file(path) as file:
        table, columns = csv.writer(file), measure_columns()
        table.writerow(["step", "time", "model", "length_unit", *columns])
        for frame, cells in measure_rows(frames, columns, options, progress):
            unit = spreadsheet_text(frame.space.length_unit)
            table.writerow([frame.step, frame.time, frame.model, unit, *cells])
