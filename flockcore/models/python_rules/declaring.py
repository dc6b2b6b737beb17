"""`@rule` and `slider`: what a rule says about itself, turned into plain data."""

import ast
import inspect
import math
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from ...base.checks import number, one_of, shown, suggestion, whole_number
from ...base.errors import UserError
from .. import surroundings
from ..compiled import COMPILED
from .running import RuleError, RuleSource

MOST_BIRDS, MOST_SLIDERS = 200_000, 40
SLOWEST_RATE, USUAL_RATE, FASTEST_RATE = 0.1, 50, 10_000
# `Simulation` and scenes already give these a meaning.
_TAKEN = {
    "n",
    "seed",
    "model",
    "threads",
    "positions",
    "velocities",
    "box",
    "dimensions",
    *surroundings.NAMES,
}


@dataclass(frozen=True)
class SliderRange:
    default: int | float
    low: int | float
    high: int | float
    help: str = ""
    unit: str = ""

    def __post_init__(self) -> None:
        ends = self.default, self.low, self.high
        call = f"slider({', '.join(map(shown, ends))})"
        if not all(isinstance(x, Real) and not isinstance(x, bool) and abs(x) <= 1e9 for x in ends):
            raise UserError(f"{call} is not allowed: it takes three numbers, each at most 1e9 in size")
        if not (self.low <= self.default <= self.high and self.low < self.high):
            raise UserError(
                f"{call} is not allowed: give the default, then the lowest value, then the highest"
            )
        kind = int if all(isinstance(x, Integral) for x in ends) else float
        for name, convert in (("default", kind), ("low", kind), ("high", kind), ("help", str), ("unit", str)):
            object.__setattr__(self, name, convert(getattr(self, name)))


def slider(default: float, low: float, high: float, help: str = "", unit: str = "") -> Any:
    """Make an argument of a rule a parameter, which the window, `--set`, scenes, sweeps and fits all know.

    It takes values from `low` to `high`, and only whole ones if all three numbers are written as integers.
    """
    return SliderRange(default, low, high, help, unit)


@dataclass(frozen=True)
class RuleOptions:
    """The keywords of `@rule`, except `start`. None stands for a value that is worked out from the others."""

    n: int | None = None
    dimensions: int = 3
    box: float | None = None
    speed: float | None = None
    dt: float | None = None
    steps_per_second: float | None = None
    spacing: float | None = None
    link: float | None = None
    title: str | None = None
    like: str | None = None
    modes: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        def keep(name: str, check: Callable[..., Any], *limits: Any) -> None:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(name, value, *limits))

        keep("n", whole_number, 2, MOST_BIRDS)
        object.__setattr__(self, "dimensions", whole_number("dimensions", self.dimensions, 2, 3))
        for name in ("box", "speed", "spacing", "link"):
            keep(name, number, 1e-6, 1e9)
        keep("dt", number, 1 / FASTEST_RATE, 1 / SLOWEST_RATE)
        keep("steps_per_second", number, SLOWEST_RATE, FASTEST_RATE)
        keep("title", lambda _, text: str(text)[:60])
        keep("like", one_of, ("metric", "topological", "mti"))
        if self.modes is not None and not (
            isinstance(self.modes, tuple) and [type(name) for name in self.modes] == [str, str]
        ):
            raise UserError('modes must name two memories, as in modes=("metric", "q")')
        if self.like and self.dimensions != 3:
            raise UserError(f'like="{self.like}" flies in 3 dimensions: leave it out to fly in 2')

    def scales(self) -> dict[str, Any]:
        """The class attributes of a `Rule` that these options amount to."""
        like = COMPILED[self.like] if self.like else None
        n = self.n or (like.default_n if like else 100)
        usual = like(n, {}) if like else None
        dt = self.dt or (like.dt if like else 1.0)
        # dt is in seconds unless it is 1, which is the custom for a model that counts time in steps.
        rate = 1 / dt if dt != 1.0 else like.steps_per_second if like and like.dt == 1.0 else USUAL_RATE
        rate = self.steps_per_second or rate
        share_of_box = (self.box or 0.0) / n ** (1 / self.dimensions)
        spacing = self.spacing or (like.spacing if like else float(f"{share_of_box:.6g}") or 1.0)
        return {
            "default_n": n,
            "largest_n": like.largest_n if like else MOST_BIRDS,
            "dt": dt,
            "steps_per_second": round(rate) if math.isclose(rate, round(rate)) else rate,
            "usual_speed": self.speed or (usual.level_speed if usual else 1.0),
            "spacing": spacing,
            "link": self.link or (like.link if like else 3 * spacing),
            "touch": like.touch if like else spacing / 10,
            "stray": like and like.stray,
            "in_metres": bool(like and like.in_metres),
            "in_seconds": dt != 1.0,
            "always_flat": self.dimensions == 2,
        }


@dataclass(frozen=True)
class Declaration:
    """All that the program needs to know of a rule without running it. A recording keeps this as JSON."""

    name: str
    doc: str
    options: RuleOptions
    sliders: dict[str, SliderRange]

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w{1,40}", self.name):
            raise UserError(f"a rule cannot be called {shown(self.name)}: a name is a single word")
        if len(self.sliders) > MOST_SLIDERS:
            raise UserError(f"the rule has {len(self.sliders)} sliders, and the limit is {MOST_SLIDERS}")
        for name in self.sliders:
            if name in _TAKEN or not name.isidentifier():
                reason = "Flockview already uses that name" if name in _TAKEN else "a name is a single word"
                raise UserError(f"a slider cannot be called {shown(name)}: {reason}")


