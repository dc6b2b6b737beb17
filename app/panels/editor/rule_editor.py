"""The rule's text and its main sliders. While it is open, it stands in the place of the rule panel."""

import math
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QBoxLayout, QGridLayout, QMenu

from flockcore.models import MODELS
from flockcore.models.python_rules.loading import KNOWN

from ...playback.rule_versions import added_sliders
from ...playback.side import Status
from ...workspace.rules.drafts import drafts, drafts_folder
from ...workspace.workspace import Workspace
from ..dialogs.file_dialogs import ask_to_save
from ..dialogs.help import RULE_IN_FLIGHT, WRITING
from ..kit.widgets import button, column, holder, label, menu_button, row, scrolling, signal, toggle
from ..rule_panel import RuleControls, birds_parameter
from .code_view import CodeView
from .trust_dialog import TrustDialog

LISTED_DRAFTS, SLIDER_WIDTH = 15, 175
NARROWEST, NARROWEST_WITH_ALL_BUTTONS = 255, 350
SLOW_PACE = 0.7  # of the speed that was asked for
SLIDERS_SHARE = 0.22  # of the editor's height, at most


class RuleEditor(RuleControls):
    help_wanted = signal(str)  # the title of a page
    sweep_wanted = signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.editing = editing = workspace.editing
        self.setObjectName("side")
        self.setMinimumWidth(NARROWEST)
        self.code = CodeView(workspace.theme)
        self.code.setAcceptDrops(False)  # A file that is dropped here is for the window to open.
        self.title, self.state = label("", "heading", clipped=True), label(wrap=True, clipped=True)
        self.state.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        tip = "Bring back a version of a rule that you typed and did not save."
        self.drafts = menu_button("Drafts", tip, self._list_drafts, each_time=True)
        self.save = button("Save…", "Save the rule as a Python file. (Ctrl+S)", self.ask_save, "flat")
        self.leave = button("Close", "Close the editor. The text is kept. (Ctrl+R)", self.toggle, "flat")
        tip = "The paper's equations (F1), and the names that a rule can use."
        self.help = menu_button("Help", tip, self._list_help)
        # It is lit while there is something to apply.
        self.apply = toggle("Apply", "Make the birds follow this text from now on. (Ctrl+Enter)", self._apply)
        tip = "Fly the same birds twice: under the rule as it was on the left, and under this text on the right."
        self.beside = button("Beside the original", tip, partial(editing.apply, True))
        tip = "Plot a measure, such as polarisation, against one of this rule's sliders."
        self.sweep = button("Sweep…", tip, self.sweep_wanted.emit)
        tip = "Take back the last thing you did to the flock, such as applying a text."
        self.undo = button("Undo", tip, workspace.steering.undo)
        top = row(self.title, self.help, self.drafts, self.save, self.leave, spacing=2, grow=self.title)
        self._sliders = scrolling(holder(column(self._slot)))
        bottom = row(self.apply, self.beside, self.undo, None, self.sweep, spacing=4)
        self.setLayout(column(top, self.code, self.state, bottom, self._sliders, margin=8, grow=self.code))
        self.code.textChanged.connect(self._typed)
        self.code.save_wanted.connect(self.save_again)
        self.question: TrustDialog | None = None
        # The text as the workspace has it, and as the box shows it: Qt changes some invisible characters.
        self._text = self._shown = ""
        self._stated: object = None
        self._wants_keys, self._columns = False, 2

    def toggle(self) -> None:
        """Open the editor and type in it, or close it."""
        self._wants_keys = not self.workspace.display.editing
        self.editing.show() if self._wants_keys else self.workspace.display.show_editor(False)

    def _apply(self) -> None:
        if self.workspace.display.editing:
            self.editing.apply()

    def _typed(self) -> None:
        if not self.code.isReadOnly() and (text := self.code.text) != self._shown:
            self._text = self._shown = text
            self.editing.write(text)

    def _list_help(self, menu: QMenu) -> None:
        menu.addAction("This rule and its equations\tF1", partial(self.help_wanted.emit, RULE_IN_FLIGHT))
        menu.addAction(WRITING, partial(self.help_wanted.emit, WRITING))

    def _list_drafts(self, menu: QMenu) -> None:
        for path in drafts()[:LISTED_DRAFTS]:
            menu.addAction(path.stem[:-5].replace("&", "&&"), partial(self.editing.open_draft, path))
        folder: QUrl = QUrl.fromLocalFile(str(drafts_folder()))
        if show := menu.addAction("Show their folder", partial(QDesktopServices.openUrl, folder)):
            show.setEnabled(bool(drafts()))

    def ask_save(self) -> None:
        path = self.editing.path
        folder = str(path.parent) if path else self.workspace.settings.folder
        stem = self.editing.name if path else f"my_{self.editing.name}"
        ask_to_save(self, "Save the rule", folder, stem, {".py": "Rule in Python"}, self.save_as)

    def save_again(self) -> None:
        self.save_as(str(self.editing.path)) if self.editing.path else self.ask_save()

    def save_as(self, path: str) -> None:
        def write() -> None:
            self.editing.save(Path(path).absolute())
            self.workspace.settings.remember(path)

        self.workspace.loader.act(write)

    def _build(self, status: Status) -> QBoxLayout:
        """A small window shows only one row, so the user's own sliders come first, and then the number of birds."""
        model, grid = status.frame.model, QGridLayout()
        grid.setHorizontalSpacing(8)
        if model:
            main = [*(p for p in MODELS[model].own_parameters if p.main), birds_parameter(MODELS[model])]
            first = [*added_sliders(model), "n"] if model in KNOWN else []
            main.sort(key=lambda each: (each.name not in first, each.name == "n"))
            for place, each in enumerate(main):
                [control] = self._compact([each], widest="00000" if each.name == "n" else "0.000")
                grid.addWidget(control, *divmod(place, self._columns))
                grid.setColumnStretch(place % self._columns, 1)
        return column(grid)

    def _fit_sliders(self) -> None:
        if (columns := max(self.width() // SLIDER_WIDTH, 1)) != self._columns:
            self._columns, self._built_for = columns, None
        rows, whole = math.ceil(len(self.controls) / columns), max(self._body.sizeHint().height(), 1)
        fitting = max(int(SLIDERS_SHARE * self.height() * rows / whole), 1)
        self._sliders.setFixedHeight(whole * fitting // rows if fitting < rows else whole)

    def tick(self) -> None:
        """Ask the question that is waiting, if any, and show the text and its state."""
        workspace, editing, theme = self.workspace, self.editing, self.workspace.theme
        if (question := workspace.trust.question) and not self.question:
            self.question = TrustDialog(workspace, question, self.window() or self)
            self.question.finished.connect(lambda _: setattr(self, "question", None))
            self.question.open()
        if self.isHidden():
            return
        if self.code.theme is not theme:
            self.code.set_theme(theme)
        if self._text != editing.text:
            self._show_text(editing.text)
        if self._wants_keys:
            self._wants_keys = False
            self.code.setFocus()
        self.apply.setChecked(not editing.applied)
        self.title.setText(f"{editing.name}.py{'' if editing.saved else '*'}" if editing.path else "Rule")
        self._fit_sliders()
        for also_in_a_menu in (self.undo, self.sweep):
            also_in_a_menu.setVisible(self.width() >= NARROWEST_WITH_ALL_BUTTONS)
        self.undo.setEnabled(bool(workspace.steering.undo_labels[0]))
        mistake, words = editing.mistake, self._words(workspace.status)[:500]
        if (stated := (mistake, words, editing.text, theme)) != self._stated:
            self._stated = stated
            self.code.mark(mistake.line if mistake and mistake.source.text == editing.text else None)
            self.state.setText(words)
            self.state.setStyleSheet(f"color: {theme.warning if mistake else theme.muted}")

    def _words(self, status: Status | None) -> str:
        editing = self.editing
        if mistake := editing.mistake:
            where = f"Line {mistake.line}" if mistake.line else "A mistake"
            flying = status and not status.waiting
            then = "The birds follow the last version that worked." if flying else "Correct it, and apply it."
            return f"{where}: {mistake.reason.rstrip('.')}. {then}"
        if not editing.applied:
            return f"{editing.note} Press Apply or Ctrl+Enter to fly this text.".strip()
        slow = status and status.playing and status.pace < SLOW_PACE * self.workspace.time.speed
        return (
            editing.note or f"The birds follow this text.{' Fewer birds would fly faster.' if slow else ''}"
        )

    def _show_text(self, text: str) -> None:
        """A new version of the same rule stays where it was scrolled to. Another rule opens at its last `birds.pull`."""
        lines, bar = text.split("\n"), self.code.verticalScrollBar()
        assert bar
        same_rule, scrolled = any(x.startswith("def ") and x in self._text for x in lines), bar.value()
        self.code.setReadOnly(True)
        self.code.setPlainText(text)
        self.code.setReadOnly(False)
        self._text, self._shown = text, self.code.text
        self.code.go_to(max((n for n, line in enumerate(lines, 1) if "birds.pull(" in line), default=1))
        if same_rule:
            bar.setValue(scrolled)
