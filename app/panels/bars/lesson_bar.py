"""A lesson's present step, beside the flock: its words, and the controls that it calls for."""

import re

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QBoxLayout, QFrame

from flockcore.models import MODELS
from flockcore.scenes.library import find_scene

from ...playback.side import Status
from ...workspace.lesson_steps import Lesson
from ...workspace.workspace import Workspace
from ..kit.widgets import button, column, holder, html_label, label, rich, row, scrolling, signal, toggle
from ..rule_panel import RuleControls

MARGIN, GAP, BESIDE_TITLE = 10, 8, 80
TALLEST_WORDS = 260  # pixels of height that the words may take, even if the plots must then scroll
SMALLEST_CAPTION, SMALLEST_ADVICE, ADVICE_SHARE = 14, 12, 0.76


def _prose(text: str) -> str:
    """A number stays on the line of its unit."""
    return re.sub(r"(?<=\d) (?=[ms]\b)", "&nbsp;", rich(text))


def _words_of(lesson: Lesson, index: int) -> tuple[str, list[tuple[str, str]]]:
    """The large text of a step, and the labelled paragraphs under it."""
    step = lesson.steps[index]
    if lesson.is_answer(index):  # The class has read the caption, so the answer takes its place.
        large, parts = step.notice or step.caption, [("Try:", step.suggestion)]
    else:
        large = step.caption
        parts = [("Predict:", step.ask), ("Try:", step.suggestion), ("Notice:", step.notice)]
    following = find_scene(step.next_lesson).title if step.next_lesson else ""
    parts = [*(("✓", each) for each in step.learnt), *parts, ("Next lesson:", following)]
    return large, [(word, text) for word, text in parts if text]


class LessonBar(QFrame):
    sweep_wanted = signal(object)  # a ReadySweep

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.setObjectName("lesson")
        self.title = label("", "muted", clipped=True)
        self.caption, self.advice = html_label(wrap=True), html_label(wrap=True)
        for text in (self.caption, self.advice):
            text.setMinimumWidth(1)
        self.back = button("Back", "Go back a step. (Page Up)", lambda: workspace.lessons.turn_page(-1))
        self.next = button("Next", "Go on a step. (Page Down)", lambda: workspace.lessons.turn_page(1))
        tip = "Show all the controls and plots, not only those that this step needs."
        self.everything = toggle("All controls", tip, workspace.display.toggle_all_controls)
        leave = button("Leave", "End the lesson, and keep the flock.", workspace.lessons.end, "flat")
        tip = (
            "Open an experiment that flies the flock at several values of a parameter, set up for this step."
        )
        self.sweep = button("Open the sweep", tip, self._ask_sweep)
        turning = row(self.back, self.next, None, self.everything, spacing=4)
        self._top = column(row(self.title, leave, spacing=4), turning, self.sweep, spacing=4)
        self.words = scrolling(holder(column(self.caption, self.advice, None, spacing=GAP)))
        self.setLayout(column(self._top, self.words, margin=MARGIN, spacing=GAP))
        self._fitted: object = None
        workspace.display.changed.connect(self.show_step)

    def _ask_sweep(self) -> None:
        if lesson := self.workspace.display.lesson:
            self.sweep_wanted.emit(lesson.steps[self.workspace.display.lesson_step].sweep)

    def show_step(self) -> None:
        lesson, index = self.workspace.display.lesson, self.workspace.display.lesson_step
        self.setVisible(lesson is not None)
        self.everything.setChecked(self.workspace.display.all_controls)
        if lesson:
            step, last = lesson.steps[index], index + 1 == len(lesson.steps)
            self.back.setEnabled(index > 0)
            self.next.setEnabled(not last or step.next_lesson is not None)
            self.next.setText("Answer" if step.ask else "Next")
            self.sweep.setVisible(step.sweep is not None)

    def fit(self, width: int, height: int, largest: int) -> None:
        """Set the words in the largest type that fits, up to so many pixels. If none does, they scroll."""
        lesson, index = self.workspace.display.lesson, self.workspace.display.lesson_step
        fitted = lesson, index, width, height, largest, self.workspace.theme
        if lesson is None or fitted == self._fitted:
            return
        self._fitted, (large, parts) = fitted, _words_of(lesson, index)
        title = f"{lesson.number(index)} of {len(lesson.scene.lesson)} · {lesson.scene.title}"
        metrics = self.title.fontMetrics()
        self.title.setText(metrics.elidedText(title, Qt.TextElideMode.ElideRight, width - BESIDE_TITLE))
        advice = "".join(
            f"<p style='margin: 4px 0'><b style='color: {self.workspace.theme.accent}'>{word}</b> {_prose(text)}</p>"
            for word, text in parts
        )
        inside, room = width - 2 * MARGIN, height - self._top.sizeHint().height() - 2 * MARGIN - GAP
        for size in range(max(largest, SMALLEST_CAPTION), SMALLEST_CAPTION - 1, -1):
            small = size if lesson.steps[index].ask else max(round(ADVICE_SHARE * size), SMALLEST_ADVICE)
            self.caption.setText(f"<b style='font-size: {size}px'>{_prose(large)}</b>")
            self.advice.setText(f"<div style='font-size: {small}px'>{advice}</div>")
            needed = sum(each.heightForWidth(inside) + GAP for each in (self.caption, self.advice))
            if needed <= room:
                break
        # The plots can scroll too, and the words matter more.
        self.words.setFixedHeight(min(needed, max(room, TALLEST_WORDS)))
        # A scroll bar that was left over would narrow the words, so that they went on needing it.
        policy, fits = Qt.ScrollBarPolicy, needed <= self.words.height()
        self.words.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOff if fits else policy.ScrollBarAsNeeded)


class StepControls(RuleControls):
    """The few controls that a step of a lesson needs."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setObjectName("strip")
        self._rules = holder(row(*self.rule_buttons.values(), spacing=2))
        layout = column(self._rules, self._slot)
        layout.setContentsMargins(MARGIN, 0, MARGIN, 0)
        self.setLayout(layout)
        self._names: tuple[str, ...] = ()

    def call_for(self, names: tuple[str, ...]) -> None:
        if names != self._names:
            self._names, self._built_for = names, None
        self._rules.setVisible("rule" in names)
        self.setVisible(bool(names))

    def _build(self, status: Status) -> QBoxLayout:
        model = status.frame.model
        declared = MODELS[model].parameters() if model else {}
        shown = self._compact(declared[name] for name in self._names if name in declared)
        pulse = [self._pulse_button()] if model and MODELS[model].pulse and "pulse" in self._names else []
        return column(*shown, *pulse, spacing=4)
