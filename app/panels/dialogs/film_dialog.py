"""Asks what stretch of the history to film, and how large."""

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from ...exports.film import LARGEST_SIDE, SMALLEST_SIDE
from ...playback.replay import Replay
from ...playback.side import Status
from ..kit.widgets import Choice, label, row

USUAL_SECONDS = 10.0


class FilmDialog(QDialog):
    def __init__(self, status: Status, replay: Replay | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the replay" if replay else "Export a picture or a film")
        kinds = {".mp4": "MP4 film", ".gif": "GIF", ".png": "PNG picture"}
        self.kind = Choice("Save a film, or a picture of one moment.", kinds, self._choose_kind)
        self.start, self.end = QDoubleSpinBox(), QDoubleSpinBox()
        self.across, self.down = QSpinBox(), QSpinBox()
        held = status.first.time + status.offset, status.last.time + status.offset
        span = (replay.start, replay.end) if replay else (status.clock - USUAL_SECONDS, status.clock)
        for seconds, value in zip((self.start, self.end), span, strict=True):
            seconds.setDecimals(3)
            seconds.setRange(*span if replay else held)
            seconds.setValue(value)
            seconds.setSuffix(" s")
            seconds.setToolTip("A time on the timeline, in seconds.")
        self.start.setMaximum(self.end.value())
        self.end.valueChanged.connect(self.start.setMaximum)
        for side, pixels in ((self.across, 1280), (self.down, 720)):
            side.setRange(SMALLEST_SIDE, LARGEST_SIDE)
            side.setValue(pixels)
            side.setToolTip("The width and the height, in pixels.")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Save | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._end_label = label("To")
        self._form = form = QFormLayout(self)
        form.addRow("Kind", self.kind)
        form.addRow("From", self.start)
        form.addRow(self._end_label, self.end)
        form.addRow("Size", row(self.across, label("×"), self.down, None))
        slowly = ", in slow motion" if replay else ""
        form.addRow(label(f"It is drawn with the present colours and camera angle{slowly}.", "muted"))
        form.addRow(buttons)

    def _choose_kind(self, suffix: str) -> None:
        self._form.setRowVisible(self.start, suffix != ".png")
        self._end_label.setText("Moment" if suffix == ".png" else "To")
