"""A text box for Python, with line numbers, colours and indentation."""

import keyword
import re
from textwrap import indent
from typing import Any

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QColor,
    QFontMetricsF,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QSyntaxHighlighter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PyQt6.QtWidgets import QPlainTextDocumentLayout, QPlainTextEdit, QTextEdit, QWidget

from ...desktop.theme import Theme
from ..kit.widgets import signal

INDENT, NUMBERS_WIDTH = "    ", 32
_LONG_QUOTES = ("", '"""', "'''")  # A block's state is the place here of the quotes that it leaves open.
_TOKEN = re.compile(
    r"""(?P<comment>#.*)|(?P<long>"{3}|'{3}).*?(?:(?P<closed>(?P=long))|$)"""
    r"""|(?P<text>"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?)|(?P<number>\b\d[\d_]*\.?\d*(?:e-?\d+)?)"""
    rf"""|(?P<keyword>@\w+|\b(?:{"|".join(keyword.kwlist)})\b)|(?P<ours>\b(?:birds|slider|unit)\b)"""
)
_Key, _Move = Qt.Key, QTextCursor.MoveOperation
_MOVING = (_Key.Key_PageUp, _Key.Key_PageDown, _Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down)
_SAVE = QKeySequence.StandardKey.Save


class _Highlighter(QSyntaxHighlighter):
    colours: dict[str, str]

    def highlightBlock(self, text: str | None) -> None:
        opened = _LONG_QUOTES[max(self.previousBlockState(), 0)]
        self.setCurrentBlockState(0)
        for token in _TOKEN.finditer(opened + (text or "")):
            if token["long"] and not token["closed"]:
                self.setCurrentBlockState(_LONG_QUOTES.index(token["long"]))
            start, colour = max(token.start() - len(opened), 0), self.colours.get(token.lastgroup or "")
            self.setFormat(start, token.end() - len(opened) - start, QColor(colour or self.colours["text"]))


class _HangingLayout(QPlainTextDocumentLayout):
    """Qt begins the rest of a wrapped line at the left edge, which in Python reads as the end of a block."""

    def blockBoundingRect(self, block: QTextBlock) -> QRectF:
        whole, layout, text = super().blockBoundingRect(block), block.layout(), block.text()
        if layout is None or layout.lineCount() < 2 or layout.lineAt(1).x() > layout.lineAt(0).x():
            return whole
        left, width, top = layout.lineAt(0).x(), layout.lineAt(0).width(), 0.0
        margin = text[: len(text) - len(text.lstrip())] + INDENT
        hang = min(QFontMetricsF(block.charFormat().font()).horizontalAdvance(margin), width / 2)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLeadingIncluded(True)
            line.setLineWidth(width - (hang if top else 0))
            line.setPosition(QPointF(left + (hang if top else 0), top))
            top += line.height()
        layout.endLayout()
        if block.lineCount() != layout.lineCount():
            block.setLineCount(layout.lineCount())
            self.documentSizeChanged.emit(self.documentSize())
        return super().blockBoundingRect(block)


class _LineNumbers(QWidget):
    def __init__(self, view: "CodeView") -> None:
        parent: Any = view  # PyQt's stubs allow a parent only of the object's own class.
        super().__init__(parent)
        self._view = view

    def paintEvent(self, event: QPaintEvent | None) -> None:
        view, block = self._view, self._view.firstVisibleBlock()
        with QPainter(self) as painter:
            painter.setFont(view.font())
            while block.isValid():
                top = view.blockBoundingGeometry(block).top() + view.contentOffset().y()
                if top > self.height():
                    break
                number = block.blockNumber() + 1
                painter.setPen(QColor(view.theme.warning if number == view.marked else view.theme.muted))
                place = QRectF(0, top, NUMBERS_WIDTH - 6, view.fontMetrics().height())
                painter.drawText(place, Qt.AlignmentFlag.AlignRight, str(number))
                block = block.next()


class CodeView(QPlainTextEdit):
    save_wanted = signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        document = QTextDocument(self)
        document.setDocumentLayout(_HangingLayout(document))
        self.setDocument(document)
        self.setObjectName("code")
        self.setAccessibleName("The rule's text")
        self.marked: int | None = None
        self._numbers, self._highlighter = _LineNumbers(self), _Highlighter(self.document())
        self.set_theme(theme)
        self.setViewportMargins(NUMBERS_WIDTH, 0, 0, 0)
        self.updateRequest.connect(lambda *_: self._numbers.update())

    @property
    def text(self) -> str:
        return self.toPlainText()

    def set_theme(self, theme: Theme) -> None:
        self.theme, kinds = theme, ("number", "ours", "keyword", "text")
        self._highlighter.colours = dict(zip(kinds, theme.series, strict=True), comment=theme.muted)
        self._highlighter.rehighlight()

    def go_to(self, line: int) -> None:
        document = self.document()
        assert document
        self.setTextCursor(QTextCursor(document.findBlockByNumber(min(line, self.blockCount()) - 1)))
        self.centerCursor()

    def mark(self, line: int | None) -> None:
        """Show the line of a mistake, or none."""
        self.marked, tint, band = line, QColor(self.theme.warning), QTextEdit.ExtraSelection()
        if line:
            if self.textCursor().blockNumber() != line - 1:
                self.go_to(line)
            tint.setAlpha(56)
            band.format.setBackground(tint)
            band.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
            band.cursor = self.textCursor()
            band.cursor.movePosition(_Move.StartOfBlock)
            band.cursor.movePosition(_Move.NextBlock, QTextCursor.MoveMode.KeepAnchor)
        self.setExtraSelections([band] if line else [])

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._numbers.setGeometry(0, self.frameWidth(), NUMBERS_WIDTH, self.contentsRect().height())

    def event(self, event: QEvent | None) -> bool:
        """Qt keeps letters and Space from the window's shortcuts while one types, but not these keys."""
        offered = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event
        if isinstance(offered, QKeyEvent) and (offered.key() in _MOVING or offered.matches(_SAVE)):
            offered.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        cursor, key = self.textCursor(), event.key() if event and not self.isReadOnly() else 0
        before = cursor.block().text()[: cursor.positionInBlock()]
        if event and event.matches(_SAVE):
            self.save_wanted.emit()
        elif key in (_Key.Key_Return, _Key.Key_Enter):
            margin = before[: len(before) - len(before.lstrip())]
            self.insertPlainText("\n" + margin + (INDENT if before.rstrip().endswith(":") else ""))
        elif key == _Key.Key_Tab and not cursor.hasSelection():
            self.insertPlainText(INDENT[len(before) % len(INDENT) :])
        elif key in (_Key.Key_Tab, _Key.Key_Backtab):
            self._shift_lines(cursor, key == _Key.Key_Tab)
        else:
            super().keyPressEvent(event)

    def _shift_lines(self, cursor: QTextCursor, right: bool) -> None:
        end = cursor.selectionEnd()
        cursor.setPosition(cursor.selectionStart())
        cursor.movePosition(_Move.StartOfBlock)
        start = cursor.position()
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        if not (cursor.atBlockStart() and cursor.hasSelection()):
            cursor.movePosition(_Move.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        lines = cursor.selection().toPlainText()
        cursor.insertText(indent(lines, INDENT) if right else re.sub(r"(?m)^ {1,4}", "", lines))
        cursor.setPosition(start, QTextCursor.MoveMode.KeepAnchor)
        self.setTextCursor(cursor)
