"""The main window: its layout, and the timer that keeps every panel in step with the flight."""

from PyQt6.QtCore import QByteArray, QEventLoop, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QResizeEvent
from PyQt6.QtWidgets import QWIDGETSIZE_MAX, QApplication, QDialog, QMainWindow, QMenuBar, QSplitter, QWidget

from flockcore.kernels.pool import LAST_CORE
from flockcore.scenes.library import ASSETS

from ..desktop.full_screen import FullScreen
from ..desktop.own_windows import draw_apart
from ..desktop.settings import save_settings
from ..playback.provoking import LOOK
from ..workspace.workspace import Workspace
from .bars.banner import Banner
from .bars.compare_bar import CompareBar
from .bars.go_on_bar import GoOnBar
from .bars.lesson_bar import LessonBar, StepControls
from .bars.things_to_try import ThingsToTry
from .bars.transport import Transport
from .canvas import FlockCanvas
from .documents import Documents
from .editor.rule_editor import RuleEditor
from .kit.focus import FocusKeeper
from .kit.style import apply_theme, presenting_sheet
from .kit.widgets import column, fit_on_screen, holder
from .measure_panel import NARROWEST, MeasurePanel
from .menus import Menus
from .rule_panel import RulePanel, RuleStrip

TICK_MILLISECONDS = 16
# While the picture is at rest the ticks are fewer, and only one in so many brings the panels up to date.
RESTING_MILLISECONDS, RESTING_TICKS = 48, 4
PICTURES_BEFORE_PANELS = 1  # Filling the panels takes a moment, and the birds come first.
# The share of the window's width that a lesson takes, in a window and in presenter mode.
# At 1280×720 it leaves the canvas 65% of the screen, with two flocks' lines under it.
LESSON_SHARE, PRESENTED_SHARE, NARROWEST_LESSON = 0.225, 0.25, 260
# The share that the rule editor takes, on its own and in a lesson; and the width at which the plots fit in too.
EDITOR_SHARE, LESSON_EDITOR_SHARE, NARROWEST_WITH_EVERYTHING = 0.42, 0.36, 1800
LEAST_EDITOR_WIDTH = 375  # No line of the lesson on writing a rule wraps at this width.
NARROW_WINDOW = 1100  # Below this width the side panels are as narrow as they can be.


