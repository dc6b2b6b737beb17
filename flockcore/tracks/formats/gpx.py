"""GPX: the timed points of GPS tracks. Waypoints and routes are plans, not tracks, and are passed over."""

import re
from xml.parsers import expat

import numpy as np

from ...base.errors import UserError
from ..limits import check_rows
from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.spelling import dated_seconds, number
from ..tables.table import Labels, NoRows, named_table, shown
from ..tables.text import opened

_LONGEST_TEXT = 200


def read(source: TrackFile) -> Sightings | None:
    if not (source.head.lstrip().startswith("<") and re.search(r"<(\w+:)?gpx\b", source.head)):
        return None
    points = _Points()
    with opened(source) as (file, tell):
        try:
            points.parser.Parse(file.read(2**14).lstrip("\ufeff \t\n"))
            while text := file.read(2**22):
                points.parser.Parse(text.rstrip("\x1a"))
                tell()
            points.parser.Parse("", True)
        except expat.ExpatError as error:
            raise UserError(f"it is damaged or cut short ({error})") from error
    if not points.stamps:
        raise NoRows("it has no rows: no point of a track has a time")
    track, stamp, lon, lat, height, lost = np.array(points.rows).T
    times = Labels(stamp.astype(np.int64), list(points.stamps))
    notes = ["A GPX file."]
    ids = _animals(points.names, track.astype(np.int64), dated_seconds(times, None), notes)
    columns = {"id": ids, "time": times, "lon": lon, "lat": lat, "lost": lost}
    if np.isfinite(height).mean() > 0.5:
        columns["elevation"] = height
    return table_sightings(named_table(columns, notes), source)


def _animals(names: list[str], tracks: np.ndarray, seconds: np.ndarray, notes: list[str]) -> Labels:
    """Tracks that run at the same time are different animals. One after another, they are one logger's."""
    begins, ends = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    np.fmin.at(begins, tracks, seconds)
    np.fmax.at(ends, tracks, seconds)
    order = np.argsort(begins)
    if (begins[order][1:] >= ends[order][:-1]).all():
        if len(names) > 1:
            notes.append("Its tracks follow one another in time, and were taken as one animal.")
        return Labels(np.zeros_like(tracks), ["track"])
    alike = len(set(names)) == 1
    return Labels(
        tracks, [f"{name} {k}".strip() if alike or not name else name for k, name in enumerate(names, 1)]
    )


class _Points:
    """Collects a row of track, time, longitude, latitude, height and "no fix" for each point."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.stamps: dict[str, int] = {}
        self.rows: list[list[float]] = []
        self._open: list[str] = []
        self._text = ""
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._entity

    def _entity(self, *declaration: object) -> None:
        raise UserError("it declares XML entities, which GPX has no use for and which are never expanded")

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:_LONGEST_TEXT]

    def _number(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            if (value := number(text, ",")) is None:
                line = self.parser.CurrentLineNumber
                raise UserError(f"line {line:,} has {shown(text)}, where a plain number is needed") from None
            return value

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2])
        self._text = ""
        if len(self._open) > 100:
            raise UserError("it is damaged: its elements are nested too deeply")
        if self._open[1:] == ["trk"]:
            self.names.append("")
        elif self._open[1:] == ["trk", "trkseg", "trkpt"]:
            place = (self._number(attributes.get(axis, "")) for axis in ("lon", "lat"))
            self.rows.append([len(self.names) - 1, -1, *place, np.nan, 0])
            check_rows(len(self.rows))

    def _end(self, tag: str) -> None:
        *parents, name = self._open[1:] or [""]
        self._open.pop()
        text = self._text.strip()
        if parents == ["trk"] and name == "name":
            self.names[-1] = text
        elif parents == ["trk", "trkseg", "trkpt"] and text:
            if name == "time":
                self.rows[-1][1] = self.stamps.setdefault(text, len(self.stamps))
            elif name == "ele":
                self.rows[-1][4] = self._number(text)
            elif name == "fix":
                self.rows[-1][5] = text == "none"
