"""Steps a flock through a scene's schedule and a list of changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Self

from ..base.errors import UserError
from ..base.frame import Frame
from ..base.parameters import value_text
from ..models import model_named
from ..models.provocations import Provocation
from ..scenes.scene import Scene
from .clock import TICKS_PER_SECOND, ticks_per_step
from .flock import Flock
from .provoking import provoke


@dataclass(frozen=True)
class Change:
    """Something a user did, which takes effect between `step` and the next."""

    step: int
    made_at: int  # earlier than `step` for the end of a pulse
    model: str | None = None
    values: dict[str, Any] = field(default_factory=dict)
    provocation: Provocation | None = None
    edited: bool = False  # `model` is another version of the rule that was flying

    @property
    def text(self) -> str:
        if self.provocation:
            return self.provocation.text
        if self.edited:
            return f"edit of {model_named(self.model).title}"
        if self.model:
            return f"switch to {self.model.partition('@')[0]}"
        return ", ".join(f"{name} = {value_text(value)}" for name, value in self.values.items())


class ScheduledFlock:
    def __init__(self, scene: Scene, flock: Flock, step: int, ticks: int) -> None:
        self.scene, self.flock, self.step, self.ticks = scene, flock, step, ticks

    @classmethod
    def resumed(cls, scene: Scene, frame: Frame, threads: int | None) -> Self:
        flock = Flock.resumed(frame, scene.seed, scene.warm_up + frame.step, threads)
        return cls(scene, flock, frame.step, round(frame.time * TICKS_PER_SECOND))

    def frame(self) -> Frame:
        return self.flock.frame(self.step, self.ticks / TICKS_PER_SECOND)

    def go_towards(self, goal: int, changes: Sequence[Change]) -> list[str]:
        """Fly to the goal, or to the next scheduled change if that is sooner. Returns the texts of any changes made."""
        pending = [change for change in changes if change.made_at < change.step > self.step]
        stops = [entry.next_after(self.step) for entry in self.scene.schedule]
        stops += [change.step for change in pending]
        count = min([goal, *stops]) - self.step
        before = self.flock.birds.steps
        try:
            self.flock.step(count)
        finally:  # A rule in Python may fail after some of the steps.
            self.step += (taken := self.flock.birds.steps - before)
            self.ticks += taken * ticks_per_step(self.flock.rule.steps_per_second)
        done = self.follow_schedule(changes)
        for change in pending:
            if change.step == self.step and self._try(change.values):
                done.append(change.text)
        return done

    def follow_schedule(self, changes: Sequence[Change]) -> list[str]:
        """Apply the schedule's entries for this step. A switch of rule ends them all; setting a value ends its ramp."""
        flock, done = self.flock, list[str]()
        due = [entry for entry in self.scene.schedule if entry.next_after(self.step - 1) == self.step]
        if not due or flock.rule.name != self.scene.model:
            return done
        earlier = [change for change in changes if change.step < self.step]
        if any(change.model for change in earlier):
            return done
        last_set = {
            name: change.step for change in sorted(earlier, key=attrgetter("step")) for name in change.values
        }
        for entry in due:
            values = entry.due(self.step, type(flock.rule))
            values = {name: value for name, value in values.items() if last_set.get(name, -1) < entry.step}
            if values and self._try(values) and self.step in (entry.step, entry.until):
                text = Change(self.step, self.step, None, values).text
                done.append(f"{text} (ramp)" if entry.ramp else text)
            provocation = entry.provocation() if self.step == entry.step else None
            if provocation and provoke(flock.birds, flock.rule, provocation):
                done.append(provocation.text)
        return done

    def _try(self, values: dict[str, Any]) -> bool:
        try:
            self.flock.set(values)
        except UserError:  # The user has since made a change that this one does not go with.
            return False
        return True
