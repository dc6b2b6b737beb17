"""Small widgets that several panels use."""

import html
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any, cast

from PyQt6.QtCore import QPoint, QPointF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QAction, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPolygonF, QWheelEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLayoutItem,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...desktop.theme import SYMBOL_FAMILY

HANDLE_WIDTH = 14  # of a slider, as in the style sheet
GROWTH = 10_000  # the stretch factor of an item that grows, against 1 for empty space

Item = QWidget | QLayout | None
# PyQt's signal, with the type that it really has: its stubs demand an argument that is optional.
signal = cast(Callable[..., pyqtSignal], pyqtSignal)


def label(text: str = "", kind: str = "", wrap: bool = False, tip: str = "", clipped: bool = False) -> QLabel:
    """A label that shows its text as it is, whoever wrote it. `kind` names a style in the style sheet.

    A `clipped` label makes do with the width that is left, and so never widens its window.
    """
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setObjectName(kind)
    widget.setToolTip(tip and rich(tip))
    if clipped:
        widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    widget.setWordWrap(wrap)
    return widget


def html_label(text: str = "", wrap: bool = False, tip: str = "", clipped: bool = False) -> QLabel:
    """A label for HTML. Words that a user wrote must go through `rich` first."""
    widget = label(text, "", wrap, tip, clipped)
    widget.setTextFormat(Qt.TextFormat.RichText)
    return widget


def restyle(widget: QWidget, sheet: str) -> None:
    """Set a widget's style sheet only if it differs, since Qt polishes the widget again each time."""
    if sheet != widget.styleSheet():
        widget.setStyleSheet(sheet)


def rich(text: str) -> str:
    """Plain text as HTML, with a γ that cannot be taken for a y."""
    gamma = f"<i style='font-family:\"{SYMBOL_FAMILY}\"'>γ</i>"
    return f"<span>{html.escape(text).replace('γ', gamma)}</span>"


def button(
    text: str, tip: str, clicked: Callable[[], object] | None = None, kind: str = ""
) -> QAbstractButton:
    """A button whose `kind` is plain, "flat", or a "segment" of a tight row.

    It takes the focus from Tab but not from a click, so that Space still plays and pauses afterwards.
    """
    widget = QToolButton() if kind == "flat" else QPushButton()
    widget.setObjectName(kind)
    widget.setText(text)
    widget.setToolTip(rich(tip))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if isinstance(widget, QPushButton):
        widget.setAutoDefault(False)
    if clicked:
        widget.clicked.connect(lambda: clicked())
    return widget


def toggle(text: str, tip: str, clicked: Callable[[], object] | None, kind: str = "") -> QAbstractButton:
    """A button that stays lit while its choice is in force."""
    widget = button(text, tip, clicked, kind)
    widget.setCheckable(True)
    return widget


def check_box(text: str, tip: str, clicked: Callable[[bool], object]) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip and rich(tip))
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.clicked.connect(clicked)
    return box


def fill_when_opened(menu: QMenu, fill: Callable[[QMenu], None], each_time: bool = False) -> QMenu:
    """Fill a menu only when it opens, since reading or importing what it lists would slow every start."""
    # macOS hides a menu that holds nothing, or only separators, so it could never be opened.
    menu.addAction(placeholder := QAction("Loading…", menu))

    def opened() -> None:
        if each_time:
            menu.clear()
        else:
            menu.aboutToShow.disconnect(opened)
            menu.removeAction(placeholder)
        fill(menu)

    menu.aboutToShow.connect(opened)
    return menu


def menu_button(text: str, tip: str, fill: Callable[[QMenu], None], each_time: bool = False) -> QToolButton:
    widget = button(text, tip, kind="flat")
    assert isinstance(widget, QToolButton)
    widget.setMenu(fill_when_opened(QMenu(widget), fill, each_time))
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return widget


def _filled(layout: QBoxLayout, items: tuple[Item, ...], margin: int, spacing: int, grow: Item) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, GROWTH if item is grow else 0)
        else:
            layout.addWidget(item, GROWTH if item is grow else 0)
    return layout


def row(*items: Item, margin: int = 0, spacing: int = 6, grow: Item = None) -> QBoxLayout:
    """Items side by side. The spare room goes to the item `grow`, and what that cannot take to each None."""
    return _filled(QHBoxLayout(), items, margin, spacing, grow)


def column(*items: Item, margin: int = 0, spacing: int = 6, grow: Item = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing, grow)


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
        content = widget.widget() if isinstance(widget, QScrollArea) else None
        yield from _in_layout_order((content or widget).layout())


def tab_in_layout_order(parent: QWidget) -> None:
    """Make Tab follow the layout. Qt would put new widgets at the end of its order."""
    widgets = _in_layout_order(parent.layout())
    for one, other in pairwise(each for each in widgets if each.focusPolicy() & Qt.FocusPolicy.TabFocus):
        QWidget.setTabOrder(one, other)


def polygon(*corners: tuple[float, float]) -> QPolygonF:
    return QPolygonF([QPointF(*corner) for corner in corners])


def discard(widget: QWidget) -> None:
    widget.hide()
    widget.deleteLater()


class Slider(QSlider):
    held = signal(bool)  # whether the pointer or a key is holding it
    marked: float | None = None  # where a tick is drawn, as a fraction of its length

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
        heading, body = toggle(title, tip, None, "flat"), holder(content)
        assert isinstance(heading, QToolButton)
        heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading = heading
        self.setLayout(column(self.heading, body, spacing=4))

        def show(now_open: bool) -> None:
            self.heading.setArrowType(Qt.ArrowType.DownArrow if now_open else Qt.ArrowType.RightArrow)
            body.setVisible(now_open)

        self.heading.toggled.connect(show)
        self.heading.setChecked(opened)
        show(opened)
