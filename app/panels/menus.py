"""The menus and every key. The page of shortcuts is written from them, so it cannot fall behind."""

import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QInputDialog, QMenu, QMenuBar

from flockcore.models import MODELS

from ..desktop.settings import HISTORY_RANGE
from ..playback.provoking import POINTERS
from ..view.colouring import colouring_after
from ..view.viewpoints import CAMERAS
from ..workspace.sides import BOTH
from ..workspace.time_controls import JUMP_SECONDS
from .bars.transport import Transport
from .close_ups import CloseUps
from .dialogs.gallery import Gallery, add_scenes
from .dialogs.help import KEYS, Help
from .documents import Documents
from .editor.rule_editor import RuleEditor
from .kit.widgets import fill_when_opened
from .provoke_controls import PROVOKE_ACTIONS
from .rule_panel import MAIN_RULES

if TYPE_CHECKING:
    from .lab.menu import Lab

_NOT_ON_A_MACBOOK = ("End", "PgDown", "PgUp", "F1", "F5", "F11")
_PAGE = {".html": "Web page to print"}
_HELP_PAGES = ("Measures", "Writing a rule", "About")
_MOUSE = (
    ("Drag, or arrow keys", "Orbit"),
    ("Wheel, or pinch", "Zoom"),
    ("Click a bird", "Look inside it"),
    ("Right click", "Provoke the flock there"),
    ("Click the map", "See it large"),
    ("Tab", "Go to the next control"),
)