@dataclass
class Marked:
    """What `@rule` attaches to a function."""

    options: RuleOptions
    start: Callable[..., Any] | None
    keywords: dict[str, Any]  # as they were given
    scope: dict[str, Any]  # the local names where the function was defined


def rule(function: Callable[..., Any] | None = None, /, **keywords: Any) -> Any:
    """Mark a function as a flocking rule: `@rule`, or `@rule(n=300, dimensions=2, box=10.0, speed=0.03)`.

    The function takes the birds and returns their new velocities, (N, 3). Every bird then moves by its new
    velocity times dt. The function's docstring is the rule's help. Every keyword is optional:

    - `n` is the usual number of birds (100), and `dimensions` is 2 or 3 (3).
    - `box` is the side of a periodic square or cube, and becomes a parameter. Without it, space is open.
    - `speed` is the speed at the start (1), unless a slider is called `speed`.
    - `dt` is the length of a step (1). It is in seconds unless it is 1.
    - `steps_per_second` is the rate on screen, from 0.1 to 10,000 (1 / dt, or 50 if dt is 1). Frames are kept
      ten times a second, or at every step if steps are rarer.
    - `spacing` is the usual distance between neighbours (1, or that of n birds in the box). It sets the
      density at the start and the size of birds on screen.
    - `link` is the distance within which birds count as one group (three spacings).
    - `start` is a function of (n, random) that returns positions, or a tuple of positions and velocities.
      Without it, birds start all over the box, or in a ball, with random headings.
    - `title` is the name on screen (the function's name).
    - `like` is "metric", "topological" or "mti". The rule takes that model's start, scales, units and pulse,
      and the help and limits of its parameters for sliders of the same name.
    - `modes` names two memories: one that is 1 for each bird in metric mode, and one with the width of its
      zones. MTI's plots and detectors then work for the rule.
    """
    known = ["start", *(each.name for each in fields(RuleOptions))]
    for name in keywords.keys() - known:
        raise UserError(f"@rule has no option '{name}'. {suggestion(name, known)}")
    start = keywords.get("start")
    if start is not None and not callable(start):
        raise UserError("start must be a function of (n, random) that returns the birds' positions")
    options = RuleOptions(**{name: value for name, value in keywords.items() if name != "start"})
    caller = sys._getframe(1)
    scope = {} if caller.f_locals is caller.f_globals else dict(caller.f_locals)

    def mark(function: Any) -> Any:
        if not inspect.isfunction(function):
            raise UserError("@rule goes above a function, and takes its options by name, as in @rule(n=300)")
        vars(function)["flockview_rule"] = Marked(options, start, keywords, scope)
        return function

    return mark if function is None else mark(function)


def mark_of(function: object) -> Marked | None:
    return vars(function).get("flockview_rule") if inspect.isfunction(function) else None


def argument_sliders(function: Callable[..., Any]) -> dict[str, SliderRange]:
    """The sliders among a rule's arguments. An argument with another default is simply a constant."""
    arguments = list(inspect.signature(function).parameters.values())
    if not arguments or isinstance(arguments[0].default, SliderRange):
        raise UserError(f"the first argument must be the birds, as in: def {function.__name__}(birds):")
    for each in arguments[1:]:
        if each.default is each.empty and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            raise UserError(
                f"the argument {each.name} needs a value, as in {each.name}=slider(1.0, 0.0, 2.0)"
            )
    return {each.name: each.default for each in arguments if isinstance(each.default, SliderRange)}


def syntax_tree(text: str) -> ast.Module:
    """`ast.parse`, tried again if another thread's parsing upsets it, as it can in Python 3.11 (CPython bug 106905)."""
    for _ in range(5):
        with suppress(SystemError):
            return ast.parse(text)
    return ast.parse(text)


def _slider_in_body(node: ast.AST) -> dict[str, SliderRange]:
    """The slider that a call of `birds.slider` declares, by its name; empty for any other node."""
    match node:
        case ast.Call(func=ast.Attribute(attr="slider"), args=[ast.Constant(value=str(name)), *given]):
            try:
                numbers = [ast.literal_eval(each) for each in given]
                keywords: dict[Any, Any] = {each.arg: ast.literal_eval(each.value) for each in node.keywords}
                inspect.signature(slider).bind(*numbers, **keywords)
            except (ValueError, TypeError):
                raise UserError('write its numbers out, as in birds.slider("noise", 0.1, 0.0, 2.0)') from None
            return {name: slider(*numbers, **keywords)}
    return {}


def declaration_of(function: Any, source: RuleSource) -> Declaration:
    """Sliders in the function's body are read from its text, since they must be known before its first step."""
    marked, in_body = mark_of(function), dict[str, SliderRange]()
    assert marked
    for node in ast.walk(syntax_tree(source.text)):
        try:
            in_body |= _slider_in_body(node)
        except UserError as error:
            raise RuleError(source, getattr(node, "lineno", None), str(error)) from None
    name, doc = re.sub(r"\W", "", function.__name__)[:40], inspect.getdoc(function) or ""
    try:
        return Declaration(name, doc, marked.options, argument_sliders(function) | in_body)
    except UserError as error:
        raise RuleError(source, function.__code__.co_firstlineno, str(error)) from None
