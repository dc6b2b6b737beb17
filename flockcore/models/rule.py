"""What every model declares and does."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..base.arrays import Floats, units
from ..base.checks import suggestion, whole_number
from ..base.errors import UserError
from ..base.frame import Space
from ..base.parameters import AUTOMATIC, Parameter, Value, Values
from ..kernels.bending import Around
from ..kernels.pool import Pool
from ..kernels.portable import side_of, standard_normals
from ..kernels.probe import Probe
from ..kernels.wheeling import Wheeling
from . import surroundings, wheeling
from .wheeling import Memory as Memory

# The usual names of the rows of `Probe.pulls`.
PULLS = ("cohesion", "alignment", "separation", "global cohesion")

# Compiled code cannot be interrupted, so long runs come back to Python after this many bird-steps.
_BATCH = 500_000

# In a kernel, `p.cohesion` reads the parameter of that name.
Numbers = Any


@dataclass
class Birds:
    """The state that a step changes in place."""

    x: Floats
    v: Floats
    seed: int
    steps: int = 0
    memory: Memory = field(default_factory=dict)


class Zone(NamedTuple):
    """A reach of one bird's senses: a sphere, or in 2D a sector of `angle` about its heading."""

    label: str
    radius: float
    role: int
    angle: float = 2 * np.pi


class Pulse(NamedTuple):
    """A brief change of one parameter, which the window offers as a button."""

    parameter: str
    value: float
    steps: int


