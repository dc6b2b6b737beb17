"""The one or two flocks on screen: which of them the controls act on, and which bird is looked into."""

from collections.abc import Callable
from time import monotonic

import numpy as np

from flockcore.base.arrays import lengths, middle, nearest_image
from flockcore.base.frame import Frame
from flockcore.models.python_rules.loading import KNOWN

from ..playback.flocks import Flocks
from ..playback.player import Edit, Player
from ..playback.side import Status
from .loader import Loader

LEFT, RIGHT, BOTH = (0,), (1,), (0, 1)
GLIMPSE_SECONDS = 4.5


class Sides:
    def __init__(self, player: Player, loader: Loader) -> None:
        self._player, self._loader = player, loader
        self.places: tuple[int, ...] = LEFT  # of the sides that the controls act on
        self._glimpse_ends: float | None = None

    @property
    def comparing(self) -> bool:
        return len(self._player.statuses) > 1

    @property
    def chosen(self) -> dict[int, Status]:
        """The sides that the controls act on, by place. A single flock counts as both."""
        statuses = self._player.statuses
        places = [min(place, len(statuses) - 1) for place in self.places if statuses]
        return {place: statuses[place] for place in places}

    @property
    def status(self) -> Status | None:
        """Of the side that the controls show: the first chosen one, and a simulated one before a real one."""
        return min(self.chosen.values(), key=lambda status: status.frame.model is None, default=None)

    def choose(self, places: tuple[int, ...]) -> None:
        self._loader.ask(lambda: setattr(self, "places", places))

    def _choose_among_two(self, instead: dict[tuple[int, ...], tuple[int, ...]]) -> None:
        self._loader.ask(lambda: self.choose(instead[self.places] if self.comparing else self.places))

    def choose_next(self) -> None:
        self._choose_among_two({LEFT: RIGHT, RIGHT: BOTH, BOTH: LEFT})

    def choose_clicked(self, place: int) -> None:
        self._choose_among_two({LEFT: (place,), RIGHT: (place,), BOTH: BOTH})

    def _rearrange(self, label: str, change: Callable[[Flocks], object], places: tuple[int, ...]) -> None:
        def request() -> None:
            self._player.edit(Edit(label, change))
            self.places = places

        self._loader.ask(request)

    def split(self) -> None:
        """Show the same birds twice. The controls act on the right, so that the left stays as it was."""
        self._rearrange("the split", Flocks.split, RIGHT)

    def keep(self, place: int) -> None:
        self._rearrange("keeping one side", lambda flocks: flocks.keep(place), LEFT)

    def toggle_comparing(self) -> None:
        self._loader.ask(lambda: self.keep(self.places[0]) if self.comparing else self.split())

    @property
    def looking_inside(self) -> bool:
        return any(status.picked is not None for status in self._player.statuses)

    @property
    def glimpsing(self) -> bool:
        """Whether a bird is being looked into only for a moment, unasked."""
        return self._glimpse_ends is not None

    def glimpse(self) -> None:
        """Look inside a bird for a few seconds. A bird that the user has picked stays picked."""

        def request() -> None:
            if self.glimpsing or not self.looking_inside:
                self.pick_central(unless_picked=True)
                self._glimpse_ends = monotonic() + GLIMPSE_SECONDS

        self._loader.ask(request, waits=False)

    def poll(self) -> None:
        if self._glimpse_ends is None:
            return
        if not self._player.settled:  # The rule may be compiling, and nothing can be seen yet.
            if self._glimpse_ends:
                self._glimpse_ends = monotonic() + GLIMPSE_SECONDS
        elif not self.looking_inside:
            self._glimpse_ends = None
        elif monotonic() > self._glimpse_ends:
            self.look_away()

    def _pick(self, command: Callable[[Flocks], object]) -> None:
        def pick(flocks: Flocks) -> None:
            command(flocks)
            for side in flocks.sides:  # Looking inside a bird runs its rule.
                if side.picked is not None and (kind := KNOWN.get(side.frame.model or "")):
                    kind.code()

        def request() -> None:
            self._glimpse_ends = None
            self._player.do(pick)

        self._loader.ask(request, waits=False)

    def pick(self, place: int, bird: int | None) -> None:
        """A click on a side chooses it. A bird that both sides have is looked into on both."""

        def command(flocks: Flocks) -> None:
            [clicked] = flocks.chosen([place])
            for side in flocks.sides:
                same_size = len(side.frame.positions) == len(clicked.frame.positions)
                side.picked = (
                    bird if side is clicked or (side.flight and clicked.flight and same_size) else None
                )

        self._pick(command)
        self.choose_clicked(place)

    def pick_central(self, unless_picked: bool = False) -> None:
        def command(flocks: Flocks) -> None:
            for side in flocks.sides:
                if side.picked is None or not unless_picked:
                    side.picked = central_bird(side.frame)

        self._pick(command)

    def look_away(self) -> None:
        if self.glimpsing:
            self._glimpse_ends = 0.0  # It lasts until the bird has been let go.
            self._player.do(_look_away)
        else:
            self._pick(_look_away)

    def toggle_looking_inside(self) -> None:
        def command(flocks: Flocks) -> None:
            looking = any(side.picked is not None for side in flocks.sides)
            for side in flocks.sides:
                side.picked = None if looking else central_bird(side.frame)

        self._pick(command)


def _look_away(flocks: Flocks) -> None:
    for side in flocks.sides:
        side.picked = None


def central_bird(frame: Frame) -> int | None:
    if not len(x := frame.positions):
        return None
    centre = middle(x, frame.space.box) if frame.space.box else np.median(x, axis=0)
    row = int(lengths(nearest_image(x - centre, frame.space.box)).argmin())
    return row if frame.animals is None else int(frame.animals[row])
