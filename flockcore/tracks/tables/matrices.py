"""Finding the tracks among a binary file's arrays, and which way round they lie."""

import re
from collections import Counter, defaultdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import UserError
from ..limits import MOST_COLUMNS, check_files, check_places, check_rows
from ..options import TrackOptions
from ..sightings import Sightings, TrackFile, Variables, from_block
from .gathering import Reader, gather
from .layouts import table_sightings
from .names import SECONDS, length_unit, meaning, time_unit
from .spelling import natural_order
from .stated import RATE_NAME, set_rate
from .table import Misfit, NoRows, array_table, shown

Array = NDArray[Any]

_TRACK_NAMES = re.compile(r"pos|positions?|traj|trajector(y|ies)|tracks?|xyz?|coords?|coordinates|data")
_UNIT_NAME = re.compile(r"(length_?|spatial_?)?units?")
_LOOSE = "vectors"


def matrix_sightings(variables: Variables, source: TrackFile, likely: str | None = None) -> Sightings:
    """Each matrix is a table, and so are the vectors that share a struct, a group or the top of the file."""
    groups: dict[str, Variables] = defaultdict(dict)
    facts: dict[str, Variables] = defaultdict(dict)
    for name, array in variables.items():
        if array.size == 1:
            facts[_parent(name)][name] = array
        elif array.size and "@" not in name:
            groups[_parent(name)][name] = array
    if not groups:
        raise NoRows("it has no rows")
    tables: dict[str, Reader] = {}
    named = []
    clocks = {
        n: a.ravel() for n, a in groups.get("", {}).items() if max(a.shape) == a.size and _role(n) == "t"
    }
    for parent, arrays in groups.items():
        vectors = {name: array.ravel() for name, array in arrays.items() if max(array.shape) == array.size}
        matrices = _stacked(
            {name: a for name, a in arrays.items() if name not in vectors and a.dtype.kind != "U"}
        )
        roles = set(map(_role, vectors))
        if (plain := {"x", "y"} <= roles or {"lon", "lat"} <= roles) or (len(vectors) > 1 and not matrices):
            tables[parent or _LOOSE] = partial(_heeding, facts, parent, partial(_from_vectors, vectors))
            named += [parent or _LOOSE] * plain
        for name, array in matrices.items():
            tables[name] = partial(_heeding, facts, name, partial(_from_array, name, array, vectors | clocks))
    if not tables:
        raise Misfit("it holds a single row or column of numbers, which is not a set of tracks")
    check_files(len(tables))
    tables = dict(sorted(tables.items(), key=lambda item: natural_order(item[0])))
    # The first of these that fits just one table settles it: x and y by name, a customary name, as many
    # columns as the user gave roles.
    planes = [name for name in tables if ", " in name]
    custom = [name for name in tables if _TRACK_NAMES.fullmatch(_leaf(name).lower())]
    given = len(source.options.by_position)
    exact = [
        name
        for name in tables
        if name in variables and variables[name].ndim == 2 and min(variables[name].shape) == given
    ]
    rivals = next((names for names in (named + planes, custom, exact) if names), [])
    rivals = [name for name in rivals if name in custom] or rivals
    return gather(
        tables, source, likely=likely if likely in tables else rivals[0] if len(rivals) == 1 else None
    )


def _parent(name: str) -> str:
    return name.partition("@")[0] if "@" in name else name.rpartition(".")[0]


def _leaf(name: str) -> str:
    return re.split(r"[.@]", name)[-1]


def _role(name: str) -> str:
    return meaning(_leaf(name)).role


def _heeding(facts: dict[str, Variables], table: str, read: Reader, source: TrackFile) -> Sightings:
    """Read a table, with the frame rate and the unit that stand nearest to it."""
    found = read(source)
    parts = table.partition(", ")[0].split(".")
    near = [facts.get(".".join(parts[:depth]), {}) for depth in range(len(parts), -1, -1)]
    rates = (
        {}
        if len(facts) > 100
        else {n: a for group in facts.values() for n, a in group.items() if _is_rate(n, a)}
    )
    # A rate in another struct counts if it is the only one.
    for group in (*near, rates if len(rates) == 1 else {}):
        for name, array in group.items():
            if _is_rate(name, array):
                set_rate(found, float(array.item()), shown(name.lstrip("@")))
            elif _UNIT_NAME.fullmatch(_leaf(name).lower()) and not found.length_unit:
                found.length_unit = length_unit(f"({array.item()})").replace("deg", "")
    return found


def _is_rate(name: str, array: Array) -> bool:
    return array.dtype.kind != "U" and bool(RATE_NAME.fullmatch(_leaf(name).lower()))


