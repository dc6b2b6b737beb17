"""Playing, pausing and moving through time. These act on the flocks on screen, even while others are loading."""

from collections.abc import Callable

from ..playback.player import Player
from .loader import Load, Loader
from .sides import Sides

JUMP_SECONDS = 5.0


class TimeControls:
    def __init__(
        self, player: Player, loader: Loader, sides: Sides, play_recording: Callable[[bool | None], bool]
    ) -> None:
        self._player, self._loader, self._sides = player, loader, sides
        self._play_recording = play_recording
        self._chosen_during: Load | None = None

    @property
    def speed(self) -> float:
        return self._player.speed

    @speed.setter
    def speed(self, speed: float) -> None:
        self._player.speed = speed

    @property
    def caught_up(self) -> bool:
        """Whether the statuses show every move through time that was asked for."""
        return self._player.settled

    def _ask(self, run: Callable[[], object]) -> None:
        self._loader.ask(run, waits=False)

    def play(self, playing: bool | None = None) -> None:
        """Play or pause; with no argument, the opposite of now."""

        def request() -> None:
            recording_paused = self._play_recording(playing)
            self._chosen_during = self._loader.pending if self._player.statuses or recording_paused else None
            self._player.play(playing)

        self._ask(request)

    def on_arrival(self, load: Load) -> bool | None:
        """Newly opened flocks play (True), unless the user played or paused while they loaded (None)."""
        chosen_during, self._chosen_during = self._chosen_during, None
        return None if chosen_during is load else True

    def step(self, count: int) -> None:
        self._ask(lambda: self._player.step(count, self._sides.places[0]))

    def seek(self, seconds: float) -> None:
        self._ask(lambda: self._player.seek(seconds))

    def jump(self, seconds: float) -> None:
        self._ask(lambda: self._player.seek(seconds, relative=True))
