"""Starting a lesson and turning its pages. A step's words are shown only once its flock is there."""

from functools import partial
from typing import NamedTuple

from flockcore.scenes.library import find_scene

from ..playback.flocks import Flocks
from ..playback.player import Edit, Player
from .display import Display
from .lesson_steps import Lesson
from .loader import Load, Loader
from .opening import open_step, take_step
from .replays import Replays
from .sides import BOTH, LEFT, RIGHT, Sides
from .time_controls import JUMP_SECONDS, TimeControls


class _Page(NamedTuple):
    lesson: Lesson
    step: int


class Lessons:
    def __init__(
        self,
        player: Player,
        loader: Loader,
        sides: Sides,
        time: TimeControls,
        display: Display,
        replays: Replays,
        threads: int,
    ) -> None:
        self._player, self._loader, self._sides, self._time = player, loader, sides, time
        self._display, self._replays, self._threads = display, replays, threads

    def start(self, lesson: Lesson, index: int) -> None:
        """Reach a step from a fresh start."""

        def done(flocks: Flocks) -> None:
            playing = self._time.on_arrival(load)
            self._player.load(flocks, playing, "the lesson's step", self._display.snapshot())
            self._replays.end(go_back=False)
            self._show(lesson, index)

        work = partial(open_step, lesson, index, self._threads)
        load = Load(f"Starting {lesson.scene.title}", work, done, setup=_Page(lesson, index))
        self._loader.start(load)

    def turn_page(self, by: int) -> None:
        """The next step acts on the flocks in flight if it can; any other is reached from a fresh start."""
        pending = self._loader.pending
        if not (pending and isinstance(page := pending.setup, _Page)) or self._loader.waiting:
            self._loader.ask(partial(self._turn_page, by))
        elif 0 <= page.step + by < len(page.lesson.steps):
            self.start(page.lesson, page.step + by)

    def _turn_page(self, by: int) -> None:
        lesson, index = self._display.lesson, self._display.lesson_step + by
        if lesson and index == len(lesson.steps) and (name := lesson.steps[-1].next_lesson):
            self.start(Lesson(find_scene(name)), 0)
        if lesson is None or not 0 <= index < len(lesson.steps):
            return
        self._replays.end()
        step = lesson.steps[index]
        # The class may have chosen another rule, which lacks the parameters that the step sets.
        strayed = any(s.origin and s.origin.model != s.frame.model for s in self._player.statuses)
        if by != 1 or lesson.begins_afresh(index) or (strayed and step.set and not step.switch):
            self.start(lesson, index)
            return
        take = partial(take_step, lesson=lesson, index=index)
        self._player.edit(Edit("the lesson's step", take, self._display.snapshot()))
        self._player.play(True)
        self._show(lesson, index)

    def _show(self, lesson: Lesson, index: int) -> None:
        step = lesson.steps[index]
        self._display.show_step(lesson, index, lesson.view_for(index))
        self._sides.choose({"left": LEFT, "right": RIGHT}.get(step.side or "", BOTH))
        self._replays.wait_for(step.replay)
        if step.pick:
            self._sides.pick_central(unless_picked=True)
        else:
            self._sides.look_away()

    def clicker(self, by: int) -> None:
        """A presenter's two buttons."""
        pending = self._loader.pending
        if self._display.lesson or (pending and isinstance(pending.setup, _Page)):
            self.turn_page(by)
        elif by > 0:
            self._time.play()
        else:
            self._time.jump(-JUMP_SECONDS)

    def end(self) -> None:
        """Leave the lesson. The flock flies on."""

        def request() -> None:
            self._replays.wait_for(None)
            self._display.show_step(None, 0, None)

        self._loader.ask(request)
