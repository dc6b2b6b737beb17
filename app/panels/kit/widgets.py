"""Small widgets that several panels use."""

import html
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from PyQt6.QtCore import QPoint, QSize, Qt
from PyQt6.QtGui import QAction, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLayoutItem,
    QMenu,
    QPushButton,
    QScrollArea,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...desktop.theme import SYMBOL_FAMILY
from .qt_signal import signal

HANDLE_WIDTH = 14  # of a slider, as in the style sheet


def label(text: str = "", kind: str = "", wrap: bool = False) -> QLabel:
    """A label that shows its text as it is, whoever wrote it. `kind` names a style."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setObjectName(kind)
    widget.setWordWrap(wrap)
    return widget


def rich(text: str) -> str:
    """Plain text as HTML, with a γ that cannot be taken for a y."""
    return (
        "<span>"
        + html.escape(text).replace("γ", f"<i style='font-family:\"{SYMBOL_FAMILY}\"'>γ</i>")
        + "</span>"
    )


def button(
    text: str, tip: str, clicked: Callable[[], object] | None = None, flat: bool = False
) -> QAbstractButton:
    """It takes the focus from Tab but not from a click, so that Space goes on meaning play."""
    widget = QToolButton() if flat else QPushButton()
    widget.setObjectName("flat" if flat else "")
    widget.setText(text)
    widget.setToolTip(rich(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if isinstance(widget, QPushButton):
        widget.setAutoDefault(False)
    if clicked:
        widget.clicked.connect(lambda: clicked())
    return widget


def toggle(text: str, tip: str, clicked: Callable[[], object]) -> QAbstractButton:
    """One of a row, of which the one in force is lit."""
    widget = button(text, tip, clicked)
    widget.setCheckable(True)
    return widget


def fill_when_opened(menu: QMenu, fill: Callable[[QMenu], None]) -> QMenu:
    """Reading or importing what a menu lists would slow every start."""
    # macOS hides a menu that holds nothing, or only separators, so it could never be opened.
    menu.addAction(placeholder := QAction("Loading…", menu))

    def once() -> None:
        menu.aboutToShow.disconnect(once)
        menu.removeAction(placeholder)
        fill(menu)

    menu.aboutToShow.connect(once)
    return menu


def menu_button(text: str, tip: str, fill: Callable[[QMenu], None]) -> QToolButton:
    widget = button(text, tip, flat=True)
    assert isinstance(widget, QToolButton)
    widget.setMenu(fill_when_opened(QMenu(widget), fill))
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return widget


def _filled(
    layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """None is a stretch."""
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def holder(layout: QLayout, kind: str = "") -> QFrame:
    widget = QFrame()
    widget.setObjectName(kind)
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def fit_on_screen(window: QWidget, width: int, height: int) -> bool:
    """Size a window, leaving room for its frame on a small screen; say whether it got the size asked for."""
    screen = window.screen()
    room = screen.availableGeometry().size() - QSize(16, 56) if screen else QSize(width, height)
    window.resize(room.boundedTo(QSize(width, height)))
    spare = room - window.size()
    # Qt does not place a window that nearly fills the screen, and its title bar can end up out of reach.
    if screen and min(spare.width() / room.width(), spare.height() / room.height()) < 1 / 8:
        window.move(screen.availableGeometry().topLeft() + QPoint(spare.width(), spare.height()) / 2)
    return width <= room.width() and height <= room.height()


def _in_layout_order(item: QLayoutItem | None) -> Iterator[QWidget]:
    if item is not None and (layout := item.layout()) is not None:
        for index in range(layout.count()):
            yield from _in_layout_order(layout.itemAt(index))
    elif item is not None and (widget := item.widget()) is not None:
        yield widget
        yield from _in_layout_order(
            ((isinstance(widget, QScrollArea) and widget.widget()) or widget).layout()
        )


def tab_in_layout_order(parent: QWidget) -> None:
    """New widgets join the end of the Tab order; put them where they stand."""
    stops = [
        each for each in _in_layout_order(parent.layout()) if each.focusPolicy() & Qt.FocusPolicy.TabFocus
    ]
    for one, other in pairwise(stops):
        QWidget.setTabOrder(one, other)


def discard(widget: QWidget) -> None:
    widget.hide()
    widget.deleteLater()


class Slider(QSlider):
    held = signal(bool)  # by the pointer or by a key
    marked: float | None = None  # a share of its length, shown as a tick

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self.held.emit(True)
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        super().mouseReleaseEvent(event)
        self.held.emit(False)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and not event.isAutoRepeat():
            self.held.emit(True)
        super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent | None) -> None:
        if event and not event.isAutoRepeat():
            self.held.emit(False)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self.marked is not None:
            with QPainter(self) as painter:
                x = HANDLE_WIDTH / 2 + self.marked * (self.width() - HANDLE_WIDTH)
                painter.fillRect(round(x) - 1, 0, 2, self.height(), self.palette().text())
        super().paintEvent(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        """The wheel scrolls the panel; it does not change whatever happens to be under the pointer."""
        if event:
            event.ignore()


class Choice(QComboBox):
    """A drop-down that does not widen its window to fit its longest entry."""

    def __init__(
        self, tip: str, items: Mapping[Any, str], chosen: Callable[..., object] | None = None
    ) -> None:
        super().__init__()
        self.setToolTip(rich(tip))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(30)
        self.fill(items)
        if chosen:
            self.activated.connect(lambda index: chosen(self.itemData(index)))

    def fill(self, items: Mapping[Any, str], tips: Mapping[Any, str] | None = None) -> None:
        self.clear()
        for index, (value, text) in enumerate(items.items()):
            self.addItem(text, value)
            self.setItemData(index, (tips or {}).get(value), Qt.ItemDataRole.ToolTipRole)

    def showPopup(self) -> None:
        if view := self.view():
            view.setMinimumWidth(view.sizeHintForColumn(0) + 24)
        super().showPopup()

    def select(self, value: object) -> None:
        self.setCurrentIndex(self.findData(value))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()


class Fold(QWidget):
    """A heading that opens and closes what is under it."""

    def __init__(self, title: str, tip: str, content: QLayout, opened: bool = False) -> None:
        super().__init__()
        self.heading, body = QToolButton(), holder(content)
        self.heading.setObjectName("flat")
        self.heading.setText(title)
        self.heading.setToolTip(rich(tip))
        self.heading.setCheckable(True)
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setLayout(column(self.heading, body, spacing=4))

        def show(now_open: bool) -> None:
            self.heading.setArrowType(Qt.ArrowType.DownArrow if now_open else Qt.ArrowType.RightArrow)
            body.setVisible(now_open)

        self.heading.toggled.connect(show)
        self.heading.setChecked(opened)
        show(opened)
