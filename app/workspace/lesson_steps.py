"""A lesson's steps: where each begins, and how each is shown."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from flockcore.base.checks import one_of
from flockcore.base.errors import UserError
from flockcore.models import MODELS
from flockcore.scenes.scene import LessonStep, Scene, View
from flockcore.scenes.scene_files import varied, varied_by

from .scene_sides import built_in_scene, sides_of

_CALLING_KEYS = {"show_map", "show_events", "controls"}


class StepNeeds(NamedTuple):
    """What a step calls for, besides the flock and its own words."""

    plots: bool
    map: bool
    events: bool
    controls: tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    scene: Scene

    def __post_init__(self) -> None:
        """A mistake in the last step is reported on opening, not in front of the class."""
        for index, step in enumerate(self.steps):
            try:
                if self.begins_afresh(index):
                    sides = (sides_of(self.flock_for(index)) * 2)[:2]
                for place in step.places:
                    sides[place] = varied_by(sides[place], step.switch, step.set)
                    if provocation := step.provocation():
                        provocation.check(sides[place].rule().space.dimensions)
                known = [name for side in sides for name in MODELS[side.model].parameters()]
                for name in step.controls:
                    one_of("control", name, dict.fromkeys([*known, "rule", "pulse"]))
            except UserError as error:
                raise UserError(f"in lesson step {index + 1}: {error}") from None

    @property
    def steps(self) -> list[LessonStep]:
        return self.scene.lesson

    def begins_afresh(self, index: int) -> bool:
        step = self.steps[index]
        return index == 0 or step.restart or step.scene is not None or step.n is not None

    def leading_to(self, index: int) -> range:
        """The steps from the last fresh start up to this one."""
        return range(max(earlier for earlier in range(index + 1) if self.begins_afresh(earlier)), index + 1)

    def flock_for(self, index: int) -> Scene:
        """The scene that a step's flock started from."""
        step = self.steps[self.leading_to(index)[0]]
        scene, size = (
            built_in_scene(step.scene) if step.scene else self.scene,
            {} if step.n is None else {"n": step.n},
        )
        return varied(scene, size, lesson=[], seed=self.scene.seed)

    def view_for(self, index: int) -> View:
        view = self.flock_for(index).view
        for step in (self.steps[earlier] for earlier in self.leading_to(index)):
            view = view.model_copy(update=step.view.model_dump(exclude_unset=True)) if step.view else view
        return view

    def needs_of(self, index: int, presenting: bool) -> StepNeeds:
        """A lesson that never calls for anything, as none could in format 1, may speak of whatever was then in view."""
        step = self.steps[index]
        if any(each.model_fields_set & _CALLING_KEYS for each in self.steps):
            return StepNeeds(step.show_plots, step.show_map, step.show_events, tuple(step.controls))
        switches = [self.steps[earlier].switch for earlier in self.leading_to(index)]
        model = next(filter(None, reversed(switches)), self.flock_for(index).model)
        return StepNeeds(step.show_plots or not presenting, True, True, _controls_named_by(step, model))


def _controls_named_by(step: LessonStep, model: str) -> tuple[str, ...]:
    """Those that its words name; failing that, all the main ones if it asks the class to try something."""
    declared = MODELS[model].parameters().values()
    words = [(each.name, word) for each in declared for word in (each.label, each.symbol) if word[1:]]
    words += [("pulse", "pulse"), *(("rule", kind.title) for kind in MODELS.values())]
    text = step.suggestion or step.caption
    named = [name for name, word in words if re.search(rf"\b{re.escape(word)}\b", text, re.IGNORECASE)]
    if not named and step.suggestion:
        named = [each.name for each in MODELS[model].own_parameters if each.main]
    return tuple(dict.fromkeys(named))
