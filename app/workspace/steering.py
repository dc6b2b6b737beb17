"""All that can be done to the flocks in flight: changing, provoking, restarting and undoing."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from flockcore.base.errors import UserError
from flockcore.base.parameters import Values
from flockcore.models import model_named
from flockcore.models.python_rules.running import RuleError
from flockcore.scenes.scene_files import scene_from

from ..playback import changing
from ..playback.flocks import Flocks
from ..playback.player import Edit, Player
from ..playback.provoking import NOT_SIMULATED, UNDO_LABELS, Aim
from ..playback.side import RealStart, Side, Status
from .display import Display
from .loader import Load, Loader
from .side_setup import SideSetup, begin_sides
from .sides import Sides
from .signals import Signal

# By place. Real tracks only go back to their first frame, so they come as a side that is ready.
Setups = dict[int, SideSetup | Side]


class Steering:
    def __init__(
        self, player: Player, loader: Loader, sides: Sides, display: Display, said: Signal, threads: int
    ) -> None:
        self._player, self._loader, self._sides, self._display = player, loader, sides, display
        self._said, self._threads = said, threads
        self._gesture: object = None

    @property
    def undo_labels(self) -> tuple[str, str]:
        """What Undo and Redo would do."""
        return self._player.undo_labels

    def undo(self) -> None:
        """Take back the last thing done, or what is still being opened."""
        if not (self._player.statuses and self._loader.take_back()):
            self._loader.ask(lambda: self._player.undo(True, self._display.snapshot()))

    def redo(self) -> None:
        self._loader.ask(lambda: self._player.undo(False, self._display.snapshot()))

    def grab(self, held: bool) -> None:
        """While a control is held, all its changes are one step of undo."""
        self._gesture = object() if held else None

    def edit(
        self,
        label: str,
        change: Callable[[Side], object],
        places: tuple[int, ...] = (),
        gesture: object = None,
    ) -> None:
        """Do something to each chosen side, at its frame in view, as one step of undo."""

        def apply(places: tuple[int, ...], flocks: Flocks) -> None:
            refusals = []
            for side in flocks.chosen(places):
                try:
                    change(side)
                except UserError as refusal:
                    refusals.append(refusal)
            if refusals:
                raise refusals[0]

        def request() -> None:
            self._player.edit(Edit(label, partial(apply, places or self._sides.places), gesture=gesture))

        self._loader.ask(request)

    def set(self, values: Values) -> None:
        """Change parameters, n too; those that cannot change in flight restart it."""
        gesture = self._gesture and (self._gesture, tuple(values))

        def request() -> None:
            if any(changing.needing_restart(status.frame, values) for status in self._sides.chosen.values()):
                self.restart(values)
                return
            model = self._sides.status and self._sides.status.frame.model
            declared = model_named(model).parameters() if model else {}
            names = [declared[name].label.lower() for name in values if name in declared]
            label = f"the change of {' and '.join(names) if 0 < len(names) < 3 else 'values'}"
            self.edit(label, partial(changing.set_values, values=values), gesture=gesture)

        amendable = self._amendable()
        if any(changing.in_flight(each.scene.model, values) != values for each in amendable.values()):
            self.restart(values)
        else:
            self._loader.ask(request, values=values, gesture=gesture)

    def restart(self, values: Values | None = None, **keys: Any) -> None:
        """Begin all sides again as they are set; or, given new values or a seed, only the chosen ones."""

        def request() -> None:
            statuses = self._sides.chosen if values or keys else dict(enumerate(self._player.statuses))
            if any(status.origin for status in statuses.values()):
                setups = {place: _again(status, values or {}, keys) for place, status in statuses.items()}
                self._loader.start(self._load("restarting", setups))
            else:
                self._player.seek(0.0)

        if (values or keys) and self._amendable():
            self._loader.act(lambda: self._amend(values or {}, keys))
        else:
            self._loader.ask(request)

    def _amendable(self) -> dict[int, SideSetup]:
        """The pending set-ups of the chosen sides, if nothing but changes of values is waiting for them."""
        pending, chosen = self._loader.pending, self._sides.chosen
        if not pending or not isinstance(pending.setup, dict) or not chosen.keys() <= pending.setup.keys():
            return {}
        if any(request.values is None for request in self._loader.waiting):
            return {}
        return {
            at: each for at, each in pending.setup.items() if at in chosen and isinstance(each, SideSetup)
        }

    def pending_setups(self) -> dict[int, SideSetup]:
        """By place, what the sides that are restarting will be, with the values that are waiting for them."""
        setups = pending.setup if (pending := self._loader.pending) else None
        if not isinstance(setups, dict):
            return {}
        simulated = {place: each for place, each in setups.items() if isinstance(each, SideSetup)}
        return simulated | self._with_waiting_values()

    def _with_waiting_values(self) -> dict[int, SideSetup]:
        requests = self._loader.waiting
        waiting = {name: value for request in requests for name, value in (request.values or {}).items()}
        return {place: setup.varied(waiting) for place, setup in self._amendable().items()}

    def _amend(self, values: Values, keys: dict[str, Any]) -> None:
        """Begin the pending set-up again with more values, rather than wait for a flock that is no longer wanted."""
        loader, before = self._loader, self._with_waiting_values()
        assert loader.pending
        whole = loader.pending.setup
        after = {place: setup.varied(values, **keys) for place, setup in before.items()}
        for request in [request for request in loader.waiting if request.values]:
            loader.waiting.remove(request)
        load = self._load("restarting", whole | after)
        load.amends = self._load("restarting", whole | before)
        loader.start(load)

    def _load(self, label: str, setups: Setups, playing: bool | None = None) -> Load:
        """Begin sides anew. One that begins beside a flying one does so at the present time."""
        whole = len(setups) == len(self._player.statuses)

        def done(sides: list[Side]) -> None:
            if whole:
                self._player.load(Flocks(*sides), playing, label)
            else:
                self._player.edit(Edit(label, lambda flocks: flocks.put(min(setups), sides[0])))
            if any(
                isinstance(s, SideSetup) and s.real_start and not s.starts_from_animals
                for s in setups.values()
            ):
                self._said.emit("The real animals do not fit these values, so this is a new flock.", False)

        def failed(error: Exception) -> None:
            if isinstance(error, RuleError):  # The editor shows the mistake, but not what it prevented.
                self._said.emit("A mistake in the rule stopped the new flock, so the old one stays.", True)
            raise error

        work = partial(begin_sides, list(setups.values()), self._threads)
        return Load(label.capitalize(), work, done, failed, setup=setups)

    def reset(self) -> None:
        """Go back to the scene's own rule and values; with the birds as they are, if that can be done."""

        def request() -> None:
            origins = {at: (each, each.origin) for at, each in self._sides.chosen.items() if each.origin}
            if all(changing.resets_in_flight(origin, each.frame) for each, origin in origins.values()):
                self.edit("the reset", changing.reset_to_scene)
            else:
                setups: Setups = {
                    at: SideSetup(o, o, s.real_start, s.birds) for at, (s, o) in origins.items()
                }
                self._loader.start(self._load("resetting", setups))

        self._loader.ask(request)

    def reset_to_paper(self) -> None:
        self.edit("the paper's defaults", changing.reset_to_paper)

    def switch(self, model: str) -> None:
        """Let the birds on screen, real ones too, fly on under a rule."""
        self._loader.ask(partial(self._switch, model))

    def _switch(self, model: str) -> None:
        kind, setups = model_named(model), Setups()
        for place, status in self._sides.chosen.items():
            frame, keys = status.frame, {"model": model, "title": kind.title}
            if frame.model is None:
                start = RealStart(frame, status.source.title, status.file)
                setups[place] = self._flying_on(start, model)
            elif not changing.can_take_over(frame, model):
                setups[place] = SideSetup(scene_from(keys), status.origin, status.real_start, status.birds)
                self._said.emit("A change between two and three dimensions starts a new flock.", False)
        self.edit(f"the switch to {kind.title}", partial(changing.switch_rule, model=model))
        if setups:
            self._loader.start(self._load(f"starting {kind.title}", setups, playing=True))

    def _flying_on(self, start: RealStart, model: str) -> SideSetup:
        kind, frame = model_named(model), start.frame
        if kind.always_flat and frame.space.dimensions == 3:
            raise UserError(f"{kind.name} flies in 2 dimensions, and these animals are in 3")
        if frame.space.dimensions == 2 and not changing.can_take_over(frame, model):
            text = (
                "These animals move in a plane, and may stay in it. More models has rules for two dimensions."
            )
            self._said.emit(text, False)
        values = {"dimensions": frame.space.dimensions} if "dimensions" in kind.parameters() else {}
        keys = {"model": model, "title": start.title, "n": len(frame.positions), "parameters": values}
        return SideSetup(scene_from(keys), real_start=start)

    def toggle(self, name: str, places: tuple[int, ...] = ()) -> None:
        """Turn wheeling, the roost or the hawk on or off."""

        def request() -> None:
            toggle = partial(changing.toggle, name=name, places=places or self._sides.places)
            self._player.edit(Edit(f"the {name}", toggle))

        self._loader.ask(request)

    def pulse(self, places: tuple[int, ...] = ()) -> None:
        self.edit("the pulse", changing.pulse, places)

    def provoke(self, kind: str, aims: Mapping[int, Aim] | None = None, clicked: int | None = None) -> None:
        """Provoke each chosen side at its aim, by place, or else where suits its flock. A click chooses a side."""

        def request() -> None:
            statuses = self._player.statuses
            if not any(status.frame.model for status in self._sides.chosen.values()):
                raise UserError(NOT_SIMULATED if statuses else "This needs a flock: open a scene.")
            aimed = {status.key: (aims or {}).get(place, Aim()) for place, status in enumerate(statuses)}
            self.edit(UNDO_LABELS[kind], lambda side: aimed[side.key].provoke(side, kind))

        if clicked is not None:
            self._sides.choose_clicked(clicked)
        self._loader.ask(request)


def _again(status: Status, values: Values, keys: dict[str, Any]) -> SideSetup | Side:
    return (
        SideSetup.of(status).varied(values, **keys)
        if status.origin
        else Side(status.source, file=status.file)
    )
