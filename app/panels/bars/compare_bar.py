"""Under two flocks: which side the controls act on, what differs, and the way back to one."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QAbstractButton, QFrame, QMenu, QSizePolicy

from ...playback.differences import differences
from ...playback.side import SIDE_NAMES, Status
from ...workspace.sides import BOTH, LEFT, RIGHT
from ...workspace.workspace import Workspace
from ..dialogs.gallery import add_scenes
from ..kit.widgets import button, column, label, menu_button, rich, row, toggle


class CompareBar(QFrame):
    def __init__(self, workspace: Workspace, ask_file: Callable[[int], None]) -> None:
        super().__init__()
        self.workspace, self._ask_file = workspace, ask_file
        self.setObjectName("strip")
        words = {LEFT: "the left flock", BOTH: "both flocks at once", RIGHT: "the right flock"}
        self.choosers = {
            places: toggle(
                name, f"Let the controls act on {words[places]}. (X)", partial(workspace.sides.choose, places)
            )
            for places, name in ((LEFT, "Left"), (BOTH, "Both"), (RIGHT, "Right"))
        }
        for chooser in self.choosers.values():
            chooser.setObjectName("segment")
        tip = "Close the other side, and go on with this flock alone."
        self.keepers = [
            button("Keep", tip, partial(workspace.sides.keep, place), flat=True) for place in (0, 1)
        ]
        self.openers = [self._opener(place) for place in (0, 1)]
        for tool in (*self.keepers, *self.openers):  # On a small screen they give up their padding.
            tool.setMinimumWidth(tool.fontMetrics().horizontalAdvance(tool.text()) + 12)
        self.lines = [label(wrap=True), label(wrap=True)]
        for line in self.lines:
            line.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._tools = row(self.keepers[0], self.openers[0], None, row(*self.choosers.values(), spacing=2))
        self._tools.setSpacing(0)
        self._tools.addStretch(1)
        self._tools.addWidget(self.openers[1])
        self._tools.addWidget(self.keepers[1])
        self._layout = column(row(*self.lines, spacing=16), self._tools, margin=2, spacing=2)
        self.setLayout(self._layout)
        self._said: object = None

    def _opener(self, place: int) -> QAbstractButton:
        def fill(menu: QMenu) -> None:
            menu.addAction("A file…", partial(self._ask_file, place))
            menu.addSeparator()
            add_scenes(menu, "scenes", lambda name: self.workspace.open(name, place=place), pairs=False)

        return menu_button(
            "Open…", f"Put a scene, a recording or real tracks on the {SIDE_NAMES[place]}.", fill
        )

    def follow(self, statuses: tuple[Status, ...]) -> None:
        self.setVisible(len(statuses) > 1)
        if len(statuses) < 2:
            return
        workspace = self.workspace
        for places, chooser in self.choosers.items():
            chooser.setChecked(places == workspace.sides.places)
        tools = workspace.display.all_controls or not (
            workspace.display.presenting or workspace.display.lesson
        )
        self._layout.setContentsMargins(2, 6 * tools, 2, 6 * tools)
        for tool in (*self.keepers, *self.openers, *self.choosers.values()):
            tool.setVisible(tools)
        texts = differences([(status.source, status.frame) for status in statuses])
        texts = [
            f"{text} ({s.waiting})" if s.waiting else text for text, s in zip(texts, statuses, strict=True)
        ]
        if (said := (texts, workspace.theme, workspace.sides.places)) != self._said:
            self._said = said
            for place, (line, text) in enumerate(zip(self.lines, texts, strict=True)):
                colour = workspace.theme.series[place]
                edge = colour if place in workspace.sides.places else "transparent"
                line.setStyleSheet(f"color: {colour}; border-top: 3px solid {edge}")
                line.setText(text)
                line.setToolTip(
                    rich("How this side differs from the other. A bar marks the side that is chosen.")
                )