def _from_vectors(vectors: Variables, source: TrackFile) -> Sightings:
    across = [len(vector) for name, vector in vectors.items() if _role(name) in ("x", "lon")]
    rows = Counter(across or map(len, vectors.values())).most_common(1)[0][0]
    check_rows(rows)
    columns = {name: vector for name, vector in vectors.items() if len(vector) == rows}
    note = "Variables of one length were read as the columns of a table."
    return table_sightings(array_table(list(columns.values()), list(map(_leaf, columns)), [note]), source)


def _stacked(matrices: Variables) -> Variables:
    """Matrices named x, y and perhaps z, made one array."""
    planes = [[name for name in matrices if _role(name) == axis] for axis in "xyz"]
    names = [name for plane in planes for name in plane]
    alike = len({matrices[name].shape for name in names}) == 1
    if not alike or [len(plane) for plane in planes] not in ([1, 1, 0], [1, 1, 1]):
        return matrices
    others = {name: array for name, array in matrices.items() if name not in names}
    return {", ".join(names): np.stack([matrices[name] for name in names], axis=-1), **others}


def _from_array(name: str, array: Array, vectors: Variables, source: TrackFile) -> Sightings:
    what = f"{shown(name) if name else 'The array'} ({' × '.join(map(str, array.shape))})"
    if array.ndim == 2:
        return _from_matrix(array, what, source)
    # NumPy arrays are expected as (frames, animals, axes); MATLAB has no such custom.
    matlab = source.start.startswith(b"MATLAB") or source.path.suffix.lower() == ".mat"
    return _from_block(array, what, source.options, matlab, vectors)


def _from_matrix(matrix: Array, what: str, source: TrackFile) -> Sightings:
    turned = matrix.shape[1] > matrix.shape[0]
    if source.options.wide:
        # A short recording of many animals is wider than it is long, so the motion has the last word.
        as_stored, other = _roughness(matrix, 1), _roughness(matrix.T, 1)
        turned = other < as_stored if min(as_stored, other) * 3 < max(as_stored, other) else turned
    rows = matrix.T if turned else matrix
    check_rows(len(rows))
    if rows.shape[1] > MOST_COLUMNS:
        raise UserError(f"it is too wide: the limit is {MOST_COLUMNS:,} columns")
    note = f"{what} was read as a table" + ", with its rows as the columns" * turned + "."
    return table_sightings(array_table(list(rows.T), [""] * rows.shape[1], [note]), source)


def _from_block(
    array: Array, what: str, options: TrackOptions, matlab: bool, vectors: Variables
) -> Sightings:
    sizes = (len(options.wide),) if options.wide else (2, 3)
    candidates = [axis for axis, size in enumerate(array.shape) if size in sizes]
    if array.ndim != 3 or not candidates:
        raise Misfit(f"it holds an array of shape {array.shape}; tracks need (frames, animals, 2 or 3)")
    if 2 not in candidates and len(candidates) > 1:
        raise UserError(
            f"either of two axes of its {array.shape} array could hold the coordinates; pass --wide xy or "
            "--wide xyz, or save it as (frames, animals, 2 or 3)"
        )
    block = np.moveaxis(array, candidates[-1], 2)
    axes = [axis for axis in range(3) if axis != candidates[-1]]
    customary = candidates[-1] == 2 and not matlab
    if not customary and block.shape[1] > block.shape[0]:
        block, axes = block.swapaxes(0, 1), axes[::-1]
    if _tracks_run_across(block):
        block, axes = block.swapaxes(0, 1), axes[::-1]
    frames, animals, _ = block.shape
    check_places(frames, animals, frames * animals)
    notes = [f"{what} has frames along axis {axes[0] + 1} and animals along axis {axes[1] + 1}."]
    if options.by_position or options.by_header:
        notes.append("An array of three axes has no columns, so the roles given were not used.")
    found = from_block(block.swapaxes(0, 1), [str(animal) for animal in range(animals)], None, notes)
    for name, vector in vectors.items():
        if len(vector) == frames and _role(name) == "t" and vector.dtype.kind != "U" and found.times is None:
            found.times = np.tile(vector.astype(np.float64), animals)
            found.tick = SECONDS.get(time_unit(_leaf(name)))
            found.notes.append(f"The times are {shown(name)}.")
    return found


def _tracks_run_across(block: Array) -> bool:
    """Whether the second axis is clearly time: paths are smooth, and the order of animals is not."""
    across = block.swapaxes(0, 1)
    if not all(_roughness(across, order) * 3 < _roughness(block, order) for order in (1, 2)):
        return False
    # Animals set out in an even row are smooth too, and perfectly so.
    return block.shape[1] > block.shape[0] or _roughness(across, 2) > 1e-6 * _roughness(across, 1)


def _roughness(array: Array, order: int) -> float:
    """The typical difference of that order along the first axis; NaN where there is none to take."""
    sample = array[:500, :500].astype(np.float64)
    steps = np.abs(np.diff(sample, order, axis=0))
    steps = steps[np.isfinite(steps)]
    return float(np.quantile(steps, 0.75)) if len(steps) else np.nan
