"""How the flocks are shown: the view, the theme, the plots and presenter mode. None of it changes a flight."""

from typing import Any

from flockcore.measures.measured_frame import Options
from flockcore.scenes.scene import View

from ..desktop.settings import Settings
from ..desktop.theme import THEMES, Theme
from ..playback.measure_history import needed_for
from ..playback.measurer import Measurer
from ..playback.provoking import LOOK, POINTERS
from .lesson_steps import Lesson, StepNeeds
from .loader import Loader
from .signals import Signal

# γ needs three dimensions. In a plane the gap, which measures the same pattern, stands in for it.
_IN_A_PLANE = {"gamma1": "gap1", "gamma": "gap"}


class Display:
    def __init__(self, settings: Settings, measurer: Measurer, loader: Loader, said: Signal) -> None:
        self.changed = Signal()
        self._settings, self._measurer, self._loader, self._said = settings, measurer, loader, said
        self.view = View(plots=settings.plots)
        self.presenting, self.plots_shown, self.pointer = False, True, LOOK
        self.editing = False  # whether the rule editor is open
        self.all_controls = False  # in a lesson, rather than only those that its step needs
        self.lesson: Lesson | None = None  # with the step whose words are shown
        self.lesson_step = 0
        self._overridden: dict[str, bool] = {}  # settings that a lesson's step overrides
        self._flat = self._gap_for_gamma = False
        self.show()

    @property
    def theme(self) -> Theme:
        return THEMES[self._settings.theme]

    @property
    def plots(self) -> list[str]:
        names = self.view.plots or []
        return list(dict.fromkeys(_IN_A_PLANE.get(n, n) for n in names)) if self._gap_for_gamma else names

    @property
    def step_needs(self) -> StepNeeds | None:
        return self.lesson.needs_of(self.lesson_step, self.presenting) if self.lesson else None

    def setting(self, name: str) -> bool:
        """A switch of the settings, as it is now in force."""
        return self._overridden.get(name, getattr(self._settings, name))

    def show(self, view: View | None = None, **changes: Any) -> None:
        """Change how the flocks are shown; with no arguments, act on changed settings."""
        self._show(view or self.view, changes)
        if changes and self._loader.busy:  # The flocks that are coming bring a view of their own.
            self._loader.ask(lambda: self._show(self.view, changes), values={})

    def _show(self, view: View, changes: dict[str, Any]) -> None:
        if "plots" in changes:
            self._settings.plots, self._gap_for_gamma = changes["plots"], False
        usual = {"plots": self._settings.plots} if view.plots is None else {}
        self.view = view.model_copy(update=usual | changes)
        plots = needed_for(self.plots) if self.plots_shown else []
        self._measurer.want(plots, Options(self.view.border, self.view.order), self.setting("show_map"))
        self.changed.emit()

    def follow_dimensions(self, flat: bool) -> None:
        if flat != self._flat:
            self._flat = self._gap_for_gamma = flat
            self.show()

    def toggle_theme(self) -> None:
        self._settings.theme = "daylight" if self._settings.theme == "dusk" else "dusk"
        self.show()

    def toggle_setting(self, name: str) -> None:
        if name in self._overridden:
            self._overridden[name] = not self._overridden[name]
        else:
            setattr(self._settings, name, not getattr(self._settings, name))
        self.show()

    def show_plots(self, shown: bool) -> None:
        self.plots_shown = shown
        self.show()

    def show_editor(self, shown: bool) -> None:
        self.editing = shown
        self.changed.emit()

    def toggle_presenting(self) -> None:
        self.presenting = not self.presenting
        self._meet_needs()
        self.show()

    def toggle_all_controls(self) -> None:
        self.all_controls = not self.all_controls
        self.show_step(self.lesson, self.lesson_step, None)

    def point_with(self, pointer: str) -> None:
        """Choose what a click in the flock does."""
        self.pointer = pointer
        self.show()
        if pointer != LOOK:
            self._said.emit(f"Click in the flock to {POINTERS[pointer].lower()} there. Esc ends this.", False)

    def next_pointer(self) -> None:
        names = list(POINTERS)
        self.point_with(names[(names.index(self.pointer) + 1) % len(names)])

    def show_step(self, lesson: Lesson | None, index: int, view: View | None) -> None:
        """Show a lesson's step, or no lesson, in a new view or the present one."""
        staged = lesson or self.lesson or self.presenting
        self.lesson, self.lesson_step, self._gap_for_gamma = lesson, index, self._flat
        self.all_controls = self.all_controls and lesson is not None
        if staged:
            self._meet_needs()
        self.show(view)

    def _meet_needs(self) -> None:
        needs = self.step_needs
        self._overridden = {"show_map": needs.map, "captions": needs.events} if needs else {}
        self.plots_shown = needs.plots or self.all_controls if needs else not self.presenting

    def snapshot(self) -> tuple[Lesson | None, int, View]:
        """The arguments for `show_step` that bring back what is shown now. Undo keeps them with the flocks."""
        return self.lesson, self.lesson_step, self.view
