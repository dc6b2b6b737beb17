"""What a fit found."""

import math
from dataclasses import dataclass, field
from typing import Any

from ...base.chart import Chart, Series
from ...base.files import PathLike, guarding_inputs
from ...base.parameters import value_text
from ...base.provenance import Provenance, plain
from ...scenes.describing import scene_provenance
from ...scenes.scene import Scene
from ...scenes.scene_files import varied, write_scene
from ..estimates import Estimate, estimate, jackknife
from ..results import Result
from ..runner.trials import Outcome
from .freedom import FREE, TIED
from .goals import Goal, measured, misfit, offsets

STAGES = ("before", "after")
TABLE_HEADINGS = ("Row", "Target", "Before", "After", "Matches")
CHANGE_HEADINGS = ("Parameter", "Before", "After", "Freedom")


@dataclass(frozen=True, repr=False)
class Fit(Result):
    target: str
    goals: list[Goal]
    notes: list[str]
    start: Scene  # with the target's number of animals
    seed: int
    parameters: dict[str, float]  # the best so far
    generations: list[list[float]]  # the misfit of each candidate
    # These are empty while the search goes on.
    fresh_seeds: range = range(0)
    flights: dict[str, list[Outcome]] = field(default_factory=dict)  # on the fresh seeds, before and after
    freedom: dict[str, str] = field(default_factory=dict)
    converged: bool = False
    # The fitted parameters, and then those that searches from other starts found.
    searches: list[dict[str, float]] = field(default_factory=list)

    @property
    def scene(self) -> Scene:
        """The scene with the fitted parameters. Any lesson is dropped, since it was written for other values."""
        title = self.start.title or self.start.model
        text = (
            f"A fit: {', '.join(self.parameters)} were chosen so that the flock measures like {self.target}."
        )
        return varied(self.start, self.parameters, title=f"{title}, fitted", description=text, lesson=[])

    def write_scene(self, path: PathLike) -> None:
        """Save the fitted scene as TOML."""
        with guarding_inputs(self.provenance.inputs):
            write_scene(path, self.scene)

    def misfit(self, stage: str) -> Estimate:
        return jackknife(lambda runs: misfit(offsets(self.goals, runs)), self.flights.get(stage, []))

    @property
    def before(self) -> float:
        """The scene's misfit on seeds that the search never used; 0 is perfect."""
        return self.misfit("before").mean

    @property
    def after(self) -> float:
        """The fit's misfit on the same seeds."""
        return self.misfit("after").mean

    def score(self, stage: str) -> Estimate:
        """How many rows match in a single flight."""
        return estimate(
            sum(goal.matches(measured(goal, [run]).mean) for goal in self.goals)
            for run in self.flights.get(stage, [])
        )

    def _found(self, goal: Goal, stage: str) -> Estimate:
        return measured(goal, self.flights.get(stage, []))

    def unmatched(self, stage: str = "after") -> list[Goal]:
        """The rows whose mean over the fresh seeds does not match."""
        return [
            goal for goal in self.goals if self.flights and not goal.matches(self._found(goal, stage).mean)
        ]

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for goal in self.goals:
            row: dict[str, Any] = {"row": goal.name, "target": goal.value, "uncertainty": goal.uncertainty}
            row |= {"low": goal.low, "high": goal.high, "second_hand": goal.second_hand}
            for stage in STAGES:
                found = self._found(goal, stage)
                row |= {stage: found.mean, f"{stage}_error": found.error}
                row[f"{stage}_matches"] = goal.matches(found.mean) if self.flights else None
            rows.append(row)
        return plain(rows)

    def table(self) -> list[list[str]]:
        """The rows as people read them, under `TABLE_HEADINGS`."""
        lines = []
        for goal in self.goals:
            cells = [goal.title, _wanted(goal) + (" †" if goal.second_hand else ""), "", "", ""]
            if self.flights:
                cells[2:] = [str(self._found(goal, stage)) for stage in STAGES]
                cells.append("no" if goal in self.unmatched() else "yes")
            lines.append(cells)
        return lines

    def changes(self) -> list[list[str]]:
        """For each parameter: its name, its value before and after, and how firmly the data hold it."""
        before = self.start.rule().values
        return [
            [name, value_text(before[name]), value_text(value), self.freedom.get(name, "")]
            for name, value in self.parameters.items()
        ]

    def flown(self) -> Provenance:
        return scene_provenance(self.start, [self.seed]).adding(f"fitted to {self.target}")

    def facts(self) -> dict[str, Any]:
        rule = self.start.rule()
        return {
            "model": rule.name,
            "n": rule.n,
            "target": self.target,
            "seed": self.seed,
            "parameters": self.parameters,
            "start": {name: rule.values[name] for name in self.parameters},
            **{stage: self.misfit(stage).mean for stage in STAGES},
            **{f"{stage}_error": self.misfit(stage).error for stage in STAGES},
            **{f"score_{stage}": self.score(stage).mean for stage in STAGES},
            "fresh_seeds": list(self.fresh_seeds),
            "rows": self.rows(),
            "unmatched": [goal.name for goal in self.unmatched()],
            "free": [name for name, held in self.freedom.items() if held in (FREE, TIED)],
            "freedom": self.freedom,
            "converged": self.converged,
            "searches": self.searches,
            "generations": [min(each) for each in self.generations],
            "notes": self.notes,
        }

    def headline(self) -> str:
        if not self.flights:
            best = ", ".join(f"{name} = {value_text(value)}" for name, value in self.parameters.items())
            return f"Generation {len(self.generations)}. So far: {best}."
        before, after = (len(self.goals) - len(self.unmatched(stage)) for stage in STAGES)
        sentences = [
            f"Fitted to {self.target}. On {len(self.fresh_seeds)} fresh seeds the misfit goes from "
            f"{self.misfit('before')} to {self.misfit('after')}, and the rows that match from {before} to "
            f"{after} of {len(self.goals)}."
        ]
        for words, names in (
            ("Still unmatched", [goal.name for goal in self.unmatched()]),
            ("Left free by the data", [name for name, held in self.freedom.items() if held == FREE]),
            ("Tied to other parameters", [name for name, held in self.freedom.items() if held == TIED]),
        ):
            if names:
                sentences.append(f"{words}: {', '.join(names)}.")
        if not self.converged:
            sentences.append("The search had not converged.")
        return " ".join(sentences)

    def charts(self) -> list[Chart]:
        ranked = [sorted(each) for each in self.generations]
        steps = range(1, len(ranked) + 1)
        series = [
            Series(label, steps, [_finite(each[int(share * len(each))]) for each in ranked], colour=colour)
            for colour, (label, share) in enumerate((("best", 0.0), ("median", 0.5)))
        ]
        return [Chart("The search's own flights", "Generation", "Misfit", series, whole_x=True)]


def _finite(value: float) -> float:
    return value if math.isfinite(value) else math.nan


def _wanted(goal: Goal) -> str:
    if goal.low is None or goal.high is None:
        return f"≥ {goal.low:g}" if goal.high is None else f"≤ {goal.high:g}"
    return str(Estimate(goal.value, goal.uncertainty, 0))
