"""Finding the tracks among a binary file's arrays, and which of their axes are frames, animals and coordinates."""

import re
from collections import Counter, defaultdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import UserError
from ..limits import MOST_VALUES, check_columns, check_files, check_places, check_rows
from ..motion import block_steps, roughness, time_runs_across
from ..sightings import Sightings, TrackFile, Variables
from .gathering import Reader, gather
from .layouts import table_sightings
from .names import SECONDS, length_unit, meaning, time_unit
from .spelling import animal_labels, natural_order
from .stated import RATE_NAME, set_rate
from .table import LOAD_ARRAY, Misfit, NoRows, array_table, shown

Array = NDArray[Any]

_TRACK_NAMES = re.compile(r"pos|positions?|traj|trajector(y|ies)|tracks?|xyz?|coords?|coordinates|data")
_NOT_TRACKS = re.compile(
    r"v|vel|velocit(y|ies)|acc|accelerations?|forces?|headings?|orientations?|directions?|angles?|thetas?|"
    r"confidences?|likelihoods?|scores?|colou?rs?|ids?|times?",
    re.IGNORECASE,
)
_UNIT_NAME = re.compile(r"(length_?|spatial_?)?units?")
_LOOSE = "vectors"
_PLURALS = {"t": "times", "frame": "frame numbers", "id": "ids"}


def matrix_sightings(variables: Variables, source: TrackFile, likely: str | None = None) -> Sightings:
    """Each matrix is a table, and so are the vectors that share a struct, a group or the top of the file."""
    groups: dict[str, Variables] = defaultdict(dict)
    labels: dict[str, Variables] = defaultdict(dict)  # times, frame numbers and ids
    facts: dict[str, Variables] = defaultdict(dict)  # single values, such as a frame rate
    for name, array in variables.items():
        if array.size == 1:
            facts[_parent(name)][name] = array
        elif array.size and "@" not in name:
            groups[_parent(name)][name] = array
            if _label_role(name):
                labels[_parent(name)][name] = array
    if not groups:
        raise NoRows("it has no rows")
    tables: dict[str, Reader] = {}
    named = []
    for parent, arrays in groups.items():
        vectors = {name: array.ravel() for name, array in arrays.items() if max(array.shape) == array.size}
        matrices = _stacked(
            {name: a for name, a in arrays.items() if name not in vectors and a.dtype.kind != "U"}
        )
        roles = set(map(_role, vectors))
        if (plain := {"x", "y"} <= roles or {"lon", "lat"} <= roles) or (len(vectors) > 1 and not matrices):
            tables[parent or _LOOSE] = partial(
                _with_stated_units, facts, parent, partial(_from_vectors, vectors)
            )
            # Beside whole tracks, an x and a y with no time are the start, the end or some obstacles.
            if plain and (roles & {"t", "frame"} or all(array.ndim < 3 for array in variables.values())):
                named.append(parent or _LOOSE)
        # Times and ids may stand beside an array, or in any of the groups around it. The nearest come first.
        outer = [parent.rsplit(".", up)[0] for up in range(parent.count(".") + 1)]
        near = {name: array for group in (*outer, "") for name, array in labels[group].items()}
        for name, array in matrices.items():
            tables[name] = partial(_with_stated_units, facts, name, partial(_from_array, name, array, near))
    if not source.options.table:
        possible = {name: read for name, read in tables.items() if not _NOT_TRACKS.fullmatch(_leaf(name))}
        tables = possible or tables
    if not tables:
        raise Misfit(
            "it holds a single row or column of numbers, which is not a set of tracks; " + LOAD_ARRAY
        )
    check_files(len(tables))
    tables = dict(sorted(tables.items(), key=lambda item: natural_order(item[0])))
    # Three signs are tried in turn to single out one table: it has an x and a y by name; it has a customary
    # name; it has as many columns as the user gave roles.
    planes = [name for name in tables if ", " in name]
    custom = [name for name in tables if _TRACK_NAMES.fullmatch(_leaf(name).lower())]
    widths = {name: min(array.shape) for name, array in variables.items() if array.ndim == 2}
    exact = [name for name in tables if widths.get(name) == len(source.options.by_position)]
    rivals = next((names for names in (named + planes, custom, exact) if names), [])
    rivals = [name for name in rivals if name in custom] or rivals
    if likely not in tables:
        likely = rivals[0] if len(rivals) == 1 else None
    return gather(tables, source, likely=likely)


def _parent(name: str) -> str:
    return name.partition("@")[0] if "@" in name else name.rpartition(".")[0]


def _leaf(name: str) -> str:
    return re.split(r"[.@]", name)[-1]


def _role(name: str) -> str:
    return meaning(_leaf(name)).role


def _label_role(name: str) -> str:
    """The role of a variable that holds the times, frame numbers or ids, or else ""."""
    role = _role(name) or _role(name.removesuffix("s"))
    return role if role in ("t", "frame", "id") else ""


def _with_stated_units(facts: dict[str, Variables], table: str, read: Reader, source: TrackFile) -> Sightings:
    """Read a table, with the frame rate and the unit that stand nearest to it."""
    found = read(source)
    parts = table.partition(", ")[0].split(".")
    near = [facts.get(".".join(parts[:depth]), {}) for depth in range(len(parts), -1, -1)]
    searched = facts.values() if len(facts) <= 100 else ()
    rates = {name: array for group in searched for name, array in group.items() if _is_rate(name, array)}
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
    """The matrices, with any that are named x, y and perhaps z stacked into one array."""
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
    return _from_block(array, what, source, matlab, vectors)


