"""The starling scorecard of a flight or of real tracks: which frames are scored, and each row's mean."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...base.files import Progress, no_progress
from ...base.frame import Frame
from ...base.provenance import Provenance
from ..measured_frame import TOO_SHALLOW
from ..scorecard import INTERVAL, RIGID_CLOUD_HOLDS, ROWS, TOO_SHORT, VELOCITY_INTERVAL, Snapshot, snapshot
from .sources import FrameSource, first_held

# A flock settles for so many seconds, and is then measured in so many snapshots; a long record gives more.
SETTLING, SNAPSHOTS, MOST_SNAPSHOTS = 10.0, 12, 48
# Snapshots that have been taken, by the frames that each was taken from.
KnownSnapshots = dict[tuple[Frame | str, ...], Snapshot]


class Score(NamedTuple):
    """One row of one flock."""

    value: float | None  # the mean over the snapshots (for `load`, the largest); None if it does not apply
    error: float | None  # its standard error; None with fewer than two snapshots
    holds: bool | None
    reason: str  # why there is no value

    @property
    def text(self) -> str:
        if self.value is None:
            return "–"
        places = 2 if abs(self.value) >= 2 else 3
        text = f"{self.value:.{places}f}".replace("-", "−")
        return f"{text} ± {self.error:.{places}f}" if round(self.error or 0.0, places) else text


def rigid_cloud_text(held: int, applicable: int) -> str:
    return f"A rigid cloud of the right shape and spacing, with no interactions, holds {held} of these {applicable}."


@dataclass(frozen=True, repr=False)
class Scorecard:
    """Plain data, which can be pickled."""

    rows: dict[str, Score]
    snapshots: int
    notes: tuple[str, ...] = ()
    provenance: Provenance = field(default_factory=Provenance, compare=False)

    def __repr__(self) -> str:
        return f"<Scorecard: {self.headline}. {self.baseline}>"

    @property
    def score(self) -> int:
        return sum(bool(each.holds) for each in self.rows.values())

    @property
    def applicable(self) -> int:
        return sum(each.value is not None for each in self.rows.values())

    @property
    def headline(self) -> str:
        text, others = f"{self.score} of {self.applicable} rows hold", len(self.rows) - self.applicable
        return f"{text}; {others} {'does' if others == 1 else 'do'} not apply" if others else text

    @property
    def rigid_cloud_score(self) -> int:
        """How many of the rows that apply here are held by a flock with no behaviour at all."""
        return sum(self.rows[name].value is not None for name in RIGID_CLOUD_HOLDS)

    @property
    def baseline(self) -> str:
        """What a flock with no behaviour would score, which is shown wherever the score is."""
        return rigid_cloud_text(self.rigid_cloud_score, self.applicable)

    def as_json(self) -> dict[str, Any]:
        rows: dict[str, dict[str, Any]] = {}
        for name, each in self.rows.items():
            row = ROWS[name]
            rows[name] = {
                "value": each.value,
                "error": each.error,
                "low": row.band[0],
                "high": row.band[1],
                "holds": each.holds,
                "reason": each.reason or None,
                "source": row.source,
                "second_hand": row.second_hand,
            }
        totals = {"score": self.score, "applicable": self.applicable, "snapshots": self.snapshots}
        details = {"rigid_cloud_score": self.rigid_cloud_score, "rows": rows, "notes": list(self.notes)}
        return totals | self.provenance.as_json() | details


def scorecard(snapshots: Sequence[Snapshot], notes: Sequence[str] = ()) -> Scorecard:
    """Each row's mean over the snapshots that have a value for it. There must be at least one snapshot."""
    rows = {}
    for name, row in ROWS.items():
        readings = [each[name] for each in snapshots]
        values = np.array([reading for reading in readings if not isinstance(reading, str)])
        # A small flock has an interior only now and then, and those few birds would give a value by chance.
        shallow = readings.count(TOO_SHALLOW) > len(readings) / 2
        if shallow or not len(values):
            rows[name] = Score(None, None, None, TOO_SHALLOW if shallow else str(readings[0]))
            continue
        value = float(values.max() if row.largest else values.mean())
        has_error = len(values) > 1 and not row.largest
        error = float(values.std(ddof=1) / math.sqrt(len(values))) if has_error else None
        rows[name] = Score(value, error, row.holds(value), "")
    return Scorecard(rows, len(snapshots), tuple(notes))


