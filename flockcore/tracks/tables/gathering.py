"""One flock from a folder, a workbook or a file of several tables.

The one table that holds a flock is taken. Tables of one animal each, or of one moment each, are joined.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from ...base.errors import UserError
from ..limits import check_rows
from ..motion import roughness, time_runs_across
from ..options import TrackOptions
from ..sightings import Sightings, TrackFile
from .guessing import TableStart, suggest
from .layouts import table_sightings
from .names import meaning
from .questions import AmbiguousColumns, SeveralFlocks
from .spelling import natural_order, numeric_order
from .table import Labels, Misfit, NoRows, folded, listed, shown

Reader = Callable[[TrackFile], Sightings]

_MOST_FAILURES = 50
_MOST_NOTES = 20


def gather(
    tables: Mapping[str, Reader], source: TrackFile, files: bool = False, likely: str | None = None
) -> Sightings:
    """Read the flock in some tables. If they are `files`, one that fails is an error, since it may be an animal.

    `likely` names the table that is tried first, and taken if it fits.
    """
    if source.options.table and (asked := _asked_for(tables, source, files)):
        return asked
    if len(tables) == 1:
        [(name, reader)] = tables.items()
        return _only(tables, name, source) if files else reader(source)
    if likely is not None:
        with suppress(Misfit):
            return _only(tables, likely, source)
    read, failed = _read_all(tables, source, files)
    if len(read) > 1:
        _turn_into_moments(list(read.values()))
    flocks = [name for name, found in read.items() if len(found.ids) > 1]
    # A table that failed may still be meant as tracks. Then it is a doubt, and a fault if no question can mend it.
    harmless = NoRows if files else Misfit
    doubts = {name: error for name, error in failed.items() if not isinstance(error, harmless)}
    faults = [
        name for name, e in doubts.items() if type(e) is not AmbiguousColumns and not isinstance(e, Misfit)
    ]
    if len(flocks) > 1 and len(flocks) == len(read) and all(map(_is_moment, read.values())):
        arranged = _as_moments(read)
    elif len(flocks) == 1 and not faults and not (files and len(read) > 2):
        return _noted(read[flocks[0]], [*read, *doubts], flocks[0])
    elif flocks:
        untried = [name for name in tables if name not in read and name not in failed]
        raise SeveralFlocks([name for name in tables if name in {*flocks, *faults, *untried}], source.options)
    elif len(read) > 1:
        arranged = _as_animals(read, files)
        doubts = {name: e for name, e in doubts.items() if name in faults or (files and not _is_aside(e))}
    elif len(doubts) + len(read) == 1:
        return _only(tables, next(iter(doubts or read)), source)
    elif doubts and not files and not _ask_alike(doubts):
        raise SeveralFlocks(list(doubts), source.options)
    elif not doubts:
        reasons = listed([f"in {shown(name)}, {error}" for name, error in failed.items()], 3)
        raise NoRows(f"none of its {'files' if files else 'tables'} holds tracks: {reasons}")
    for name, error in doubts.items():
        if isinstance(error, AmbiguousColumns) and error.sample:
            samples = [sample for other in doubts.values() if (sample := getattr(other, "sample", None))]
            suggest(error, TableStart.joined(samples), source, table_sightings)
        with _inside(name, chosen=False):
            raise error
    found = _joined(read, *arranged, source.options)
    if skipped := [shown(name) for name in failed]:
        found.notes.append(
            f"{'Files' if files else 'Tables'} without tracks were skipped: {listed(skipped, 12)}."
        )
    return found


def _asked_for(tables: Mapping[str, Reader], source: TrackFile, files: bool) -> Sightings | None:
    """The table that the user named. A table within a table is "outer/inner"."""
    wanted = str(source.options.table)
    forms: list[Callable[[str], str]] = [str, folded, lambda name: folded(name).replace("/", ".").strip(".")]
    forms.append(lambda name: folded(name).partition(".")[0] if files else folded(name).rpartition(".")[2])
    for asked, rest in ((wanted, ""), wanted.partition("/")[::2]):
        for place, form in enumerate(forms):
            names = [name for name in tables if form(name) == (form if place < 3 else folded)(asked)]
            if len(names) == 1:
                found = _only(tables, names[0], source.given(table=rest or None))
                found.heeded = found.heeded if rest else found.heeded | {"table"}
                return found
    # The files of a folder may each hold the table that is meant.
    plain = all(PurePosixPath(name).suffix.lower() in (".csv", ".tsv", ".txt") for name in tables)
    if (files and not plain) or not any(tables):
        return None
    raise Misfit(f"it has no table named {wanted!r}; it has {listed([shown(name) for name in tables], 200)}")


@contextmanager
def _inside(name: str, chosen: bool = True) -> Iterator[None]:
    """Say which table an error is about."""
    try:
        yield
    except AmbiguousColumns as error:
        error.reason = f"in {name}, {error.reason}"
        error.within = "/".join(filter(None, (name if chosen else "", error.within)))
        raise
    except UserError as error:
        raise (type(error) if isinstance(error, Misfit) else UserError)(f"in {name}, {error}") from error


def _only(tables: Mapping[str, Reader], name: str, source: TrackFile) -> Sightings:
    """Read one of the tables, and say in any note or error which one it was."""
    if not name:
        return tables[name](source)
    with _inside(name):
        return _noted(tables[name](source), tables, name)


def _noted(found: Sightings, tables: Iterable[str], name: str) -> Sightings:
    others = listed([shown(other) for other in tables if other != name], 12)
    hint = f"; --table picks another of {others}" if others else ""
    found.notes.insert(0, f"The tracks are from {shown(name)}{hint}.")
    return found


def _read_all(
    tables: Mapping[str, Reader], source: TrackFile, files: bool
) -> tuple[dict[str, Sightings], dict[str, UserError]]:
    """The tables that could be read, and the errors of the others. Stops once the user will have to choose."""
    read: dict[str, Sightings] = {}
    failed: dict[str, UserError] = {}
    rows = flocks = failures = 0
    for done, (name, reader) in enumerate(tables.items()):
        share = source.during(done / len(tables), (done + 1) / len(tables))
        try:
            found = reader(replace(share, one_animal=True))
        except UserError as error:
            failed[name] = error.with_traceback(None)
            failures += not isinstance(error, NoRows)
        else:
            if not files and len(found.ids) > 1 and len(found.ids) == len(found.animals):
                failed[name] = Misfit("no animal has more than one row")
                continue
            read[name] = found
            flocks += len(found.ids) > 1 and not (files and _is_moment(found))
            check_rows(rows := rows + len(found.animals))
        if flocks > 1 or (files and failures > _MOST_FAILURES):
            break
    return read, failed


def _ask_alike(doubts: dict[str, UserError]) -> bool:
    """Whether these are numbered tables, such as the cells of an array, whose columns can be asked for once."""
    shapes = {(re.sub(r"\d+", "", name), getattr(error, "headers", None)) for name, error in doubts.items()}
    return len(shapes) == 1 and all(type(error) is AmbiguousColumns for error in doubts.values())


def _is_aside(error: UserError) -> bool:
    """Whether a table has headers, none of them a coordinate or a clock, as a list of the animals' weights has."""
    headers = error.headers if isinstance(error, AmbiguousColumns) else ()
    return any(headers) and all(meaning(header).role in ("", "id") for header in headers)