class Menus:
    def __init__(
        self,
        bar: QMenuBar,
        files: Documents,
        transport: Transport,
        escape: Callable[[], None],
        space: Callable[[], None],
        editor: RuleEditor,
    ) -> None:
        self._space, self._editor = space, editor
        editor.help_wanted.connect(self.show_help)
        self._bar, self._files, self.window, self.workspace = bar, files, files.window, files.workspace
        self.actions: dict[str, QAction] = {}
        self.lab: Lab | None = None
        self.help: Help | None = None
        self.close_ups = CloseUps(self.workspace, self.window, files.ask_map)
        files.canvas.map_clicked.connect(self.close_ups.show_map)
        self._ticks: dict[QAction, Callable[[], bool]] = {}
        self._file(self._menu("&File"))
        self._edit(self._menu("&Edit"))
        fill_when_opened(self._menu("&Scenes"), self._scenes).addAction(
            self._action("&Gallery…", self._gallery, "G")
        )
        self._flight(self._menu("Fl&ight"), transport)
        self._view(self._menu("&View"), escape)
        self._compare(self._menu("&Compare"))
        self.lab_menu = fill_when_opened(self._menu("&Lab"), lambda menu: self.the_lab().fill(menu))
        self._help(self._menu("&Help"))

    def _menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = QMenu(title, self.window)
        (parent or self._bar).addMenu(menu)
        menu.aboutToShow.connect(self._tick)
        return menu

    def _tick(self) -> None:
        for action, ticked in self._ticks.items():
            action.setChecked(ticked())
        for name in ("Save a copy of this lesson", "Export the worksheet", "Export the teacher's key"):
            self.actions[name].setEnabled(self.workspace.display.lesson is not None)
        self.actions["Frame rate and scale of the tracks"].setEnabled(bool(self._files.real_tracks()))
        self.actions["Go on from last time"].setEnabled(self.workspace.last_setup is not None)
        self.actions["Save the comparison"].setEnabled(self.workspace.sides.comparing)
        for word, label in zip(("Undo", "Redo"), self.workspace.steering.undo_labels, strict=True):
            self.actions[word].setText(f"&{word} {label.replace('&', '&&')}")

    def _action(
        self, text: str, do: Callable[[], object], keys: str = "", ticked: Callable[[], bool] | None = None
    ) -> QAction:
        action = QAction(text, self.window)
        # Menus and the page of keys show the first, so on a Mac that is one that a MacBook has.
        listed = sorted(keys.split(), key=lambda key: sys.platform == "darwin" and key in _NOT_ON_A_MACBOOK)
        action.setShortcuts([QKeySequence(key) for key in listed])
        action.triggered.connect(lambda: do())
        if ticked:
            action.setCheckable(True)
            self._ticks[action] = ticked
        self.window.addAction(action)  # so that its key works while the menu bar is hidden
        self.actions[text.replace("&", "").rstrip("…")] = action
        return action

    def _fill(self, menu: QMenu, *groups: list[QAction]) -> None:
        for group in groups:
            menu.addActions(group)
            menu.addSeparator()

    def _file(self, menu: QMenu) -> None:
        files, add = self._files, self._action

        def saving(text: str, kinds: dict[str, str], save: Callable[[str], None], keys: str = "") -> QAction:
            return add(f"{text}…", lambda: files.ask_save(text.replace("&", ""), kinds, save), keys)

        menu.addActions(
            [
                add("&Open…", files.ask_open, "Ctrl+O"),
                add("Open a &folder of tracks…", partial(files.ask_open, True)),
                add("&Go on from last time", self.workspace.go_on),
                add("Frame rate an&d scale of the tracks…", files.ask_units),
            ]
        )
        self.recent = self._menu("Open &recent", menu)
        self.recent.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        self._fill(
            menu,
            [
                saving("Save the &scene", {".toml": "Scene"}, files.save_scene, "Ctrl+S"),
                saving("Save a re&cording", {".npz": "Recording"}, files.save_recording, "Ctrl+Shift+S"),
                saving("Save a copy of this &lesson", {".toml": "Lesson"}, files.save_lesson),
            ],
            [
                add("&Export a picture or film…", files.ask_film, "Ctrl+E"),
                add("Export the &map…", files.ask_map),
                saving("Export me&asures", {".csv": "Table"}, files.save_measures),
                saving("Export &tracks", {".csv": "Long table", ".xyz": "Extended XYZ"}, files.save_tracks),
                saving("Export the &worksheet", _PAGE, files.save_worksheet),
                saving("Export the teacher's &key", _PAGE, partial(files.save_worksheet, key=True)),
            ],
            [add("&Quit", self.window.close, "Ctrl+Q")],
        )

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self.workspace.settings.recent:
            self.recent.addAction(path.replace("&", "&&"), partial(self.workspace.open, path, None, None))
        if not self.workspace.settings.recent and (empty := self.recent.addAction("Nothing yet")):
            empty.setEnabled(False)

    def _gallery(self) -> None:
        (self.window.findChild(Gallery) or Gallery(self.workspace, self.window)).open()

    def _scenes(self, menu: QMenu) -> None:
        lessons = self._menu("&Lessons", menu)
        menu.addSeparator()
        add_scenes(lessons, "lessons", self.workspace.open)
        add_scenes(menu, "scenes", self.workspace.open)

    def _edit(self, menu: QMenu) -> None:
        workspace, add = self.workspace, self._action
        self._fill(
            menu,
            [
                add("&Undo", workspace.steering.undo, "Ctrl+Z"),
                add("&Redo", workspace.steering.redo, "Ctrl+Shift+Z Ctrl+Y"),
            ],
            [
                add("Reset to the &scene's values", workspace.steering.reset, "0"),
                add("Reset to the &paper's defaults", workspace.steering.reset_to_paper),
            ],
            [
                add("&Edit this rule", self._editor.toggle, "Ctrl+R", lambda: workspace.display.editing),
                add("&Apply the rule's text", self._editor.apply.click, "Ctrl+Return Ctrl+Enter"),
            ],
        )

    def _compare(self, menu: QMenu) -> None:
        workspace, add = self.workspace, self._action
        split = add("&Split the view, or keep the chosen side", workspace.sides.toggle_comparing, "S")
        menu.addAction(split)
        fill_when_opened(
            self._menu("Beside a s&cene", menu),
            lambda m: add_scenes(m, "scenes", workspace.compare_with, False),
        )
        self._fill(
            menu,
            [add("Beside a recording or real &tracks…", partial(self._files.ask_open, place=1))],
            [
                add("&Act on the next side, or both", workspace.sides.choose_next, "X"),
                add("&Hawk on both sides", partial(workspace.steering.toggle, "hawk", BOTH), "Shift+H"),
                add("&Pulse on both sides", partial(workspace.steering.pulse, BOTH), "Shift+P"),
            ],
            [add("Sa&ve the comparison…", self._files.ask_comparison)],
        )

    def _is_on(self, name: str) -> bool:
        return bool(self.workspace.status and self.workspace.status.frame.values.get(name))

    def _flight(self, menu: QMenu, transport: Transport) -> None:
        workspace, add = self.workspace, self._action
        self._fill(
            menu,
            [
                add("&Play or pause", self._space, "Space"),
                add("One step on", partial(workspace.time.step, 1), "."),
                add("One step back", partial(workspace.time.step, -1), ","),
                add("Back five seconds", partial(self.workspace.time.jump, -JUMP_SECONDS), "Backspace"),
                add("To the latest moment", partial(self.workspace.time.jump, 1e12), "End Ctrl+Down"),
                add("Replay the last &event", workspace.replays.start_latest, "W"),
                add("Slower", partial(transport.shift_speed, -1), "["),
                add("Faster", partial(transport.shift_speed, 1), "]"),
                add("&Restart", workspace.steering.restart, "R"),
            ],
            [
                add(f"{MODELS[name].title} rule", partial(workspace.introduce_rule, name), str(key))
                for key, name in enumerate(MAIN_RULES, 1)
            ],
            [
                add(
                    "Release or recall the &hawk",
                    partial(workspace.steering.toggle, "hawk"),
                    "H",
                    partial(self._is_on, "hawk"),
                ),
                add(
                    "&Wheeling",
                    partial(workspace.steering.toggle, "wheeling"),
                    "O",
                    partial(self._is_on, "wheeling"),
                ),
                add("Fire MTI's pulse", workspace.steering.pulse, "P"),
                self._provoke(),
            ],
            [
                add(
                    "Next lesson step (else play or pause)",
                    partial(workspace.lessons.clicker, 1),
                    "PgDown Ctrl+Right",
                ),
                add(
                    "Lesson step before (else back five seconds)",
                    partial(workspace.lessons.clicker, -1),
                    "PgUp Ctrl+Left",
                ),
            ],
            [add("History &memory…", self._ask_history)],
        )

    def _provoke(self) -> QAction:
        workspace, add, menu = self.workspace, self._action, QMenu("Pro&voke (our additions)", self.window)

        def pointing(name: str) -> QAction:
            text = f"A click will {POINTERS[name].lower()}"
            return add(
                text,
                partial(workspace.display.point_with, name),
                "",
                lambda: workspace.display.pointer == name,
            )

        self._fill(
            menu,
            [
                add(provocation.menu, partial(self._files.canvas.provoke, kind), provocation.key)
                for kind, provocation in PROVOKE_ACTIONS.items()
            ],
            [*map(pointing, POINTERS), add("&Next use of a click", workspace.display.next_pointer, "N")],
        )
        action = menu.menuAction()
        assert action
        return action

    def _ask_history(self) -> None:
        dialog = QInputDialog(self.window)
        dialog.setWindowTitle("History memory")
        dialog.setLabelText(
            "Megabytes kept for rewinding and undo. When they are full, the oldest moments go first."
        )
        dialog.setIntRange(*HISTORY_RANGE)
        dialog.setIntValue(self.workspace.settings.history_mb)
        dialog.intValueSelected.connect(self.workspace.limit_history)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _view(self, menu: QMenu, escape: Callable[[], None]) -> None:
        workspace, add, canvas = self.workspace, self._action, self._files.canvas

        def of_view(text: str, name: str, key: str) -> QAction:
            return add(
                text,
                lambda: workspace.display.show(None, **{name: not getattr(workspace.view, name)}),
                key,
                lambda: getattr(workspace.view, name),
            )

        def of_settings(text: str, name: str, key: str) -> QAction:
            return add(
                text,
                partial(workspace.display.toggle_setting, name),
                key,
                partial(workspace.display.setting, name),
            )

        def next_camera() -> None:
            names = list(CAMERAS)
            workspace.display.show(camera=names[(names.index(workspace.view.camera) + 1) % len(names)])

        def next_colour() -> None:
            frame = workspace.status.frame if workspace.status else None
            workspace.display.show(colour=colouring_after(workspace.view.colour, frame))

        self._fill(
            menu,
            [
                add(
                    "&Presenter mode",
                    workspace.display.toggle_presenting,
                    "F5 F11 Ctrl+Shift+F",
                    lambda: workspace.display.presenting,
                ),
                add(
                    "&Light theme for projectors",
                    workspace.display.toggle_theme,
                    "L",
                    lambda: workspace.theme.name == "daylight",
                ),
            ],
            [
                add("Starling sco&recard…", self.close_ups.show_scorecard, "K"),
                add("Lar&ge map…", self.close_ups.show_map, "Shift+M"),
                of_settings("Map as counted &bins", "map_bins", ""),
            ],
            [
                add("Next &colouring", next_colour, "C"),
                add("&Next camera", next_camera, "Q"),
                of_view("Fluctuation &arrows", "arrows", "A"),
                of_view("&Trails", "trails", "T"),
                of_settings("Neighbour &map", "show_map", "M"),
                add(
                    "Plot&s",
                    lambda: workspace.display.show_plots(not workspace.display.plots_shown),
                    "V",
                    lambda: workspace.display.plots_shown,
                ),
                of_settings("&Event captions", "captions", "E"),
            ],
            [
                add("Look &inside a bird, or stop", workspace.sides.toggle_looking_inside, "I"),
                add("&Frame the flock", canvas.reframe, "F"),
                add("Zoom in", partial(canvas.zoom, 1), "+ ="),
                add("Zoom out", partial(canvas.zoom, -1), "-"),
                add("Leave the message, bird or presenter mode", escape, "Esc"),
            ],
        )

    def the_lab(self) -> "Lab":
        from .lab.menu import Lab

        self.lab = self.lab or Lab(self.window, self.workspace)
        return self.lab

    def _help(self, menu: QMenu) -> None:
        pages = [
            self._action("&Keys and mouse", partial(self.show_help, KEYS), "?"),
            self._action("This &rule", self.show_help, "F1 Ctrl+I"),
        ]
        self._fill(
            menu,
            pages,
            [self._action(f"&{title}", partial(self.show_help, title)) for title in _HELP_PAGES],
        )

    def keys_page(self) -> str:
        """Two columns of shortcuts, so that all fit on one screen."""
        native = QKeySequence.SequenceFormat.NativeText
        keyed = [
            (action.shortcut().toString(native), text)
            for text, action in self.actions.items()
            if action.shortcuts()
        ]
        cells = [
            f"**{keys if keys[0].isalnum() else chr(92) + keys}** | {text}"
            for keys, text in (*_MOUSE, *keyed)
        ]
        half = (len(cells) + 1) // 2
        rows = [
            f"| {left} &nbsp; &nbsp; | {right} |"
            for left, right in zip(cells[:half], [*cells[half:], "|"], strict=False)
        ]
        return "\n".join([f"# {KEYS}", "", "| Key | Does | Key | Does |", "|---|---|---|---|", *rows])

    def show_help(self, title: str = "") -> None:
        """A page by its title, or else that of the rule in flight."""
        self.help = self.help or Help(self.keys_page(), self.window)
        if not title and (status := self.workspace.status) and status.frame.model:
            self.help.turn_to_rule(status.frame.model)
        else:
            self.help.turn_to(title or "Measures")
        if self._editor.isVisible() and title in ("", "Writing a rule"):
            self.help.stand_beside(self._editor)
