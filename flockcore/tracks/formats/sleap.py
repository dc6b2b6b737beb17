"""SLEAP's analysis files: HDF5 with an array of tracks, nodes and frames, or CSV with x and y for each node."""

import re

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UserError
from ..sightings import Sightings, TrackFile, Variables, from_block
from ..tables.layouts import table_sightings
from ..tables.selection import best_part, most_found, part_note
from ..tables.text import text_table

_AXES = ("node", "track", "frame", "xy")


def read(source: TrackFile) -> Sightings | None:
    variables = source.variables or {}
    if {"tracks", "node_names"} <= variables.keys() and variables["tracks"].ndim == 4:
        return _from_hdf5(variables)
    if {"frames.frame_idx", "instances.track"} <= variables.keys():
        raise UserError("it is a SLEAP project; export it as an analysis HDF5 or CSV file")
    return _from_csv(source) if re.search(r"\binstance\.score\b", source.head, re.IGNORECASE) else None


def _from_hdf5(variables: Variables) -> Sightings:
    if "tracks@dims" in variables:
        stored = re.findall(r"[a-z]+", " ".join(map(str, variables["tracks@dims"].flat)))
    elif variables.get("@transpose", np.ones(1)).all():
        stored = ["track", "xy", "node", "frame"]
    else:
        stored = ["frame", "node", "xy", "track"]
    if sorted(stored) != sorted(_AXES) or variables["tracks"].dtype.kind == "U":
        raise UserError("its SLEAP tracks are not numbers along the axes frame, track, node and xy")
    nodes = variables["tracks"].transpose([stored.index(axis) for axis in _AXES])
    parts, ids = (names_of(variables, f"{_AXES[k]}_names", nodes.shape[k]) for k in (0, 1))
    return best_node(nodes, parts, ids, "A SLEAP analysis file.")


def best_node(nodes: Floats, parts: list[str], ids: list[str], title: str) -> Sightings:
    """Sightings from a (body parts, animals, frames, axes) array, at the part that is found most often."""
    if nodes.shape[3] not in (2, 3) or not nodes.size or nodes.dtype.kind == "U":
        raise UserError("its tracks have no x and y")
    best = most_found(dict(zip(parts, nodes, strict=True)))
    notes = [title, part_note(best)] if len(parts) > 1 else [title]
    return from_block(nodes[parts.index(best)], notes, ids)


def names_of(variables: Variables, key: str, count: int) -> list[str]:
    names = [str(name) for name in variables.get(key, np.empty(0)).flat]
    return names if len(names) == len(set(names)) == count else [str(place) for place in range(count)]


def _from_csv(source: TrackFile) -> Sightings:
    table = text_table(source)
    column = {header.lower(): place for place, header in enumerate(table.headers)}
    nodes = [name[:-2] for name in column if name.endswith(".x") and f"{name[:-2]}.y" in column]
    if not nodes or source.naming(x=0, y=0) is source:
        return table_sightings(table, source)
    best = best_part(table, {node: [column[f"{node}.x"]] for node in nodes})
    found = table_sightings(table, source.naming(x=column[f"{best}.x"], y=column[f"{best}.y"]))
    found.notes.append(part_note(best))
    return found
