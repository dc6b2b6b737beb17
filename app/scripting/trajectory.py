"""A flock through time, simulated or real, as arrays, tables and figures."""

import warnings
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from flockcore.base.arrays import Floats, Ints, frozen
from flockcore.base.checks import one_of, whole_number
from flockcore.base.errors import UserError
from flockcore.base.files import PathLike, Progress, between, no_progress
from flockcore.base.provenance import Provenance
from flockcore.flights.exporting import own_times, save_source, tracks_of
from flockcore.flights.flight import Flight
from flockcore.flights.playback import Playback
from flockcore.flights.source import Source
from flockcore.flights.turning import turn_wave
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.events import Event
from flockcore.measures.measured_frame import ORDERS, Options
from flockcore.measures.running.neighbour_map import running_map
from flockcore.measures.running.scores import Scorecard, score_source
from flockcore.measures.summary import measure_columns, measure_rows, summarise, write_measures
from flockcore.tracks import Tracks

from .measurements import Measurements, PlottedMap

if TYPE_CHECKING:
    import pandas as pd


class Trajectory:
    """A flock through time, simulated or real. `fly` and `load` return one.

    `positions` and `velocities` are read-only arrays of shape (frames, animals, 3), with z up (0 in 2D) and
    NaN where an animal is absent. `times` and `steps` have an entry for each frame, and `ids` one for each
    animal. Lengths are in `length_unit` and times in `time_unit`. `dimensions` is 2 or 3, `box` is the side
    of a periodic box or None, and `notes` says how a file was read.

    A method's `border` chooses the birds that γ and the gap use: "all", "focal", "cut" or "interior". By
    default it is the scene's, and "all" for real animals.
    """

    def __init__(self, source: Source) -> None:
        self.source, self.title, self.notes = source, source.title, tuple(source.notes)
        space = source.latest.space
        self.dimensions, self.box = space.dimensions, space.box
        self.length_unit, self.time_unit = space.length_unit, space.time_unit
        self.times: Floats = frozen(own_times(source))
        self.ids: Sequence[str | int]
        if isinstance(source, Playback):
            steps, self.ids = np.arange(len(self.times)), source.tracks.ids
        else:
            steps, self.ids = np.array([frame.step for frame in source.all_frames]), range(source.bird_count)
        self.steps: Ints = frozen(steps)

    def __repr__(self) -> str:
        unit = "s" if self.time_unit == "s" else f"{self.time_unit}s"
        span = f"{self.times[-1] - self.times[0]:g} {unit}"
        return f"<Trajectory {self.provenance.caption}; {self.dimensions}D, {len(self.times):,} frames over {span}>"

    @cached_property
    def _tracks(self) -> Tracks:
        return tracks_of(self.source)

    @property
    def positions(self) -> Floats:
        return self._tracks.positions

    @property
    def velocities(self) -> Floats:
        return self._tracks.velocities

    @property
    def provenance(self) -> Provenance:
        """Where the flock came from. `caption` says so in a line, and `as_json()` gives the version and set-up."""
        return self.source.provenance

    def _options(self, border: str | None, order: int = 1) -> Options:
        usual = self.source.scene.view.border if isinstance(self.source, Flight) else "all"
        return Options(one_of("border", border or usual, BORDERS), whole_number("order", order, 1, ORDERS))

    def _table(self, rows: Any, columns: Sequence[str], **setup: Any) -> "pd.DataFrame":
        import pandas as pd  # The commands do without it, and it is slow to import.

        table = pd.DataFrame(rows, columns=columns)
        table.attrs = self.provenance.adding(**setup).as_json()
        return table

    def measures(
        self,
        names: Sequence[str] | str | None = None,
        *,
        border: str | None = None,
        progress: Progress = no_progress,
    ) -> "pd.DataFrame":
        """A row for each frame, with its `step`, its `time` and a column for each measure; NaN where undefined.

        `names` are those of the measures, by default all that a table can hold. "gamma3" is γ for the third
        neighbour, and "gamma" gives a column for every rank.
        """
        columns = measure_columns([names] if isinstance(names, str) else names)
        options = self._options(border)
        rows = [cells for _, cells in measure_rows(self.source.all_frames, columns, options, progress)]
        table = self._table(np.array(rows, float), list(columns), border=options.border)
        table.insert(0, "step", self.steps)
        table.insert(1, "time", self.times)
        return table

    def summary(
        self, first_step: int | None = None, *, border: str | None = None, progress: Progress = no_progress
    ) -> Measurements:
        """The mean of every measure with its error, which is what `flockview run` and `measure` print.

        By default real tracks are measured whole, and a simulated flight over its second half. The result has
        `means` and `errors` by the measure's name, `plot()`, and `as_json()`.
        """
        source, options, last = self.source, self._options(border), int(self.steps[-1])
        if first_step is None and isinstance(source, Flight):
            # Measures in different rules' units cannot be averaged.
            switches = [change.step for change in source.changes if change.model]
            first_step = max([(int(self.steps[0]) + last) // 2, *switches])
        first = bisect_left(self.steps.tolist(), whole_number("first_step", first_step or 0, 0, last))
        summary = summarise(source.all_frames[first:], options, progress=between(progress, 0.0, 0.9))
        shown = self.neighbour_map(border=border, progress=between(progress, 0.9, 1.0))
        return Measurements(source, summary, shown, options.border, self.steps[first:], self.times[first:])

    def neighbour_map(
        self,
        order: int = 1,
        *,
        border: str | None = None,
        step: int | None = None,
        progress: Progress = no_progress,
    ) -> PlottedMap:
        """Where each bird's `order`-th neighbour lies, as the window shows it when paused at `step` or at the end.

        The result has `gamma`, `gap`, `p_value`, `finding`, `caution` and `plot()`.
        """
        options, (first, last) = self._options(border, order), self.steps[[0, -1]].tolist()
        frame = self.source.frame_at(last if step is None else whole_number("step", step, first, last))
        words = f"at step {frame.step:,}, border {options.border}"
        provenance = self.provenance.adding(words, step=frame.step, **vars(options))
        return PlottedMap(**vars(running_map(self.source, options, frame, progress)), origin=provenance)

    def score(self, progress: Progress = no_progress) -> Scorecard:
        """The starling scorecard, as the window gives it. `rows` has each row's `value`, `error` and `holds`."""
        return replace(score_source(self.source, progress), provenance=self.provenance)

    def events(self) -> "pd.DataFrame":
        """A DataFrame of the turns, explosions and splits. `first` is the id of the animal that began a turn."""
        keys = list(Event("turn", 0, 0.0, 0.0).as_json())
        rows = [
            event.as_json()
            | {
                "time": float(np.interp(event.step, self.steps, self.times)),
                "first": None if event.first is None else self.ids[event.first],
            }
            for event in self.source.events
        ]
        table = self._table(rows, [keys[0], "time", *keys[1:]])
        whole = [
            key for key in keys if key.endswith("step") or (key == "first" and isinstance(self.ids, range))
        ]
        real = [key for key in table if key.startswith(("time", "size", "wave_speed"))]
        return table.astype(dict.fromkeys(whole, "Int64") | dict.fromkeys(real, float))

    def delays(self, row: Any) -> "pd.Series":
        """How long after the first animal each one made half of a turn, by id; NaN if it was not seen to turn.

        `row` is a row of `events()`, or its number.
        """
        events = self.source.events
        if not events:
            raise UserError("this flock has no events, and so no turn to give the delays of")
        if isinstance(row, Integral):
            event = events[whole_number("row", row, -len(events), len(events) - 1)]
        else:
            field = row.get if hasattr(row, "get") else lambda key: getattr(row, key, None)
            kind, step = field("kind"), field("step")
            found = [each for each in events if np.isscalar(step) and (each.kind, each.step) == (kind, step)]
            if not found:
                raise UserError(
                    "that is not one of this flock's events: give one row of events(), or its number"
                )
            event = found[0]
        if (wave := turn_wave(self.source, event)) is None:
            cause = "its frames are not held" if event.kind == "turn" else "it is not a turn"
            raise UserError(f"the {event.kind} at step {event.step:,} has no delays: {cause}")
        frame = self.source.frame_at(event.step)
        in_own_unit = wave.delays * frame.space.dt / self.source.step_length(frame)
        table = self._table(in_own_unit, ["delay"], turn_at_step=event.step)
        return table.set_axis(self.ids).rename_axis("id")["delay"]

    def save(self, path: PathLike, progress: Progress = no_progress) -> None:
        """Write a recording (.npz), which `load` and the window open whole, a long table (.csv) or XYZ (.xyz)."""
        if note := save_source(path, self.source, progress):
            warnings.warn(note, stacklevel=2)

    def save_measures(
        self, path: PathLike, *, border: str | None = None, progress: Progress = no_progress
    ) -> None:
        """Write each frame's measures as CSV, as the option `--measures` does."""
        options = self._options(border)
        with self.provenance.adding(border=options.border).beside(path):
            write_measures(path, self.source.all_frames, options, progress)
