"""The help window: the keys, a page for each model, and the measures."""

from PyQt6.QtGui import QTextCursor, QTextTable
from PyQt6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS, surroundings

from ...exports.reference import help_page, parameter_table
from ..kit.widgets import fit_on_screen, row

KEYS = "Keys and mouse"


def _pages(keys: str) -> dict[str, str]:
    pages = {KEYS: keys}
    for name, kind in MODELS.items():
        pages[kind.title] = f"{help_page(name)}\n\n## Parameters\n\n{parameter_table(kind.own_parameters)}"
    pages["Wheeling and hawk"] = f"{help_page('surroundings')}\n\n{parameter_table(surroundings.PARAMETERS)}"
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
        self.show()
        self.raise_()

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
