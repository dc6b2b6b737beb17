"""What is open and how it is shown, and the threads that serve it: the part of the workspace that the rest builds on."""

from collections.abc import Callable
from typing import Any, NamedTuple

from flockcore.base.errors import describe
from flockcore.base.files import Progress
from flockcore.measures.measured_frame import Options
from flockcore.scenes.scene import View

from ..desktop.settings import Settings
from ..desktop.theme import THEMES, Theme
from ..playback.jobs import Job
from ..playback.measure_history import Readout, needed_for
from ..playback.measurer import Measurer
from ..playback.player import Player
from ..playback.side import Status
from .lessons import Called, Lesson
from .signals import Signal

LEFT, RIGHT, BOTH = (0,), (1,), (0, 1)
# γ needs three dimensions. In a plane the gap, which measures the same pattern, stands in for it.
_IN_A_PLANE = {"gamma1": "gap1", "gamma": "gap"}


class Context(NamedTuple):
    """What opening a scene or turning a lesson's page replaces besides the flocks, and undo puts back."""

    view: View
    lesson: Lesson | None
    lesson_step: int


class WorkspaceState:
    def __init__(self, settings: Settings) -> None:
        self.said = Signal()  # a message, and whether it reports a problem
        self.view_changed, self.lesson_changed = Signal(), Signal()
        self.settings, self.view = settings, View(plots=settings.plots)
        self.lesson: Lesson | None = None
        self.lesson_step, self.presenting, self.plots_shown = 0, False, True
        self.all_controls = False  # in a lesson, rather than only those that its step calls for
        self._called: dict[str, bool] = {}  # settings that a lesson's step overrides
        self._flat = self._standing_in = False
        self.places: tuple[int, ...] = LEFT  # of the sides that the controls act on
        self.jobs: list[Job] = []
        self.player = Player(
            settings.history_mb << 20, lambda key, step: self.measurer.forget_from(key, step)
        )
        self.measurer: Measurer = Measurer(lambda: self.player.statuses)
        self._readouts: list[Readout | None] = [None, None]
        self.show(self.view)

    @property
    def statuses(self) -> tuple[Status, ...]:
        """Of the one flock, or of the left and the right."""
        return self.player.statuses

    @property
    def comparing(self) -> bool:
        return len(self.statuses) > 1

    @property
    def chosen(self) -> dict[int, Status]:
        """The sides that the controls act on, by place."""
        statuses = self.statuses
        return {
            min(at, len(statuses) - 1): statuses[min(at, len(statuses) - 1)] for at in self.places if statuses
        }

    @property
    def status(self) -> Status | None:
        """Of the side that the controls show: the first chosen one, and a simulated one before a real one."""
        return min(self.chosen.values(), key=lambda status: status.frame.model is None, default=None)

    def follow_group(self, status: Status, animal: int | None) -> None:
        """Have a side's map and γ take the group that an animal is in."""
        self.measurer.sides[status.key].followed = animal

    def readout(self, status: Status) -> Readout | None:
        """As of the last poll, so that all that is drawn in one tick shows the same figures."""
        return self._readouts[status.key]

    @property
    def title(self) -> str:
        return " beside ".join(dict.fromkeys(status.source.title for status in self.statuses))

    @property
    def theme(self) -> Theme:
        return THEMES[self.settings.theme]

    @property
    def plots(self) -> list[str]:
        names = self.view.plots or []
        return (
            list(dict.fromkeys(_IN_A_PLANE.get(name, name) for name in names)) if self._standing_in else names
        )

    @property
    def called(self) -> Called | None:
        return self.lesson.called_by(self.lesson_step, self.presenting) if self.lesson else None

    def setting(self, name: str) -> bool:
        """A switch of the settings, as it is now in force."""
        return self._called.get(name, getattr(self.settings, name))

    @property
    def context(self) -> Context:
        return Context(self.view, self.lesson, self.lesson_step)

    def poll(self) -> None:
        """Pass on what the threads have finished or have to say."""
        self._readouts = [side.readout for side in self.measurer.sides]
        for messages in (self.player.messages, self.measurer.messages):
            while messages:
                self.said.emit(*messages.popleft())
        while self.player.contexts:
            if isinstance(context := self.player.contexts.popleft(), Context):
                self.show_step(context.lesson, context.lesson_step, context.view)
        for job in [job for job in self.jobs if job.finished]:
            self.jobs.remove(job)
            job.deliver()
        if (flat := {status.frame.space.dimensions for status in self.statuses} == {2}) != self._flat:
            self._flat = self._standing_in = flat
            self.show()

    def close(self) -> None:
        self.cancel_jobs()
        for job in self.jobs:
            job.join()
        self.jobs.clear()
        self.measurer.close()
        self.player.close()

    def refuse(self, error: Exception) -> None:
        self.said.emit(describe(error), True)

    def run_job(self, label: str, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> None:
        self.jobs.append(Job(label, work, done, self.refuse))

    def cancel_jobs(self) -> None:
        for job in self.jobs:
            job.cancelled = True

    def show(self, view: View | None = None, **changes: Any) -> None:
        """Change how the flocks are shown; with no arguments, act on changed settings."""
        view = (view or self.view).model_copy(update=changes)
        self.view = view if view.plots is not None else view.model_copy(update={"plots": self.settings.plots})
        if "plots" in changes:
            self.settings.plots, self._standing_in = changes["plots"], False
        plots = needed_for(self.plots) if self.plots_shown else []
        self.measurer.want(plots, Options(self.view.border, self.view.order), self.setting("show_map"))
        self.view_changed.emit()

    def toggle_theme(self) -> None:
        self.settings.theme = "daylight" if self.settings.theme == "dusk" else "dusk"
        self.show()

    def toggle_setting(self, name: str) -> None:
        if name in self._called:
            self._called[name] = not self._called[name]
        else:
            setattr(self.settings, name, not getattr(self.settings, name))
        self.show()

    def show_plots(self, shown: bool) -> None:
        self.plots_shown = shown
        self.show()

    def toggle_presenting(self) -> None:
        self.presenting = not self.presenting
        self._answer_call()
        self.show()

    def toggle_all_controls(self) -> None:
        self.all_controls = not self.all_controls
        self.show_step(self.lesson, self.lesson_step, None)

    def limit_history(self, megabytes: int) -> None:
        self.settings.history_mb = megabytes
        self.player.limit_history(megabytes << 20)

    def _answer_call(self) -> None:
        called = self.called
        self._called = {"show_map": called.map, "captions": called.events} if called else {}
        self.plots_shown = called.plots or self.all_controls if called else not self.presenting

    def show_step(self, lesson: Lesson | None, index: int, view: View | None) -> None:
        staged = lesson or self.lesson or self.presenting
        self.lesson, self.lesson_step, self._standing_in = lesson, index, self._flat
        self.all_controls = self.all_controls and lesson is not None
        if staged:
            self._answer_call()
        self.show(view)
        self.lesson_changed.emit()