def _from_matrix(matrix: Array, what: str, source: TrackFile) -> Sightings:
    turned = matrix.shape[1] > matrix.shape[0]
    if source.options.wide:
        # A short recording of many animals is wider than it is long, so the motion has the last word.
        as_stored, other = roughness(matrix, 1), roughness(matrix.T, 1)
        turned = bool(other < as_stored) if min(as_stored, other) * 3 < max(as_stored, other) else turned
    rows = matrix.T if turned else matrix
    check_rows(len(rows))
    check_columns(rows.shape[1])
    note = f"{what} was read as a table" + (", with its rows as the columns." if turned else ".")
    return table_sightings(array_table(list(rows.T), [""] * rows.shape[1], [note]), source)


def _value_axis(shape: tuple[int, ...], source: TrackFile) -> int:
    """The axis along which lie x, y and any other values of one animal in one frame."""
    options = source.options
    for sizes in ([len(options.by_position)], [len(options.wide)] if options.wide else [2, 3]):
        candidates = [axis for axis, size in enumerate(shape) if size in sizes]
        if len(shape) == 3 and (2 in candidates or len(candidates) == 1):
            return candidates[-1]
    if len(shape) == 3 and candidates:
        raise UserError(
            f"either of two axes of its {shape} array could hold the coordinates; pass --wide xy or "
            "--wide xyz, or save it as (frames, animals, 2 or 3)"
        )
    if len(shape) != 3 or not 3 < min(shape) <= MOST_VALUES:
        raise Misfit(f"it holds an array of shape {shape}; {LOAD_ARRAY}")
    return 2 if shape[2] <= 7 else 2 - int(np.argmin(shape[::-1]))


def _holds_more_than_points(block: Array) -> bool:
    """Whether one of three values is a time, or the first is an id or a heading."""
    start = block[:200].astype(np.float64)
    if min(start.shape[:2]) < 3:
        return False
    timed = ((start == start[:, :1]).all(axis=(0, 1)) & (np.diff(start[:, 0], axis=0) > 0).all(axis=0)).any()
    counted = (np.diff(np.sort(start[..., 0])) == 1).all() and not np.ptp(start[..., 0].min(axis=1))
    moving = (np.ptp(start, axis=0) > 0).any(axis=0).sum()
    return bool((timed and moving == 3) or (counted and moving > 1)) or block_steps(block).is_heading(0, 1, 2)


def _from_block(array: Array, what: str, source: TrackFile, matlab: bool, labels: Variables) -> Sightings:
    options, value_axis = source.options, _value_axis(array.shape, source)
    block = np.moveaxis(array, value_axis, 2)
    stored, axes = block.shape[:2], [axis + 1 for axis in range(3) if axis != value_axis]
    if (value_axis != 2 or matlab) and block.shape[1] > block.shape[0]:
        block, axes = block.swapaxes(0, 1), axes[::-1]
    # A list of times says which axis is time, if it fits only one. Otherwise the motion does.
    clocks = {a.size for n, a in labels.items() if _label_role(n) != "id"} & set(stored)
    settled = len(clocks) == 1 and stored[0] != stored[1]
    if block.shape[0] not in clocks if settled else time_runs_across(block):
        block, axes = block.swapaxes(0, 1), axes[::-1]
    frames, animals, values = block.shape
    check_places(frames, animals, frames * animals)
    notes = [f"{what} has frames along axis {axes[0]} and animals along axis {axes[1]}, counting from 1."]
    columns: dict[str, tuple[str, Array]] = {}
    for name, label in labels.items():
        role = _label_role(name)
        if label.shape == stored:
            columns.setdefault(role, (name, (label if axes[0] < axes[1] else label.T).ravel()))
        elif role == "id" and label.size == animals == len(np.unique(label)):
            columns.setdefault(role, (name, np.tile(label.ravel(), frames)))
        elif role != "id" and label.size == frames and label.dtype.kind != "U":
            columns.setdefault(role, (name, np.repeat(label.ravel(), animals)))
    notes += [f"The {_PLURALS[role]} are {shown(name)}." for role, (name, _) in columns.items()]
    rows = block.reshape(-1, values)
    by_index = any(isinstance(column, int) for column in options.by_header.values())
    named = by_index or 0 < len(options.by_position) <= values
    if named or values > 3 or (values == 3 and not options.wide and _holds_more_than_points(block)):
        blocks = np.repeat(np.arange(frames), animals)
        table = array_table(list(rows.T), [""] * values, notes, blocks, framed=True)
        found = table_sightings(table, source.given(wide=None, where={}))
        given = {*options.by_position, *options.by_header}
        found.ids = found.ids if "id" in given else [str(animal) for animal in range(animals)]
        columns = {} if given & _PLURALS.keys() else columns
    else:
        if options.by_position or options.by_header:
            notes.append(f"The array has {values} values for each animal, so the roles given were not used.")
        places = np.indices((frames, animals)).reshape(2, -1)
        ids = [str(animal) for animal in range(animals)]
        found = Sightings(places[1], ids, rows.astype(np.float64), places[0].astype(np.float64), notes=notes)
    found.heeded = {"columns"}  # They were used, or a note above says that they were not.
    for role, (name, column) in columns.items():
        table = array_table([column], [name], [])
        if role == "id":
            own = animal_labels(table.load((), [0]).labels[0])
            found.animals, found.ids = own.codes, own.names
        elif role == "frame":
            found.frames = table.load([0], ()).numbers[0]
        else:
            found.times, found.tick = table.load([0], ()).numbers[0], SECONDS.get(time_unit(_leaf(name)))
            found.frames = None if "frame" not in columns and labels[name].shape == stored else found.frames
    return found
