"""A function marked with `@rule`, as a `Rule` like any other."""

import ast
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from ...base.arrays import Floats, as_vectors, units
from ...base.errors import UserError
from ...base.parameters import Parameter, Values
from ...kernels.pool import Pool
from ...kernels.portable import side_of
from ...kernels.probe import NOBODY, Probe
from ..compiled import COMPILED
from ..modes import counting_modes, mode_memory
from ..rule import Birds, Memory, Rule, Zone, in_ball, random_headings
from .birds import BirdArrays, memory_key, remembered_as
from .declaring import Declaration, SliderRange, argument_sliders, mark_of, syntax_tree
from .running import GuardedCall, NeedsTrust, RuleError, RuleSource

# A bird may fly this many spacings in a step. Beyond that the rule has blown up, and measures would overflow.
LONGEST_STEP = 1e12
MAIN_SLIDERS = 6


@dataclass(frozen=True)
class Loaded:
    """A rule's function, and the text that its line numbers refer to."""

    function: Any
    source: RuleSource

    def call(self, work: Callable[[], Any]) -> Any:
        return GuardedCall(self.source, self.function.__code__.co_filename, work).result()

    def last_line(self) -> int:
        """The line of the function's last `return`, or else its first line."""
        code = self.function.__code__
        own = {line for *_, line in code.co_lines() if line}
        with suppress(SyntaxError):
            nodes = ast.walk(syntax_tree(self.source.text))
            returns = [node.lineno for node in nodes if isinstance(node, ast.Return)]
            if lines := own.intersection(returns):
                return max(lines)
        return int(code.co_firstlineno)


class PythonRule(Rule):
    """A subclass is made for each rule's text. If it comes from a recording, it cannot fly until it is trusted."""

    declaration: ClassVar[Declaration]
    source: ClassVar[RuleSource]
    usual_speed: ClassVar[float]
    loaded: ClassVar[Loaded | None] = None
    unsendable: ClassVar[str] = ""  # why `source` is not the whole text of a function given in Python, if so
    steps_singly = True  # so that the birds have counted their steps if one fails
    _zones: tuple[Zone, ...] = ()

    @classmethod
    def can_run(cls) -> bool:
        return cls.loaded is not None

    @classmethod
    def code(cls) -> Loaded:
        if cls.loaded is None:
            raise NeedsTrust(cls.source)
        return cls.loaded

    @property
    def level_speed(self) -> float:
        return abs(float(self.values.get("speed") or self.usual_speed))

    def start(self, seed: int) -> tuple[Floats, Floats]:
        code, random, dimensions = self.code(), np.random.default_rng(seed), self.space.dimensions
        marked, like = mark_of(code.function), COMPILED.get(self.declaration.options.like or "")
        v = None
        if marked and marked.start:
            x, v = code.call(partial(self._own_start, marked.start, random))
        elif like and not self.declaration.options.box:
            original = like(self.n, {name: self.values[name] for name in _start_options(like)})
            x, v = original.start(seed)
            v *= self.level_speed / original.level_speed
        elif self.space.box:
            x = self.space.box * random.random((self.n, 3))
        else:
            volume = self.n / (np.pi if dimensions == 2 else 4 * np.pi / 3)
            x = in_ball(random, self.n, self.spacing * side_of(volume, dimensions), dimensions)
        v = self.level_speed * random_headings(random, self.n, dimensions) if v is None else v
        x[:, dimensions:] = v[:, dimensions:] = 0.0
        return x % self.space.box if self.space.box else x, v

    def _own_start(
        self, start: Callable[..., Any], random: np.random.Generator
    ) -> tuple[Floats, Floats | None]:
        given = start(self.n, random)
        x, v = given if isinstance(given, tuple) and len(given) == 2 else (given, None)
        x = as_vectors("the start's array of positions", x, self.n)
        return x, v if v is None else as_vectors("the start's array of velocities", v, self.n)

    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        return headings * self.level_speed

    def first_memory(self, v: Floats, seed: int) -> Memory:
        if not self.declaration.options.modes:
            return {}
        return mode_memory(self.n) | {"q": np.zeros(self.n, np.int64), "last_headings": units(v)}

    def inherited(self, memory: Memory) -> Memory:
        own = {key: remembered_as(key, self.n) for key in memory}
        kept = {key: memory[key] for key, found in own.items() if found and found[0] in self.source.text}
        if (modes := self.declaration.options.modes) and "q" in memory:
            kept[memory_key(modes[0])] = 1.0 - memory["topological"]
            kept[memory_key(modes[1])] = 1.0 * memory["q"]
        return kept

    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        assert count == 1
        code, given = self.code(), BirdArrays(self, birds, probe)
        try:
            v = self._checked(code.call(self._step(given)))
        except RuleError:
            raise
        except UserError as error:
            raise RuleError(code.source, code.last_line(), str(error)) from None
        if not np.abs(v).max() * self.dt < LONGEST_STEP * self.spacing:
            raise self._not_finite(birds, v)
        birds.memory.update(given._memory)
        if self.declaration.options.modes:
            self._publish_modes(birds, *self.declaration.options.modes)
        birds.v[:] = v
        birds.x += v * self.dt
        if self.space.box:
            birds.x -= self.space.box * np.floor(birds.x / self.space.box)
            birds.x[(birds.x >= self.space.box) | (birds.x < 0.0)] = 0.0  # by rounding
        if probe.bird >= 0:
            self.pull_names, zones = given._watch.finish()
            self._zones = tuple(zones)

    @cached_property
    def _arguments(self) -> dict[str, Any]:
        return {name: self.values.get(name) for name in argument_sliders(self.code().function)}

    def _step(self, given: BirdArrays) -> Callable[[], Any]:
        return partial(self.code().function, given, **self._arguments)

    def _checked(self, result: Any) -> Floats:
        wanted = f"the new velocities, an array of shape ({self.n}, 3)"
        if result is None:
            raise UserError(f"the rule returned nothing. It must end with `return` and {wanted}")
        try:
            given = np.asarray(result)
        except (ValueError, TypeError):
            given = np.asarray(None)
        if given.dtype.kind not in "fiu":
            raise UserError(f"the rule's result is not made of real numbers. It must return {wanted}")
        dimensions = self.space.dimensions
        if given.shape not in ((self.n, 3), (self.n, dimensions)):
            raise UserError(f"the rule's result has shape {given.shape}. It must return {wanted}")
        v = np.zeros((self.n, 3))
        v[:, :dimensions] = given[:, :dimensions]
        return v

    def _not_finite(self, birds: Birds, v: Floats) -> RuleError:
        """Take the step again, and have NumPy stop at the line that first makes a NaN or an infinity."""
        code, step = self.code(), self._step(BirdArrays(self, birds, NOBODY))
        bad = np.flatnonzero(~np.isfinite(v).all(axis=1))
        if not len(bad):
            reason = f"the velocities have grown without limit, to {np.abs(v).max():.1e}. Scale them with unit(...)"
            return RuleError(code.source, code.last_line(), reason)
        what = "NaN (not a number)" if np.isnan(v).any() else "infinite"
        reason, line = f"the new velocity of {len(bad):,} of the {self.n:,} birds is {what}", code.last_line()
        try:
            code.call(np.errstate(divide="raise", invalid="raise", over="raise")(step))
        except RuleError as error:
            if isinstance(error.__cause__, FloatingPointError):
                reason, line = f"{reason}: {error.__cause__}", error.line or line
        return RuleError(code.source, line, f"{reason}. unit(...) and near.mean(...) never divide by zero")

    def _publish_modes(self, birds: Birds, metric: str, width: str) -> None:
        """Copy the rule's own memories of modes and zone widths to the keys that MTI's measures read."""
        memory, zeros = birds.memory, np.zeros(self.n)
        memory["last_headings"] = units(birds.v)
        with counting_modes(memory):
            memory["topological"][:] = memory.get(memory_key(metric), zeros) == 0
        memory["q"][:] = np.clip(np.nan_to_num(memory.get(memory_key(width), zeros)), 0, 1e12)

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return list(self._zones)


