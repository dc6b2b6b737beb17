"""What every tool's window has: settings, a live plot, progress, cancel and saving."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from PyQt6.QtCore import QEvent, Qt, QTimer
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QAbstractButton, QDialog, QProgressBar, QPushButton, QWidget

from flockcore.base.chart import Chart
from flockcore.base.errors import UserError, describe
from flockcore.base.files import Progress, guarding_inputs
from flockcore.experiments import Bench
from flockcore.experiments.results import Result
from flockcore.models.python_rules.running import NeedsTrust
from flockcore.scenes.scene import Scene

from ...playback.jobs import Job
from ...plots.live import Plots
from ...workspace.workspace import Workspace
from ..dialogs.file_dialogs import ask_to_save
from ..kit.bug_report import CopyReportButton
from ..kit.widgets import button, column, fit_on_screen, holder, label, row, scrolling, tab_in_layout_order
from .form import Form
from .time_left import TimeLeft

# A tool with its other arguments bound. It is called with the form's options, `bench`, `progress` and `watch`.
Experiment = Callable[..., Result]

SIDE_WIDTH, POLL_MILLISECONDS = 290, 100
CSV_KINDS, FIGURE_KINDS = {".csv": "Table"}, {".png": "Picture", ".svg": "Drawing", ".pdf": "PDF"}


class Shown(NamedTuple):
    """A result with its statistics worked out, which keeps that work off the GUI thread."""

    result: Result
    charts: list[Chart]
    headline: str


class LabWindow(QDialog):
    title: ClassVar[str]
    purpose: ClassVar[str]
    file_stem: ClassVar[str]
    wanted_size: ClassVar[tuple[int, int]] = (1040, 620)

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(self.title)
        self.workspace = workspace
        self.job: Job | None = None
        self.shown: Shown | None = None
        self._latest: Shown | None = None  # set by the job's thread
        self._time_left = TimeLeft()
        self._timer = QTimer(self)
        self._timer.setInterval(POLL_MILLISECONDS)
        self._timer.timeout.connect(self._look_in)

        self.form, self.plots = Form(), Plots()
        self.headline, self.remark = label(wrap=True), label("", "muted", wrap=True)
        self.problem = label("", "warning", wrap=True)
        self.bar = QProgressBar()
        self.bar.setToolTip("How much of the work is done, and about how long the rest will take.")
        self.start_button = button("Start", "Run the trials while the flock flies on.", self.start)
        assert isinstance(self.start_button, QPushButton)
        self.start_button.setDefault(True)
        self.cancel_button = button(
            "Cancel", "Stop. The finished trials are kept for the next start.", self.cancel
        )
        self.copy_report = CopyReportButton()
        self._uses, self._savers = list[QWidget](), list[QWidget]()
        self.display, self.actions_row = column(), row()
        self._lay_out()
        self.build()
        self.actions_row.addWidget(self.copy_report)
        self.actions_row.addStretch()
        tip = "Save the table for a spreadsheet."
        self.csv_button = self.add_saver("Save CSV…", tip, CSV_KINDS, Result.write_csv)
        tip = "Save the plots as PNG, SVG or PDF."
        self.figure_button = self.add_saver("Save figure…", tip, FIGURE_KINDS, Result.plot)
        tab_in_layout_order(self)
        self._present(None)
        self._tell()
        fit_on_screen(self, *self.wanted_size)

    def build(self) -> None:
        """Add the tool's own controls."""
        raise NotImplementedError

    def experiment(self) -> Experiment:
        """The experiment that the controls describe, or a UserError."""
        raise NotImplementedError

    def follow(self, scene: Scene) -> None:
        """Bring the controls into line with the live flock."""

    def presented(self, result: Any) -> None:
        """Update the tool's own views of a result, which is None before there is one."""

    @property
    def found(self) -> Any:
        """The result on show, or None."""
        return self.shown and self.shown.result

    def add_use(self, text: str, tip: str, use: Callable[[Any], None]) -> QAbstractButton:
        """Add a button that passes the result to `use`. It is enabled once there is a result."""
        self._uses.append(made := button(text, tip, lambda: use(self.found)))
        self.actions_row.addWidget(made)
        return made

    def add_saver(
        self, text: str, tip: str, kinds: dict[str, str], write: Callable[[Any, Path], object]
    ) -> QAbstractButton:
        """Add a button that asks for a file, and writes the result to it off the GUI thread."""

        def save(found: Result) -> None:
            inputs = [path for status in self.workspace.statuses for path in status.inputs]
            done = self.bar.value() / 100

            def work(name: str, progress: Progress) -> str:
                progress(done)  # The bar goes on showing how much of the experiment was done.
                with guarding_inputs(inputs):
                    write(found, path := Path(name))
                return f"Saved {path.name}."

            ask_to_save(
                self, "Save", "", self.file_stem, kinds, lambda name: self._begin(partial(work, name))
            )

        self._savers.append(made := button(text, tip, lambda: save(self.found)))
        self.actions_row.addWidget(made)
        return made

    def _lay_out(self) -> None:
        buttons = row(self.start_button, self.cancel_button)
        side = holder(
            column(label(self.purpose, "muted", wrap=True), scrolling(self.form), self.bar, buttons)
        )
        side.setFixedWidth(SIDE_WIDTH)
        whole, right = row(side, margin=10, spacing=14), column()
        self.setLayout(whole)
        whole.addLayout(right, 1)
        right.addLayout(self.display, 1)
        self.display.addWidget(self.plots, 1)
        for line in (self.headline, self.remark, self.problem):
            line.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            right.addWidget(line)
        right.addLayout(self.actions_row)

    def start(self) -> None:
        self.catch_up()
        try:
            experiment = partial(self.experiment(), **self.form.values())
        except UserError as error:
            self._tell(problem=describe(error))
            return

        def watch(result: Result) -> None:
            self._latest = Shown(result, result.charts(), result.headline())

        def work(progress: Progress) -> str:
            with Bench() as bench:
                watch(experiment(bench=bench, progress=progress, watch=watch))
            progress(1.0)
            return bench.warning

        self._latest = None
        self._present(None)
        self._begin(work)

    def cancel(self) -> None:
        if self.job:
            self.job.cancelled = True

    def _begin(self, work: Callable[[Progress], str]) -> None:
        """The work returns a remark for the user, and touches no widget."""

        def failed(error: Exception) -> None:
            if isinstance(error, NeedsTrust):
                self._tell("This needs the recording's rule. If you let it run, press Start again.")
                self.workspace.refuse(error)
            else:
                self._tell(problem=describe(error))

        self._time_left = TimeLeft()
        self.job = Job(self.title, work, self._tell, failed)
        self._timer.start()
        self._tell()
        self.cancel_button.setFocus()

    def _look_in(self) -> None:
        if (job := self.job) is None:
            return
        finished = job.finished  # read first, so that a last result cannot arrive unseen
        self.bar.setValue(round(100 * job.share))
        left = "" if finished else self._time_left.text(job.share)
        self.bar.setFormat(f"%p%, {left}" if left else "%p%")
        if (latest := self._latest) is not self.shown:
            self._present(latest)
        if not finished:
            return
        self.job = None
        self._timer.stop()
        waiting_on_cancel = self.focusWidget() is self.cancel_button
        job.deliver()
        if job.cancelled:
            self._tell("Cancelled. Press Start to continue from the trials that had finished.")
        if waiting_on_cancel:
            self.start_button.setFocus()

    def _present(self, shown: Shown | None) -> None:
        self.shown = shown
        self.plots.show_charts(shown.charts if shown else [], self.workspace.theme)
        self.headline.setText(shown.headline if shown else "")
        for use in self._uses:
            use.setEnabled(shown is not None)
        self.presented(self.found)

    def _tell(self, remark: str = "", problem: str = "") -> None:
        """Show a remark or a problem, and enable the controls that can be used now."""
        for line, text in (
            (self.remark, remark),
            (self.problem, problem and f"That did not work. {problem}"),
        ):
            line.setText(text)
            line.setVisible(bool(text))
        self.copy_report.show_for(problem)
        idle = self.job is None
        self.form.setEnabled(idle)
        self.start_button.setEnabled(idle)
        self.cancel_button.setEnabled(not idle)
        for saver in self._savers:
            saver.setEnabled(idle and self.shown is not None)

    def load(self, model: str, values: dict[str, Any], words: str = "") -> None:
        """Give the live flock some values. If there are `words` to describe them, say that it has been done."""
        try:
            self.workspace.apply(model, values)
        except UserError as error:
            self._tell(problem=describe(error))
        else:
            if words:
                self._tell(f"The live flock now has {words}.")

    def catch_up(self) -> None:
        if self.job is None:
            with suppress(UserError):  # There is no simulated flock; a tool that needs one says so.
                self.follow(self.workspace.current_scene())

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._redraw()
        self.catch_up()

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if event and self.isVisible():
            if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
                self.catch_up()
            elif event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
                QTimer.singleShot(0, self._redraw)  # by then the workspace has its new theme

    def _redraw(self) -> None:
        self._present(self.shown)

    def done(self, code: int) -> None:
        """However the window is closed, its work ends first."""
        if self.job:
            self.cancel()
            self.job.join()
            self._look_in()
        super().done(code)
