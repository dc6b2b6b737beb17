"""A small picture of the tracks that a choice of options gives, read on a thread while the user goes on choosing."""

import time
from textwrap import shorten
from typing import Any

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from flockcore.base.arrays import Floats
from flockcore.tracks import AmbiguousColumns, Tracks, read_tracks

from ...playback.jobs import Job
from ..kit.widgets import column, label

_MOST_ANIMALS, _MOST_POINTS = 100, 200
_WIDTH = 250
_PAUSE_MS, _POLL_MS = 250, 40


class TrackPicture(QWidget):
    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path
        self._job: Job | None = None
        self._wanted: dict[str, Any] | None = None
        self.drawing, self.caption = _Drawing(), label("", "muted", wrap=True)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(self.drawing, self.caption, None))
        self.setMinimumWidth(_WIDTH)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._advance)

    def try_out(self, options: dict[str, Any] | None) -> None:
        """Show what these options give; None clears the picture."""
        self._wanted = options
        self._show([], "Reading…" if options is not None else "The tracks will be drawn here.")
        if self._job:
            self._job.cancelled = True
        self._timer.start(_PAUSE_MS)

    def _advance(self) -> None:
        """Read the file with the latest options, once the reading before has ended."""
        self._timer.setInterval(_POLL_MS)
        if self._job and not self._job.finished:
            return
        if job := self._job:
            self._job = None
            job.deliver()
        if (options := self._wanted) is None:
            self._timer.stop()
            return
        path, self._wanted = self._path, None
        self._job = Job(
            "Trying the columns",
            lambda progress: _sketch(read_tracks(path, **options, progress=progress)),
            lambda sketch: self._show(*sketch),
            self._failed,
        )

    def _failed(self, error: Exception) -> None:
        if isinstance(error, AmbiguousColumns):
            self._show([], f"There will be one more question: {shorten(error.reason, 200)}.")
        else:
            cause = str(error).removeprefix(f"cannot read {self._path}: ")
            self._show([], f"This gives no tracks: {shorten(cause, 260)}.")

    def _show(self, paths: list[Floats], caption: str) -> None:
        self.drawing.paths = paths
        self.drawing.update()
        self.caption.setText(caption)

    def hideEvent(self, event: QHideEvent | None) -> None:
        if event and event.spontaneous():  # The window was only minimised.
            return
        self._timer.stop()
        if job := self._job:
            job.cancelled = True
            # A large file may take seconds to notice, and is left to end by itself.
            patience = time.monotonic() + 0.3
            while not job.finished and time.monotonic() < patience:
                time.sleep(0.005)
            if job.finished:
                job.join()


class _Drawing(QWidget):
    """`paths` are stretches of tracks seen from above, within a unit square around zero."""

    def __init__(self) -> None:
        super().__init__()
        self.paths: list[Floats] = []
        self.setFixedHeight(_WIDTH - 20)
        self.setToolTip(
            "The tracks that these choices give, seen from above. If the choices are right, the paths are smooth."
        )

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.palette().base())
        painter.drawRoundedRect(QRectF(self.rect()), 6, 6)
        size = np.array([self.width(), self.height()])
        colour = QColor(self.palette().highlight().color())
        colour.setAlpha(170)
        line, dot = QPen(colour, 1), QPen(self.palette().text().color(), 3, cap=Qt.PenCapStyle.RoundCap)
        drawn = [
            QPolygonF([QPointF(x, y) for x, y in size / 2 + path * (1, -1) * (size.min() - 20)])
            for path in self.paths
        ]
        painter.setPen(line)
        for polygon in drawn:
            painter.drawPolyline(polygon)
        painter.setPen(dot)
        for polygon in drawn:
            painter.drawPoint(polygon.last())


def _sketch(tracks: Tracks) -> tuple[list[Floats], str]:
    paths = []
    for animal in range(0, len(tracks.ids), len(tracks.ids) // _MOST_ANIMALS + 1):
        points = tracks.positions[:, animal, :2]
        points = points[np.isfinite(points[:, 0])]
        points = points[:: len(points) // _MOST_POINTS + 1]
        wraps = np.abs(np.diff(points, axis=0)).max(axis=1, initial=0) > (tracks.box or np.inf) / 2
        paths += [path for path in np.split(points, np.flatnonzero(wraps) + 1) if len(path)]
    if paths:
        low, high = np.vstack(paths).min(axis=0), np.vstack(paths).max(axis=0)
        paths = [(path - (low + high) / 2) / ((high - low).max() or 1) for path in paths]
    return paths, tracks.notes[0]
