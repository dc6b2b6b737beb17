"""A stretch of one flock, or of two side by side, as a picture, a GIF or an MP4."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap
from pathlib import Path

from flockcore.base.errors import UserError
from flockcore.base.files import PathLike, Progress, check_suffix, check_writable, replacing
from flockcore.base.provenance import Provenance
from flockcore.flights.flight import Flight
from flockcore.flights.inspection import inspect
from flockcore.measures.measured_frame import Options
from flockcore.measures.running.neighbour_map import MAP_SPAN

from ..playback.differences import differences
from ..playback.measure_history import MAP, MeasureHistory
from ..playback.replay import Replay
from ..playback.side import Side
from ..plots.wave_chart import wave_chart
from ..view.camera import Camera
from ..view.composer import Look, Moment
from ..view.shot import Pixels, Shot
from ..view.split import SplitComposer

FRAME_RATES = {".png": 30, ".gif": 20, ".mp4": 30}
SMALLEST_SIDE, LARGEST_SIDE = 16, 8192
# So many seconds before the first picture are played but not filmed, so that it already shows trails and banking.
RUN_IN = 1.0


@dataclass(frozen=True)
class Film:
    path: Path
    size: tuple[int, int]
    start: float  # seconds on the clock
    end: float  # a picture is taken here
    look: Look
    camera: Camera | None = None
    replay: Replay | None = None  # to show in place of the usual view
    speed: float = 1.0  # seconds of flight to a second of film


def check_destination(path: PathLike, size: tuple[int, int]) -> None:
    check_writable(path)
    check_suffix(path, FRAME_RATES)
    if not SMALLEST_SIDE <= min(size) <= max(size) <= LARGEST_SIDE:
        raise UserError(
            f"size {size[0]}x{size[1]} is not allowed: each side must be from {SMALLEST_SIDE} to {LARGEST_SIDE}"
        )


class _Filmed:
    """One side of a film, and the map that is measured for it on the way."""

    def __init__(self, side: Side, film: Film, place: int) -> None:
        self._stage = stage = film.replay and film.replay.stages[place]
        self._chart = wave_chart(stage) if stage and stage.wave else None
        self.source, self._side, self._look = side.source, side, film.look
        self.history = MeasureHistory(Options(film.look.view.border, film.look.view.order))

    def moment(self, clock: float, seen: bool) -> Moment:
        source, history, picked = self.source, self.history, self._side.picked
        time = clock - self._side.offset
        frame, lead = source.at(time)
        if self._stage:
            return Moment(frame, lead, stage=self._stage, chart=self._chart)
        inside = inspect(source.scene, frame, picked) if isinstance(source, Flight) else None
        moment = Moment(frame, lead, source.events, picked=picked, inside=inside)
        if not (seen and self._look.show_map):
            return moment
        for step in source.steps_between(frame.time - MAP_SPAN, time):
            if history.lacks(step, {MAP}):
                history.measure(source.frame_at(step), {MAP}, source)
        return replace(moment, neighbour_map=history.readout(frame, (), source.marks).neighbour_map)


def pictures(sides: Sequence[Side], film: Film, progress: Progress) -> Iterator[list[Shot]]:
    suffix = film.path.suffix.lower()
    rate, start = FRAME_RATES[suffix], film.end if suffix == ".png" else film.start
    apart = film.speed / rate  # seconds of flight between pictures
    count = max(math.floor((film.end - start) / apart + 1e-6), 0) + 1
    scale = min(film.size[0] / 1100, film.size[1] / 680)
    look = replace(film.look, filmed=True, scale=min(max(scale, 0.55), 8.0))
    filmed = [_Filmed(side, film, place) for place, side in enumerate(sides)]
    composer = SplitComposer(film.camera, film.replay.stage if film.replay and film.camera else None)
    earliest = film.replay.start if film.replay else min(side.start for side in sides)
    first = -min(round(RUN_IN / apart), math.floor((start - earliest) / apart))
    # The stretch may have left the history since it was chosen. There is then one picture, of the oldest frame.
    for index in range(min(first, count - 1), count):
        progress(max(index, 0) / count)
        flocks = [(each.source, each.moment(start + index * apart, index >= 0)) for each in filmed]
        if len(flocks) > 1:
            lines = differences([(source, moment.frame) for source, moment in flocks])
            flocks = [
                (source, replace(m, footer=line)) for (source, m), line in zip(flocks, lines, strict=True)
            ]
        shots = composer.shoot(flocks, look, film.size, 1 / rate)
        for each, drawn in zip(filmed, composer.composers, strict=True):
            each.history.followed = drawn.placed.followed
        if index >= 0:
            yield shots


def make_film(
    sides: Sequence[Side], film: Film, photograph: Callable[..., Pixels], progress: Progress
) -> None:
    from .encoding import ENCODERS  # The video library is slow to import, and the window may never need it.

    check_destination(film.path, film.size)
    suffix = film.path.suffix.lower()
    about = Provenance.of_sides(*(side.source.provenance for side in sides))
    about = about.adding(film={"start": film.start, "end": film.end, "view": film.look.view.model_dump()})
    photographs = starmap(photograph, pictures(sides, film, progress))
    with replacing(film.path) as scratch:
        ENCODERS[suffix](scratch, photographs, film.size, FRAME_RATES[suffix], about.as_text())