def _is_moment(found: Sightings) -> bool:
    return len(found.ids) > 1 and bool((found.clock == found.clock[0]).all())


def _turn_into_moments(parts: list[Sightings]) -> None:
    """Tables without ids hold a frame each, and not an animal, if their times or the motion say so."""
    sizes = [len(part.animals) for part in parts]
    if min(sizes) < 2 or any(part.ids != [""] for part in parts):
        return
    if not all((part.clock == part.clock[0]).all() for part in parts):
        tracks = np.stack([part.positions[: min(500, *sizes), :2] for part in parts[:500]], axis=1)
        smoother = time_runs_across(tracks) or (
            min(tracks.shape[:2]) == 2 and roughness(tracks.swapaxes(0, 1), 1) * 10 < roughness(tracks, 1)
        )
        if not (smoother and all(part.unclocked for part in parts)):
            return
    if len(set(sizes[:-1])) > 1 or sizes[-1] > sizes[0]:
        raise UserError(
            "its files are frames that differ in their number of rows, and no id column says which animal is which"
        )
    ids = [str(animal + 1) for animal in range(sizes[0])]
    for part, size in zip(parts, sizes, strict=True):
        part.animals, part.ids, part.by_order = np.arange(size), ids[:size], True
        if part.unclocked:
            part.frames = np.zeros(size)
        part.notes = [note for note in part.notes if not note.startswith("There is no time column")]
        part.notes.append(
            "No column names the animal, so each frame is taken to list them in the same order."
        )


