"""XYZ and extended XYZ: for each frame a count, a line of keys, and a row for each particle."""

import re
from functools import lru_cache
from itertools import takewhile

import numpy as np

from ...base.errors import UserError
from ..limits import MOST_VALUES
from ..motion import Steps
from ..sightings import UNUSABLE_BOX, Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.snapshots import Heading, Lines, Snapshots, read_snapshots, row_count
from ..tables.spelling import is_number, number
from ..tables.table import Labels, array_table, named_table, shown

_KEY = re.compile(r'(?<![\w.])(\w+) *[=:] *("[^"]*"|\{[^}]*\}|\[[^=]*\]|[^\s,]+)')
# The names of the position and the velocity in Properties, and what they put before x, y and z.
_VECTORS = dict.fromkeys(("pos", "position", "positions"), "")
_VECTORS |= dict.fromkeys(("velo", "vel", "velocity", "velocities"), "v")
_NUMBERS = ("x", "y", "z", "vx", "vy", "vz")


def read(source: TrackFile) -> Sightings | None:
    opening = re.match(r"\s*\d+[ \t]*\n(.*)\n(.*)", source.head)
    if not opening:
        return None
    plain = source.path.suffix.lower() in (".xyz", ".extxyz")
    extended = "properties" in (key.lower() for key, _ in _KEY.findall(opening[1][:10_000]))
    # Under another suffix, the count has to come again where the second frame should start.
    count, *rest = source.head.split("\n")
    recurs = count.strip().isdecimal() and len(count) < 9 and rest[int(count) + 1 :][:1] == [count]
    looks_plain = plain or (recurs and not re.search(r"\bx\s+y\b", opening[1]))
    if not (extended or (looks_plain and not re.search("[,;(]", opening[2]))):
        return None
    if source.options.wide:
        raise UserError("it is an XYZ file, which has a row for each particle; leave out --wide")
    # Plain XYZ names no columns, so they are numbered until their contents have been seen.
    numbered = [str(column) for column in range(len(opening[2].split()))]
    texts = [name for name, cell in zip(numbered, opening[2].split(), strict=True) if not is_number(cell)]
    numbers = (*_NUMBERS, *(name for name in numbered[:MOST_VALUES] if name not in texts))
    frames = read_snapshots(source, lambda lines: _heading(lines, numbered), numbers, ("id", "name", *texts))
    keys = [heading.facts for heading in frames.headings]
    if extended:
        columns = {"id": _ids(frames), **{n: c for n, c in frames.columns.items() if n not in ("id", "name")}}
    elif not (columns := _standard_columns(frames, source)):
        own = [frames.columns[name] for name in numbered[:MOST_VALUES]]
        blocks = frames.each(range(len(keys))).astype(np.int64)
        table = array_table(own, [""] * len(own), ["An XYZ file.", *frames.notes], blocks, framed=True)
    steps, times = _of_each(keys, "timestep", "step", "frame"), _of_each(keys, "time", "t")
    counted = steps is not None and (np.diff(steps) > 0).all()
    clocks = {"frame": frames.each(steps if steps is not None and counted else range(len(keys)))}
    if times is not None:
        clocks["time"] = frames.each(times)
    if columns:
        table = named_table(columns | clocks, ["An XYZ file.", *frames.notes])
    found = table_sightings(table, source)
    if not columns and not {"t", "frame"} & set(source.options.by_position) and not source.options.where:
        found.frames, found.times = clocks["frame"], clocks.get("time")
    _set_box(found, keys)
    if "time_unit" in keys[0] and not source.options.names_columns:
        _as_exported(found, frames)
    return found


def _standard_columns(frames: Snapshots, source: TrackFile) -> dict[str, np.ndarray | Labels]:
    """The ids and positions of plain XYZ, or nothing where the user names the columns or has to.

    The standard is a species, x, y and z. People leave out the species, or put a velocity in the place of z.
    """
    values = [frames.columns[name] for name in sorted(frames.columns, key=int)]
    if len(values) < 2:
        raise UserError("its rows do not hold an x and a y")
    if source.options.by_position:
        return {}
    first, most = values[0], max(heading.count for heading in frames.headings)
    species = isinstance(first, Labels) or ((first == np.rint(first)).all() and len(np.unique(first)) <= most)
    after_species = values[1:] if species and len(values) > 2 else values
    numbers = list(takewhile(lambda column: isinstance(column, np.ndarray), after_species))
    if len(numbers) > 3 and not species:
        return {}
    ids = _ids(frames)
    if len(numbers) > 3:
        steps = Steps(np.asarray(ids), frames.each(range(len(frames.headings))), np.array(numbers[:6]).T)
        solid = len(numbers) > 4 and steps.is_rate(3, 0)
        if not solid and steps.is_rate(2, 0, 0.5) and steps.is_rate(3, 1, 0.5):
            return {}
    return {"id": ids, **dict(zip("xyz", numbers, strict=False))}


