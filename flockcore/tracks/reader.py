"""`read_tracks`, which turns a file or folder of any supported format into `Tracks`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.decoding import unreadable
from ..base.errors import UserError
from ..base.file_kinds import is_recording
from ..base.files import PathLike, Progress, between, no_progress
from .options import Columns, TrackOptions, Where, notes_for_recording, parse_options
from .result import Tracks
from .sightings import Sightings, TrackFile
from .tables.questions import AmbiguousColumns


def read_tracks(
    path: PathLike,
    columns: Columns | None = None,
    fps: float | None = None,
    *,
    wide: str | None = None,
    scale: float | None = None,
    up: str | None = None,
    table: str | None = None,
    where: Where | None = None,
    box: float | None = None,
    progress: Progress = no_progress,
) -> Tracks:
    """Read a file, an archive or a folder of tracks, in any of the formats of docs/tracks.md.

    `columns` gives roles in order ("id,x,y,_,t" or a list; "_" skips a column) or by header ("id=track,x=px",
    or a dict of headers or zero-based positions). `wide` ("xy" or "xyz") is each animal's group of columns in
    a table with a row per frame. `fps` turns frame numbers into seconds, `scale` is the metres in one unit of
    length, and `up` is the file's upward axis, such as "y" or "-z". `table` names one of several sheets,
    variables or files. `where` keeps the rows of one arena or trial ("trial=2", a list of such, or a dict).
    `box` is the side of a periodic box, in the file's unit. A Flockview recording takes no options,
    and a note names any that were given.

    Raises `AmbiguousColumns` where the columns must be named or a table or trial chosen,
    and `UserError`, a kind of `ValueError`, for any other fault.
    """
    # Imported here, so that a program that opens no tracks does not load the dozens of readers.
    from .cleaning.assembly import assemble
    from .formats import read_sightings

    for_tables: dict[str, Any] = {"columns": columns, "wide": wide, "table": table, "where": where}
    for_units: dict[str, Any] = {"fps": fps, "scale": scale, "up": up, "box": box}
    options = parse_options(**for_tables, **for_units)
    source = Path(path)
    if is_recording(source):
        # Only a recording's rule knows its box and units, so this one kind of file is read by a higher layer.
        from ..flights.opening import recorded_tracks

        tracks = recorded_tracks(source, progress)
        return replace(tracks, notes=tracks.notes + notes_for_recording(for_tables | for_units))
    progress(0.0)
    try:
        # NaN and infinity are ordinary in track files, and are dealt with where they matter.
        with np.errstate(all="ignore"):
            found = read_sightings(TrackFile(source, options, between(progress, 0.0, 0.7), read_sightings))
            _report_unused_options(options, found)
            tracks = assemble(found, options, between(progress, 0.7, 1.0))
    except AmbiguousColumns as error:
        error.path, error.options = str(source), options
        raise
    except UserError as error:
        raise UserError(f"cannot read {source}: {error}") from error
    except OSError as error:
        raise unreadable(error.filename or source, error) from error
    except MemoryError as error:
        raise UserError(f"cannot read {source}: it needs more memory than is free") from error
    progress(1.0)
    return tracks


def _report_unused_options(options: TrackOptions, found: Sightings) -> None:
    if options.table and "table" not in found.heeded:
        raise UserError(f"it has no table named {options.table!r}: it holds just one; leave out --table")
    if options.where and "where" not in found.heeded:
        raise UserError("this format has no columns for --where to choose by")
    if options.names_columns and "columns" not in found.heeded:
        found.notes.append(
            "This format says itself what its values are, so --columns and --wide were not used."
        )
