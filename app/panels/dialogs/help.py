"""The help window: the keys, a page for each model, and the measures."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QAction, QKeySequence, QTextCursor, QTextDocument, QTextTable
from PyQt6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS, surroundings
from flockcore.models.python_rules.loading import KNOWN

from ...exports.reference import help_page, parameter_table
from ...workspace.workspace import Workspace
from ..kit.widgets import fit_on_screen, row

KEYS, OWN_RULE, WRITING = "Keys and mouse", "Your rule", "Writing a rule"
RULE_IN_FLIGHT = ""  # It stands for the title of that rule's page.
BESIDE_WIDTH = 600
_MOUSE = {
    "Drag, or arrow keys": "Move the camera round the flock",
    "Wheel, or pinch": "Zoom",
    "Click a bird": "Look inside it",
    "Right click": "Provoke the flock there",
    "Click the map": "See it large",
    "Tab": "Go to the next control",
}


def _plain(text: str) -> str:
    """A user's words, in which nothing is taken for Markdown or HTML."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def _own_page(model: str) -> str:
    """A user's rule: its docstring, its sliders, and the page of the built-in rule that it is a copy of."""
    kind = KNOWN[model]
    sliders = [replace(each, help=_plain(each.help), unit=_plain(each.unit)) for each in kind.own_parameters]
    doc = _plain(kind.declaration.doc) or "A docstring under the rule's `def` line would be shown here."
    like = kind.declaration.options.like or kind.declaration.name
    original = f"\n\n{help_page(like)}" if like in MODELS else ""
    return f"# {_plain(kind.title)}\n\n{doc}\n\n## Parameters\n\n{parameter_table(sliders)}{original}"


def _keys_page(actions: Mapping[str, QAction]) -> str:
    """Two columns of shortcuts. They are read from the menus, so the page cannot fall out of date."""
    native = QKeySequence.SequenceFormat.NativeText
    keyed = {each.shortcut().toString(native): text for text, each in actions.items() if each.shortcuts()}
    cells = [f"**{_plain(keys)}** | {text}" for keys, text in (_MOUSE | keyed).items()]
    half = (len(cells) + 1) // 2
    pairs = zip_longest(cells[:half], cells[half:], fillvalue="|")
    rows = [f"| {left} &nbsp; &nbsp; | {right} |" for left, right in pairs]
    return "\n".join([f"# {KEYS}", "", "| Key | Does | Key | Does |", "|---|---|---|---|", *rows])


def _pages(actions: Mapping[str, QAction]) -> dict[str, str]:
    pages = {KEYS: _keys_page(actions)}
    for name, kind in MODELS.items():
        pages[kind.title] = f"{help_page(name)}\n\n## Parameters\n\n{parameter_table(kind.own_parameters)}"
    pages["Wheeling and hawk"] = f"{help_page('surroundings')}\n\n{parameter_table(surroundings.PARAMETERS)}"
    pages[WRITING] = help_page("writing")
    measures = [f"**{each.title}.** {each.help}" for each in MEASURES.values()]
    pages["Measures"] = "\n\n".join(["# Measures", *measures])
    return pages | {"About": help_page("about")}


class Help(QDialog):
    def __init__(
        self, workspace: Workspace, actions: Mapping[str, QAction], editor: QWidget, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Flockview help")
        fit_on_screen(self, 980, 640)
        self._workspace, self._editor, self._pages = workspace, editor, _pages(actions)
        self.contents, self.page = QListWidget(), QTextBrowser()
        self.contents.addItems(self._pages)
        self.contents.setFixedWidth(190)
        self.contents.setSpacing(2)
        self.contents.currentTextChanged.connect(self._show)
        self.setLayout(row(self.contents, self.page, margin=10))

    def turn_to(self, title: str) -> None:
        page = self._rule_page() if title == RULE_IN_FLIGHT else title
        self.contents.setCurrentRow(list(self._pages).index(page))
        if self.contents.isHidden():
            self.contents.show()
            fit_on_screen(self, 980, 640)
        self.show()
        self.raise_()
        if self._editor.isVisible() and title in (RULE_IN_FLIGHT, WRITING):
            self._stand_beside(self._editor)

    def _rule_page(self) -> str:
        """The title of the page for the rule in flight. That of a user's rule is written anew each time."""
        model = self._workspace.status.frame.model if self._workspace.status else None
        if model is None or model not in KNOWN:
            return MODELS[model].title if model else "Measures"
        if OWN_RULE not in self._pages:
            self.contents.addItem(OWN_RULE)
        self._pages[OWN_RULE] = _own_page(model)
        self._show(OWN_RULE)
        return OWN_RULE

    def _stand_beside(self, editor: QWidget) -> None:
        """Leave the editor in view, and show the equations to read against its text."""
        window = editor.window() or editor
        width = min(window.width() - editor.geometry().right() - 8, BESIDE_WIDTH)
        self.contents.hide()
        self.resize(width, min(editor.height() - 40, 440))
        self.move(editor.mapToGlobal(QPoint(editor.width() + 4, 0)))
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        bar = self.page.verticalScrollBar()
        if bar and self.page.find("Equations", QTextDocument.FindFlag.FindCaseSensitively):
            self.page.moveCursor(QTextCursor.MoveOperation.StartOfBlock)
            bar.setValue(bar.value() + self.page.cursorRect().top())

    def _show(self, title: str) -> None:
        self.page.setMarkdown(self._pages[title])
        document = self.page.document()
        root = document.rootFrame() if document else None
        assert document and root
        document.setDocumentMargin(14)
        # Qt's Markdown tables have heavy borders and no padding, and no style sheet reaches them.
        for table in root.childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(4)
                style.setBorder(0)
                table.setFormat(style)
        block = document.firstBlock().next()
        while block.isValid():
            if (spacing := block.blockFormat()).headingLevel():
                spacing.setTopMargin(16)
                spacing.setBottomMargin(4)
                QTextCursor(block).setBlockFormat(spacing)
            block = block.next()
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
