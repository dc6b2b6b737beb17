"""A scene: a rule, a start, a schedule of changes, how to show it, and perhaps a lesson or a second flock."""

from operator import itemgetter
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from ..base.checks import LARGEST_SEED, MOST_STEPS, one_of, suggestion
from ..base.errors import UserError
from ..base.parameters import Values
from ..measures.catalogue import MEASURES
from ..measures.measured_frame import ORDERS
from ..models import model_named
from ..models.provocations import Provocation
from ..models.rule import Rule

FORMAT_VERSION = 3
# These bound the work that a file can ask for in one step, and in being checked.
MOST_ENTRIES, MOST_AT_ONCE = 2000, 16

Steps = Annotated[int, Field(ge=0, le=MOST_STEPS)]
Colouring = Literal[
    "natural",
    "heading",
    "speed",
    "turning",
    "mode",
    "fluctuation",
    "cohesion",
    "alignment",
    "separation",
    "global_cohesion",
]
Animal = Literal["bird", "fish", "insect"]


def check_schedule_length(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise UserError(
            f"the schedule has {entries:,} entries, and the limit is {MOST_ENTRIES:,}. "
            "One ramp can stand for many small steps"
        )


class SceneTable(BaseModel):
    """A table of a scene file. Values must have the right type, and a misspelt key is refused."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise UserError(f"unknown key '{key}'. {suggestion(key, known)}")
        return data


class View(SceneTable):
    colour: Colouring = "natural"
    camera: Literal["follow", "ground", "above", "whole"] = "follow"
    arrows: bool = False
    trails: bool = False
    order: int = Field(default=1, ge=1, le=ORDERS)
    border: Literal["all", "focal", "cut", "interior"] = "all"
    zoom: float = Field(default=1.0, ge=0.1, le=10.0)  # 1 frames the flock
    animal: Animal = "bird"  # the shape that is drawn, and its backdrop
    pull: Literal["all", "cohesion", "alignment", "separation", "global cohesion"] = "all"  # inside a bird
    plots: list[str] | None = None

    @field_validator("plots")
    @classmethod
    def _known_measures(cls, plots: list[str] | None) -> list[str] | None:
        return plots and [one_of("plot", name, MEASURES) for name in dict.fromkeys(plots)]


class Provoking(SceneTable):
    """The keys with which a schedule's entry or a lesson's step provokes the flock."""

    provoke: str | None = None
    point: list[float] | None = None
    direction: list[float] | None = None
    radius: float | None = None

    @model_validator(mode="after")
    def _provokes_properly(self) -> Self:
        if not self.provocation() and (self.point, self.direction, self.radius) != (None, None, None):
            raise UserError("'point', 'direction' and 'radius' need 'provoke'")
        return self

    def provocation(self) -> Provocation | None:
        aim: tuple[Any, ...] = self.point, self.direction, self.radius
        return None if self.provoke is None else Provocation(self.provoke, *aim)


class Entry(Provoking):
    """At `step`, set some parameters or provoke the flock; or ramp parameters to other values by `until`."""

    step: Steps
    set: dict[str, Any] = {}
    ramp: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] = {}
    until: Steps | None = None
    every: int = Field(default=1, ge=1, le=MOST_STEPS)  # steps between the ramp's levels

    @model_validator(mode="after")
    def _ramps_have_an_end(self) -> Self:
        if self.ramp and (self.until is None or self.until <= self.step):
            raise UserError(f"a ramp needs 'until', a step later than {self.step}")
        if not self.ramp and self.until is not None:
            raise UserError("'until' needs a 'ramp'")
        return self

    def due(self, step: int, kind: type[Rule]) -> dict[str, Any]:
        """The values that this entry sets on reaching a step."""
        values = dict(self.set) if step == self.step else {}
        if self.until and self.next_after(step - 1) == step:
            share = (step - self.step) / (self.until - self.step)
            for name, (first, last) in self.ramp.items():
                value = min(max(first + (last - first) * share, min(first, last)), max(first, last))
                values[name] = round(value) if kind.parameters()[name].is_whole else value
        return values

    def last_before(self, step: int) -> int:
        """The last step up to the given one at which this entry acted. The entry must have begun by then."""
        end = self.until or self.step
        return end if step >= end else step - (step - self.step) % self.every

    def next_after(self, step: int) -> int:
        """The next step at which this entry acts, or MOST_STEPS."""
        if step < self.step:
            return self.step
        if self.until and step < self.until:
            return min(step + self.every - (step - self.step) % self.every, self.until)
        return MOST_STEPS


class ReadySweep(SceneTable):
    """A sweep that a lesson's step fills in for the class."""

    vary: str
    values: str  # FIRST:LAST:COUNT, or a list with commas
    measure: str


class LessonStep(Provoking):
    caption: str
    ask: str = ""  # a question; the step's changes and its other words wait for the clicker
    suggestion: str = Field(default="", alias="try")
    notice: str = ""
    restart: bool = False  # begin again from the lesson's own flock
    scene: str | None = None  # or from a built-in scene
    n: int | None = None  # or with another number of birds
    n_beside: int | None = None  # or with a second flock of so many on the right
    switch: str | None = None
    set: dict[str, Any] = {}
    pick: bool = False  # look inside a bird
    replay: Literal["turn", "explosion", "split"] | None = None  # the largest so far, or else the next
    edit: bool | str = False  # open the rule editor: on the rule in flight, or on this text, which is not run
    show_plots: bool = False
    show_map: bool = False
    show_events: bool = False  # their captions, and their list
    controls: list[str] = []  # parameters, "rule" or "pulse"
    view: View | None = None
    sweep: ReadySweep | None = None
    learnt: list[str] = []  # a summary, for the last step
    next_lesson: str | None = None  # the built-in lesson that follows the last step
    side: Literal["left", "right", "both"] | None = None  # what the step acts on; naming one splits the view

    @property
    def places(self) -> tuple[int, ...]:
        return {"left": (0,), "right": (1,)}.get(self.side or "both", (0, 1))


class Beside(SceneTable):
    """The flock on the right of a comparison: the same birds, or a scene of its own; and then what is changed."""

    scene: "str | Scene | None" = None  # a built-in scene's name, or a whole scene
    switch: str | None = None
    set: dict[str, Any] = {}
    same_birds: bool = False  # whether a scene of its own starts from the same birds as the left
    titles: Annotated[list[str], Field(min_length=2, max_length=2)] | None = None  # of the left and the right

    @field_validator("scene", mode="before")
    @classmethod
    def _one_flock(cls, scene: Any) -> Any:
        if not isinstance(scene, dict):
            return scene
        if scene.keys() & {"beside"} or scene.get("lesson"):
            raise UserError("a side holds one flock, with no 'beside' or 'lesson' of its own")
        return Scene.model_validate(scene)  # here, so that a mistake is not reported as "it must be a name"


class Scene(SceneTable):
    format_version: int = FORMAT_VERSION
    title: str = ""
    description: str = ""
    model: str
    n: int | None = None
    seed: int = Field(default=1, ge=0, le=LARGEST_SEED)
    warm_up: Steps = 0  # steps before the first picture, which is step 0
    steps: Steps = 2000  # the length of a run, unless another is asked for
    parameters: dict[str, Any] = {}
    schedule: list[Entry] = []
    view: View = View()
    lesson: list[LessonStep] = []
    beside: Beside | None = None

    @field_validator("schedule", mode="before")
    @classmethod
    def _not_too_long(cls, schedule: Any) -> Any:
        check_schedule_length(len(schedule) if isinstance(schedule, list) else 0)
        return schedule

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        rule = self.rule()
        for entry in self.schedule:
            for name in entry.ramp:
                if name in rule.parameters() and not rule.parameters()[name].is_number:
                    raise UserError(f"{name} cannot be ramped: it is not a number")
            for end in (0, 1):
                rule.checked({name: ends[end] for name, ends in entry.ramp.items()})
            if provocation := entry.provocation():
                provocation.check(rule.space.dimensions)
        spans = [(entry.step, entry.until or entry.step, entry) for entry in self.schedule]
        for step in sorted({step for first, last, _ in spans for step in (first, last)}):
            acting = [entry for first, last, entry in spans if first <= step <= last]
            if (count := sum(bool(entry.ramp or entry.provoke) for entry in acting)) > MOST_AT_ONCE:
                raise UserError(
                    f"{count:,} ramps and provocations act at step {step:,}, and the limit is {MOST_AT_ONCE}"
                )
            for entry in acting:
                if values := entry.due(step, type(rule)):
                    rule = rule.changed(values)
        return self

    def rule(self) -> Rule:
        """The rule as the flight begins."""
        kind = model_named(self.model)
        return kind(kind.default_n if self.n is None else self.n, self.parameters)

    def values_at(self, step: int) -> dict[str, Any]:
        """Every parameter's value at a step of a flight that is left alone."""
        rule = self.rule()
        values, begun = dict(rule.values), [entry for entry in self.schedule if entry.step <= step]
        for acted, entry in sorted(((entry.last_before(step), entry) for entry in begun), key=itemgetter(0)):
            values |= entry.set | entry.due(acted, type(rule))
        return values

    def as_table(self) -> dict[str, Any]:
        """What a file of this scene holds."""
        table = self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
        return {"format_version": FORMAT_VERSION, **table}

    def holding(self, values: Values) -> dict[str, Any]:
        """The table of this scene with some values (n too) fixed, whatever its schedule said of them."""
        table, values = self.as_table(), dict(values)
        if "n" in values:
            table["n"] = values.pop("n")
        table["parameters"] = {**self.parameters, **values}
        entries = table.get("schedule", [])
        for entry in entries:
            for action in ("set", "ramp"):
                entry[action] = {
                    name: value for name, value in entry.get(action, {}).items() if name not in values
                }
            if not entry["ramp"]:
                entry.pop("until", None)
        table["schedule"] = [
            entry for entry in entries if entry["set"] or entry["ramp"] or "provoke" in entry
        ]
        return table

    def scheduled_names(self) -> list[str]:
        return sorted({name for entry in self.schedule for name in (*entry.set, *entry.ramp)})
