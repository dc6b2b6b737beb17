"""What is open. Panels read its statuses, call its parts, and follow its signals."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from time import monotonic, sleep
from typing import Any, Protocol

from flockcore.base.errors import UserError, describe
from flockcore.base.files import Progress
from flockcore.base.frame import Frame
from flockcore.flights.flight import Flight
from flockcore.kernels.pool import core_count
from flockcore.models import is_python_rule, model_named
from flockcore.models.python_rules.loading import read_source, trusted_names
from flockcore.models.python_rules.running import NeedsTrust, RuleError, RuleSource
from flockcore.scenes.scene import Scene, View
from flockcore.scenes.scene_files import model_scene, varied
from flockcore.tracks import AmbiguousColumns

from ..desktop.settings import Settings
from ..desktop.theme import Theme
from ..playback.animals import first_view
from ..playback.flocks import Flocks
from ..playback.jobs import Job, wait_for
from ..playback.measure_history import Readout
from ..playback.measurer import Measurer
from ..playback.player import Edit, Player
from ..playback.side import Side, Status
from .display import Display
from .last_setup import load_last_setup, save_last_setup
from .lesson_steps import Lesson
from .lessons import Lessons
from .loader import Load, Loader
from .opening import Openable, named, open_flocks, open_pair, title_of
from .replays import Replays
from .rules.editing import RuleEditing
from .rules.trust import Trust
from .side_setup import SideSetup
from .sides import BOTH, LEFT, Sides
from .signals import Signal
from .steering import Steering
from .time_controls import TimeControls

KEEP_SETUP_SECONDS = 1.0


class RecordedStart(Protocol):
    """A recording that plays while the kernels compile. `warmup.first_start` has the real one."""

    scene: Scene

    @property
    def playing(self) -> bool: ...
    @property
    def paused(self) -> bool: ...
    def pause(self, paused: bool) -> None: ...
    def frame(self) -> Frame: ...
    def progress(self) -> tuple[str, float] | None: ...
    def open(self, what: Openable, threads: int | None, progress: Progress) -> Flocks: ...
    def end(self) -> Flight | None: ...
    def close(self) -> None: ...


class Workspace:
    def __init__(self, settings: Settings, first_start: RecordedStart | None = None) -> None:
        self.settings, self.first_start, self.last_setup = settings, first_start, load_last_setup()
        self.said = Signal()  # a message, and whether it reports a problem
        self.opening = Signal()  # Something new is being opened, so earlier problems are out of date.
        self.columns_needed = Signal()  # an AmbiguousColumns, and what to call with the options chosen
        self.jobs: list[Job] = []
        self._threads = threads = core_count()  # The window takes one core back while it draws.
        self._player = player = Player(settings.history_mb << 20, lambda *at: self._measurer.forget_from(*at))
        self._measurer: Measurer = Measurer(lambda: player.statuses)
        self._readouts: list[Readout | None] = [None, None]
        self._kept: object = None  # what the set-up on disk was written from
        self._kept_at = 0.0

        self.loader = loader = Loader(self.jobs, self.refuse, self._caught_up)
        self.sides = Sides(player, loader)
        self.time = TimeControls(player, loader, self.sides, self._play_recording)
        self.display = Display(settings, self._measurer, loader, self.said)
        self.steering = Steering(player, loader, self.sides, self.display, self.said, threads)
        self.replays = Replays(player, loader, self.sides, self.display, self.said, self.run_job)
        self.lessons = Lessons(player, loader, self.sides, self.time, self.display, self.replays, threads)
        self.trust = Trust(loader)
        self.editing = RuleEditing(player, loader, self.sides, self.display, self.steering, self.open_scene)
        if first_start and first_start.playing:
            self.display.show(first_start.scene.view)

    @property
    def statuses(self) -> tuple[Status, ...]:
        """Of the one flock, or of the left and the right."""
        return self._player.statuses

    @property
    def status(self) -> Status | None:
        return self.sides.status

    @property
    def view(self) -> View:
        return self.display.view

    @property
    def theme(self) -> Theme:
        return self.display.theme

    @property
    def title(self) -> str:
        return " beside ".join(dict.fromkeys(status.source.title for status in self.statuses))

    @property
    def settled(self) -> bool:
        """Whether the statuses show all that the user has asked of the flocks."""
        return not self.loader.busy and self._player.settled

    @property
    def changed(self) -> bool:
        """Whether anything has been done to the flocks since the program started."""
        return self._player.edits > 0

    @property
    def saving(self) -> bool:
        running = any(job.saves and not job.cancelled for job in self.jobs)
        return running or any(request.saves for request in self.loader.waiting)

    @property
    def showing_recording(self) -> bool:
        return self.first_start is not None and self.first_start.playing and not self.statuses

    def _play_recording(self, playing: bool | None) -> bool:
        """Play or pause the first start's recording, if it is on show, and say whether it is now paused."""
        if not (self.showing_recording and (first := self.first_start)):
            return False
        first.pause(not first.paused if playing is None else not playing)
        return first.paused

    def readout(self, status: Status) -> Readout | None:
        """As of the last poll, so that all that is drawn in one tick shows the same figures."""
        return self._readouts[status.key]

    def follow_group(self, status: Status, animal: int | None) -> None:
        """Have a side's map and γ take the group that an animal is in."""
        self._measurer.sides[status.key].followed = animal

    def limit_history(self, megabytes: int) -> None:
        self.settings.history_mb = megabytes
        self._player.limit_history(megabytes << 20)

    def refuse(self, error: Exception) -> None:
        if isinstance(error, RuleError):
            self.editing.show_mistake(error)
        elif isinstance(error, NeedsTrust):
            reason = "This needs the rule of the recording. Without it, only the stored frames can be played."
            done = "The rule can run now. Please try that again."
            self.trust.ask(reason, error.sources, lambda: self.said.emit(done, False))
        else:
            self.said.emit(describe(error), True)

    def run_job(self, label: str, work: Callable[[Progress], Any], done: Callable[[Any], None]) -> Job:
        self.jobs.append(job := Job(label, work, done, self.refuse))
        return job

    def cancel_jobs(self) -> None:
        for job in self.jobs:
            job.cancelled = True

    def poll(self) -> None:
        """Pass on what the threads have finished or have to say, and run the requests whose turn has come."""
        self._readouts = [side.readout for side in self._measurer.sides]
        for messages in (self._player.messages, self._measurer.messages):
            while messages:
                self.said.emit(*messages.popleft())
        while self._player.rule_problems:
            self.refuse(self._player.rule_problems.popleft())
        self._caught_up()
        for job in [job for job in self.jobs if job.finished]:
            self.jobs.remove(job)
            job.deliver()
        self.loader.poll()
        self.display.follow_dimensions({status.frame.space.dimensions for status in self.statuses} == {2})
        self.sides.poll()
        self.replays.poll()
        self.editing.poll()
        if monotonic() - self._kept_at > KEEP_SETUP_SECONDS:
            self._keep_setup({})

    def _caught_up(self) -> bool:
        settled = self._player.settled  # It is read first, so that no undo can slip in after the loop.
        while self._player.contexts:
            self.display.show_step(*self._player.contexts.popleft())
        return settled

    def close(self) -> None:
        """End every thread and cancel every job. A change that waits for the next step or a restart is still kept."""
        deadline = monotonic() + 1.0
        while not (self.settled or (self.loader.pending and self._player.settled) or monotonic() > deadline):
            self.poll()
            sleep(0.002)
        pending = {}
        with suppress(UserError):  # A value that was waiting is refused.
            pending = self.steering.pending_setups()
        self._keep_setup(pending)
        self.cancel_jobs()
        while self.jobs:
            self.jobs.pop().join()
        self._measurer.close()
        self._player.close()
        if self.first_start:
            self.first_start.close()

    def _keep_setup(self, pending: dict[int, SideSetup]) -> None:
        """A plain start that changed nothing must not overwrite the set-up of the one before."""
        worth_keeping = self.changed or pending or self.sides.comparing or self.display.lesson
        shown = self.display.snapshot()
        now = self._player.edits, pending, shown, dict(self.editing.on_disk)
        if worth_keeping and self._player.settled and now != self._kept:
            self._kept, self._kept_at = now, monotonic()
            save_last_setup(self.title, self.statuses, pending, self.editing.agreed_rules, *shown)

    def open(self, name: str, options: dict[str, Any] | None = None, place: int | None = None) -> None:
        """A built-in name, a model's name, or any file that we read.

        It opens on the side at `place`, or on the one side that is chosen. A comparison or a lesson takes both.
        """

        def failed(error: Exception) -> None:
            if isinstance(error, AmbiguousColumns):
                self.columns_needed.emit(error, lambda more: self.open(name, (options or {}) | more, place))
            else:
                self.refuse(error)

        try:
            what = _rule_scene(name) if is_python_rule(name) else named(name, options)
        except NeedsTrust as asked:
            reason = f"To fly {Path(name).name}, Flockview must run this Python."
            self.trust.ask(reason, asked.sources, partial(self.open, name, options, place))
        except UserError as error:
            self.refuse(error)
        else:
            is_file = not isinstance(what, Scene) or Path(name).suffix
            self._open(what, place, failed, name if is_file else "")

    def open_scene(self, scene: Scene) -> None:
        self._open(scene, None)

    def compare_with(self, what: str | Scene) -> None:
        """Open something on the side that is not chosen, beside the flock that the controls show."""

        def request() -> None:
            place = 1 - self.sides.places[0] if self.sides.comparing else 1
            self.open(what, place=place) if isinstance(what, str) else self._open(what, place)

        self.loader.ask(request)

    def _open(
        self,
        what: Openable,
        place: int | None,
        failed: Callable[[Exception], None] | None = None,
        path: str = "",
    ) -> None:
        title, sides = title_of(what), self.sides

        def request() -> None:
            if isinstance(what, Scene) and what.lesson:
                self.lessons.start(Lesson(what), 0)
                if path:
                    self.settings.remember(path)
                return
            one_chosen = sides.comparing and sides.places != BOTH and not self.display.lesson
            label = f"{'Starting' if isinstance(what, Scene) else 'Reading'} {title}"
            work = partial(self.first_start.open if self.first_start else open_flocks, what, self._threads)
            load = self._loading(
                label, title, work, sides.places[0] if place is None and one_chosen else place, path
            )
            load.failed = failed

        self.opening.emit()
        # A file may yet be refused, so it does not displace changes that are waiting.
        if place is None and not sides.comparing and (isinstance(what, Scene) or not self.loader.waiting):
            self.loader.abandon()
        self.loader.ask(request)

    def _loading(
        self,
        label: str,
        title: str,
        work: Callable[[Progress], Flocks],
        place: int | None = None,
        path: str = "",
        shown: tuple[Lesson | None, int, View] | None = None,
    ) -> Load:
        """Start to load flocks: for one side if a place is given and one flock comes, or else for the whole window."""

        def done(flocks: Flocks) -> None:
            playing, [first, *others] = self.time.on_arrival(load), flocks.sides
            if place is None or others or not self.statuses:
                self._player.load(flocks, playing, f"opening {title}", self.display.snapshot())
                self.replays.end(go_back=False)
                self.sides.choose(BOTH if others else LEFT)
                self.display.show_step(*(shown or (None, 0, first_view(first))))
            else:
                self._player.edit(Edit(f"opening {title}", lambda on_screen: on_screen.put(place, first)))
                if playing:
                    self._player.play(True)
                self.sides.choose((place,))
            if path:
                self.settings.remember(path)

        self.loader.start(load := Load(label, work, done))
        return load

    def open_pair(self, left: Openable, right: Openable) -> None:
        title = f"{title_of(left)} beside {title_of(right)}"
        work = partial(open_pair, left, right, self._threads)
        self.opening.emit()
        self.loader.ask(lambda: self._loading(f"Starting {title}", title, work))

    def go_on(self) -> None:
        """Open the set-up that the last run of the program ended with."""

        if (setup := self.last_setup) is None:
            return

        def failed(error: Exception) -> None:
            if isinstance(error, NeedsTrust):
                self.trust.ask("The last set-up has a rule that you did not run.", error.sources, start)
            else:
                self.refuse(error)

        def start() -> None:
            self.editing.take_up(setup.rules)
            try:
                shown = setup.read_lesson(), setup.lesson_step, setup.view
            except UserError as error:
                failed(error)
            else:
                work = partial(setup.open, self._threads)
                self._loading(f"Starting {setup.title}", setup.title, work, shown=shown).failed = failed

        self.opening.emit()
        run = partial(self.trust.run, [RuleSource(rule.text) for rule in setup.rules], start)
        if changed := list(dict.fromkeys(filter(None, (rule.changed_file() for rule in setup.rules)))):
            self.trust.ask(f"{changed[0].label} has changed since you last flew it.", changed, run)
        else:
            run() if setup.rules else self.loader.ask(start)

    def introduce_rule(self, model: str) -> None:
        """Switch to a rule and, since the flock may look much the same, show whom one bird now follows."""
        self.steering.switch(model)
        if not (self.display.lesson or self.replays.current):
            self.sides.glimpse()

    def apply(self, model: str, values: dict[str, Any]) -> None:
        """Load values that the lab has found."""
        if self.status and self.status.frame.model == model and not self.loader.pending:
            self.steering.set(values)
        else:
            self.open_scene(varied(Scene(model=model, title=model_named(model).title), values))

    def current_scene(self) -> Scene:
        """The rule, values and view of the flock that the controls show."""
        if self.status is None:
            raise UserError("this needs a flock: open a scene")
        return varied(self.status.setup(), view=self.view.model_dump())

    def whole_scene(self) -> Scene:
        """The set-up of all that is on screen."""
        if not self.sides.comparing:
            return self.current_scene()
        if not all(status.origin for status in self.statuses):
            raise UserError("a scene cannot hold real tracks: save this comparison as a recording")
        left, right = (status.setup() for status in self.statuses)
        beside: dict[str, Any] = {"scene": right.as_table(), "titles": [left.title, right.title]}
        if self.statuses[0].birds is self.statuses[1].birds:
            beside["same_birds"] = True
        return varied(left, view=self.view.model_dump(), beside=beside)

    def copy_of_sides(self) -> Callable[[Progress], list[Side]]:
        """Ask for the flocks as they stand. A job calls the result to wait for its copy of them."""
        future = self._player.copy_of_flocks()
        return lambda progress: wait_for(future, progress).sides


def _rule_scene(path: str) -> Scene:
    """The scene of a rule file, or NeedsTrust. Unlike the command line, the window runs no file unasked."""
    source = read_source(path)
    [model] = trusted_names([source])
    return model_scene(model)