class Window(QMainWindow):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._apply_theme()
        self.setWindowTitle("Flockview")
        self.setWindowIcon(QIcon(str(ASSETS / "icon.svg")))
        self.setAcceptDrops(True)
        self.menu_bar = QMenuBar()
        self.setMenuBar(self.menu_bar)

        self.splitter = QSplitter()
        self.rules = RulePanel(workspace)
        self.editor = RuleEditor(workspace)
        self.splitter.addWidget(self.rules)
        self.splitter.addWidget(self.editor)
        # The canvas is made in its final place: moving it to another parent loses its GL context.
        middle = QWidget()
        self.splitter.addWidget(middle)
        self.canvas, self.banner = FlockCanvas(workspace, middle), Banner(workspace, middle)
        self.lesson_bar, self.strip = LessonBar(workspace), RuleStrip(workspace)
        self.documents = Documents(workspace, self.canvas, self)
        self.compare_bar = CompareBar(workspace, lambda place: self.documents.ask_open(place=place))
        self.go_on_bar = GoOnBar(workspace)
        picture = self.canvas.widget
        middle.setLayout(column(picture, self.compare_bar, self.go_on_bar, spacing=0, grow=picture))
        self.measures, self.transport = MeasurePanel(workspace), Transport(workspace, self.canvas)
        self.step_controls = StepControls(workspace)
        beside = self.lesson_bar, self.step_controls, self.measures
        self.side = holder(column(*beside, None, spacing=0, grow=self.measures), "side")
        # A lesson's words that no longer fit get smaller type, and do not stretch the window.
        self.side.setMinimumHeight(1)
        self.splitter.addWidget(self.side)
        self.splitter.setStretchFactor(2, 1)
        self.splitter.setCollapsible(1, False)
        self.splitter.setCollapsible(2, False)
        self.things_to_try = ThingsToTry(workspace)
        bars = self.things_to_try, self.strip, self.transport
        self.setCentralWidget(holder(column(self.splitter, *bars, spacing=0, grow=self.splitter)))
        draw_apart(picture, self.banner, self.rules, self.editor, self.side, self.menu_bar, *bars)
        draw_apart(self.compare_bar, self.go_on_bar, *map(self.splitter.handle, (1, 2, 3)))
        self.lesson_bar.show_step()
        self.banner.hide()
        self.compare_bar.hide()
        self.go_on_bar.follow()
        self.things_to_try.follow()

        self._focus = FocusKeeper(self, picture, lambda: workspace.time.play())
        self.menus = menus = Menus(
            self.menu_bar, self.documents, self.transport, self.editor, self.escape, self._focus.press_space
        )
        self.canvas.map_clicked.connect(lambda: menus.large_map.bring_up())
        self.rules.provoked.connect(self.canvas.provoke)
        self.rules.editor_wanted.connect(self.editor.toggle)
        self.rules.triangle_wanted.connect(lambda: menus.the_lab().open_triangle())
        self.editor.sweep_wanted.connect(lambda: menus.the_lab().open_sweep())
        self.editor.help_wanted.connect(lambda page: menus.help.turn_to(page))
        self.lesson_bar.sweep_wanted.connect(lambda ready: menus.the_lab().open_sweep(ready))
        self.measures.export_asked.connect(self.documents.ask_chart)
        self.measures.scorecard_wanted.connect(lambda: menus.scorecard.bring_up())
        self._hinted = self._presenting = self._teaching = self._editing = False
        self._crowded = self._plots_gave_way = False
        self._ticks, self._held = 0, False
        self._scale = 1.0  # of presenter mode, against 1280×720
        workspace.display.changed.connect(self._follow_view)

        self._full_screen = FullScreen(self)
        self._restore_layout()
        self._follow_view()
        self.canvas.widget.setFocus()
        self._quitting = False  # once the files that are being saved are finished
        workspace.said.connect(self._stay_on_problem)
        self.banner.cancel.clicked.connect(lambda: self._stay_on_problem("", True))
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start(TICK_MILLISECONDS)

    def _apply_theme(self) -> None:
        application: object = QApplication.instance()
        assert isinstance(application, QApplication)
        self._theme = self.workspace.theme
        apply_theme(application, self._theme)

    def _restore_layout(self) -> None:
        remembered = self.restoreGeometry(QByteArray.fromBase64(self.workspace.settings.geometry.encode()))
        if not remembered and not fit_on_screen(self, 1440, 860):
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self._share_width()

    def _share_width(self) -> None:
        left, right = self.workspace.settings.panel_widths
        if self.width() < NARROW_WINDOW:
            left, right = self.rules.minimumWidth(), NARROWEST
        left = 0 if self.rules.isHidden() else left
        right = self.side.minimumWidth() if self._teaching else right
        share = LESSON_EDITOR_SHARE if self._teaching else EDITOR_SHARE
        editor = min(max(round(share * self.width()), LEAST_EDITOR_WIDTH), 860) if self._editing else 0
        taken = left + editor + (0 if self.side.isHidden() else right)
        self.splitter.setSizes(
            [left, editor, max(self.width() - taken, self.canvas.widget.minimumWidth()), right]
        )

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        was_narrow = event is not None and event.oldSize().width() < NARROW_WINDOW
        if self.workspace.display.editing or was_narrow != (self.width() < NARROW_WINDOW):
            self._share_width()

    def _tick(self) -> None:
        LAST_CORE.recall()  # Between frames, the flock may step on our core too.
        try:
            self._follow_flight()
        finally:
            LAST_CORE.lend()
        if self._quitting and not self.workspace.saving:
            self.close()

    def _follow_flight(self) -> None:
        self.workspace.poll()
        self.banner.follow()
        self.editor.tick()
        if self.banner.isVisible():
            width = min(self.canvas.widget.width() - 24, 720)
            height = self.banner.heightForWidth(width)
            # A recording's banner stays long, so it stands over the ground and not over the birds.
            top = self.canvas.widget.height() - height - 12 if self.workspace.showing_recording else 44
            self.banner.setGeometry((self.canvas.widget.width() - width) // 2, top, width, height)
        if self._teaching:
            self._fit_lesson()
        self._hold_while_minimised()
        self.canvas.tick()
        self._ticks += 1
        resting = (self.canvas.resting or self.isMinimized()) and not self.workspace.jobs
        if (interval := RESTING_MILLISECONDS if resting else TICK_MILLISECONDS) != self._timer.interval():
            self._timer.setInterval(interval)
        if resting and self._ticks % RESTING_TICKS:
            return
        for panel in (self.rules, self.editor, self.strip, self.measures):
            panel.setEnabled(not self.workspace.showing_recording)
        self.transport.follow_recording()
        self.go_on_bar.follow()
        self.things_to_try.follow()
        self._make_room()
        if status := self.workspace.status:
            self.setWindowTitle(f"{self.workspace.title} – Flockview")
            self.compare_bar.follow(self.workspace.statuses)
            self.transport.follow(status)
            if self.canvas.pictures > PICTURES_BEFORE_PANELS or self.canvas.failure:
                for controls in (self.rules, self.editor, self.strip, self.step_controls):
                    if not controls.isHidden():
                        controls.follow(status)
                if self.workspace.display.plots_shown:
                    self.measures.follow(self.workspace.statuses)

    def _hold_while_minimised(self) -> None:
        """Pause the flock while nobody can see it, to spare the battery."""
        status, controls = self.workspace.status, self.workspace.time
        if self.isMinimized() and status and status.playing and controls.caught_up:
            self._held = True
            controls.play(False)
        elif self._held and not self.isMinimized():
            self._held = False
            controls.play(True)

    def _follow_view(self) -> None:
        """Show the panels that the present mode needs, and hide the others."""
        display, needs = self.workspace.display, self.workspace.display.step_needs
        teaching = needs is not None
        if display.theme is not self._theme:
            self._apply_theme()
        if display.editing != self._editing:
            self._note_layout()
            self._editing = display.editing
            self._make_room()
        changed = (display.presenting, teaching) != (self._presenting, self._teaching)
        if changed or display.plots_shown == self.measures.isHidden():
            self._note_layout()
        self.measures.setVisible(display.plots_shown)
        self.side.setVisible(display.plots_shown or teaching)
        rules_shown = (display.all_controls or not (display.presenting or teaching)) and not self._editing
        changed |= rules_shown == self.rules.isHidden() or self._editing == self.editor.isHidden()
        self.rules.setVisible(rules_shown)
        self.editor.setVisible(self._editing)
        self.strip.setVisible(display.presenting and not teaching)
        self.step_controls.call_for(needs.controls if needs and not display.all_controls else ())
        if display.presenting != self._presenting:
            self._present(display.presenting)
        if changed:
            self._teaching = teaching
            self.side.setMaximumWidth(QWIDGETSIZE_MAX)
            self.side.setMinimumWidth(round(350 * self._scale) if self._presenting else NARROWEST)
            self._share_width()

    def _make_room(self) -> None:
        """Unless the window is wide, the plots give way to the editor or a second flock, so that the birds stay large."""
        display, width = self.workspace.display, self.width()
        crowded = self._editing and width < NARROWEST_WITH_EVERYTHING
        crowded |= self.workspace.sides.comparing and width < NARROW_WINDOW
        if crowded == self._crowded:
            return
        self._crowded, gave_way = crowded, self._plots_gave_way
        self._plots_gave_way = crowded and display.plots_shown and not display.lesson
        if self._plots_gave_way:
            display.show_plots(False)
        elif gave_way and not (display.lesson or display.presenting):
            display.show_plots(True)

    def _fit_lesson(self) -> None:
        share = PRESENTED_SHARE if self._presenting else LESSON_SHARE
        if (width := max(round(share * self.width()), NARROWEST_LESSON)) != self.side.maximumWidth():
            self.side.setFixedWidth(width)
            self._share_width()
        taken = self.measures.height_wanted() if self.workspace.display.plots_shown else 0
        taken += 0 if self.step_controls.isHidden() else self.step_controls.sizeHint().height()
        self.lesson_bar.fit(width, self.side.height() - taken, width // (12 if self._presenting else 16))

    def _present(self, presenting: bool) -> None:
        self._presenting, screen = presenting, self.screen()
        self.menu_bar.setVisible(not presenting)
        sheet, self._scale = presenting_sheet(screen.size() if screen else self.size())
        for large in (self.step_controls, self.compare_bar, self.strip, self.measures):
            large.setStyleSheet(sheet if presenting else "")
        if presenting:
            self._full_screen.enter()
        else:
            self._full_screen.leave()
        self.canvas.widget.setFocus()
        if presenting and not self._hinted:
            self._hinted = True
            hint = (
                "Press Esc to leave presenter mode, V for the plots, L for a light theme, or ? for every key."
            )
            self.workspace.said.emit(hint, False)

    def escape(self) -> None:
        """End one thing that is out of the ordinary, beginning with the most fleeting."""
        if self.banner.problem:
            self.banner.clear()
        elif self.workspace.replays.current:
            self.workspace.replays.end()
        elif self.workspace.display.pointer != LOOK:
            self.workspace.display.point_with(LOOK)
        elif self.workspace.sides.looking_inside:
            self.workspace.sides.look_away()
        elif self.workspace.display.presenting:
            self.workspace.display.toggle_presenting()
        self.banner.clear()
        self.canvas.widget.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_path(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (path := _dropped_path(event)):
            self.workspace.open(path)

    def _note_layout(self) -> None:
        if self._presenting:
            return
        both_panels = not (self._teaching or self.measures.isHidden() or self.rules.isHidden())
        if both_panels and self.width() >= NARROW_WINDOW:
            left, *_, right = self.splitter.sizes()
            self.workspace.settings.panel_widths = left, right
        self.workspace.settings.geometry = self.saveGeometry().toBase64().data().decode()

    def _stay_on_problem(self, _: str, problem: bool) -> None:
        """Give up quitting if a save fails, since the flight would then be lost."""
        self._quitting = self._quitting and not problem

    def shut_down(self) -> None:
        """Close without fail, as when the system ends the program. Saves are finished first; a film needs our timer."""
        while self._timer.isActive() and self.workspace.saving:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        self.close()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if not self._timer.isActive():
            return
        if event and self.workspace.saving:
            self._quitting = True
            self.workspace.said.emit("Flockview will quit as soon as it has finished saving.", False)
            event.ignore()
            return
        self._timer.stop()
        self._note_layout()
        save_settings(self.workspace.settings)
        self.hide()  # A compile cannot be interrupted, and the user need not watch us wait for it.
        if self.menus.lab:
            self.menus.lab.close()
        for dialog in self.findChildren(QDialog):  # One may be reading a file on a thread of its own.
            dialog.reject()
        self.workspace.close()


def _dropped_path(event: QDropEvent) -> str:
    data = event.mimeData()
    return next((url.toLocalFile() for url in (data.urls() if data else []) if url.isLocalFile()), "")
