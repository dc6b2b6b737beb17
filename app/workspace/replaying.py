"""Replaying an event in slow motion, and coming back to where the user was. It only moves the clock."""

from functools import partial
from typing import NamedTuple

from flockcore.measures.events import Event

from ..desktop.settings import Settings
from ..playback.side import Status
from .provoking import Provoker
from .replay import SPARE, Replay, prepare, span_of

# The playback speed of a replay of up to so many seconds of flight, and of a longer one.
SHORT, SLOW, LESS_SLOW = 5.0, 0.25, 0.5


class _Before(NamedTuple):
    clock: float
    playing: bool
    speed: float
    plots_shown: bool


class Replaying(Provoker):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.replay: Replay | None = None
        self._before: _Before | None = None
        self._edits = 0  # the player's count when the replay began
        self._asked: object = None  # stands for the replay that is being prepared
        self._awaited: str | None = None

    def replay_event(self, place: int, event: Event) -> None:
        statuses, edits = self.statuses, self.player.edits
        if place >= len(statuses) or event not in statuses[place].events:
            return  # The list that was clicked still showed a flock that has since been replaced.
        self._asked, self._awaited = (asked := object()), None

        def begin(replay: Replay) -> None:
            if self._asked is asked and self.player.edits == edits:
                self._begin(replay)

        self.run_job("Preparing the replay", partial(prepare, statuses, place, event), begin)

    def replay_latest(self) -> None:
        """The last event that was worth a look, or else the last of any size, or else the first still to come."""
        held = self._held_events()
        passed = [
            (event.worth_a_look, event.time + status.offset, place, event)
            for place, status, event in held
            if event.time + status.offset <= (self._before or status).clock
        ]
        if passed:
            self.replay_event(*max(passed, key=lambda entry: entry[:2])[2:])
        elif held:
            self.replay_event(held[0][0], held[0][2])
        else:
            self.said.emit("There is no turn, split or explosion to replay yet.", False)

    def await_replay(self, kind: str | None) -> None:
        """Replay the largest event of a kind, as soon as there is one."""
        self._awaited = kind

    def _held_events(self) -> list[tuple[int, Status, Event]]:
        """Those of the chosen sides whose frames are still there."""
        chosen = self.chosen.items()
        return [
            (at, each, event) for at, each in chosen for event in each.events if event.time >= each.first.time
        ]

    def _begin(self, replay: Replay) -> None:
        player, status = self.player, self.statuses[0]
        before = self._before or _Before(status.clock, status.playing, player.speed, self.plots_shown)
        self.replay, self._before, self._edits = replay, before, player.edits
        player.speed = min(SLOW if replay.end - replay.start <= SHORT else LESS_SLOW, before.speed)
        player.seek(replay.start)
        player.play(True)
        self.show_plots(before.plots_shown or replay.stage.wave is not None)

    def end_replay(self, go_back: bool = True) -> None:
        """Give back the earlier view and speed; and the earlier moment, unless the user has chosen another."""
        before, self._before, self.replay, self._asked, self._awaited = self._before, None, None, None, None
        if before is None:
            return
        if go_back:
            self.player.play(False)
            self.player.seek(before.clock)
            self.player.play(before.playing)
        self.player.speed = before.speed
        self.show_plots(before.plots_shown)

    def poll(self) -> None:
        super().poll()
        if self.replay and self.player.edits != self._edits:
            self.end_replay(go_back=False)
        if not self.player.settled:
            return
        if replay := self.replay:
            clock = self.statuses[0].clock
            if not replay.start - SPARE <= clock < replay.end:
                self.end_replay(go_back=clock >= replay.end)
        elif self._awaited and not self.loading:
            whole = [
                (place, event)
                for place, status, event in self._held_events()
                if event.kind == self._awaited and span_of(status, event)[1] + SPARE <= status.last.time
            ]
            if whole:
                self.replay_event(*max(whole, key=lambda pair: pair[1].size))
