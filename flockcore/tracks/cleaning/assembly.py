"""From sightings to the arrays of `Tracks`."""

import numpy as np

from ...base.arrays import LARGEST_COORDINATE, Floats
from ...base.errors import UserError
from ...base.files import Progress
from ..limits import check_places
from ..motion import JUMPS, Steps
from ..options import TrackOptions
from ..result import Tracks
from ..sightings import Sightings
from ..tables.table import ONE_ANIMAL
from .clock import Clock, choose_clock
from .rows import drop_unplaced_rows, drop_z, mark_absences, note_look_alikes, sort_rows
from .space import project, upright
from .timeline import LONGEST_LINK, TimedRows, links, place, usual_step
from .velocities import DERIVED, differences, reconcile
from .walls import Walls


def assemble(found: Sightings, options: TrackOptions, progress: Progress) -> Tracks:
    drop_unplaced_rows(found)
    clock, readings = choose_clock(found, options.fps)
    found.frames = found.times = None
    readings = sort_rows(found, readings, clock.describe)
    progress(0.3)
    mark_absences(found)
    _refuse_lone_animal(found)
    _check_motion(found, options, readings)
    note_look_alikes(found)
    found.notes.append(clock.note)
    step = usual_step(found.animals, readings, clock.counted)
    walls = Walls(found, options, links(found.animals, readings, step))
    if found.geographic:
        found.notes.append(project(found.positions))
    progress(0.5)

    count, dimensions = len(found.ids), found.positions.shape[1]
    values = found.positions if found.velocities is None else np.hstack([found.positions, found.velocities])
    line = place(found.animals, readings, values, step, count, walls.wraps)
    check_places(len(line.moments), count, len(readings))
    times = clock.times(line.moments)
    if not (np.isfinite(times).all() and (np.diff(times) > 1e-100).all()):
        raise UserError("its times are too large or too close together to tell apart; check the time column")
    progress(0.7)

    velocities = _velocities(found, line, clock, times, line.resampled_step or step, walls.wraps)
    positions, velocities = _oriented(found, options, walls, line.values[:, :dimensions], velocities)
    progress(0.85)
    found.notes += _describe_timeline(line, times, clock.unit, step)
    notes = tuple(dict.fromkeys([_summary(line, times, count, dimensions, clock.unit), *found.notes]))
    x, v = _spread(positions, line, count), _spread(velocities, line, count)
    box = walls.box and walls.box * (options.scale or 1)
    return Tracks(x, v, times, tuple(found.ids), dimensions, found.length_unit, clock.unit, box, notes)


def _refuse_lone_animal(found: Sightings) -> None:
    seen = found.animals[np.isfinite(found.positions[:, 0])]
    if seen[0] == seen[-1]:
        raise UserError(ONE_ANIMAL)


def _check_motion(found: Sightings, options: TrackOptions, readings: Floats) -> None:
    """Check, for every format, that the paths are smooth and that z is a height."""
    if found.exported:
        return
    steps = Steps(found.animals, readings, found.positions)
    # If only their order tells the animals apart, one that leaves spoils all later frames, so the end is checked too.
    if steps.jumps() or (found.by_order and Steps(found.animals, -readings, found.positions).jumps()):
        cause = f"{JUMPS}. Either the frames are far apart in time, or the animals are not told apart rightly"
        if found.by_order:
            raise UserError(
                f"it has no id column, and taken in the order of the rows {cause}; add an id column"
            )
        found.notes.append(f"Velocities cannot be trusted, since {cause}; check the columns.")
    if found.positions.shape[1] == 3 and not found.geographic and steps.is_heading(2, 0, 1):
        if not options.wide and "z" in (*options.by_position, *options.by_header):
            found.notes.append(
                "z equals the direction of travel. If it is the heading, leave it out of --columns."
            )
        else:
            drop_z(found, "The third value is the heading and not a height")
    elif found.positions.shape[1] == 3 and steps.jumps([2]) and not steps.jumps():
        found.notes.append(
            "z jumps about from frame to frame. If it is not a height, leave it out with --columns."
        )


