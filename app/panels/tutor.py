"""Takes the window through a lesson's steps."""

from typing import TYPE_CHECKING

from flockcore.files import Progress
from flockcore.flight import Flight
from flockcore.frame import Frame
from flockcore.scene import Scene

from ..lessons import Lesson

if TYPE_CHECKING:
    from .desk import Desk


class Tutor:
    def __init__(self, desk: "Desk") -> None:
        self.desk = desk
        self.lesson: Lesson | None = None
        self.index = 0

    @property
    def points_to_plots(self) -> bool:
        return self.lesson is not None and self.lesson.steps[self.index].show_plots

    def begin(self, scene: Scene) -> None:
        self._start_at(Lesson(scene), 0)

    def end(self) -> None:
        self.lesson = None
        self.desk.lesson_changed.emit()

    def turn_page(self, by: int) -> None:
        """The next step acts on the flock in flight if it can; any other is reached from a fresh flock."""
        desk, lesson, index = self.desk, self.lesson, self.index + by
        if lesson is None or not 0 <= index < len(lesson.steps):
            return
        if by != 1 or lesson.begins_afresh(index) or desk.loading:
            self._start_at(lesson, index)
            return
        desk.player.change(lesson.steps[index].set, lesson.steps[index].switch)
        desk.player.play(True)
        self._show(lesson, index)
        self._pick()

    def _start_at(self, lesson: Lesson, index: int) -> None:
        def work(progress: Progress) -> Flight:
            flight = self.desk.begin(lesson.flock_for(index), progress)
            lesson.catch_up(flight, index)
            return flight

        self.desk.load(f"Starting {lesson.scene.title}", work, lambda source: self._pick(source.latest))
        self._show(lesson, index)

    def _show(self, lesson: Lesson, index: int) -> None:
        self.lesson, self.index = lesson, index
        self.desk.show(lesson.view_for(index))
        self.desk.lesson_changed.emit()

    def _pick(self, fresh: Frame | None = None) -> None:
        if not (self.lesson and self.lesson.steps[self.index].pick):
            self.desk.player.pick(None)
        elif fresh or (self.desk.status and self.desk.status.picked is None):
            self.desk.pick_central(fresh)