def _heading(lines: Lines, numbered: list[str]) -> Heading | None:
    first = next((pair for pair in lines if pair[1].strip()), None)
    if first is None:
        return None
    count = row_count(*first)
    line, text = next(lines)
    keys = {key.lower(): value.strip('"') for key, value in _KEY.findall(text[:10_000])}
    columns = _columns(keys.pop("properties")) if "properties" in keys else numbered
    return Heading(line, count, columns, keys)


@lru_cache(maxsize=1)
def _columns(properties: str) -> list[str]:
    if not re.fullmatch(r"([^:]+:[SIRL]:\d{1,3}:)+", properties + ":", re.IGNORECASE):
        raise UserError(f"its Properties, {shown(properties)}, are not triples such as pos:R:3")
    parts = properties.lower().split(":")
    columns = []
    for name, size in zip(parts[::3], map(int, parts[2::3]), strict=True):
        if name in _VECTORS and size in (2, 3):
            columns += [_VECTORS[name] + axis for axis in "xyz"[:size]]
        else:
            columns += [name] if size == 1 else [""] * size
    return columns


def _ids(frames: Snapshots) -> np.ndarray | Labels:
    if named := [frames.columns[name] for name in ("id", "name") if name in frames.columns]:
        return named[0]
    counts = {heading.count for heading in frames.headings}
    if len(counts) > 1:
        raise UserError(
            "its frames differ in their number of particles, and no id column says which is which"
        )
    return np.tile(np.arange(1, counts.pop() + 1), len(frames.headings))


def _of_each(keys: list[dict[str, str]], *names: str) -> list[float] | None:
    """The number that every frame gives under one of these names."""
    for name in names:
        values = [number(frame.get(name, "x"), ".") for frame in keys]
        if None not in values:
            return [value for value in values if value is not None]
    return None


def _vector(text: str) -> list[float]:
    values = [number(word, ".") for word in re.findall(r"[^\s,\[\]{}]+", text)]
    if not all(value is not None and np.isfinite(value) for value in values):
        raise UserError(f"its box, {shown(text)}, is not a list of numbers")
    return [value for value in values if value is not None]


def _set_box(found: Sightings, keys: list[dict[str, str]]) -> None:
    walls = [word[0] in "Tt1" for word in re.findall(r"\w+", keys[0].get("pbc", "T T T"))]
    if "lattice" not in keys[0] or not any(walls):
        return
    cell = _vector(keys[0]["lattice"])
    matrix = np.reshape(cell, (3, 3)) if len(cell) == 9 else np.diag(cell)
    upright = matrix.shape == (3, 3) and len(walls) == 3 and (matrix == np.diag(np.diag(matrix))).all()
    if not upright or len({frame.get("lattice") for frame in keys}) > 1:
        found.notes.append(UNUSABLE_BOX)
        return
    found.periods = tuple((np.abs(np.diag(matrix)) * walls).tolist())
    found.corner = tuple(_vector(keys[0].get("origin", "")))


def _as_exported(found: Sightings, frames: Snapshots) -> None:
    """Our own file: names for the ids, units, and a z of zeros for two dimensions."""
    keys = frames.headings[0].facts
    found.exported, found.length_unit = True, keys.get("length_unit", "")
    found.tick = 1.0 if keys["time_unit"] == "s" else None
    if not found.positions[:, 2:].any():
        found.flatten()
    ids, names = frames.columns.get("id"), frames.columns.get("name")
    if isinstance(ids, Labels) and isinstance(names, Labels):
        rows = np.unique(ids.codes, return_index=True)[1]
        named = {ids.names[ids.codes[row]]: names.names[names.codes[row]] for row in rows}
        if len(set(named.values())) == len(named):
            found.ids = [named.get(name, name) for name in found.ids]
