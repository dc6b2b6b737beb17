"""The two ways to get a `Trajectory`: fly a scene, or load what has flown already."""

import os
import tempfile
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np

from flockcore.base.errors import UserError
from flockcore.base.files import Progress, between, guarding_inputs, no_progress
from flockcore.base.parameters import Values
from flockcore.flights.flight import Flight
from flockcore.flights.opening import open_file
from flockcore.flights.opening import trust as trust_file
from flockcore.flights.playback import Playback
from flockcore.models import Model
from flockcore.scenes.library import is_scene, scene_of
from flockcore.scenes.scene import Scene
from flockcore.tracks import Tracks, read_tracks
from flockcore.tracks.options import parse_options
from flockcore.tracks.sightings import from_block

from .trajectory import Trajectory


def is_flown(flock: Any) -> bool:
    """Whether this is for `fly`, rather than for `load`."""
    if isinstance(flock, str | os.PathLike):
        return is_scene(os.fspath(flock))
    return isinstance(flock, Scene) or callable(flock)


def fly_to_end(flight: Flight, progress: Progress, steps: int | None = None) -> None:
    """Fly all of a scene's steps, keeping frames from start to end even if they must be thinned."""
    flight.thin, total = True, flight.scene.steps if steps is None else steps
    batch = max(1, 100_000 // len(flight.latest.positions))
    try:
        while (done := flight.latest.step) < total:
            progress(done / total)
            flight.advance(min(batch, total - done))
    finally:
        flight.close()


def fly(
    scene: Scene | Model,
    steps: int | None = None,
    seed: int | None = None,
    settings: Values | None = None,
    *,
    trust: bool = False,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Trajectory:
    """Fly a built-in scene, a scene file, a model, or a rule's file or function, as `flockview run` does.

    `steps` are counted after the scene's warm-up; they and `seed` are by default the scene's. `settings` holds
    parameters, or the number of birds `n`. Ten frames are kept for each second of flight, and fewer if they
    would take over 512 MB. `trust` lets a scene file run the Python rule that it names. `threads` changes only
    the speed. The first flight of each rule on a computer waits some seconds while the rule is compiled.
    """
    with guarding_inputs() as inputs:
        if trust and isinstance(scene, str | os.PathLike):
            trust_file(scene)
        scene = scene_of(scene, settings, seed, steps)
    warming = scene.warm_up / max(scene.warm_up + scene.steps, 1)
    flight = Flight.begin(scene, threads, progress=between(progress, 0.0, warming))
    fly_to_end(flight, between(progress, warming, 1.0))
    flight.inputs = frozenset(inputs)
    if scene.beside:
        flight.notes = (f"{scene.title} is a comparison, and only its left side is flown here.",)
    return Trajectory(flight)


def load(
    source: Any,
    fps: float | None = None,
    *,
    trust: bool = False,
    progress: Progress = no_progress,
    **options: Any,
) -> Trajectory:
    """Open a file or folder of tracks, a recording, an array, a pandas table or what `flockcore.read_tracks` returns.

    An array has the shape (frames, animals, 2 or 3), with NaN where an animal is absent; its velocities are
    worked out from the positions. `fps` is the frames per second. The other options are `columns`, `wide`,
    `scale`, `up`, `table`, `where` and `box`, which `help(flockcore.read_tracks)` explains. A recording of a Python
    rule opens without running it; `trust` lets it run, to fill in the steps between the stored frames.
    """
    options = options if fps is None else {"fps": fps} | options
    if options and isinstance(source, Trajectory | Tracks):
        raise UserError(
            f"these tracks have been read already: give {next(iter(options))} when first reading them"
        )
    if isinstance(source, Trajectory):
        return source
    if is_flown(source):
        raise UserError(f"there are no tracks at '{source}'. A scene is flown with flockview.fly")
    known = signature(parse_options).parameters
    if unknown := options.keys() - known.keys():
        raise UserError(f"there is no option {min(unknown)!r}; those for tracks are {', '.join(known)}")
    if isinstance(source, str | os.PathLike):
        if trust:
            trust_file(source)
        return Trajectory(open_file(os.fspath(source), options, progress))
    if isinstance(source, Tracks):
        playback = Playback(source, "Tracks", progress)
    elif hasattr(source, "to_csv"):
        playback = Playback(_tracks_in_table(source, options), "A table", progress)
    else:
        playback = Playback(_tracks_in_array(source, options), "An array", progress)
    playback.read_with = options
    return Trajectory(playback)


def _tracks_in_table(table: Any, options: dict[str, Any]) -> Tracks:
    """A pandas table is written to a file first, so that its columns are recognised exactly as a file's would be."""
    with tempfile.TemporaryDirectory(prefix="flockview-") as folder:
        table.to_csv(path := Path(folder, "table.csv"), index=any(table.index.names))
        try:
            return read_tracks(path, **options)
        except UserError as error:
            raise UserError(str(error).replace(str(path), "the table")) from None


def _tracks_in_array(array: Any, options: dict[str, Any]) -> Tracks:
    from flockcore.tracks.cleaning.assembly import assemble  # It is slow to import.

    wanted = "it must hold real numbers, in the shape (frames, animals, 2 or 3)"
    try:
        positions = np.ma.filled(np.ma.array(array).astype(np.float64, casting="same_kind"), np.nan)
    except (TypeError, ValueError):
        raise UserError(f"cannot load a {type(array).__name__}: {wanted}") from None
    if positions.ndim != 3 or positions.shape[2] not in (2, 3) or not positions.size:
        raise UserError(f"cannot load an array of shape {positions.shape}: {wanted}")
    if for_tables := options.keys() & {"columns", "wide", "table", "where"}:
        raise UserError(f"{min(for_tables)} says how to read a table, and this is an array")
    try:
        with np.errstate(all="ignore"):
            return assemble(from_block(positions.swapaxes(0, 1), []), parse_options(**options), no_progress)
    except UserError as error:
        raise UserError(f"cannot load the array: {error}") from None
