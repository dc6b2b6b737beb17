"""Two windows that stay open beside the flock, and keep up with it: the scorecard and the large map."""

import math
from collections.abc import Callable

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QHideEvent, QImage, QKeySequence, QPixmap, QShortcut, QShowEvent
from PyQt6.QtWidgets import QDialog, QSizePolicy, QWidget

from ..playback.scorer import Scorer
from ..playback.side import SIDE_NAMES
from ..view.overlays.map_card import HEIGHT, WIDTH, map_card
from ..workspace.workspace import Workspace
from .kit.focus import FocusKeeper
from .kit.widgets import button, check_box, column, fit_on_screen, holder, label, row, scrolling
from .scorecard_table import ScorecardTable, ScoredFlock

FOLLOW_MILLISECONDS = 40


class _CloseUp(QDialog):
    """A window that keeps up with the flock for as long as it is shown."""

    def __init__(self, workspace: Workspace, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self._shown: object = None
        self.setWindowTitle(title)
        self._focus = FocusKeeper(self, self, workspace.time.play)
        QShortcut(QKeySequence("Space"), self).activated.connect(self._focus.press_space)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.follow)

    def follow(self) -> None:
        raise NotImplementedError

    def bring_up(self) -> None:
        self.show()
        self.raise_()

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
    def __init__(self, workspace: Workspace, parent: QWidget, save: Callable[[], None]) -> None:
        super().__init__(workspace, parent, "The neighbour map")
        tip = (
            "Every direction round a bird. Its neighbour is seldom in the blue ones, and often in the orange."
        )
        self.captions = [label("", "heading", clipped=True) for _ in SIDE_NAMES]
        self.pictures = [label(tip=tip) for _ in SIDE_NAMES]
        self._sides = []
        for caption, picture in zip(self.captions, self.pictures, strict=True):
            picture.setAccessibleName("The neighbour map")
            picture.setMinimumSize(WIDTH // 2, HEIGHT // 2)
            picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            for each in (caption, picture):
                each.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            self._sides.append(holder(column(caption, picture, grow=picture)))
        tip = "Show the raw counts in bins of equal area, here and beside the flock, instead of the smoothed map."
        self.bins = check_box("Counted bins", tip, lambda _: workspace.display.toggle_setting("map_bins"))
        saving = button("Save…", "Save the map as a PNG, SVG or PDF figure.", save)
        tools = row(self.bins, None, saving, button("Close", "Close this window. (Esc)", self.reject))
        maps = row(*self._sides)
        self.setLayout(column(maps, tools, margin=10, grow=maps))
        fit_on_screen(self, *((1200, 470) if workspace.sides.comparing else (880, 640)))

    def bring_up(self) -> None:
        """The map is measured only while it is shown beside the flock too."""
        if not self.workspace.display.setting("show_map"):
            self.workspace.display.toggle_setting("show_map")
        super().bring_up()

    def follow(self) -> None:
        workspace, ratio = self.workspace, self.devicePixelRatioF()
        if not workspace.display.setting("show_map"):
            self.reject()
            return
        maps = [readout and readout.neighbour_map for readout in map(workspace.readout, workspace.statuses)]
        room, bins = self.pictures[0].size(), workspace.settings.map_bins
        scale = math.floor(16 * ratio * min(room.width() / WIDTH, room.height() / HEIGHT)) / 16
        if (shown := (maps, workspace.theme, scale, bins)) == self._shown:
            return
        self._shown = shown
        self.bins.setChecked(bins)
        self._sides[1].setVisible(len(maps) > 1)
        for place, (title, each) in enumerate(zip(self._titles(), maps, strict=False)):
            self.captions[place].setText(title)
            self.captions[place].setVisible(len(maps) > 1)
            if each:
                pixels = map_card(each, workspace.theme, max(scale, 0.25), bins)
                image = QImage(pixels.tobytes(), pixels.shape[1], len(pixels), QImage.Format.Format_RGBA8888)
                image.setDevicePixelRatio(ratio)
                self.pictures[place].setPixmap(QPixmap.fromImage(image.copy()))