class Rule(ABC):
    """A model with a value for each parameter. It may cache things, but nothing that changes a result."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]
    own_parameters: ClassVar[tuple[Parameter, ...]]
    spacing: ClassVar[float]  # the natural distance between neighbours
    link: ClassVar[float]  # birds closer than this belong to one group
    touch: ClassVar[float]  # birds closer than this have collided
    largest_n: ClassVar[int]
    default_n: ClassVar[int] = 100
    dt: ClassVar[float] = 1.0
    steps_per_second: ClassVar[float] = 100  # at playback speed 1
    in_metres: ClassVar[bool] = False  # and seconds; otherwise in the model's own units and steps
    in_seconds: ClassVar[bool] = False  # even though its lengths are not metres
    always_flat: ClassVar[bool] = False
    stray: ClassVar[float | None] = None  # see `Space.stray`
    pulse: ClassVar[Pulse | None] = None
    pull_names: tuple[str, ...] = PULLS  # of the last step that had a probe; "" for a row that is not used
    # Whether `advance` applies the surroundings too, which saves a second pass.
    bends_itself: ClassVar[bool] = False
    steps_singly: ClassVar[bool] = False  # whether `advance` takes only one step at a time

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        extra = () if cls.always_flat else surroundings.PARAMETERS
        return {parameter.name: parameter for parameter in cls.own_parameters + extra}

    @classmethod
    def can_run(cls) -> bool:
        """False for a recording's rule in Python, until the user has agreed to run it."""
        return True

    @classmethod
    def checked(cls, given: Values) -> dict[str, Value]:
        """Each given value in its proper type. Unknown names and values out of bounds are refused."""
        declared = cls.parameters()
        for name in given:
            if name not in declared:
                raise UserError(f"{cls.name} has no parameter '{name}'. {suggestion(name, declared)}")
        return {name: declared[name].checked(value) for name, value in given.items()}

    @classmethod
    def with_settings(cls, settings: Values) -> Self:
        """The rule with some parameters set. The settings may also give the number of birds, `n`."""
        values = dict(settings)
        return cls(values.pop("n", cls.default_n), values)

    def __init__(self, n: int, given: Values) -> None:
        self.n = n = whole_number("n", n, 2, self.largest_n)
        declared = self.parameters()
        values: dict[str, Any] = {name: parameter.default for name, parameter in declared.items()}
        values |= self.checked(given)
        for name, parameter in declared.items():
            if parameter.automatic and values[name] == AUTOMATIC:
                values[name] = parameter.automatic(n, values)
        self.values: Values = MappingProxyType(values)
        numbers = {name: value for name, value in values.items() if declared[name].is_number}
        fields = [(name, np.int64 if declared[name].is_whole else np.float64) for name in numbers]
        self.numbers: Numbers = np.array([tuple(numbers.values())], fields)[0]
        self.check()
        self.space = Space(
            dimensions=2 if self.always_flat else values.get("dimensions", 3),
            side=values.get("box"),
            periodic="box" in values and values.get("walls") != "reflecting",
            spacing=self.spacing,
            link=self.link,
            touch=self.touch,
            length_unit="m" if self.in_metres else "",
            time_unit="s" if self.in_metres or self.in_seconds else "step",
            dt=self.dt,
            stray=self.stray,
        )
        surroundings.check(values, self.space)

    def changed(self, given: Values) -> Self:
        """This rule with some values changed in flight."""
        if "n" in given or "seed" in given:
            raise UserError("n and seed cannot change in flight: they need a restart")
        rule = type(self)(self.n, {**self.values, **given})
        for name, declared in self.parameters().items():
            if declared.restart and rule.values[name] != self.values[name]:
                raise UserError(f"{name} cannot change to {rule.values[name]} in flight: it needs a restart")
        return rule

    @property
    def level_speed(self) -> float:
        """The usual speed of level flight."""
        return float(self.values["speed"])

    def check(self) -> None:  # noqa: B027
        """Refuse values that are each allowed but do not go together."""

    @abstractmethod
    def start(self, seed: int) -> tuple[Floats, Floats]:
        """Positions and velocities as the paper starts them."""

    @abstractmethod
    def cruising(self, headings: Floats, memory: Memory) -> Floats:
        """The velocities of birds that arrive from another rule with these unit headings."""

    def first_memory(self, v: Floats, seed: int) -> Memory:
        """What birds carry from step to step besides position and velocity."""
        return {}

    def inherited(self, memory: Memory) -> Memory:
        """What an edited rule keeps of its earlier version's memory, in addition to `first_memory`."""
        return {}

    def conform(self, birds: Birds) -> None:  # noqa: B027
        """Bring the birds within limits that have just changed."""

    @abstractmethod
    def advance(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        """Take `count` steps, the first of them numbered `birds.steps`."""

    @cached_property
    def starling_scale(self) -> wheeling.StarlingScale:
        """How a starling's metres and seconds convert to this rule's units. Only rules that can fly in 3D have it."""
        return surroundings.starling_scale(self.values, self.space, self.level_speed)

    def surroundings(self, birds: Birds, count: int) -> tuple[Around, Wheeling]:
        """The roost, the hawk and wheeling during the next `count` steps."""
        setting = birds.memory, self.values, self.starling_scale
        return (
            surroundings.around(*setting, birds.steps, count),
            wheeling.until_next_survey(*setting, birds.seed, birds.steps),
        )

    def fly(self, birds: Birds, count: int, pool: Pool, probe: Probe) -> None:
        """Take some steps in the birds' surroundings, and count them."""
        memory, hunted, wheels = birds.memory, "hawk" in birds.memory, self.values.get("wheeling")
        second_pass = not self.bends_itself and (hunted or "roost" in memory)
        while count:
            batch = 1 if hunted or second_pass or self.steps_singly else min(count, _BATCH // self.n)
            if wheels:
                batch = min(batch, wheeling.steps_to_next_survey(memory, self.starling_scale))
            self.advance(birds, batch, pool, probe)
            if second_pass:
                surroundings.bend(birds.x, birds.v, *self.surroundings(birds, 1), self.space)
            if hunted:
                surroundings.chase(birds.x, memory["hawk"], self.starling_scale)
            if wheels:
                wheeling.pass_time(
                    birds.x, birds.v, memory, self.values, self.starling_scale, birds.seed, batch
                )
            birds.steps, count = birds.steps + batch, count - batch

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        """The reaches that decide whom this bird reacts to in its next step."""
        return []


def neighbours_parameter(main: bool = False) -> Parameter:
    text = "How many nearest birds each one follows; all the others, if there are fewer."
    return Parameter("neighbours", 6, text, (1, 50), slider=(1, 20), symbol="k", main=main)


def random_headings(random: np.random.Generator, n: int, dimensions: int = 3) -> Floats:
    """Unit vectors, uniform on the sphere or on the circle z = 0."""
    headings = standard_normals(random, 3 * n).reshape(n, 3)
    headings[:, dimensions:] = 0.0
    return units(headings)


def in_ball(random: np.random.Generator, n: int, radius: float, dimensions: int = 3) -> Floats:
    """Points uniform in a ball or a disc about the origin."""
    return random_headings(random, n, dimensions) * (radius * side_of(random.random((n, 1)), dimensions))
