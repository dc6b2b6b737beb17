"""What is open, and all that can be done to it. Panels call its methods and follow its signals.

Opening things and turning a lesson's pages are here; `replaying`, `provoking` and `steering` have what acts in
flight, and `state` the rest.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from flockcore.base.errors import UserError
from flockcore.base.files import Progress
from flockcore.models import MODELS
from flockcore.scenes.scene import Scene, View
from flockcore.scenes.scene_files import varied
from flockcore.tracks import AmbiguousColumns

from ..desktop.settings import Settings
from ..playback.flocks import Flocks
from ..playback.player import Edit
from ..warmup.first_start import FirstStart
from .animals import first_view
from .last_setup import load_last_setup, save_last_setup
from .lessons import Lesson
from .opening import Openable, named, open_flocks, open_pair, open_step, take_step, title_of
from .replaying import Replaying
from .signals import Signal
from .state import BOTH, LEFT, RIGHT

JUMP_SECONDS = 5.0
KEEP_SETUP_SECONDS = 1.0


class Workspace(Replaying):
    def __init__(self, settings: Settings, first_start: FirstStart | None = None) -> None:
        super().__init__(settings)
        self.first_start = first_start
        if first_start and first_start.playing:
            self.show(first_start.scene.view)
        self.columns_needed = (
            Signal()
        )  # an AmbiguousColumns, and what to call with the options that settle it
        self.last_setup = load_last_setup()
        self._kept: object = None  # what the set-up on disk was written from
        self._kept_at = 0.0

    @property
    def showing_recording(self) -> bool:
        return self.first_start is not None and self.first_start.playing and not self.statuses

    def poll(self) -> None:
        super().poll()
        if time.monotonic() - self._kept_at > KEEP_SETUP_SECONDS:
            self._keep_setup()

    def close(self) -> None:
        super().close()
        if self.first_start:
            self.first_start.preparation.stop()
        self._keep_setup()

    def _keep_setup(self) -> None:
        """A start that changed nothing must not overwrite the set-up of the one before."""
        if (
            self.player.edits
            and self.player.settled
            and (now := (self.player.edits, self.view)) != self._kept
        ):
            self._kept, self._kept_at = now, time.monotonic()
            save_last_setup(self.title, self.statuses, self.view)

    # Opening.

    def _show_flocks(self, flocks: Flocks, title: str, view: View | None = None) -> None:
        self.player.load(flocks, True, f"opening {title}", self.context)
        self.end_replay(go_back=False)
        self.choose(BOTH if len(flocks.sides) > 1 else LEFT)
        self.show_step(None, 0, view or first_view(flocks.sides[0]))

    def open(self, name: str, options: dict[str, Any] | None = None, place: int | None = None) -> None:
        """A built-in name, a model's name, or any file that we read.

        It opens on the side at `place`, or on the one side that is chosen. A comparison or a lesson takes both.
        """
        try:
            what = named(name, options)
        except UserError as error:
            self.refuse(error)
            return

        def failed(error: Exception) -> None:
            if isinstance(error, AmbiguousColumns):
                self.columns_needed.emit(error, lambda more: self.open(name, (options or {}) | more, place))
            else:
                self.refuse(error)

        is_file = not isinstance(what, Scene) or Path(name).suffix
        self._open(what, place, failed, lambda: self.settings.remember(name) if is_file else None)

    def open_scene(self, scene: Scene) -> None:
        self._open(scene, None)

    def compare_with(self, what: str | Scene) -> None:
        """Open something on the side that is not chosen, beside the flock that the controls show."""
        place = 1 - self.places[0] if self.comparing else 1
        self.open(what, place=place) if isinstance(what, str) else self._open(what, place)

    def _open(
        self,
        what: Openable,
        place: int | None,
        failed: Callable[[Exception], None] | None = None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        title = title_of(what)
        if isinstance(what, Scene) and what.lesson:
            try:
                self._start_lesson(Lesson(what), 0)
            except UserError as error:
                self.refuse(error)
            else:
                then()
            return
        if place is None and self.comparing and self.places != BOTH and not self.lesson:
            place = self.places[0]

        def done(flocks: Flocks) -> None:
            if place is None or len(flocks.sides) > 1 or not self.statuses:
                self._show_flocks(flocks, title)
            else:
                self.player.edit(Edit(f"opening {title}", lambda shown: shown.put(place, flocks.sides[0])))
                self.player.play(True)
                self.choose((place,))
            then()

        label = f"{'Starting' if isinstance(what, Scene) else 'Reading'} {title}"
        opener = self.first_start.open if self.first_start else open_flocks
        self.load(label, partial(opener, what, self.threads), done, failed)

    def open_pair(self, left: Openable, right: Openable) -> None:
        title = f"{title_of(left)} beside {title_of(right)}"
        work = partial(open_pair, left, right, self.threads)
        self.load(f"Starting {title}", work, lambda flocks: self._show_flocks(flocks, title))

    def go_on(self) -> None:
        """Open the set-up that the last run of the program ended with."""
        if setup := self.last_setup:
            work = partial(setup.open, self.threads)
            self.load(
                f"Starting {setup.title}", work, lambda f: self._show_flocks(f, setup.title, setup.view)
            )

    def apply(self, model: str, values: dict[str, Any]) -> None:
        """Load values that the lab has found."""
        if self.status and self.status.frame.model == model:
            self.set(values)
        else:
            self.open_scene(varied(Scene(model=model, title=MODELS[model].title), values))

    def whole_scene(self) -> Scene:
        """The set-up of all that is on screen."""
        if not self.comparing:
            return self.current_scene()
        if not all(status.origin for status in self.statuses):
            raise UserError("a scene cannot hold real tracks: save this comparison as a recording")
        left, right = (status.setup() for status in self.statuses)
        beside = {"scene": right.as_table(), "titles": [left.title, right.title]}
        return varied(left, view=self.view.model_dump(), beside=beside)

    # Lessons.

    def clicker(self, by: int) -> None:
        """A presenter's two buttons."""
        if self.lesson:
            self.turn_page(by)
        else:
            self.player.play() if by > 0 else self.jump(-JUMP_SECONDS)

    def turn_page(self, by: int) -> None:
        """The next step acts on the flocks in flight if it can; any other is reached from a fresh start."""
        lesson, index = self.lesson, self.lesson_step + by
        if lesson is None or not 0 <= index < len(lesson.steps):
            return
        self.end_replay()
        if by != 1 or lesson.begins_afresh(index) or self.loading:
            self._start_lesson(lesson, index)
            return
        self.player.edit(
            Edit("the lesson's step", lambda flocks: take_step(flocks, lesson, index), self.context)
        )
        self.player.play(True)
        self.show_step(lesson, index, lesson.view_for(index))
        self._follow_step(lesson, index)

    def end_lesson(self) -> None:
        self.await_replay(None)
        self.show_step(None, 0, None)

    def _start_lesson(self, lesson: Lesson, index: int) -> None:
        before = self.context

        def work(progress: Progress) -> Flocks:
            return open_step(lesson, index, self.threads, progress)

        def done(flocks: Flocks) -> None:
            self.player.load(flocks, True, "the lesson's step", before)
            self._follow_step(lesson, index)

        self.load(f"Starting {lesson.scene.title}", work, done)
        self.show_step(lesson, index, lesson.view_for(index))

    def _follow_step(self, lesson: Lesson, index: int) -> None:
        step = lesson.steps[index]
        self.choose({"left": LEFT, "right": RIGHT}.get(step.side or "", BOTH))
        self.await_replay(step.replay)
        self.pick_central(unless_picked=True) if step.pick else self.player.pick(None)
