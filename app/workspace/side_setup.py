"""What a simulated side begins from, when it is restarted, reset, or opened again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from flockcore.base.files import Progress, part_of
from flockcore.base.parameters import Values
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.inspection import inspect
from flockcore.models import model_named, surroundings
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied

from ..playback.changing import in_flight, needing_restart
from ..playback.side import RealStart, Side, Status


@dataclass(frozen=True, eq=False)
class SideSetup:
    scene: Scene
    origin: Scene | None = None  # what Reset goes back to, if that is another scene
    real_start: RealStart | None = None
    birds: object = field(default_factory=object)  # the same object on two sides that share their birds

    @classmethod
    def of(cls, status: Status) -> Self:
        return cls(status.setup(), status.origin, status.real_start, status.birds)

    def varied(self, values: Values, **keys: Any) -> Self:
        """With those of some values that its rule has."""
        known = {"n", *model_named(self.scene.model).parameters()}
        own = {name: value for name, value in values.items() if name in known}
        if own.get("wheeling") and self.scene.parameters.get("roost"):
            own = {"roost": False, **own}  # as in flight, where wheeling takes the place of the roost
        return replace(self, scene=varied(self.scene, own, **keys))

    @property
    def starts_from_animals(self) -> bool:
        """Real animals can start a flock of their own number, in as many dimensions as theirs or more."""
        if self.real_start is None:
            return False
        frame, rule = self.real_start.frame, self.scene.rule()
        return rule.n == len(frame.positions) and rule.space.dimensions >= frame.space.dimensions

    def begin(self, threads: int | None, progress: Progress) -> Side:
        scene, start = self.scene.model_copy(update={"beside": None, "lesson": []}), None
        rule = scene.rule()
        if self.real_start and self.starts_from_animals:
            dimensions = {"dimensions": rule.space.dimensions} if "dimensions" in rule.values else {}
            scene, start = varied(scene, dimensions, title=self.real_start.title), self.real_start.frame
        elif self.real_start:
            scene = varied(scene, title=rule.title)
        return self._side(Flight.begin(scene, threads, progress=progress, start=start))

    def begin_beside(self, leader: Flight, threads: int | None) -> Side | None:
        """Begin with the birds that another flight begins with, if this set-up can."""
        first, rule = leader.latest, self.scene.rule()
        same_rule = first.model == self.scene.model
        own = rule.n, self.scene.seed, rule.space.dimensions
        if own != (len(first.positions), first.seed, first.space.dimensions) or self.starts_from_animals:
            return None
        if same_rule and needing_restart(first, rule.values):
            return None
        # The warm-up's length is part of the key of every random draw, so both sides must count the same one.
        scene, values = varied(self.scene, warm_up=leader.scene.warm_up), self.scene.values_at(0)
        if same_rule:
            values = in_flight(scene.model, values)
        else:
            values = {k: v for k, v in values.items() if k in scene.parameters or k in surroundings.NAMES}
        flock = Flock.resumed(first, scene.seed, scene.warm_up, 1)
        flock.switch(scene.model, values)
        return self._side(Flight.from_frame(scene, flock.frame(), threads))

    def _side(self, flight: Flight) -> Side:
        # This loads the rule's kernels now, so that the birds do not stand still when they first appear.
        inspect(flight.scene, flight.latest, 0)
        side = Side(flight, self.origin)
        side.real_start, side.birds = self.real_start, self.birds
        return side


def begin_sides(setups: Sequence[SideSetup | Side], threads: int | None, progress: Progress) -> list[Side]:
    """Two sides that share their birds begin equal, after the longer of their two warm-ups."""
    sides = {place: each for place, each in enumerate(setups) if isinstance(each, Side)}
    simulated = [(place, each) for place, each in enumerate(setups) if isinstance(each, SideSetup)]
    leader: Side | None = None
    for done, (place, setup) in enumerate(sorted(simulated, key=lambda pair: -pair[1].scene.warm_up)):
        shared = leader and leader.birds is setup.birds and leader.flight
        twin = setup.begin_beside(shared, threads) if shared else None
        leader = sides[place] = twin or setup.begin(threads, part_of(progress, done, len(simulated)))
    return [sides[place] for place in sorted(sides)]
