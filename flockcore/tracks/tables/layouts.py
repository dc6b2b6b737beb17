"""Reading the columns of a long or a wide table into sightings."""

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UserError
from ..export import SIGNATURE
from ..motion import PLAUSIBLE, Steps
from ..sightings import Sightings, TrackFile
from .families import Group, are_parts
from .framing import count_within, order_of_rows
from .names import METRES, SECONDS, length_unit, meaning, time_unit
from .pivot import unpivoted
from .roles import Plan
from .selection import Selection, part_note
from .spelling import animal_labels, dated_seconds, looks_dated, number
from .stated import heed
from .table import Labels, LoadedColumns, NoRows, Table
from .text import OPEN_END


def table_sightings(table: Table, source: TrackFile) -> Sightings:
    if (turned := unpivoted(table, source.options)) is not table:
        table, source = turned, source.given(wide=None, by_position=())
    plan = Plan(table, source, table_sightings)
    signed = tuple(table.headers[-len(SIGNATURE) :]) == SIGNATURE
    exported = signed and not source.options.names_columns and len(plan.ids) == 1
    dated = plan.time is not None and looks_dated([row[plan.time] for row in table.preview])
    if not dated:
        plan.date = None
    labels = {c for c in (*plan.ids, *((plan.time, plan.date) if dated else ())) if c is not None}
    numbers = {column for group in plan.groups.values() for column in group.values()}
    numbers |= {column for column in (plan.time, plan.frame) if column is not None} - labels
    selection = Selection(table, plan.options, numbers | labels, list(plan.groups))
    cells = table.load(numbers, labels | selection.columns)
    if not cells.rows:
        raise NoRows("it has no rows")
    cells = selection.one_trial(cells)

    found = _sightings(plan, cells, exported)
    _set_clock(found, plan, cells, dated)
    _use_row_order(found, plan)
    used = numbers | labels | {*selection.where, *selection.flags}
    if len(used) < len(table.headers) and not source.options.names_columns and not source.on_trial:
        _ask_for_unnamed(found, plan)
    if part := selection.part_apart(found, used):
        found = table_sightings(table, source.given(where={**source.options.where, part[0]: part[1]}))
        found.notes.append(part_note(part[1]))
        return found
    found.notes[:0] = (
        table.notes + cells.notes + plan.notes + selection.notes + _describe(plan, used, exported)
    )
    found.trials, found.heeded = selection.single, {"where", "columns"}
    if OPEN_END in found.notes:  # It is a signal from the text reader, and not for the user.
        found.notes.remove(OPEN_END)
        if len(table.headers) - 1 in used and not exported:
            _blank_cut_row(found)
    selection.drop_marked(found, cells)
    if exported:
        _apply_signature(found, table.preview[0][-len(SIGNATURE) :])
    heed(found, table.preamble, "The header")
    return found


def _sightings(plan: Plan, cells: LoadedColumns, exported: bool) -> Sightings:
    table = plan.table
    animals = _animals(plan, cells, exported)
    groups = list(plan.groups.values())
    first = groups[0]
    across = table.headers[first.get("x", first.get("lon", 0))]
    geographic = "lon" in first or meaning(across).role == "lon" or length_unit(across) == "deg"
    unit = "m" if geographic else length_unit(across)
    axes: list[str] = [role for role in ("x", "lon", "y", "lat", "z") if role in first]
    positions = _vectors(table, cells, groups, axes, unit)
    found = Sightings(animals.codes, animals.names, positions, length_unit=unit, geographic=geographic)
    rates = ["vx", "vy", "vz"][: len(axes)]
    if all(rate in group for group in groups for rate in rates):
        found.velocities = _vectors(table, cells, groups, rates, unit)
    elif "vx" in first:
        found.notes.append("The file's velocities lack a component, so they were not used.")
    return found


