"""The menus, and with them every key. A window that an entry opens is made when it is first needed."""

import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QInputDialog, QMenu, QMenuBar

from flockcore.models import MODELS

from ..desktop.settings import HISTORY_RANGE
from ..desktop.theme import DAYLIGHT
from ..view.colouring import colouring_after
from ..view.viewpoints import CAMERAS
from ..workspace.sides import BOTH
from ..workspace.time_controls import JUMP_SECONDS
from .bars.transport import Transport
from .close_ups import LargeMap, ScorecardWindow
from .dialogs.gallery import Gallery, add_scenes
from .dialogs.help import KEYS, RULE_IN_FLIGHT, WRITING, Help
from .documents import Documents
from .editor.rule_editor import RuleEditor
from .kit.widgets import fill_when_opened
from .provoke_controls import PROVOKE_ACTIONS
from .rule_panel import MAIN_RULES

if TYPE_CHECKING:
    from .lab.menu import Lab

_NOT_ON_A_MACBOOK = ("End", "PgDown", "PgUp", "F1", "F5", "F11")
_PAGE = {".html": "Web page to print"}


class Menus:
    def __init__(
        self,
        bar: QMenuBar,
        files: Documents,
        transport: Transport,
        editor: RuleEditor,
        escape: Callable[[], None],
        space: Callable[[], None],
    ) -> None:
        self._bar, self._files, self._editor = bar, files, editor
        self.window, self.workspace = files.window, files.workspace
        self.actions: dict[str, QAction] = {}  # by their text
        self._updates: list[Callable[[], None]] = []  # They tick and enable entries when a menu opens.
        self.lab: Lab | None = None
        self._file(self._menu("&File"))
        self._edit(self._menu("&Edit"))
        self._add(fill_when_opened(self._menu("&Scenes"), self._scenes), "&Gallery…", self._gallery, "G")
        self._flight(self._menu("Fl&ight"), transport, space)
        self._view(self._menu("&View"), escape)
        self._compare(self._menu("&Compare"))
        self.lab_menu = fill_when_opened(self._menu("&Lab"), lambda menu: self.the_lab().fill(menu))
        self._help(self._menu("&Help"))

    @cached_property
    def help(self) -> Help:
        return Help(self.workspace, self.actions, self._editor, self.window)

    @cached_property
    def scorecard(self) -> ScorecardWindow:
        return ScorecardWindow(self.workspace, self.window)

    @cached_property
    def large_map(self) -> LargeMap:
        return LargeMap(self.workspace, self.window, self._files.ask_map)

    def the_lab(self) -> "Lab":
        from .lab.menu import Lab  # It is slow to import.

        self.lab = self.lab or Lab(self.window, self.workspace)
        return self.lab

    def _menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = QMenu(title, self.window)
        (parent or self._bar).addMenu(menu)
        menu.aboutToShow.connect(self._update)
        return menu

    def _update(self) -> None:
        for update in self._updates:
            update()
        for word, label in zip(("Undo", "Redo"), self.workspace.steering.undo_labels, strict=True):
            self.actions[word].setText(f"&{word} {label.replace('&', '&&')}")

    def _add(
        self,
        menu: QMenu,
        text: str,
        do: Callable[[], object],
        keys: str = "",
        ticked: Callable[[], object] | None = None,
        enabled: Callable[[], object] | None = None,
    ) -> None:
        action = self.actions[text.replace("&", "").rstrip("…")] = QAction(text, self.window)
        # Menus and the page of keys show the first key, so on a Mac that is one that a MacBook has.
        listed = sorted(keys.split(), key=lambda key: sys.platform == "darwin" and key in _NOT_ON_A_MACBOOK)
        action.setShortcuts([QKeySequence(key) for key in listed])
        action.triggered.connect(lambda: do())
        if ticked:
            action.setCheckable(True)
            self._updates.append(lambda: action.setChecked(bool(ticked())))
        if enabled:
            self._updates.append(lambda: action.setEnabled(bool(enabled())))
        menu.addAction(action)
        self.window.addAction(action)  # so that its key works while the menu bar is hidden

    def _file(self, menu: QMenu) -> None:
        workspace, files, add = self.workspace, self._files, partial(self._add, menu)

        def add_saving(text: str, kinds: dict[str, str], save: Callable[[str], None], **more: Any) -> None:
            add(f"{text}…", partial(files.ask_save, text.replace("&", ""), kinds, save), **more)

        add_for_lesson = partial(add_saving, enabled=lambda: workspace.display.lesson)
        add("&Open…", files.ask_open, "Ctrl+O")
        add("Open a &folder of tracks…", partial(files.ask_open, folder=True))
        fill_when_opened(self._menu("Open &recent", menu), self._list_recent, each_time=True)
        add("&Go on from last time", workspace.go_on, enabled=lambda: workspace.last_setup)
        add("Frame rate an&d scale of the tracks…", files.ask_units, enabled=files.real_tracks)
        menu.addSeparator()
        add_saving("Save the &scene", {".toml": "Scene"}, files.save_scene, keys="Ctrl+S")
        add_saving("Save a re&cording", {".npz": "Recording"}, files.save_recording, keys="Ctrl+Shift+S")
        add_for_lesson("Save a copy of this &lesson", {".toml": "Lesson"}, files.save_lesson)
        menu.addSeparator()
        add("&Export a picture or film…", files.ask_film, "Ctrl+E")
        add("Export the &map…", files.ask_map)
        add_saving("Export me&asures", {".csv": "Table"}, files.save_measures)
        add_saving("Export &tracks", {".csv": "Long table", ".xyz": "Extended XYZ"}, files.save_tracks)
        add_for_lesson("Export the &worksheet", _PAGE, files.save_worksheet)
        add_for_lesson("Export the teacher's &key", _PAGE, partial(files.save_worksheet, key=True))
        menu.addSeparator()
        add("&Quit", self.window.close, "Ctrl+Q")

    def _list_recent(self, menu: QMenu) -> None:
        for path in self.workspace.settings.recent:
            menu.addAction(path.replace("&", "&&"), partial(self.workspace.open, path, None, None))
        if not self.workspace.settings.recent and (empty := menu.addAction("Nothing yet")):
            empty.setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        steering, add = self.workspace.steering, partial(self._add, menu)
        add("&Undo", steering.undo, "Ctrl+Z")
        add("&Redo", steering.redo, "Ctrl+Shift+Z Ctrl+Y")
        menu.addSeparator()
        add("Reset to the &scene's values", steering.reset, "0")
        add("Reset to the &paper's defaults", steering.reset_to_paper)
        menu.addSeparator()
        add("&Edit this rule", self._editor.toggle, "Ctrl+R", lambda: self.workspace.display.editing)
        add("&Apply the rule's text", self._editor.apply.click, "Ctrl+Return Ctrl+Enter")

    def _gallery(self) -> None:
        (self.window.findChild(Gallery) or Gallery(self.workspace, self.window)).open()

    def _scenes(self, menu: QMenu) -> None:
        add_scenes(self._menu("&Lessons", menu), "lessons", self.workspace.open)
        menu.addSeparator()
        add_scenes(menu, "scenes", self.workspace.open)

    def _flight(self, menu: QMenu, transport: Transport, space: Callable[[], None]) -> None:
        workspace, add = self.workspace, partial(self._add, menu)
        steering, time, clicker = workspace.steering, workspace.time, workspace.lessons.clicker

        def is_on(name: str) -> object:
            return workspace.status and workspace.status.frame.values.get(name)

        add("&Play or pause", space, "Space")
        add("One step forward", partial(time.step, 1), ".")
        add("One step back", partial(time.step, -1), ",")
        add("Back five seconds", partial(time.jump, -JUMP_SECONDS), "Backspace")
        add("To the latest moment", partial(time.jump, 1e12), "End Ctrl+Down")
        add("Replay the last &event", workspace.replays.start_latest, "W")
        add("Slower", partial(transport.shift_speed, -1), "[")
        add("Faster", partial(transport.shift_speed, 1), "]")
        add("&Restart", steering.restart, "R")
        menu.addSeparator()
        for key, name in enumerate(MAIN_RULES, 1):
            add(f"{MODELS[name].title} rule", partial(workspace.introduce_rule, name), str(key))
        menu.addSeparator()
        add("Release or recall the &hawk", partial(steering.toggle, "hawk"), "H", partial(is_on, "hawk"))
        add("&Wheeling over a roost", partial(steering.toggle, "wheeling"), "O", partial(is_on, "wheeling"))
        add("Pulse the threshold of the MTI rule", steering.pulse, "P")
        provoking = self._menu("Pro&voke (our additions)", menu)
        for kind, each in PROVOKE_ACTIONS.items():
            self._add(provoking, each.menu, partial(self._files.canvas.provoke, kind), each.key)
        provoking.addSeparator()
        self._add(provoking, "Cha&nge what a click does", workspace.display.next_pointer, "N")
        menu.addSeparator()
        add("Next step of a lesson, or play and pause", partial(clicker, 1), "PgDown Ctrl+Right")
        add("Previous step of a lesson, or back five seconds", partial(clicker, -1), "PgUp Ctrl+Left")
        menu.addSeparator()
        add("History &memory…", self._ask_history)

    def _ask_history(self) -> None:
        dialog = QInputDialog(self.window)
        dialog.setWindowTitle("History memory")
        dialog.setLabelText(
            "Megabytes for going back in time and for undo.\nThe oldest moments are dropped first."
        )
        dialog.setIntRange(*HISTORY_RANGE)
        dialog.setIntValue(self.workspace.settings.history_mb)
        dialog.intValueSelected.connect(self.workspace.limit_history)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _view(self, menu: QMenu, escape: Callable[[], None]) -> None:
        workspace, display, add = self.workspace, self.workspace.display, partial(self._add, menu)
        canvas = self._files.canvas

        def add_view_switch(text: str, name: str, key: str) -> None:
            def is_on() -> bool:
                return getattr(display.view, name)

            add(text, lambda: display.show(None, **{name: not is_on()}), key, is_on)

        def add_setting(text: str, name: str, key: str) -> None:
            add(text, partial(display.toggle_setting, name), key, partial(display.setting, name))

        def next_camera() -> None:
            names = list(CAMERAS)
            display.show(camera=names[(names.index(display.view.camera) + 1) % len(names)])

        def next_colour() -> None:
            frame = workspace.status.frame if workspace.status else None
            display.show(colour=colouring_after(display.view.colour, frame))

        add("&Presenter mode", display.toggle_presenting, "F5 F11 Ctrl+Shift+F", lambda: display.presenting)
        add("&Light theme for projectors", display.toggle_theme, "L", lambda: display.theme is DAYLIGHT)
        menu.addSeparator()
        add("Starling sco&recard…", lambda: self.scorecard.bring_up(), "K")
        add("Lar&ge map…", lambda: self.large_map.bring_up(), "Shift+M")
        menu.addSeparator()
        add("Next &colouring", next_colour, "C")
        add("&Next camera", next_camera, "Q")
        add_view_switch("Fluctuation &arrows", "arrows", "A")
        add_view_switch("&Trails", "trails", "T")
        add_setting("Neighbour &map", "show_map", "M")
        add("Plot&s", lambda: display.show_plots(not display.plots_shown), "V", lambda: display.plots_shown)
        add_setting("&Event captions", "captions", "E")
        menu.addSeparator()
        sides = workspace.sides
        add("Look &inside a bird", sides.toggle_looking_inside, "I", lambda: sides.looking_inside)
        add("&Frame the flock", canvas.reframe, "F")
        add("Zoom in", partial(canvas.zoom, 1), "+ =")
        add("Zoom out", partial(canvas.zoom, -1), "-")
        add("Back to the normal view", escape, "Esc")

    def _compare(self, menu: QMenu) -> None:
        workspace, sides, add = self.workspace, self.workspace.sides, partial(self._add, menu)
        add("Two flocks &side by side", sides.toggle_comparing, "S", lambda: sides.comparing)
        list_scenes = partial(add_scenes, folder="scenes", chosen=workspace.compare_with, pairs=False)
        fill_when_opened(self._menu("Beside a s&cene", menu), list_scenes)
        add("Beside a recording or real &tracks…", partial(self._files.ask_open, place=1))
        menu.addSeparator()
        add("Control the &left, the right or both", sides.choose_next, "X")
        add("&Hawk on both sides", partial(workspace.steering.toggle, "hawk", BOTH), "Shift+H")
        add("&Pulse on both sides", partial(workspace.steering.pulse, BOTH), "Shift+P")

    def _help(self, menu: QMenu) -> None:
        def add(text: str, page: str, keys: str = "") -> None:
            self._add(menu, text, lambda: self.help.turn_to(page), keys)

        add("&Keys and mouse", KEYS, "?")
        add("This &rule", RULE_IN_FLIGHT, "F1 Ctrl+I")
        menu.addSeparator()
        for page in ("Measures", WRITING, "About"):
            add(f"&{page}", page)
