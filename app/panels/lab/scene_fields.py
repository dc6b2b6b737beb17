"""The controls that say which flock a tool flies, and for how long."""

from collections.abc import Callable, Sequence
from typing import Any

from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene

from ...playback.side import Status
from .form import LARGEST, Form


class SceneFields:
    """They follow the live flock, but keep a user's edit until the flock's own value changes."""

    def __init__(self, form: Form, tool: Callable[..., Any]) -> None:
        form.options(tool, "warm_up", "steps")
        self._warm_up, self._steps = form.controls["warm_up"], form.controls["steps"]
        self._followed: tuple[int, int] | None = None

    def follow(self, scene: Scene, statuses: Sequence[Status]) -> None:
        warm_up = scene.warm_up
        for status in statuses:
            # A switch of rule leaves the scene behind, but the new rule needs as many seconds to settle.
            source = status.source
            if isinstance(source, Flight) and status.frame.model == scene.model != source.scene.model:
                seconds = source.scene.warm_up / source.scene.rule().steps_per_second
                warm_up = warm_up or round(seconds * scene.rule().steps_per_second)
        if self._followed != (warm_up, scene.steps):
            self._followed = warm_up, scene.steps
            self._warm_up.setValue(min(warm_up, LARGEST))
            self._steps.setValue(min(scene.steps, LARGEST))


def flock_text(scene: Scene) -> str:
    rule = scene.rule()
    return f"The live flock: {rule.title}, {rule.n:,} birds"