def _start_options(like: type[Rule]) -> list[str]:
    """The parameters of a built-in rule's start. A rule in Python has no reflecting walls."""
    return [each.name for each in like.own_parameters if each.restart and each.name != "walls"]


def _parameter(name: str, given: SliderRange, original: Parameter | None, main: bool) -> Parameter:
    """A slider that a built-in rule also has keeps that one's label, help and wider limits."""
    ends = given.low, given.high
    if original and original.is_number and original.is_whole == isinstance(given.default, int):
        bounds = min(given.low, original.bounds[0]), max(given.high, original.bounds[1])
        words = {"help": given.help or original.help, "unit": given.unit or original.unit}
        return replace(original, default=given.default, bounds=bounds, slider=ends, **words)  # type: ignore[arg-type]
    text = given.help or f"The rule's own {name.replace('_', ' ')}, from {given.low:g} to {given.high:g}."
    return Parameter(name, given.default, text, ends, unit=given.unit, main=main)


def rule_class(name: str, declaration: Declaration, source: RuleSource, title: str) -> type[PythonRule]:
    options = declaration.options
    like = COMPILED.get(options.like or "")
    originals = like.parameters() if like else {}
    parameters = [
        _parameter(key, given, originals.get(key), bool(like) or place < MAIN_SLIDERS)
        for place, (key, given) in enumerate(declaration.sliders.items())
    ]
    if options.box:
        text, useful = "The side of the periodic box.", (options.box / 4, options.box * 4)
        parameters.append(Parameter("box", options.box, text, (1e-6, 1e9), slider=useful, restart=True))
    elif like:
        parameters += [originals[key] for key in _start_options(like) if key not in declaration.sliders]
    summary = " ".join(declaration.doc.partition("\n\n")[0].split())[:300]
    attributes = options.scales() | {
        "name": name,
        "title": title,
        "summary": summary or "A rule written in Python.",
        "own_parameters": tuple(parameters),
        "pulse": like.pulse if like and like.pulse and like.pulse.parameter in declaration.sliders else None,
        "declaration": declaration,
        "source": source,
    }
    return type("PythonRule", (PythonRule,), attributes)