def _animals(plan: Plan, cells: LoadedColumns, exported: bool) -> Labels:
    if not plan.ids:
        return Labels(np.repeat(np.arange(len(plan.groups)), cells.rows), list(plan.groups))
    if exported:
        column = cells.labels[plan.ids[0]]
        return Labels(column.codes, [_unmarked(name) for name in column.names])
    candidates = {column: animal_labels(cells.labels[column]) for column in plan.ids}
    if not any(ids.names for ids in candidates.values()):
        if plan.one_animal:
            plan.ids = []
            return Labels(np.zeros(cells.rows, np.int64), [""])
        raise plan.unsure(
            f"the column {plan.table.titles(plan.ids)} is empty or marks every row as unassigned, so nothing "
            "links the rows into tracks (run the tracker's linking step, and export again)"
        )
    candidates = {column: ids for column, ids in candidates.items() if ids.names}
    # A column that never repeats numbers the rows, as TrackMate's ID does.
    repeating = {c: ids for c, ids in candidates.items() if 0 < len(ids.names) < (ids.codes >= 0).sum()}
    # An animal's own name reads better than the number of its tag.
    (best, animals), *others = sorted(
        (repeating or candidates).items(), key=lambda item: "tag" in plan.table.headers[item[0]].lower()
    )
    for _, other in others:
        pairs = len(np.unique(animals.codes * (len(other.names) + 1) + other.codes))
        if not pairs == len(np.unique(animals.codes)) == len(np.unique(other.codes)):
            raise plan.unsure(f"the animal could be named by any of {plan.table.titles(plan.ids)}")
    if are_parts(animals.names) and not plan.options.names_columns:
        raise plan.unsure(f"{plan.table.title(best)} names parts of a body, not animals")
    plan.ids = [best]
    return animals


def _vectors(table: Table, cells: LoadedColumns, groups: list[Group], roles: list[str], unit: str) -> Floats:
    """The groups' columns one below the other, all in one unit of length."""
    vectors = np.empty((len(groups), cells.rows, len(roles)))
    for k, group in enumerate(groups):
        for axis, role in enumerate(roles):
            own = length_unit(table.headers[group[role]])
            vectors[k, :, axis] = cells.numbers[group[role]]
            if own in METRES and unit in METRES:
                vectors[k, :, axis] *= METRES[own] / METRES[unit]
            elif unit and own not in ("", "deg", unit) and not role.startswith("v"):
                raise UserError(
                    f"{table.title(group[role])} is in {own}, but other coordinates are in {unit}"
                )
    return vectors.reshape(-1, len(roles))


def _set_clock(found: Sightings, plan: Plan, cells: LoadedColumns, dated: bool) -> None:
    """Take the frame numbers and times from their columns."""
    repeats = len(plan.groups)
    if plan.frame is not None:
        found.frames = np.tile(cells.numbers[plan.frame], repeats)
    if plan.time is not None and dated:
        dates = None if plan.date is None else cells.labels[plan.date]
        found.times = np.tile(dated_seconds(cells.labels[plan.time], dates), repeats)
        found.tick, found.dated = 1.0, True
    elif plan.time is not None:
        unit = time_unit(plan.table.headers[plan.time])
        if unit != "frame":
            found.times, found.tick = np.tile(cells.numbers[plan.time], repeats), SECONDS.get(unit)
        elif found.frames is None:
            found.frames = np.tile(cells.numbers[plan.time], repeats)


def _use_row_order(found: Sightings, plan: Plan) -> None:
    """Let the order of the rows stand in for a missing id or time column."""
    timed = found.frames is not None or found.times is not None
    one_group = len(plan.groups) == 1 and not plan.options.wide
    # In a folder, a file without ids may be a single animal.
    if not plan.ids and one_group and (plan.table.framed or not plan.one_animal):
        _animals_by_order(found, plan, timed)
    elif not timed and plan.ids and len(found.ids) > 1:
        _frames_by_animal(found, plan)
    elif not timed:
        _frames_by_row(found, len(plan.groups))


def _frames_by_animal(found: Sightings, plan: Plan) -> None:
    found.frames = count_within(found.animals).astype(np.float64)
    if not found.frames[found.animals >= 0].any():
        found.notes.append("There is no time column and each animal has one row, so this is a single frame.")
        return
    # Animals that come or go would be put into the wrong frames. Only the last frame may be incomplete.
    uneven = np.ptp(np.bincount(found.animals[found.animals >= 0])) > 1
    steps = Steps(found.animals, found.frames, found.positions)
    if uneven or len(steps) < 4 or steps.jumpiness([0, 1]) > PLAUSIBLE:
        raise plan.unsure("no column gives the time or the frame, and the order of the rows does not")
    found.notes.append(
        "There is no time column, so each animal's rows are its frames, in the order of the file."
    )


