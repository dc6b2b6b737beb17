"""Any measure of any scene, over one or two parameters and many seeds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any

import numpy as np

from ..base.chart import Chart, Series
from ..base.checks import one_of, shown, whole_number
from ..base.errors import UserError
from ..base.files import PathLike, Progress, no_progress
from ..base.parameters import AUTOMATIC, Parameter, Value, Values, typed_value, value_text
from ..base.provenance import Provenance, plain
from ..models import Model, model_named
from ..scenes.describing import scene_provenance
from ..scenes.library import scene_of
from ..scenes.scene import Scene
from .estimates import Estimate, Share, defined, estimate, numbers, share
from .options import BORDER_OPTION, FirstStep, RunSteps, SceneSeed, Seeds, WarmUp
from .results import Survey, experiment
from .runner.trials import Bench, seed_range
from .scene_runs import essentials, first_measured
from .sweep_measures import RUN_MEASURES, chosen_measure, measured_run, usual_measure

MOST_VALUES = 1000


def sweepable(model: str) -> dict[str, Parameter]:
    """A model's parameters, and the number of birds."""
    kind = model_named(model)
    usual = (kind.default_n // 2, 2 * kind.default_n)
    birds = Parameter(
        "n", kind.default_n, "The number of birds.", (2, kind.largest_n), slider=usual, label="Birds"
    )
    return {**kind.parameters(), "n": birds}


def _parsed(parameter: Parameter, text: str) -> list[Value]:
    """FIRST:LAST:COUNT for evenly spaced values, or a list with commas."""
    if ":" not in text:
        listed = [typed_value(word) for word in text.split(",") if word.strip()]
        if parameter.is_number and len(listed) == 1 and isinstance(listed[0], str) and listed != [AUTOMATIC]:
            raise UserError(
                f"{parameter.name} = {shown(text)} is not a list or a range: write A,B,C or FIRST:LAST:COUNT"
            )
        return listed
    name, words = parameter.name, [typed_value(word) for word in text.split(":")]
    if not parameter.is_number:
        raise UserError(f"{name} is not a number, so it has no range: list its values with commas")
    if len(words) != 3 or any(isinstance(word, str) for word in words):
        raise UserError(f"{shown(text)} is not a range of {name}: write FIRST:LAST:COUNT, as in 0.2:2:10")
    count = whole_number(f"the count of {name}", words[2], 2, MOST_VALUES)
    values = np.linspace(float(parameter.checked(words[0])), float(parameter.checked(words[1])), count)
    return [round(value) if parameter.is_whole else float(f"{value:.12g}") for value in values.tolist()]


@dataclass(frozen=True, repr=False)
class Sweep(Survey):
    scene: Scene
    vary: dict[str, list[Value]]
    measures: list[str]
    first_step: int
    border: str

    @property
    def points(self) -> list[dict[str, Value]]:
        """The values of each point; the last parameter changes fastest."""
        return [dict(zip(self.vary, values, strict=True)) for values in product(*self.vary.values())]

    def estimates(self, measure: str) -> list[Estimate]:
        count = math.prod(map(len, self.vary.values()))
        known = [outcome and defined(outcome[measure]) for outcome in self.outcomes]
        of_runs = share if measure in RUN_MEASURES and RUN_MEASURES[measure].yes_or_no else estimate
        return [of_runs(known[point::count]) for point in range(count)]

    def undefined(self) -> dict[str, str]:
        """For each measure that no run gave a value, a reason."""
        found = {name: [outcome[name] for outcome in self.runs] for name in self.measures}
        return {name: each[0] for name, each in found.items() if each and set(map(type, each)) == {str}}

    def rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = self.points
        for measure in self.measures:
            for row, found in zip(rows, self.estimates(measure), strict=True):
                row |= found.named(self._column(measure))
        return plain(rows)

    def _column(self, measure: str) -> str:
        return f"measured_{measure}" if measure in self.vary else measure

    def run_rows(self) -> list[dict[str, Any]]:
        """A row for each finished run: its point, its seed and its values, with None for what is undefined."""
        return [
            {**point, "seed": seed} | {self._column(name): defined(outcome[name]) for name in self.measures}
            for (seed, point), outcome in zip(product(self.seeds, self.points), self.outcomes, strict=True)
            if outcome
        ]

    def write_runs(self, path: PathLike) -> None:
        """Save `run_rows()` as CSV."""
        self._write_rows(path, self.run_rows())

    def flown(self) -> Provenance:
        return scene_provenance(self.scene, self.seeds, self.vary.get("n", ()))

    def facts(self) -> dict[str, Any]:
        return {
            "model": self.scene.model,
            "vary": self.vary,
            "warm_up": self.scene.warm_up,
            "steps": self.scene.steps,
            "from_step": self.first_step,
            "border": self.border,
            "runs": self.run_rows(),
            "undefined": self.undefined(),
        }

    def _label(self, measure: str) -> str:
        return chosen_measure(measure).label(self.scene.rule().space)

    def headline(self) -> str:
        found = self.estimates(self.measures[0])
        means = numbers(each.mean for each in found)
        sentences = [f"{self._label(name)} is undefined: {why}." for name, why in self.undefined().items()]
        if np.isfinite(means).any():
            top = int(np.nanargmax(means))
            where = ", ".join(f"{name} = {value_text(value)}" for name, value in self.points[top].items())
            label, highest = self._label(self.measures[0]), found[top]
            runs = "1 run" if highest.trials == 1 else f"{highest.trials} runs"
            value = f"{highest}" if isinstance(highest, Share) else f"{highest}, in {runs}"
            level = len(means) > 1 and (means == highest.mean).all()
            place = "is the same at every point:" if level else f"is highest at {where}, where it is"
            sentences.insert(0, f"{label} {place} {value}.")
            if (
                highest.trials > 1
                and np.nanmin(means) < highest.mean
                and not any(map(highest.exceeds, found))
            ):
                sentences.insert(1, "That could be chance: no other point is two standard errors lower.")
        return " ".join(sentences)

    def _named_only(self, name: str) -> bool:
        return any(isinstance(value, str | bool) for value in self.vary[name])

    def places(self) -> list[tuple[float, ...]]:
        """Where the charts put each point: (x,) on a curve, and (x, y) on a heat map."""
        (name, values), *others = self.vary.items()
        if others or self._named_only(name):
            return list(product(*(range(len(each)) for each in self.vary.values())))
        return [(float(value),) for value in values]

    def charts(self) -> list[Chart]:
        declared = [sweepable(self.scene.model)[name] for name in self.vary]
        axes = [f"{p.label} {p.symbol}".strip() + (f" ({p.unit})" if p.unit else "") for p in declared]
        x_ticks, *more = ([value_text(value) for value in values] for values in self.vary.values())
        charts = []
        for index, measure in enumerate(self.measures):
            found, title = self.estimates(measure), self._label(measure)
            if more:
                heat = numbers(each.mean for each in found).reshape(len(x_ticks), -1).T
                chart = Chart(
                    title, axes[0], axes[1], heat=heat, heat_label=title, x_ticks=x_ticks, y_ticks=more[0]
                )
            else:
                chart = Chart(
                    "Mean ± standard error over the seeds",
                    axes[0],
                    title,
                    [Series.of("", [x for (x,) in self.places()], found, index)],
                    reference=chosen_measure(measure).reference,
                    x_ticks=x_ticks if self._named_only(declared[0].name) else (),
                    whole_x=declared[0].is_whole,
                )
            charts.append(chart)
        return charts


def sweep_values(model: str, name: str, values: Iterable[Value] | str) -> list[Any]:
    """The distinct values of a list or of its text, checked and in order."""
    declared = sweepable(model)
    parameter = declared[one_of("parameter", name, declared)]
    if not isinstance(values, Iterable):
        raise UserError(f"{name} = {shown(values)} is not allowed: a sweep needs a list of values")
    listed = _parsed(parameter, values) if isinstance(values, str) else values
    distinct: list[Any] = list(dict.fromkeys(parameter.checked(value) for value in listed))
    if not distinct:
        raise UserError(f"{name} has no values to sweep over")
    return distinct if any(isinstance(value, str) for value in distinct) else sorted(distinct)


@experiment
def sweep(
    scene: Scene | Model,
    vary: Mapping[str, Iterable[Value] | str],
    measures: Sequence[str] | str | None = None,
    *,
    seeds: Seeds = 8,
    seed: SceneSeed = None,
    settings: Values | None = None,
    warm_up: WarmUp = None,
    steps: RunSteps = None,
    first_step: FirstStep = None,
    border: Annotated[str | None, BORDER_OPTION] = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Sweep], None] | None = None,
) -> Sweep:
    """Fly a scene at every combination of the values in `vary`, each with the same seeds.

    `vary` maps one or two parameters, or `n`, to their values. A run's value is its mean from `first_step`
    on, exactly as `flockview run` gives it. The table has the columns NAME, `NAME_error` and `NAME_trials`
    for each measure; a measure named like a varied parameter is `measured_NAME`.

    The result's `run_rows()` gives each run's seed and values, which are `runs` in its JSON, and
    `write_runs(path)` saves them as CSV.
    """
    scene = scene_of(scene, settings, seed=seed, warm_up=warm_up, steps=steps)
    if not 1 <= len(vary) <= 2:
        raise UserError(f"a sweep varies one or two parameters, not {len(vary)}")
    axes = {name: sweep_values(scene.model, name, values) for name, values in vary.items()}
    measures = usual_measure(scene.rule().space) if measures is None else measures
    asked = [measures] if isinstance(measures, str) else measures
    if not (columns := list(dict.fromkeys(chosen_measure(text).column for text in asked))):
        raise UserError("a sweep needs at least one measure")
    used_seeds = seed_range(scene.seed, seeds, math.prod(map(len, axes.values())))
    first, border = first_measured(scene, first_step), border or scene.view.border
    survey = Sweep(used_seeds, scene, axes, columns, first, border)
    measuring = {"first_step": first, "measures": columns, "border": border}
    setups = [{"scene": essentials(scene, point), **measuring} for point in survey.points]
    return survey.fly(measured_run, setups, bench, progress, watch)
