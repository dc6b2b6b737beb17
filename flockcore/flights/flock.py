"""Birds together with the rule that moves them: the machinery behind `Simulation` and `Flight`."""

from types import MappingProxyType
from typing import Self

import numpy as np

from ..base.arrays import Floats, frozen
from ..base.frame import Frame
from ..base.parameters import Values
from ..kernels.pool import Pool
from ..kernels.probe import NOBODY, Probe
from ..models import model_named, surroundings
from ..models.evasion import evade
from ..models.provocations import under_way
from ..models.rule import Birds, Rule
from .handover import hand_over, hand_to_edit, kept_values


class Flock:
    def __init__(self, rule: Rule, birds: Birds, threads: int | None = None) -> None:
        self.pool = Pool(threads)
        self._adopt(rule, birds)

    @classmethod
    def started(cls, rule: Rule, seed: int, threads: int | None = None) -> Self:
        """A flock at the model's own start."""
        return cls.given(rule, *rule.start(seed), seed, threads)

    @classmethod
    def given(cls, rule: Rule, x: Floats, v: Floats, seed: int, threads: int | None = None) -> Self:
        """A flock at the positions and velocities given, which are not copied."""
        return cls(rule, _new_birds(rule, x, v, seed), threads)

    @classmethod
    def resumed(cls, frame: Frame, seed: int, steps: int, threads: int | None = None) -> Self:
        """The flock exactly as it was in a simulated frame, after `steps` steps."""
        memory = {name: np.array(array) for name, array in frame.memory.items()}
        birds = Birds(frame.positions.copy(), frame.velocities.copy(), seed, steps, memory)
        return cls(model_named(frame.model)(len(birds.x), frame.values), birds, threads)

    def _adopt(self, rule: Rule, birds: Birds) -> None:
        surroundings.place(birds.x, birds.v, birds.memory, rule.values, rule.space, rule.level_speed)
        self.rule, self.birds = rule, birds

    def frame(self, step: int = 0, time: float = 0.0) -> Frame:
        birds, rule = self.birds, self.rule
        memory = MappingProxyType({name: frozen(array.copy()) for name, array in birds.memory.items()})
        x, v = frozen(birds.x.copy()), frozen(birds.v.copy())
        return Frame(step, time, x, v, rule.space, rule.name, rule.values, memory, seed=birds.seed)

    def step(self, count: int, probe: Probe = NOBODY) -> None:
        while count and under_way(self.birds.memory):
            before = self.birds.v.copy()
            self.rule.fly(self.birds, 1, self.pool, probe)
            evade(self.birds, before, self.rule)
            count -= 1
        self.rule.fly(self.birds, count, self.pool, probe)

    def set(self, values: Values) -> None:
        rule = self.rule.changed(values)
        if rule.values != self.rule.values:
            rule.conform(self.birds)
            self._adopt(rule, self.birds)

    def switch(self, model: str, values: Values) -> None:
        kind, old = model_named(model), self.rule
        if kind is type(old) and values.get("dimensions") in (None, old.space.dimensions):
            self.set(values)
            return
        rule = kind(old.n, values)
        if rule.space.dimensions != old.space.dimensions:
            birds = _new_birds(rule, *rule.start(self.birds.seed), self.birds.seed)
        else:
            carried = {name: old.values[name] for name in surroundings.NAMES if rule.space.dimensions == 3}
            rule, birds = hand_over(self.frame(), kind, {**carried, **values}, self.birds.seed)
        birds.steps = self.birds.steps
        self._adopt(rule, birds)

    def edit(self, model: str, earlier: Values | None = None) -> None:
        """Fly on under another version of the rule, with the same birds, memories and slider values.

        `earlier` has values for any parameters that get none from the present version.
        """
        kind, old = model_named(model), self.rule
        values = {**(earlier or {}), **kept_values(old, kind)}
        if (2 if kind.always_flat else 3) != old.space.dimensions:
            self.switch(model, {name: values[name] for name in values.keys() - surroundings.NAMES})
        else:
            rule = kind(old.n, values)
            self._adopt(rule, hand_to_edit(self.birds, old, rule))


def _new_birds(rule: Rule, x: Floats, v: Floats, seed: int) -> Birds:
    return Birds(x, v, seed, 0, rule.first_memory(v, seed))
