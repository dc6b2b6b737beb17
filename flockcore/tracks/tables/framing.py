"""Animals and frames that a table gives only by the order of its rows or columns, as simulations write them."""

import numpy as np

from ...base.arrays import Floats, Ints
from ..motion import block_steps, roughness, time_runs_across

_MOST_ANIMALS, _PROBES = 50_000, 32


def count_within(groups: Ints) -> Ints:
    """For each row, the number of earlier rows in the same group."""
    order = np.argsort(groups, kind="stable")
    counts = np.empty(len(groups), np.int64)
    counts[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return counts


def order_of_rows(
    values: Floats, clock: Floats | None, blocks: Ints | None, framed: bool = False
) -> tuple[Ints, Ints, str] | None:
    """Each row's animal and frame, and a note; None if the rows do not list several animals in a fixed order.

    `blocks` numbers the runs of rows between empty lines or headings. They are frames if `framed` says so.
    """
    across = False
    if clock is not None and not framed:
        steps = np.diff(clock)
        across = not (steps == 0).sum() > len(steps) / 3
        blocks = np.append(0, np.cumsum(steps < 0 if across else steps != 0))
        # A clock that steps back a little is a fault in one track, and not the start of another.
        if across and (clock[1:][steps < 0] > np.quantile(clock, 0.25)).any():
            return None
    elif not framed and (blocks is None or not 0 < blocks[-1] < len(blocks) / 2):
        blocks = np.arange(len(values)) // _period(values)
    assert blocks is not None
    sizes, places = np.bincount(blocks), count_within(blocks)
    if (len(sizes) < 2 and not framed) or sizes.max() < 2:
        return None
    if clock is None and not framed:
        starts = np.flatnonzero(places == 0)[:500]
        block = values[np.minimum(starts[:, None] + np.arange(min(500, sizes[0])), len(values) - 1)]
        across = time_runs_across(block) or roughness(block.swapaxes(0, 1), 1) * 3 < roughness(block, 1)
        ends = starts[1:] - 1
        if across and not roughness(values[np.array([ends, ends + 1])], 1) > 3 * roughness(values, 1):
            return None  # One track, with stray empty lines in it.
        if not across and len(values) % sizes.max() == 0 and not places[:: sizes.max()].any():
            # Stray empty lines have split some frames.
            blocks, places = np.divmod(np.arange(len(values)), sizes.max())
            sizes = np.bincount(blocks)
    if across:
        note = f"No column names the animal; each of {len(sizes):,} blocks of rows is one animal."
        return blocks, places, note
    if (sizes[:-1] != sizes[0]).any() or sizes[-1] > sizes[0]:
        return None
    note = f"No column names the animal; each frame lists {sizes[0]:,} animals in a fixed order."
    return places, blocks, note


def _period(values: Floats) -> int:
    """The number of rows after which the same animal comes again, or 1 if the rows are a single track."""
    probes = np.arange(min(_PROBES, len(values) // 2))
    lags = np.arange(1, min(_MOST_ANIMALS, len(values) // 2) + 1)
    if len(lags) < 4 or roughness(values, 2) < 0.3 * roughness(values, 1):
        return 1
    misses = np.zeros(len(lags))
    for column in values.T[:3]:
        gaps = np.median(np.abs(column[lags[:, None] + probes] - column[probes]), axis=1)
        misses += np.nan_to_num(gaps / gaps.max(initial=0), nan=1)
    best = int(np.argmax(misses <= 1.3 * misses.min()))
    return best + 1 if 2 * misses[best] < misses[0] else 1


def other_way_round(values: Floats) -> tuple[int, int] | None:
    """For a wide table whose rows are not frames: the axis along which x recurs, and after how many places.

    Along axis 0, each row is one coordinate of a frame. Along axis 1, each row is the track of one animal.
    """
    steps = {
        (axis, size): roughness(np.moveaxis(values, axis, 0)[::size], 1)
        for axis in (0, 1)
        for size in (2, 3, 4, 6)
        if values.shape[axis] >= 4 * size and values.shape[1] >= 5 and not (axis and values.shape[1] % size)
    }
    best = min(steps, key=steps.__getitem__, default=None)
    as_frames = values[:, :: best[1]] if best and best[0] else values
    return best if best and 0 < 3 * steps[best] < roughness(as_frames, 1) else None


def wide_groups(values: Floats, axes: int) -> tuple[Ints, float] | None:
    """The columns of each animal's position, in a table with a row for each frame and no headers.

    Also gives a figure that is lower the more the result moves like a flock. Each animal's velocity or heading may
    follow its position, and all the x may come before all the y.
    """
    count = values.shape[1]
    columns = np.arange(count)
    for size in (2 * axes, 3) if axes == 2 else (2 * axes,):
        if count % size == 0 and count > size:
            for groups in (columns.reshape(-1, size), columns.reshape(size, -1).T):
                steps = block_steps(values[:200, groups[:100]])
                rates = size > 3 and all(steps.is_rate(axes + axis, axis) for axis in range(axes))
                if rates or (size == 3 and steps.is_heading(2, 0, 1)):
                    return groups[:, :axes], 0.0
    if not count or count % axes:
        return None
    grouped, apart = columns.reshape(-1, axes), columns.reshape(axes, -1).T
    usual, other = (_disorder(values[:200, groups[:100]]) for groups in (grouped, apart))
    return (apart, 2 * other) if 2 * other < usual and count > 2 * axes else (grouped, usual)


def _disorder(block: Floats) -> float:
    """How unlike a flock this moves. A flock's members have similar velocities, and similar or steady speeds."""
    moves = np.diff(block, axis=0)
    speeds, speed = np.sqrt((moves**2).sum(axis=2)), roughness(block, 1)
    unsteady = np.fmin(10 * roughness(speeds.T, 1) / speed, 2 * roughness(speeds, 1) / roughness(moves, 1))
    return float(roughness(moves.swapaxes(0, 1), 1) / speed * np.fmin(1, unsteady + 0.01))