def sampled_scorecard(
    frame_at: Callable[[float], Frame | str],
    times: Sequence[float],
    notes: Sequence[str] = (),
    known: KnownSnapshots | None = None,
    progress: Progress = no_progress,
) -> Scorecard:
    """A snapshot at each of some rising times, which also looks at every half second of the next 3.5 s.

    `frame_at` gives the frame at a time, or the reason why there is none; it must have one at each of `times`.
    `known` is a cache: the last call's snapshots are reused from it, and are then replaced by those of this call.
    """
    taken, kept = list[Snapshot](), KnownSnapshots()
    for time in times:
        progress(len(taken) / len(times))
        frames = tuple(frame_at(time + ahead) for ahead in np.arange(0, INTERVAL + 1e-6, VELOCITY_INTERVAL))
        first, *rest = (frame for frame in frames if isinstance(frame, Frame))
        taken.append((known or {}).get(frames) or snapshot(first, frames[-1], rest))
        if known is not None:  # Otherwise the frames of a long flight would all stay in memory.
            kept[frames] = taken[-1]
    if known is not None:
        known.clear()
        known.update(kept)
    return scorecard(taken, notes)


def score_source(
    source: FrameSource,
    progress: Progress = no_progress,
    now: float | None = None,
    known: KnownSnapshots | None = None,
) -> Scorecard:
    """The scorecard of real tracks as a whole, or of a flight from its last change up to `now` (default: its end)."""
    latest = source.latest
    if latest.model is None:
        return _score_tracks(source, progress)
    end = latest.time if now is None else now
    changed = max((mark.time for mark in source.marks if mark.time <= end), default=0.0)
    notes = [f"Only the flight since the last change, at {changed:.1f} s, is scored."] if changed else []
    held: dict[float, Frame | str] = {}

    def frame_at(time: float) -> Frame | str:
        # A thinned history has gaps. Each answer is kept, since another thread may forget the frame meanwhile.
        if time not in held:
            frame = first_held(source, time, min(time + INTERVAL / 5, end))
            held[time] = frame or (TOO_SHORT if time > end - 0.1 else "the recording keeps too few frames")
        return held[time]

    whole = math.floor((end - changed - SETTLING) / INTERVAL + 1e-6)  # snapshots whose 3.5 s have been flown
    numbers = range(max(whole - MOST_SNAPSHOTS, 0), whole) if whole > 0 else [0 if whole == 0 else whole - 1]
    due = [max(changed + SETTLING + INTERVAL * number, changed) for number in numbers]
    if not (times := [time for time in due if isinstance(frame_at(time), Frame)]):  # A very short history.
        frame = first_held(source, changed, end) or latest
        times, held[frame.time] = [frame.time], frame
    if whole < 0:
        notes.append("This is a first look: the flock needs 10 s to settle.")
    elif len(times) < SNAPSHOTS:
        notes.append(f"So far there are {len(times)} of {SNAPSHOTS} snapshots, 3.5 s apart.")
    return sampled_scorecard(frame_at, times, notes, known, progress)


def _score_tracks(source: FrameSource, progress: Progress) -> Scorecard:
    end, space = source.latest.time, source.latest.space
    count = min(max(int(end / INTERVAL) + 1, SNAPSHOTS), MOST_SNAPSHOTS)
    times = sorted({source.at(time)[0].time for time in np.linspace(0, end, count)})

    def frame_at(time: float) -> Frame | str:
        if time not in times and (space.time_unit != "s" or space.dt > 1):
            return "it needs a clock in seconds, and a frame each second"
        if time > end + 1e-6:
            return TOO_SHORT
        frame = source.at(time)[0]
        return frame if time - frame.time < INTERVAL / 5 else "the tracks have no frame 3.5 s later"

    short = f"There are only {end:.1f} s to score, so the snapshots are alike and the errors too small."
    notes = [short] if end < (SNAPSHOTS - 1) * INTERVAL else []
    return sampled_scorecard(frame_at, times, notes, None, progress)
