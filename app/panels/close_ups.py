"""Two windows that stay open beside the flock, and keep up with it: the scorecard and the large map."""

import math
from collections.abc import Callable

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QHideEvent, QImage, QKeySequence, QPixmap, QShortcut, QShowEvent
from PyQt6.QtWidgets import QCheckBox, QDialog, QLabel, QSizePolicy, QWidget

from ..playback.scorer import Scorer
from ..playback.side import SIDE_NAMES
from ..view.overlays.map_card import HEIGHT, WIDTH, map_card
from ..workspace.workspace import Workspace
from .kit.focus import FocusKeeper
from .kit.widgets import button, column, fit_on_screen, holder, label, rich, row, scrolling
from .scorecard_table import ScorecardTable, ScoredFlock

FOLLOW_MILLISECONDS = 40


class _CloseUp(QDialog):
    """It works only while it is shown."""

    def __init__(self, workspace: Workspace, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self._shown: object = None
        self.setWindowTitle(title)
        QShortcut(QKeySequence("Space"), self).activated.connect(self._space)
        self._focus = FocusKeeper(self, self)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.follow)

    def follow(self) -> None:
        raise NotImplementedError

    def _space(self) -> None:
        if not self._focus.work_control():
            self.workspace.time.play()

    def _titles(self) -> list[str]:
        titles = [status.source.title for status in self.workspace.statuses]
        if len(titles) == 1:
            return titles
        return [f"{side.capitalize()}, {title}" for side, title in zip(SIDE_NAMES, titles, strict=False)]

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._timer.start(FOLLOW_MILLISECONDS)

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._timer.stop()


class ScorecardWindow(_CloseUp):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent, "How like starlings is this flock?")
        self.table = ScorecardTable()
        self.scorers = [Scorer(workspace.refuse) for _ in SIDE_NAMES]
        self.setLayout(column(scrolling(self.table)))
        fit_on_screen(self, 860, 780)

    def follow(self) -> None:
        statuses, theme = self.workspace.statuses, self.workspace.theme
        for status in statuses:
            self.scorers[status.key].follow(status)
        sides = zip(self._titles(), theme.series, statuses, strict=False)
        flocks = [
            ScoredFlock(title, colour, self.scorers[status.key].card) for title, colour, status in sides
        ]
        if flocks and (flocks, theme) != self._shown:
            self._shown = flocks, theme
            self.table.show_flocks(flocks, theme)

    def hideEvent(self, event: QHideEvent | None) -> None:
        super().hideEvent(event)
        for scorer in self.scorers:
            scorer.close()


class LargeMap(_CloseUp):
    def __init__(
        self, workspace: Workspace, parent: QWidget, save: Callable[[], None], score: Callable[[], None]
    ) -> None:
        super().__init__(workspace, parent, "The neighbour map")
        self.captions, self.pictures = (
            [label("", "heading") for _ in SIDE_NAMES],
            [QLabel() for _ in SIDE_NAMES],
        )
        self._sides = [holder(column(*side)) for side in zip(self.captions, self.pictures, strict=True)]
        tip = "Every direction round a bird. Blue is where its neighbour seldom is, and orange where it often is."
        for caption, picture in zip(self.captions, self.pictures, strict=True):
            picture.setToolTip(rich(tip))
            picture.setAccessibleName("The neighbour map")
            picture.setMinimumSize(WIDTH // 2, HEIGHT // 2)
            picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            for each in (caption, picture):
                each.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self.bins = QCheckBox("Counted bins")
        self.bins.setToolTip(rich("Show the raw counts in bins of equal area, instead of the smoothed map."))
        self.bins.clicked.connect(lambda: workspace.display.toggle_setting("map_bins"))
        tools = row(
            self.bins,
            None,
            button("Scorecard", "Judge this flock against starlings on eighteen measures.", score),
            button("Save…", "Save the map as a PNG or SVG figure.", save),
            button("Close", "Close this window. (Esc)", self.reject),
        )
        layout = column(row(*self._sides), tools, margin=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        fit_on_screen(self, *((1200, 470) if workspace.sides.comparing else (880, 640)))

    def follow(self) -> None:
        workspace, ratio = self.workspace, self.devicePixelRatioF()
        if not workspace.settings.show_map:  # It is no longer measured.
            self.reject()
            return
        maps = [readout and readout.neighbour_map for readout in map(workspace.readout, workspace.statuses)]
        room, bins = self.pictures[0].size(), workspace.settings.map_bins
        scale = math.floor(16 * ratio * min(room.width() / WIDTH, room.height() / HEIGHT)) / 16
        if (shown := (maps, workspace.theme, scale, bins)) == self._shown:
            return
        self._shown = shown
        self.bins.setChecked(bins)
        for place, (caption, side) in enumerate(zip(self.captions, self._sides, strict=True)):
            caption.setVisible(len(maps) > 1)
            side.setVisible(place < max(len(maps), 1))
        for caption, picture, title, each in zip(
            self.captions, self.pictures, self._titles(), maps, strict=False
        ):
            caption.setText(title)
            if each:
                pixels = map_card(each, workspace.theme, max(scale, 0.25), bins)
                image = QImage(
                    pixels.tobytes(), pixels.shape[1], len(pixels), QImage.Format.Format_RGBA8888
                ).copy()
                image.setDevicePixelRatio(ratio)
                picture.setPixmap(QPixmap.fromImage(image))


class CloseUps:
    """Makes each window when it is first asked for."""

    def __init__(self, workspace: Workspace, parent: QWidget, save_map: Callable[[], None]) -> None:
        self._workspace, self._parent, self._save_map = workspace, parent, save_map
        self.scorecard: ScorecardWindow | None = None
        self.large_map: LargeMap | None = None

    def show_scorecard(self) -> None:
        self.scorecard = self.scorecard or ScorecardWindow(self._workspace, self._parent)
        self.scorecard.show()
        self.scorecard.raise_()

    def show_map(self) -> None:
        if not self._workspace.settings.show_map:
            self._workspace.display.toggle_setting("show_map")
        self.large_map = self.large_map or LargeMap(
            self._workspace, self._parent, self._save_map, self.show_scorecard
        )
        self.large_map.show()
        self.large_map.raise_()

    def close(self) -> None:
        for window in filter(None, (self.scorecard, self.large_map)):
            window.close()
