"""All that can be done to the flocks in flight: changing, comparing, restarting, rewinding and undoing."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from flockcore.base.arrays import lengths, middle, nearest_image
from flockcore.base.errors import UserError
from flockcore.base.files import Progress, part_of
from flockcore.base.frame import Frame
from flockcore.base.parameters import Values
from flockcore.kernels.pool import core_count
from flockcore.models import MODELS
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import scene_from, varied

from ..desktop.settings import Settings
from ..playback import changing
from ..playback.flocks import Flocks
from ..playback.jobs import Job
from ..playback.player import Edit
from ..playback.side import Side, Status
from .opening import begin_side
from .state import BOTH, LEFT, RIGHT, WorkspaceState

NewSide = Callable[[Progress], Side]


class Steering(WorkspaceState):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.threads = core_count()  # A window recalls the last of them while it draws.
        self._loading: Job | None = None
        self._gesture: object = None

    @property
    def loading(self) -> bool:
        return self._loading in self.jobs

    def poll(self) -> None:
        super().poll()
        if not self.loading:
            self._loading = None  # Its result would keep a closed flight in memory.

    def load(
        self,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        """Make new flocks in a job. The present ones fly on until it is done, and for good if it is refused."""
        if self._loading:
            self._loading.cancelled = True
        self._loading = Job(label, work, done, failed or self.refuse)
        self.jobs.append(self._loading)

    def replace_sides(self, label: str, makers: Mapping[int, NewSide], playing: bool | None = None) -> None:
        """Begin sides anew, by place. One that begins beside a flying one does so at the present time."""
        whole = len(makers) == len(self.statuses)
        playing = self.statuses[0].playing if playing is None else playing

        def work(progress: Progress) -> list[Side]:
            return [make(part_of(progress, at, len(makers))) for at, make in enumerate(makers.values())]

        def done(sides: list[Side]) -> None:
            if whole:
                self.player.load(Flocks(*sides), playing, label)
            else:
                self.player.edit(Edit(label, lambda flocks: flocks.put(min(makers), sides[0])))

        self.load(label.capitalize(), work, done)

    def _starting(self, scene: Scene, origin: Scene | None, start: Frame | None = None) -> NewSide:
        def make(progress: Progress) -> Side:
            side = begin_side(scene, self.threads, progress, start)
            side.origin = origin or side.origin
            return side

        return make

    def edit(
        self,
        label: str,
        change: Callable[[Side], object],
        places: tuple[int, ...] = (),
        gesture: object = None,
    ) -> None:
        """Do something to each chosen side, at its frame in view, as one step of undo."""
        places = places or self.places

        def apply(flocks: Flocks) -> None:
            refusals = []
            for side in flocks.chosen(places):
                try:
                    change(side)
                except UserError as refusal:
                    refusals.append(refusal)
            if refusals:
                raise refusals[0]

        self.player.edit(Edit(label, apply, gesture=gesture))

    def grab(self, held: bool) -> None:
        """While a control is held, all its changes are one step of undo."""
        self._gesture = object() if held else None

    def undo(self) -> None:
        """Take back the last thing done, or what is still being opened."""
        if self._loading and self.loading and self.statuses:
            self._loading.cancelled = True
        else:
            self.player.undo(True, self.context)

    def redo(self) -> None:
        self.player.undo(False, self.context)

    # Values and rules.

    def current_scene(self) -> Scene:
        """The rule, values and view of the flock that the controls show."""
        if self.status is None:
            raise UserError("this needs a flock: open a scene")
        return varied(self.status.setup(), view=self.view.model_dump())

    def set(self, values: Values) -> None:
        """Change parameters, n too; those that cannot change in flight restart it."""
        if any(changing.needing_restart(status.frame, values) for status in self.chosen.values()):
            self.restart(values)
            return
        declared = MODELS[model].parameters() if (model := self.status and self.status.frame.model) else {}
        names = [declared[name].label.lower() for name in values if name in declared]
        label = f"the change of {' and '.join(names) if 0 < len(names) < 3 else 'values'}"
        gesture = self._gesture and (self._gesture, tuple(values), self.places)
        self.edit(label, partial(changing.set_values, values=values), gesture=gesture)

    def restart(self, values: Values | None = None, **keys: Any) -> None:
        """Begin all sides again as they are set; or, given new values or a seed, only the chosen ones."""
        statuses = self.chosen if values or keys else dict(enumerate(self.statuses))
        if not any(status.origin for status in statuses.values()):
            self.player.seek(0.0)
            return
        makers: dict[int, NewSide] = {}
        try:
            for place, status in statuses.items():
                if status.origin:
                    own = {k: v for k, v in (values or {}).items() if k == "n" or k in status.frame.values}
                    makers[place] = self._starting(varied(status.setup(), own, **keys), status.origin)
                else:
                    makers[place] = partial(_rewound, status)
        except UserError as error:
            self.refuse(error)
        else:
            self.replace_sides("restarting", makers)

    def reset(self) -> None:
        """Go back to the scene's own rule and values; with the birds as they are, if that can be done."""
        simulated = {at: (status, status.origin) for at, status in self.chosen.items() if status.origin}
        if all(changing.resets_in_flight(origin, status.frame) for status, origin in simulated.values()):
            self.edit("the reset", changing.reset_to_scene)
        else:
            self.replace_sides("resetting", {at: self._starting(o, o) for at, (_, o) in simulated.items()})

    def reset_to_paper(self) -> None:
        self.edit(
            "the paper's defaults", lambda s: changing.set_values(s, changing.paper_values(s.frame.model))
        )

    def switch(self, model: str) -> None:
        """Let the birds on screen, real ones too, fly on under a rule."""
        kind, makers = MODELS[model], {}
        for place, status in self.chosen.items():
            frame, keys = status.frame, {"model": model, "title": kind.title}
            if frame.model is None:
                keys["title"] = f"{status.source.title}, flown on"
                size = {"n": min(max(len(frame.positions), 2), kind.largest_n)}
                makers[place] = self._starting(scene_from(keys | size), None, frame)
                if frame.space.dimensions == 2 and not changing.can_take_over(frame, model):
                    text = "These animals move in a plane, and may stay in it. More models has rules for two dimensions."
                    self.said.emit(text, False)
            elif not changing.can_take_over(frame, model):
                makers[place] = self._starting(scene_from(keys), status.origin)
                self.said.emit("A change between two and three dimensions starts a new flock.", False)
        self.edit(f"the switch to {kind.title}", partial(changing.switch_rule, model=model))
        if makers:
            self.replace_sides(f"starting {kind.title}", makers, playing=True)

    def toggle(self, name: str, places: tuple[int, ...] = ()) -> None:
        """Turn the roost or the hawk on or off."""
        frames = [status.frame for status in (self.statuses if places else self.chosen.values())]
        if not (able := [frame for frame in frames if frame.model and frame.space.dimensions == 3]):
            self.said.emit(f"The {name} needs a simulated flock in three dimensions.", True)
            return
        self.edit(f"the {name}", partial(changing.surround, name=name, on=not able[0].values[name]), places)

    def pulse(self, places: tuple[int, ...] = ()) -> None:
        self.edit("the pulse", changing.pulse, places)

    # Two sides.

    def split(self) -> None:
        """Show the same birds twice. The controls act on the right, so that the left stays as it was."""
        self.player.edit(Edit("the split", Flocks.split))
        self.choose(RIGHT)

    def keep(self, place: int) -> None:
        self.player.edit(Edit("keeping one side", lambda flocks: flocks.keep(place)))
        self.choose(LEFT)

    def toggle_comparing(self) -> None:
        self.keep(self.places[0]) if self.comparing else self.split()

    def choose(self, places: tuple[int, ...]) -> None:
        self.places = places

    def choose_next(self) -> None:
        if self.comparing:
            self.choose({LEFT: RIGHT, RIGHT: BOTH, BOTH: LEFT}[self.places])

    # Time, and looking inside a bird.

    def step(self, count: int) -> None:
        self.player.step(count, self.places[0])

    def jump(self, seconds: float) -> None:
        if self.status:
            self.player.seek(self.status.clock + seconds)

    def pick(self, place: int, bird: int | None) -> None:
        """A click on a side chooses it. A bird that both sides have is looked into on both."""
        if self.comparing and self.places != BOTH:
            self.choose((place,))

        def command(flocks: Flocks) -> None:
            [clicked] = flocks.chosen([place])
            for side in flocks.sides:
                twins = (
                    side.flight
                    and clicked.flight
                    and len(side.frame.positions) == len(clicked.frame.positions)
                )
                side.picked = bird if side is clicked or twins else None

        self.player.do(command)

    def pick_central(self, unless_picked: bool = False) -> None:
        def command(flocks: Flocks) -> None:
            for side in flocks.sides:
                side.picked = (
                    side.picked if unless_picked and side.picked is not None else _central(side.frame)
                )

        self.player.do(command)

    @property
    def looking_inside(self) -> bool:
        return any(status.picked is not None for status in self.statuses)

    def toggle_looking_inside(self) -> None:
        self.player.pick(None) if self.looking_inside else self.pick_central()


def _rewound(status: Status, _: Progress) -> Side:
    return Side(status.source, file=status.file)


def _central(frame: Frame) -> int | None:
    if not len(x := frame.positions):
        return None
    centre = middle(x, frame.space.box) if frame.space.box else np.median(x, axis=0)
    row = int(lengths(nearest_image(x - centre, frame.space.box)).argmin())
    return row if frame.animals is None else int(frame.animals[row])