def _frames_by_row(found: Sightings, groups: int) -> None:
    rows = len(found.animals) // groups
    found.unclocked = True
    found.frames = np.tile(np.arange(rows, dtype=np.float64), groups)
    found.notes.append("There is no time column, so each row is one frame, in the order of the file.")
    leading = found.positions[:rows, 0]
    if groups > 1 and rows > 2 and leading[0] in (0, 1) and (np.diff(leading) == 1).all():
        found.notes.append("The first x counts up by one; if it is the frame number, pass --columns frame.")


def _animals_by_order(found: Sightings, plan: Plan, timed: bool) -> None:
    table = plan.table
    # Once --where has taken rows out, the blocks no longer match them.
    by_blocks = (table.framed or not timed) and not plan.options.where
    blocks = table.blocks(len(found.animals)) if by_blocks else None
    order = order_of_rows(found.positions, found.clock if timed else None, blocks, table.framed and by_blocks)
    if order is None:
        raise plan.no_animals()
    found.animals, frames, note = order
    found.ids = [str(animal + 1) for animal in range(found.animals.max() + 1)]
    found.frames = found.frames if timed else frames.astype(np.float64)
    found.by_order = not table.framed
    found.notes.append(note)


def _ask_for_unnamed(found: Sightings, plan: Plan) -> None:
    """Ask the user, instead of trusting the order of the rows, if an unused column seems to hold ids or times."""
    lacking = {"id"} if found.by_order else set()
    if (plan.ids or found.by_order) and plan.time is None and plan.frame is None and found.clock.any():
        lacking |= {"t", "frame"}
    if lacking:
        question = plan.unsure(
            "no header names the animal" if "id" in lacking else "no header gives the time"
        )
        if lacking & set(question.roles):
            raise question


def _blank_cut_row(found: Sightings) -> None:
    """A last line with no line end is cut inside a number if its animal leaps, or is in two places at once."""
    own = np.flatnonzero(found.animals == found.animals[-1])
    steps = np.abs(np.diff(found.positions[own], axis=0)).max(axis=1)
    if len(steps) >= 4 and (
        steps[-1] > 4 * np.quantile(steps[-50:-1], 0.9) > 0 or found.clock[-1] in found.clock[own[:-1]]
    ):
        found.positions[-1] = np.nan
        found.notes.append(
            "The last line has no line end and does not continue its track, so it was taken as cut short and left out."
        )


def _describe(plan: Plan, used: set[int], exported: bool) -> list[str]:
    table = plan.table
    clock = {"t": plan.time, "date": plan.date, "frame": plan.frame}
    roles = {"id": plan.ids[0] if plan.ids else None, **clock, **next(iter(plan.groups.values()))}
    pairs = ", ".join(f"{role} = {table.title(c)}" for role, c in roles.items() if c is not None)
    if len(plan.groups) > 1:
        notes = [f"A wide table of {len(plan.groups):,} groups of columns; for the first animal, {pairs}."]
    else:
        notes = [f"Columns: {pairs}."]
    unused = [column for column in range(len(table.headers)) if column not in used]
    if unused and not exported:
        notes.append(f"Not used: {table.titles(unused, 12)}.")
    return notes


def _apply_signature(found: Sightings, cells: list[str]) -> None:
    clock, length, box = cells
    side = number(box, "." if "." in box else ",")
    if side is None or side <= 0 or np.isinf(side):
        raise UserError(f"its periodic box is {box!r}; it must be a positive number, or empty")
    found.exported, found.length_unit = True, _unmarked(length)
    found.periods = () if np.isnan(side) else (side,) * 3
    found.tick = 1.0 if clock == "s" else None


def _unmarked(text: str) -> str:
    """Undo the mark that keeps a spreadsheet from running text as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text
