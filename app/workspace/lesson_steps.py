"""A lesson's steps: where each begins, and how each is shown.

A step of the file that asks a question becomes two steps here, the question and then the answer. So going back,
undo and "Go on from last time" need to know nothing about questions.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flockcore.base.checks import one_of
from flockcore.base.errors import UserError
from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS
from flockcore.scenes.library import built_in
from flockcore.scenes.scene import LessonStep, Scene, View
from flockcore.scenes.scene_files import varied, varied_by

from .scene_sides import built_in_scene, sides_of

_NEEDS_KEYS = {"show_map", "show_events", "controls", "edit", "ask"}
_SHOWING_KEYS = "pick", "side", "show_plots", "show_map", "show_events"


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
                if step.next_lesson is not None:
                    one_of("next_lesson", step.next_lesson, built_in("lessons"))
                if step.sweep:
                    from flockcore.experiments.sweeping import sweep_values  # It is slow to import.

                    sweep_values(sides[step.places[0]].model, step.sweep.vary, step.sweep.values)
                    numbers = [name for name, measure in MEASURES.items() if not measure.across]
                    one_of("measure", step.sweep.measure, numbers)
            except UserError as error:
                raise UserError(f"in lesson step {self.number(index)}: {error}") from None

    @cached_property
    def steps(self) -> list[LessonStep]:
        """Only a question has `ask`, and the step after it is its answer."""
        steps: list[LessonStep] = []
        for step in self.scene.lesson:
            steps += _question_and_answer(step, steps[-1] if steps else None) if step.ask else [step]
        return steps

    def number(self, index: int) -> int:
        """Of the step in the file, from 1. A question and its answer share a number."""
        return 1 + sum(not step.ask for step in self.steps[:index])

    def is_answer(self, index: int) -> bool:
        return index > 0 and bool(self.steps[index - 1].ask)

    def begins_afresh(self, index: int) -> bool:
        step = self.steps[index]
        return index == 0 or step.restart or (step.scene, step.n, step.n_beside) != (None, None, None)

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
        flock = varied(scene, size, lesson=[], seed=self.scene.seed)
        if step.n_beside is None:
            return flock
        right = varied(sides_of(flock)[0], {"n": step.n_beside})
        return varied(flock, beside={"scene": right.as_table()})

    def view_for(self, index: int) -> View:
        view = self.flock_for(index).view
        for step in (self.steps[earlier] for earlier in self.leading_to(index)):
            view = view.model_copy(update=step.view.model_dump(exclude_unset=True)) if step.view else view
        return view

    def needs_of(self, index: int, presenting: bool) -> StepNeeds:
        """Lessons of format 1 could not list their needs, so a lesson that lists none is shown everything."""
        step = self.steps[index]
        if any(each.model_fields_set & _NEEDS_KEYS for each in self.scene.lesson):
            return StepNeeds(step.show_plots, step.show_map, step.show_events, tuple(step.controls))
        switches = [self.steps[earlier].switch for earlier in self.leading_to(index)]
        model = next(filter(None, reversed(switches)), self.flock_for(index).model)
        return StepNeeds(step.show_plots or not presenting, True, True, _controls_named_by(step, model))


def _question_and_answer(step: LessonStep, before: LessonStep | None) -> list[LessonStep]:
    """The question leaves the screen as it was, since a change would give the answer away.

    A restart, the rule editor and a sweep come with the question, so that the class can find the answer itself.
    """
    kept = {key: getattr(before, key) for key in _SHOWING_KEYS} if before and not step.restart else {}
    own = {key: getattr(step, key) for key in ("caption", "ask", "restart", "edit", "sweep")}
    return [LessonStep(**own, **kept), step.model_copy(update={"ask": "", "restart": False})]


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
