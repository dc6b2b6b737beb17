"""A line over the flock for messages and for the progress of long jobs. Nothing in it stops the flight."""

import time

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QFrame, QProgressBar, QWidget

from flockcore.base.errors import BUG_WORDS
from flockcore.models.python_rules.running import longest_running, stop_rules

from ...desktop.bugs import BUG_REPORTS
from ...desktop.compiling import is_compiling
from ...playback.jobs import STUCK_SECONDS, Job
from ...workspace.workspace import Workspace
from ..kit.bug_report import CopyReportButton
from ..kit.widgets import button, label, row

NEWS_SECONDS, PROBLEM_SECONDS = 5.0, 30.0
# Work that is over sooner than this is not worth a flash of the banner.
BUSY_AFTER_SECONDS = 0.3
BUG_WATCH_MILLISECONDS = 500
COMPILING = "Preparing for this computer, which is needed only once"


class Banner(QFrame):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.setObjectName("banner")
        self.text, self.bar = label(wrap=True), QProgressBar()
        self.bar.setFixedSize(140, 16)
        self.bar.setTextVisible(False)
        self.cancel = button("Cancel", "Stop this job. No file is changed.", workspace.cancel_jobs)
        self.dismiss = button("OK", "Hide this message. (Esc)", self.clear)
        self.copy_report = CopyReportButton()
        tip = (
            "Interrupt your rule, and show the line that it was on. The last version that worked takes over."
        )
        self.stop = button("Stop the rule", tip, lambda: stop_rules(after=STUCK_SECONDS))
        buttons = self.cancel, self.stop, self.copy_report, self.dismiss
        self.setLayout(row(self.text, self.bar, *buttons, margin=8, spacing=10, grow=self.text))
        self.message, self.problem = "", False
        self._until, self._idle_at = 0.0, time.monotonic()
        workspace.said.connect(self._say)
        workspace.opening.connect(self.clear)
        # It has a timer of its own, because the bug may be in what the window's timer does.
        self._bugs_seen, watch = BUG_REPORTS.count, QTimer(self)
        watch.timeout.connect(self._look_for_bugs)
        watch.start(BUG_WATCH_MILLISECONDS)

    def _look_for_bugs(self) -> None:
        """Tell the user of a bug that was logged on any thread, unless a message has done so already."""
        if self._bugs_seen != BUG_REPORTS.count:
            self._bugs_seen = BUG_REPORTS.count
            if BUG_WORDS not in self.message:
                self._say(f"{BUG_REPORTS.sentence} The flight can still be saved.", True)
            self.follow()

    def _say(self, text: str, problem: bool) -> None:
        self.message, self.problem = text[:700], problem
        if BUG_WORDS in text:  # It must not be told again, in place of a later message.
            self._bugs_seen = BUG_REPORTS.count
        self._until = time.monotonic() + (PROBLEM_SECONDS if problem else NEWS_SECONDS)
        self.setStyleSheet(f"QLabel {{ color: {self.workspace.theme.warning}; }}" if problem else "")

    def clear(self) -> None:
        self.message, self.problem = "", False
        self.setStyleSheet("")

    def _work(self, job: Job | None) -> tuple[str, float | None]:
        """What is being waited for, if anything, and how far it has got, if that is known."""
        first, compiling = self.workspace.first_start, is_compiling()
        counted = first.progress() if first and (compiling or first.playing) else None
        if counted or compiling:
            return (f"{COMPILING}: {counted[0]}", counted[1]) if counted else (f"{COMPILING}…", None)
        return (f"{job.label}…", job.share) if job else ("", None)

    def follow(self) -> None:
        now, recorded = time.monotonic(), self.workspace.showing_recording
        job = next((job for job in reversed(self.workspace.jobs) if not job.cancelled), None)
        text, share = self._work(job)
        if stuck := longest_running() > STUCK_SECONDS:
            job, text, share = None, f"The rule has spent {longest_running():.0f} s on one step.", None
        if self.message and now > self._until:
            self.clear()
        if not text:
            self._idle_at = now
        busy = stuck or now - self._idle_at > BUSY_AFTER_SECONDS
        if recorded:
            advice = (
                "A live flock takes over when it is ready." if job else "Choose a scene to fly a live flock."
            )
            text = f"This is a recording. {advice}\n{text}".strip()
        self.text.setText(self.message or text)
        self.bar.setMaximum(0 if share is None else 1000)
        self.bar.setValue(round(1000 * (share or 0.0)))
        self.bar.setVisible(busy and not stuck)
        self.stop.setVisible(stuck)
        self.cancel.setVisible(busy and job is not None and not recorded)
        self.copy_report.show_for(self.message)
        self.dismiss.setVisible(bool(self.message))
        self.setVisible(busy or recorded or bool(self.message))
