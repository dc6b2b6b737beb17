"""JSON and JSON Lines. Nested lists and objects become named arrays, which are read like those of a .npz."""

import json
import math
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Ints
from ...base.decoding import detect_encoding
from ...base.errors import UserError
from ..limits import DEEPEST_JSON, LARGEST_JSON, MOST_SPARSE_PLACES, check_files
from ..options import JSON_SUFFIXES
from ..sightings import Sightings, TrackFile
from ..tables.names import meaning
from ..tables.spelling import NUMERAL, numeric_order

_OPENING = re.compile(r'\s*(\[\s*)*\{\s*"|\s*\[\s*\[\s*[-\d\[]')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_SPACE = re.compile(r"\s*")


def read(source: TrackFile) -> Sightings | None:
    declared = source.path.suffix.lower() in JSON_SUFFIXES
    if not source.head or not (declared or _OPENING.match(source.head)):
        return None
    text = source.path.read_text(detect_encoding(source.path, LARGEST_JSON)).lstrip("\ufeff")
    # Setting this bit turns [ and ] into { and }.
    letters = np.frombuffer(_STRING.sub("", text).encode(), np.uint8) | 0x20
    brackets = letters[(letters == ord("{")) | (letters == ord("}"))]
    depths = np.cumsum(np.where(brackets == ord("{"), np.int8(1), np.int8(-1)), dtype=np.int32)
    if depths.max(initial=0) > DEEPEST_JSON:
        raise UserError(f"its JSON is nested too deeply: the limit is {DEEPEST_JSON} levels")
    documents: list[Any] = []
    notes = []
    decoder, at = json.JSONDecoder(parse_int=float), 0
    while (space := _SPACE.match(text, at)) and (at := space.end()) < len(text):
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if len(documents) > 1 and "\n" not in text[at:]:
                notes.append("The last line is cut short and was left out.")
                break
            if not declared and not source.head.lstrip("[ \n").startswith("{"):
                return None  # Points in brackets, as Python prints them, are read as a table.
            raise UserError(
                f"its JSON is damaged or cut short on line {error.lineno:,} ({error.msg})"
            ) from error
        documents.append(document)
    source.progress(0.5)
    variables: dict[str, NDArray[Any]] = {}
    spare = MOST_SPARSE_PLACES + len(text)
    root = documents if len(documents) == 1 else [documents]
    for name, values, index in _leaves("", root, np.empty((1, 0), np.int32)):
        shape = tuple((index.max(axis=0) + 1).tolist())
        if (spare := spare - math.prod(shape) * max(1, values.itemsize // 8)) < 0:
            raise UserError("its lists differ too much in length to be frames or tracks")
        array = np.full(shape, "" if values.dtype.kind == "U" else np.nan, values.dtype)
        array[tuple(index.T)] = values if shape else values[0]
        # A list of records, each with its point as a list, is one table.
        if array.ndim == 2 and shape[1] in (2, 3) and _is_vector(name):
            variables |= {f"{name} {axis}": column for axis, column in zip("xyz", array.T, strict=False)}
        else:
            variables[name] = array
        check_files(len(variables))
    found = source.during(0.7, 1).holding(variables)
    found.notes[:0] = ["A JSON file.", *notes]
    return found


def _is_vector(name: str) -> bool:
    """Whether a key is one such as "position" or "vel", so that its x is the record's own x or vx."""
    key = name.rpartition(".")[2]
    return bool(key) and (found := meaning(f"{key} x")).role in ("x", "vx") and not found.label


def _leaves(name: str, nodes: list[Any], index: Ints) -> Iterator[tuple[str, NDArray[Any], Ints]]:
    """The values under each path of keys. Row i of `index` has the place of node i in the lists around it."""
    kinds = set(map(type, nodes))
    kind = next((kind for kind in (dict, list, str, float, bool) if kind in kinds), None)
    if len(kinds) > 1 and kind in (dict, list):
        kept = [i for i, node in enumerate(nodes) if isinstance(node, dict if kind is dict else list)]
        nodes, index = [nodes[i] for i in kept], index[kept]
    if kind in (dict, list):
        sizes = list(map(len, nodes))
        parents = np.repeat(np.arange(len(nodes)), sizes)
    if kind is list:
        places = np.arange(len(parents)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        yield from _leaves(name, [*chain.from_iterable(nodes)], np.column_stack([index[parents], places]))
    elif kind is dict:
        keys = sorted(set(chain.from_iterable(nodes)), key=numeric_order)
        code = {key: place for place, key in enumerate(keys)}
        places = np.fromiter(map(code.__getitem__, chain.from_iterable(nodes)), np.int64, len(parents))
        members = [*chain.from_iterable(map(dict.values, nodes))]
        # Keys that differ only by a number, as "bird 1" and "bird 2" do, are treated as a list.
        if len(keys) > 1 and len({NUMERAL.sub("", key) for key in keys}) == 1:
            yield from _leaves(name, members, np.column_stack([index[parents], places]))
            return
        check_files(len(keys))
        groups = np.split(np.argsort(places, kind="stable"), np.cumsum(np.bincount(places)))
        for key, rows in zip(keys, groups, strict=False):
            joint = " " if key.lower() in ("x", "y", "z") and _is_vector(name) else "."
            inner = f"{name}{joint}{re.sub('[.@]', '_', key[:100])}".lstrip(".")
            yield from _leaves(inner, [members[row] for row in rows], index[parents[rows]])
    elif kind is str:
        texts = np.array(["" if node is None else str(node)[:40] for node in nodes])
        # JavaScript's toFixed writes numbers as text.
        plain = all(re.fullmatch(r"-?\d+\.\d+", text, re.ASCII) for text in texts)
        yield name, texts.astype(np.float64) if plain else texts, index
    elif kind:
        yield name, np.array(nodes, np.float64), index
