"""The live plots, and the list of events."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QResizeEvent
from PyQt6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from flockcore.measures.catalogue import MEASURES
from flockcore.measures.events import Event

from ..playback.measure_history import MAP_MEASURES, Readout
from ..playback.replay import Replay
from ..playback.side import SIDE_NAMES, Status
from ..plots import wave_chart
from ..plots.measure_charts import PLAIN_TITLES, chart
from ..workspace.workspace import Workspace
from .kit.widgets import Choice, column, discard, holder, label, rich, scrolling, signal

if TYPE_CHECKING:
    from .plot_card import PlotCard

MOST_LISTED = 300
NARROWEST, LOWEST = 220, 152  # the panel's width, and a plot's height
SCORECARD = "scorecard"


class MeasurePanel(QFrame):
    export_asked = signal(object)  # a Chart
    scorecard_wanted = signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self._style = workspace, (workspace.theme, workspace.display.presenting)
        self.cards: dict[str, PlotCard] = {}
        self.setObjectName("side")
        self.setMinimumWidth(NARROWEST)
        titles = {SCORECARD: "Starling scorecard…"} | {
            name: f"{PLAIN_TITLES[name]}: {measure.title}" if name in PLAIN_TITLES else measure.title
            for name, measure in MEASURES.items()
        }
        tip = "Add a live plot of any measure, or open the scorecard (K), which compares this flock with starlings."
        self.adder = Choice(tip, titles, self._add)
        self.adder.setPlaceholderText("More measures")
        self.adder.setCurrentIndex(-1)
        self.events = QListWidget()
        tip = "Turns, splits and explosions, newest first. Click one, or press Enter, to replay it slowly."
        self.events.setToolTip(rich(tip))
        self.events.setAccessibleName("Events")
        self.events.itemClicked.connect(self._replay)
        self.events.itemActivated.connect(self._replay)
        self._stack = column(spacing=0)
        self.wave_card: PlotCard | None = None
        self._wave_slot = column(spacing=0)
        self._replayed: Replay | None = None
        self._area = scrolling(holder(column(self._wave_slot, self._stack, None, margin=8, grow=self._stack)))
        self._heading = label("Events", "heading")
        below = column(self.adder, self._heading, self.events, margin=10, spacing=4)
        self.setLayout(column(self._area, below, spacing=0, grow=self._area))
        self._shown: dict[str, Readout] | None = None
        self._waiting: list[str] = []
        self._listed: list[tuple[float, int, Event]] | None = None
        workspace.display.changed.connect(self._match_view)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        window = self.window()
        self.events.setFixedHeight(76 if window and window.height() >= 800 else 42)

    def _add(self, name: str) -> None:
        self.adder.setCurrentIndex(-1)
        if name == SCORECARD:
            self.scorecard_wanted.emit()
            return
        self.workspace.display.show(plots=[name, *self._plots_without(name)])
        self._area.ensureVisible(0, 0)

    def _plots_without(self, name: str) -> list[str]:
        return [other for other in self.workspace.display.plots if other != name]

    def _match_view(self) -> None:
        workspace, style = self.workspace, (self.workspace.theme, self.workspace.display.presenting)
        for name in list(self.cards):
            if name not in workspace.display.plots or style != self._style:
                discard(self.cards.pop(name))
        if style != self._style:
            self._show_wave(None)
        self._style, self._shown, self._listed = style, None, None
        called = None if workspace.display.all_controls else workspace.display.step_needs
        self.adder.setVisible(not (workspace.display.presenting or called))
        for widget in (self._heading, self.events):
            widget.setVisible(called is None or called.events)

    def height_wanted(self) -> int:
        """The height at which the first two plots and the events can be read from across a room."""
        wave = self.wave_card.minimumHeight() if self.wave_card else 0
        plots = min(len(self.workspace.display.plots), 1 if wave else 2)
        events = 0 if self.events.isHidden() else 30 + self.events.height()
        return 40 + wave + (0, 210, 2 * LOWEST + 40)[plots] + events

    def _card(self, title: str, tip: str, removed: Callable[[], object], plain_title: str = "") -> "PlotCard":
        from .plot_card import PlotCard  # pyqtgraph is slow to import, and the birds come first.

        screen = self.screen()
        scale = 1.3 if self.workspace.display.presenting and screen and screen.size().height() >= 600 else 1
        card = PlotCard(title, tip, self.workspace.theme, scale, plain_title)
        card.removed.connect(removed)
        card.setMinimumHeight(LOWEST)
        card.export_asked.connect(self.export_asked.emit)
        return card

    def _new_card(self, name: str) -> "PlotCard":
        def remove() -> None:
            self.workspace.display.show(plots=self._plots_without(name))

        return self._card(MEASURES[name].title, MEASURES[name].help, remove, PLAIN_TITLES.get(name, ""))

    def _show_wave(self, replay: Replay | None) -> None:
        """While a turn is replayed, its chart stands above the live plots."""
        if self.wave_card:
            discard(self.wave_card)
        self._replayed, self.wave_card = replay, None
        if replay and replay.stage.wave:
            card = self.wave_card = self._card(wave_chart.TITLE, wave_chart.HELP, self.workspace.replays.end)
            card.setMinimumHeight(card.maximumHeight())
            card.resize(self._area.width() - 30, card.height())  # Its note is cut to its width.
            self._wave_slot.addWidget(card)
            card.show_chart(wave_chart.wave_chart(replay.stage))
            self._area.ensureVisible(0, 0)

    def follow(self, statuses: tuple[Status, ...]) -> None:
        """Make or draw at most one plot in each call, so that the canvas never waits for them all."""
        self._list(statuses)
        if self.workspace.replays.current is not self._replayed:
            self._show_wave(self.workspace.replays.current)
        titles = [status.source.title for status in statuses]
        names = SIDE_NAMES if len(titles) > len(set(titles)) else titles
        measured = zip(names, map(self.workspace.readout, statuses), strict=False)
        readouts = {name: readout for name, readout in measured if readout}
        plots = self.workspace.display.plots
        if missing := [name for name in plots if name not in self.cards]:
            self.cards[missing[0]], self._shown = self._new_card(missing[0]), None
            for place, name in enumerate(name for name in plots if name in self.cards):
                self._stack.insertWidget(place, self.cards[name])
        elif len(readouts) == len(statuses):
            if readouts != self._shown:
                self._shown = readouts
                self._waiting += [name for name in plots if name not in self._waiting]
                for name in MAP_MEASURES.intersection(plots):  # γ must not lag behind the one on the map.
                    self.cards[name].show_figures(chart(name, readouts))
            if self._waiting and (card := self.cards.get(name := self._waiting.pop(0))):
                card.show_chart(chart(name, readouts))

    def _list(self, statuses: tuple[Status, ...]) -> None:
        events = [
            (event.time + status.offset, place, event)
            for place, status in enumerate(statuses)
            for event in status.events[-MOST_LISTED:]
            if event.step >= status.first.step
        ]
        if events == self._listed:
            return
        self._listed, chosen = events, self.events.currentItem()
        current = chosen.data(Qt.ItemDataRole.UserRole) if chosen else None
        self._heading.setText("Events" if events else "Events: none yet")
        self.events.clear()
        for entry in sorted(events, key=lambda entry: -entry[0]):
            clock, place, event = entry
            side = f"{SIDE_NAMES[place]}   " if len(statuses) > 1 else ""
            wave = ", a wave" if event.wave_speed else ""
            item = QListWidgetItem(f"{clock:.1f} s   {side}{event.text}{wave}", self.events)
            item.setData(Qt.ItemDataRole.UserRole, entry)
            if side:
                item.setForeground(QColor(self.workspace.theme.series[place]))
            if entry == current:
                self.events.setCurrentItem(item)
        if not self.events.hasFocus():
            self.events.scrollToTop()

    def _replay(self, item: QListWidgetItem) -> None:
        _, place, event = item.data(Qt.ItemDataRole.UserRole)
        self.workspace.replays.start(place, event)
