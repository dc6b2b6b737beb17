"""What the user says about a file, checked once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..base.errors import UserError

ROLES = ("id", "t", "frame", "x", "y", "z", "vx", "vy", "vz", "lon", "lat")
SKIP = "_"
ALL = "all"  # the value in `where` that keeps every row
WIDE_GROUPS = ("xy", "xyz")
UP_AXES = ("z", "y", "x", "-z", "-y", "-x")
# The files that are looked at in a folder or an archive. One that is opened by name may have any suffix.
SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".tab", ".gpx", ".xyz", ".extxyz", ".dump", ".lammpstrj"),
    *(".npy", ".npz", ".mat", ".h5", ".hdf5", ".nc", ".gsd"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".gz", ".bz2", ".xz"),
)
# JSON beside other files describes them, so it is read only where a folder holds nothing else.
JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")

Columns = str | Sequence[str | None] | Mapping[str, str | int]
Where = str | Sequence[str] | Mapping[str, object]

_SYNONYMS = {"time": "t", "longitude": "lon", "latitude": "lat", "": SKIP, "-": SKIP, "skip": SKIP}


@dataclass(frozen=True)
class TrackOptions:
    by_position: tuple[str, ...]
    by_header: Mapping[str, str | int]
    wide: str | None
    fps: float | None
    scale: float | None
    up: str | None
    table: str | None
    where: Mapping[str, str]
    box: float | None

    @property
    def names_columns(self) -> bool:
        return bool(self.by_position or self.by_header or self.wide)


def parse_options(
    columns: Columns | None = None,
    wide: str | None = None,
    fps: float | None = None,
    scale: float | None = None,
    up: str | None = None,
    table: str | None = None,
    where: Where | None = None,
    box: float | None = None,
) -> TrackOptions:
    return TrackOptions(
        *_parse_columns(columns),
        _one_of("wide", wide, WIDE_GROUPS),
        _positive("fps", fps),
        _positive("scale", scale),
        _one_of("up", up, UP_AXES),
        None if table is None else str(table) or None,
        _parse_where(where),
        _positive("box", box),
    )


def notes_for_recording(given: Mapping[str, object]) -> tuple[str, ...]:
    """A note that names any of these options of `read_tracks` that were given, since a recording needs none."""
    names = ", ".join(name for name, value in given.items() if value)
    note = (
        f"A Flockview recording holds its own times, units and box, so these options were not used: {names}."
    )
    return (note,) if names else ()


def _parse_where(where: Where | None) -> dict[str, str]:
    if isinstance(where, Mapping):
        return {str(column): str(value) for column, value in where.items()}
    conditions = [where] if isinstance(where, str) or not isinstance(where, Sequence) else where
    chosen: dict[str, str] = {}
    for condition in filter(None, conditions):
        column, sign, value = (part.strip() for part in str(condition).partition("="))
        if not (column and sign and value):
            raise UserError(f"where is {condition!r}; it must be COLUMN=VALUE, as in trial=2")
        if chosen.setdefault(column, value) != value:
            raise UserError(f"where gives the column {column!r} more than one value")
    return chosen


def _parse_columns(columns: Columns | None) -> tuple[tuple[str, ...], dict[str, str | int]]:
    if columns is None or (isinstance(columns, str) and not columns.strip()):
        return (), {}
    if isinstance(columns, Mapping):
        return (), _named(list(columns.items()))
    if not isinstance(columns, Sequence):
        raise UserError(f"columns is {columns!r}; it must be a string, a list of roles or a dict")
    parts = columns.split(",") if isinstance(columns, str) else [str(part or "") for part in columns]
    pairs = [part.partition("=") for part in parts]
    if not any(sign for _, sign, _ in pairs):
        roles = tuple(_role(part) for part in parts)
        _refuse_repeats([role for role in roles if role in ("id", "t", "frame")])
        return roles, {}
    if not all(sign for _, sign, _ in pairs):
        raise UserError(
            f"columns is {columns!r}; give either roles in order (id,x,y,t) or ROLE=HEADER pairs, not both"
        )
    return (), _named([(role, header.strip()) for role, _, header in pairs])


def _named(pairs: Sequence[tuple[str, str | int]]) -> dict[str, str | int]:
    _refuse_repeats([_role(role) for role, _ in pairs])
    return {_role(role): header for role, header in pairs}


def _refuse_repeats(roles: list[str]) -> None:
    for role in ROLES:
        if roles.count(role) > 1:
            raise UserError(f"columns gives the role {role} more than once")


def _role(text: str) -> str:
    word = str(text).strip().lower()
    role = _SYNONYMS.get(word, word)
    if role not in (*ROLES, SKIP):
        raise UserError(f"columns has the role {text!r}; roles are {', '.join(ROLES)}, and {SKIP} to skip")
    return role


def _one_of(name: str, value: str | None, allowed: tuple[str, ...]) -> str | None:
    if value is None:
        return None
    if str(value).lower() not in allowed:
        raise UserError(f"{name} is {value!r}; it must be one of {', '.join(allowed)}")
    return str(value).lower()


def _positive(name: str, value: float | None) -> float | None:
    if value is None:
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 1e-12 <= number <= 1e12:
        raise UserError(f"{name} is {value!r}; it must be a positive number, from 1e-12 to 1e12")
    return number
