"""Makes new flocks in the background, one set-up at a time, and keeps the user's requests in order meanwhile.

A request waits until all before it have reached the flocks, so it is never built from a stale status. Acting
quickly therefore gives the same set-up as waiting after each action.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from flockcore.base.files import Progress
from flockcore.base.parameters import Values

from ..playback.jobs import Job


@dataclass(eq=False)
class Load:
    """New flocks that are being made. The present ones fly on until they arrive, and for good if they are refused."""

    label: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[Exception], None] | None = None
    setup: Any = None  # what is being made, if a later request can amend it
    amends: "Load | None" = None  # what was pending before that amendment, for Undo to go back to


class Request(NamedTuple):
    run: Callable[[], object]
    waits: bool  # for the pending flocks; otherwise it is meant for those on screen
    values: Values | None  # the parameters that it sets, if it does nothing else to the flocks
    gesture: object  # a later request of the same gesture replaces it
    saves: bool


class Loader:
    def __init__(
        self, jobs: list[Job], refuse: Callable[[Exception], None], caught_up: Callable[[], bool]
    ) -> None:
        """`caught_up` tells whether the statuses reflect every command that the player was given."""
        self.waiting: deque[Request] = deque()
        self._jobs, self._refuse, self._caught_up = jobs, refuse, caught_up
        self._running: tuple[Load, Job] | None = None
        self._acting = False

    @property
    def pending(self) -> Load | None:
        return self._running[0] if self._running and not self._running[1].cancelled else None

    @property
    def busy(self) -> bool:
        return bool(self.pending or self.waiting)

    def ask(
        self,
        run: Callable[[], object],
        waits: bool = True,
        values: Values | None = None,
        gesture: object = None,
        saves: bool = False,
    ) -> None:
        """Run a request in its turn: at once if nothing is under way, or if it is part of the request that is running."""
        if self._acting:
            run()
            return
        if gesture and self.waiting and self.waiting[-1].gesture == gesture:
            self.waiting.pop()
        self.waiting.append(Request(run, waits, values, gesture, saves))
        self.poll()

    def poll(self) -> None:
        while self.waiting and not self.pending and (not self.waiting[0].waits or self._caught_up()):
            self.act(self.waiting.popleft().run)
        if self.pending:
            at_once = [request for request in self.waiting if not request.waits]
            self.waiting = deque(request for request in self.waiting if request.waits)
            for request in at_once:
                self.act(request.run)
        else:
            self._running = None  # Its result would keep a closed flight in memory.

    def act(self, run: Callable[[], object]) -> None:
        """Run a request now, and report its failure."""
        acting, self._acting = self._acting, True
        try:
            run()
        except Exception as error:
            self._refuse(error)
        finally:
            self._acting = acting

    def start(self, load: Load) -> None:
        """Begin a load in place of the pending one."""

        def finish(then: Callable[[Any], None], outcome: Any) -> None:
            self._running = None
            self.act(lambda: then(outcome))

        self.cancel()
        job = Job(
            load.label,
            load.work,
            partial(finish, load.done),
            lambda why: finish(load.failed or self._refuse, why),
        )
        self._running = load, job
        self._jobs.append(job)

    def cancel(self) -> None:
        if self._running:
            self._running[1].cancelled = True

    def abandon(self) -> None:
        """Give up the pending set-up and the changes meant for it, unless a save is waiting for them."""
        if self.pending and not any(request.saves for request in self.waiting):
            self.cancel()
            self.waiting.clear()

    def take_back(self) -> bool:
        """Undo the last request if it was the pending load or an amendment of it, and say whether it was."""
        if not (load := self.pending) or self.waiting:
            return False
        if load.amends:
            self.start(load.amends)
        else:
            self.cancel()
        return True
