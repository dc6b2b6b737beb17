"""LAMMPS text dumps, of the styles atom and custom."""

import re

import numpy as np

from ...base.errors import UserError
from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.snapshots import Heading, Lines, read_snapshots, row_count
from ..tables.table import named_table, shown

# Best first: unwrapped, as they are, and either of those as shares of the box.
_ENDINGS = ("u", "", "su", "s")
_POSITIONS = {name for axis in "xyz" for name in (f"i{axis}", *(axis + end for end in _ENDINGS))}
_UNITS = {"si": ("m", 1.0), "cgs": ("cm", 1.0), "micro": ("µm", 1e-6)}


def read(source: TrackFile) -> Sightings | None:
    if not re.search(r"^\s*ITEM: TIMESTEP\s*\n.*\n\s*ITEM: NUMBER OF ATOMS", source.head, re.MULTILINE):
        return None
    dump = read_snapshots(source, _heading, {*_POSITIONS, "vx", "vy", "vz"}, ("id",))
    if "id" not in dump.columns:
        raise UserError(
            "its atoms have no id, and LAMMPS keeps them in no fixed order; add id to the dump command"
        )
    ending = next((end for end in _ENDINGS if {f"x{end}", f"y{end}"} <= dump.columns.keys()), None)
    if ending is None:
        raise UserError("it has no positions; add x y z to the dump command")
    facts = [heading.facts for heading in dump.headings]
    bounds = np.array([fact["bounds"] for fact in facts])
    columns = {"frame": dump.each([fact["TIMESTEP"] for fact in facts])}
    if all("TIME" in fact for fact in facts):
        columns["time"] = dump.each([fact["TIME"] for fact in facts])
    for place, axis in enumerate("xyz"):
        if axis + ending in dump.columns:
            low, side = dump.each(bounds[:, place, 0]), dump.each(bounds[:, place, 1] - bounds[:, place, 0])
            values = dump.numbers(axis + ending)
            columns[axis] = low + values * side if "s" in ending else values
            if "u" not in ending and f"i{axis}" in dump.columns:
                columns[axis] = columns[axis] + dump.numbers(f"i{axis}") * side
    others = {name: column for name, column in dump.columns.items() if name not in _POSITIONS}
    found = table_sightings(named_table(others | columns, ["A LAMMPS dump.", *dump.notes]), source)
    found.length_unit, found.tick = _UNITS.get(facts[0].get("UNITS"), ("", None))
    if (bounds == bounds[0]).all():
        found.corner = tuple(bounds[0, :, 0].tolist())
        found.periods = tuple((np.diff(bounds[0])[:, 0] * facts[0]["periodic"]).tolist())
    elif any(facts[0]["periodic"]):
        found.notes.append("Its periodic box changes size, so distances are not taken across the walls.")
    return found


def _heading(lines: Lines) -> Heading | None:
    facts: dict[str, object] = {}
    count = None
    for number, line in lines:
        if not line.strip() or line.startswith("#"):
            continue
        mark, _, item = " ".join(line.split()).partition(" ")
        if mark != "ITEM:" and line.endswith("\n"):
            raise UserError(f"line {number:,} has {shown(line.strip())}, where ITEM: is needed")
        if item.startswith("ATOMS") and line.endswith("\n"):
            if count is None or not {"TIMESTEP", "bounds"} <= facts.keys():
                raise UserError(f"the atoms on line {number:,} come with no timestep, count or box")
            return Heading(number, count, item.split()[1:], facts)
        if item == "NUMBER OF ATOMS":
            count = row_count(*next(lines))
        elif item.startswith("BOX BOUNDS"):
            rows = [_numbers(*next(lines), 2) for _ in "xyz"]
            if any(any(row[2:]) for row in rows) or "abc" in item:
                raise UserError("its box is tilted, and only upright boxes are read")
            facts["bounds"] = [row[:2] for row in rows]
            facts["periodic"] = [walls == "pp" for walls in ["", "", "", *item.split()][-3:]]
        elif item in ("TIMESTEP", "TIME"):
            facts[item] = _numbers(*next(lines), 1)[0]
        else:
            facts[item] = next(lines)[1].strip()
    if facts:
        raise StopIteration
    return None


def _numbers(number: int, line: str, least: int) -> list[float]:
    if not line.endswith("\n"):
        raise StopIteration
    try:
        values = [float(word) for word in line.split()]
    except ValueError:
        values = []
    if len(values) < least or not np.isfinite(values).all():
        raise UserError(f"line {number:,} has {shown(line.strip())}, where plain numbers are needed")
    return values