def _oriented(
    found: Sightings, options: TrackOptions, walls: Walls, positions: Floats, velocities: Floats
) -> tuple[Floats, Floats]:
    """Positions and velocities in the box, with z up, and in the unit asked for."""
    positions = walls.fold(positions, exact=found.exported and not options.box)
    # A format's own upward axis applies only in 3D.
    if up := options.up or (found.up if positions.shape[1] == 3 else None):
        positions, velocities = upright(positions, up), upright(velocities, up)
        positions = positions % walls.box if walls.box else positions
        found.notes.append(f"The file's {up} axis is up.")
    if options.scale:
        positions, velocities = positions * options.scale, velocities * options.scale
        found.length_unit = "m"
        found.notes.append(f"Lengths were multiplied by {options.scale:g} to give metres.")
        if np.nanmax(np.abs(positions)) >= LARGEST_COORDINATE:
            raise UserError(f"a scale of {options.scale:g} takes its coordinates past the limit of 1e100")
        velocities[~(np.abs(velocities) < LARGEST_COORDINATE).all(axis=1)] = np.nan
    elif not found.geographic:
        unit = found.length_unit
        found.notes.append(f"Lengths are in {unit}." if unit else "Lengths are in the file's own unit.")
    return positions, velocities


def _velocities(
    found: Sightings, line: TimedRows, clock: Clock, times: Floats, step: float, wraps: Floats
) -> Floats:
    dimensions = found.positions.shape[1]
    positions, own = line.values[:, :dimensions], line.values[:, dimensions:]
    if found.exported and own.size:
        found.notes.append("Velocities are the file's own.")
        velocities = own * clock.rate
    else:
        linked = links(line.animals, line.moments[line.slots], step)
        velocities = differences(positions, times[line.slots], linked, wraps)
        note = DERIVED
        if own.size:
            velocities, note = reconcile(own, velocities, line.animals, clock.rate)
        found.notes.append(note)
    seen = np.isfinite(positions[:, 0])
    unknown = ~(np.abs(velocities) < LARGEST_COORDINATE).all(axis=1)
    if lone := int((seen & unknown).sum()):
        found.notes.append(f"Lone sightings, which have no velocity: {lone:,}.")
    velocities[unknown | ~seen] = np.nan
    return velocities


def _spread(rows: Floats, line: TimedRows, count: int) -> Floats:
    """Rows of 2 or 3 numbers, laid out as (frames, animals, 3)."""
    array = np.full((len(line.moments), count, 3), np.nan)
    array[line.slots, line.animals, : rows.shape[1]] = rows
    if rows.shape[1] == 2:
        array[line.slots, line.animals, 2] = np.where(np.isnan(rows[:, 0]), np.nan, 0.0)
    return array


def _describe_timeline(line: TimedRows, times: Floats, unit: str, step: float) -> list[str]:
    notes = []
    if line.resampled_step:
        spacing = f" of {np.diff(times).min():.6g} {unit}" if len(times) > 1 else ""
        notes.append(
            f"The animals' timestamps are not on one grid, so the tracks were resampled at steps{spacing} "
            "by linear interpolation, never across a gap."
        )
    if pauses := int((np.diff(line.moments) > LONGEST_LINK * step).sum()):
        notes.append(f"Pauses with no rows, which the frames jump over: {pauses:,}.")
    company = np.bincount(line.slots[np.isfinite(line.values[:, 0])], minlength=len(times))
    if empty := int((company == 0).sum()):
        notes.append(f"Empty frames, in which no animal has a position: {empty:,}.")
    if company.max() < 2:
        raise UserError("no two of its animals are ever seen at the same time; check the id and time columns")
    return notes


def _summary(line: TimedRows, times: Floats, count: int, dimensions: int, unit: str) -> str:
    absent = 1 - np.isfinite(line.values[:, 0]).sum() / (len(times) * count)
    span = f" ({times[-1] - times[0]:.6g} s)" if unit == "s" else ""
    frames = f"{len(times):,} frames" if len(times) > 1 else "1 frame"
    absences = f", {absent:.1%} absent" if absent >= 0.0005 else ""
    return f"{count:,} animals in {dimensions}D over {frames}{span}{absences}."