def _as_animals(parts: dict[str, Sightings], files: bool) -> tuple[Labels, str]:
    ids: dict[str, str] = {}
    for name in parts:
        stem = PurePosixPath(name.removesuffix(".gz")).stem if files else name
        if (other := ids.setdefault(unicodedata.normalize("NFC", stem), name)) != name:
            raise UserError(f"{name} and {other} may be the same animal; keep one")
    animals = [np.where(part.animals < 0, -1, place) for place, part in enumerate(parts.values())]
    what = f"A folder of {len(parts):,} files" if files else f"{len(parts):,} tables"
    return Labels(np.concatenate(animals), list(ids)), f"{what}, one for each animal."


def _as_moments(parts: dict[str, Sightings]) -> tuple[Labels, str]:
    ids = sorted({name for part in parts.values() for name in part.ids}, key=natural_order)
    place = {name: code for code, name in enumerate(ids)}
    animals = [np.array([*(place[name] for name in part.ids), -1])[part.animals] for part in parts.values()]
    note = f"A folder of {len(parts):,} files, one for each moment"
    if len({float(part.clock[0]) for part in parts.values()}) == 1:
        note += ", in the order of their names"
        for frame, name in enumerate(sorted(parts, key=numeric_order)):
            parts[name].frames = np.full(len(parts[name].animals), float(frame))
    return Labels(np.concatenate(animals), ids), note + "."


def _joined(parts: dict[str, Sightings], animals: Labels, note: str, options: TrackOptions) -> Sightings:
    (first_name, first), *_ = parts.items()
    for name, part in parts.items():
        for what, kind in _kind(part).items():
            if kind != _kind(first)[what]:
                raise UserError(f"{name} and {first_name} differ in {what}")
        for column, value in part.trials.items():
            if value != first.trials.get(column, value):
                values = {other.trials[column] for other in parts.values() if column in other.trials}
                raise SeveralFlocks(sorted(values, key=natural_order), options, column)

    def joined(name: str) -> np.ndarray | None:
        arrays = [getattr(part, name) for part in parts.values()]
        return None if any(array is None for array in arrays) else np.concatenate(arrays)

    # A note that ends in a count is true of one file alone, so it is told with that file's name.
    common = [note for note in first.notes if not re.search(r": [\d,]+( of [\d,]+)?\.$", note)]
    remarks = [f"{name}: {note}" for name, part in parts.items() for note in part.notes if note not in common]
    if len(remarks) > _MOST_NOTES:
        remarks[_MOST_NOTES:] = [f"{len(remarks) - _MOST_NOTES:,} more remarks on single files."]
    return replace(
        first,
        animals=animals.codes,
        ids=animals.names,
        positions=np.concatenate([part.positions for part in parts.values()]),
        frames=joined("frames"),
        times=joined("times"),
        velocities=joined("velocities"),
        notes=[note, *common, *remarks],
    )


def _kind(part: Sightings) -> dict[str, object]:
    return {
        "their number of coordinates": part.positions.shape[1],
        "their unit of length": (part.length_unit, part.geographic),
        "how they give the time": (part.times is None, part.tick, part.dated, part.fps),
        "whether they number the frames": part.frames is None,
        "their periodic box": part.periods,
    }
