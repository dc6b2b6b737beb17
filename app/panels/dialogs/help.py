"""The help window: the keys, a page for each model, and the measures."""

import re
from dataclasses import replace

from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QTextCursor, QTextDocument, QTextTable
from PyQt6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS, surroundings
from flockcore.models.python_rules.loading import KNOWN

from ...exports.reference import help_page, parameter_table
from ..kit.widgets import fit_on_screen, row

KEYS, OWN_RULE = "Keys and mouse", "Your rule"
BESIDE_WIDTH = 600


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


def _pages(keys: str) -> dict[str, str]:
    pages = {KEYS: keys}
    for name, kind in MODELS.items():
        pages[kind.title] = f"{help_page(name)}\n\n## Parameters\n\n{parameter_table(kind.own_parameters)}"
    pages["Wheeling and hawk"] = f"{help_page('surroundings')}\n\n{parameter_table(surroundings.PARAMETERS)}"
    pages["Writing a rule"] = help_page("writing")
    pages["Measures"] = "# Measures\n\n" + "\n\n".join(
        f"**{each.title}.** {each.help}" for each in MEASURES.values()
    )
    return pages | {"About": help_page("about")}


class Help(QDialog):
    def __init__(self, keys: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Flockview help")
        fit_on_screen(self, 980, 640)
        self._pages = _pages(keys)
        self.contents, self.page = QListWidget(), QTextBrowser()
        self.contents.addItems(self._pages)
        self.contents.setFixedWidth(190)
        self.contents.setSpacing(2)
        self.contents.currentTextChanged.connect(self._show)
        self.setLayout(row(self.contents, self.page, margin=10))

    def turn_to(self, title: str) -> None:
        self.contents.setCurrentRow(list(self._pages).index(title))
        if self.contents.isHidden():
            self.contents.show()
            fit_on_screen(self, 980, 640)
        self.show()
        self.raise_()

    def turn_to_rule(self, model: str) -> None:
        if model in KNOWN:
            if OWN_RULE not in self._pages:
                self.contents.addItem(OWN_RULE)
            self._pages[OWN_RULE] = _own_page(model)
            self._show(OWN_RULE)
        self.turn_to(OWN_RULE if model in KNOWN else MODELS[model].title)

    def stand_beside(self, editor: QWidget) -> None:
        """Leave the editor in view, and show the equations to read against its text."""
        window = editor.window() or editor
        width = min(window.width() - editor.geometry().right() - 8, BESIDE_WIDTH)
        self.contents.hide()
        self.resize(width, min(editor.height() - 40, 440))
        self.move(editor.mapToGlobal(QPoint(editor.width() + 4, 0)))
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        if self.page.find("Equations", QTextDocument.FindFlag.FindCaseSensitively) and (
            bar := self.page.verticalScrollBar()
        ):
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
