"""Replaying an event in slow motion, and coming back to where the user was. It only moves the clock."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flockcore.measures.events import Event

from ..playback.player import Player
from ..playback.replay import SPARE, Replay, prepare, span_of
from ..playback.side import Status
from .display import Display
from .loader import Loader
from .sides import Sides
from .signals import Signal


class _Before(NamedTuple):
    clock: float
    playing: bool
    speed: float
    plots_shown: bool


class Replays:
    def __init__(
        self,
        player: Player,
        loader: Loader,
        sides: Sides,
        display: Display,
        said: Signal,
        run_job: Callable[..., object],
    ) -> None:
        self._player, self._loader, self._sides, self._display = player, loader, sides, display
        self._said, self._run_job = said, run_job
        self.current: Replay | None = None
        self._before: _Before | None = None
        self._edits = 0  # the player's count when the replay began
        self._asked: object = None  # stands for the replay that is being prepared
        self._awaited: str | None = None

    def start(self, place: int, event: Event) -> None:
        statuses, edits = self._player.statuses, self._player.edits
        if place >= len(statuses) or event not in statuses[place].events:
            return  # The list that was clicked still showed a flock that has since been replaced.
        self._asked, self._awaited = (asked := object()), None

        def begin(replay: Replay) -> None:
            if self._asked is asked and self._player.edits == edits:
                self._begin(replay)

        self._run_job("Preparing the replay", partial(prepare, statuses, place, event), begin)

    def start_latest(self) -> None:
        """The last event that was worth a look, or else the last of any size, or else the first still to come."""
        held = self._held_events()
        passed = [
            (event.worth_a_look, event.time + status.offset, place, event)
            for place, status, event in held
            if event.time + status.offset <= (self._before or status).clock
        ]
        if passed:
            self.start(*max(passed, key=lambda entry: entry[:2])[2:])
        elif held:
            self.start(held[0][0], held[0][2])
        else:
            self._said.emit("There is no turn, split or explosion to replay yet.", False)

    def wait_for(self, kind: str | None) -> None:
        """Replay the largest event of a kind, as soon as there is one."""
        self._awaited = kind

    def _held_events(self) -> list[tuple[int, Status, Event]]:
        """Those of the chosen sides whose frames are still there."""
        chosen = self._sides.chosen.items()
        return [
            (at, each, event) for at, each in chosen for event in each.events if event.time >= each.first.time
        ]

    def _begin(self, replay: Replay) -> None:
        player, status = self._player, self._player.statuses[0]
        before = self._before or _Before(
            status.clock, status.playing, player.speed, self._display.plots_shown
        )
        self.current, self._before, self._edits = replay, before, player.edits
        player.speed = min(replay.speed, before.speed)
        player.seek(replay.start)
        player.play(True)
        self._display.show_plots(before.plots_shown or replay.stage.wave is not None)

    def end(self, go_back: bool = True) -> None:
        """Give back the earlier view and speed; and the earlier moment, unless the user has chosen another."""
        before, self._before, self.current, self._asked, self._awaited = self._before, None, None, None, None
        if before is None:
            return
        if go_back:
            self._player.play(False)
            self._player.seek(before.clock)
            self._player.play(before.playing)
        self._player.speed = before.speed
        self._display.show_plots(before.plots_shown)

    def poll(self) -> None:
        if self.current and self._player.edits != self._edits:
            self.end(go_back=False)
        if not self._player.settled or not self._player.statuses:
            return
        if replay := self.current:
            clock = self._player.statuses[0].clock
            if not replay.start - SPARE <= clock < replay.end:
                self.end(go_back=clock >= replay.end)
        elif self._awaited and not self._loader.busy:
            whole = [
                (place, event)
                for place, status, event in self._held_events()
                if event.kind == self._awaited and span_of(status, event)[1] + SPARE <= status.last.time
            ]
            if whole:
                self.start(*max(whole, key=lambda pair: pair[1].size))
