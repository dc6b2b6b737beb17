"""Under two flocks: which side the controls act on, what differs, and the way back to one."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractButton, QFrame, QMenu

from ...playback.differences import differences
from ...playback.side import SIDE_NAMES, Status
from ...workspace.sides import BOTH, LEFT, RIGHT
from ...workspace.workspace import Workspace
from ..dialogs.gallery import add_scenes
from ..kit.widgets import button, column, label, menu_button, restyle, row, toggle

_CHOICES = (
    (LEFT, "Left", "the left flock"),
    (BOTH, "Both", "both flocks"),
    (RIGHT, "Right", "the right flock"),
)


class CompareBar(QFrame):
    def __init__(self, workspace: Workspace, ask_file: Callable[[int], None]) -> None:
        super().__init__()
        self.workspace, self._ask_file = workspace, ask_file
        self.setObjectName("strip")
        self.choosers: dict[tuple[int, ...], QAbstractButton] = {}
        for places, name, flocks in _CHOICES:
            tip = f"Make the controls change {flocks}. (X)"
            self.choosers[places] = toggle(name, tip, partial(workspace.sides.choose, places), "segment")
        tip = "Close the other side, and go on with this flock alone."
        self.keepers = [button("Keep", tip, partial(workspace.sides.keep, place), "flat") for place in (0, 1)]
        self.openers = [self._opener(place) for place in (0, 1)]
        for tool in (*self.keepers, *self.openers):  # On a small screen they give up their padding.
            tool.setMinimumWidth(tool.fontMetrics().horizontalAdvance(tool.text()) + 12)
        tip = "How this side differs from the other. A coloured bar marks a side that the controls change."
        self.lines = [label(wrap=True, tip=tip, clipped=True) for _ in SIDE_NAMES]
        for line in self.lines:
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        left, right = zip(self.keepers, self.openers, strict=True)
        tools = row(*left, None, row(*self.choosers.values(), spacing=2), None, *reversed(right), spacing=0)
        self._layout = column(row(*self.lines, spacing=16), tools, margin=2, spacing=2)
        self.setLayout(self._layout)

    def _opener(self, place: int) -> QAbstractButton:
        def fill(menu: QMenu) -> None:
            menu.addAction("A file…", partial(self._ask_file, place))
            menu.addSeparator()
            add_scenes(menu, "scenes", lambda name: self.workspace.open(name, place=place), pairs=False)

        tip = f"Put a scene, a recording or real tracks on the {SIDE_NAMES[place]}."
        return menu_button("Open…", tip, fill)

    def follow(self, statuses: tuple[Status, ...]) -> None:
        self.setVisible(len(statuses) > 1)
        if len(statuses) < 2:
            return
        workspace, display = self.workspace, self.workspace.display
        for places, chooser in self.choosers.items():
            chooser.setChecked(places == workspace.sides.places)
        with_tools = display.all_controls or not (display.presenting or display.lesson)
        margin = 6 if with_tools else 0
        self._layout.setContentsMargins(2, margin, 2, margin)
        for tool in (*self.keepers, *self.openers, *self.choosers.values()):
            tool.setVisible(with_tools)
        texts = differences([(status.source, status.frame) for status in statuses])
        for place, (line, text, status) in enumerate(zip(self.lines, texts, statuses, strict=True)):
            colour = workspace.theme.series[place]
            edge = colour if place in workspace.sides.places else "transparent"
            restyle(line, f"color: {colour}; border-top: 3px solid {edge}")
            line.setText(f"{text} ({status.waiting})" if status.waiting else text)
