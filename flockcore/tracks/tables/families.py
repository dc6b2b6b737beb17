"""What the labels of a wide table's groups of columns stand for: animals, arenas or body parts."""

import re
from collections import defaultdict
from collections.abc import Collection

from ..options import TrackOptions
from .names import BODY_PART, SUBJECT, TRIAL
from .questions import SeveralFlocks
from .selection import best_part, matching, part_note
from .spelling import natural_order
from .table import Table, folded, shown

Group = dict[str, int]

_POINTS = re.compile(r"pose|point|\bkp|node|marker|cam|joint|part|corner|box")
_LIMBS = re.compile(r"\b(leg|wing|fin|spine|seg|segment|midline|limb|paw|antenna|ear|eye|tail|bp|landmark)\b")


def one_trial(groups: dict[str, Group], options: TrackOptions) -> tuple[dict[str, Group], str]:
    """The groups of one arena, where labels read "arena 0 ind 1", and the key of `where` that chose it."""
    found = {label: re.search(rf"\b({TRIAL.pattern}) (?P<value>\w+)", label) for label in groups}
    if not groups or not all(found.values()):
        return groups, ""
    values = {label: match["value"] for label, match in found.items() if match}
    word = next(match[1] for match in found.values() if match)
    distinct = sorted(set(values.values()), key=natural_order)
    key = next((key for key in options.where if folded(key) == word), "")
    if not key and len(distinct) > 1:
        raise SeveralFlocks(distinct, options, word.capitalize())
    chosen = matching(distinct, options.where[key], shown(key)) if key else set()
    return {label: group for label, group in groups.items() if not chosen or values[label] in chosen}, key


def one_part(groups: dict[str, Group], table: Table) -> tuple[dict[str, Group], str]:
    """A group for each animal, where labels read "fish 1 head" and "fish 1 tail", and a note."""
    parts: dict[str, dict[str, Group]] = defaultdict(dict)
    for label, group in groups.items():
        if not (part := BODY_PART.search(label)):
            return groups, ""
        parts[part[0]][" ".join(label.replace(part[0], " ", 1).split())] = group
    animals = {animal for members in parts.values() for animal in members}
    shared = {part: members for part, members in parts.items() if members.keys() == animals}
    if len(shared) < 2 or len(animals) < 2 or "" in animals or animals & {"left", "right", "l", "r"}:
        return groups, ""
    best = best_part(table, {part: [min(g.values()) for g in shared[part].values()] for part in shared})
    return shared[best], part_note(best)


def are_animals(labels: Collection[str]) -> bool:
    """Whether the labels differ only by a number or a letter, and name no body part such as "leg 1"."""
    first = next(iter(labels))
    limbs = _LIMBS.search(first) and not re.search(rf"\b{SUBJECT}\b", first)
    stems = {re.sub(r"\d+|\b\w\b|\s", "", label) for label in labels}
    return len(stems) == 1 and not limbs and not _POINTS.search(first)


def are_parts(labels: Collection[str]) -> bool:
    """Whether these are beyond doubt the parts of one body."""
    names = [folded(label).replace("_", " ") for label in labels]
    rest = {BODY_PART.sub("", name, 1).strip() for name in names}
    sides = {"", "left", "right", "l", "r", "base", "tip"}
    return len(names) > 1 and rest <= sides and all(map(BODY_PART.search, names))
