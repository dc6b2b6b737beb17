"""Every choice of a rule's three weights, flown and judged.

From it comes ν(γ), equation 38 of Makiguchi and Inoue, "Optimization of artificial flockings by means
of anisotropy measurements".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Floats
from ..base.chart import FAULT_NAMES, Chart, Series, Triangle
from ..base.checks import one_of
from ..base.files import Progress, no_progress
from ..base.parameters import Values, value_text
from ..base.provenance import Provenance, plain
from ..measures.catalogue import MEASURES
from ..models import model_named
from ..models.rule import Rule
from ..scenes.describing import rule_provenance
from .estimates import Estimate, estimate, numbers
from .makiguchi_inoue_runs import STEPS, WARM_UP, surveyed_run
from .optimising import BORDER, WEIGHTS
from .options import Option, Seed, Seeds
from .results import Result, experiment, noting_unfinished
from .runner.trials import Bench, Outcome, Trial, run_trials, seed_range
from .weight_triangle import CORNERS, cell_sizes, grid, lattice, nearest_points, places_of, shares_of

if TYPE_CHECKING:
    from ..figures.charts import TracedFigure

CORNER_WEIGHTS, FOURTH_WEIGHT = WEIGHTS["metric"], WEIGHTS["topological"][3]
# A column of the table, and the measure of the catalogue that fills it.
COLUMNS = {"gamma": "gamma1", "gap": "gap1", "polarisation": "polarisation", "spacing": "nearest_distance"}
NU_LEVELS = np.arange(101) / 100
NU_MEASURE = "uniform in the box 0 ≤ J1, J2, J3 ≤ 1, as in the paper"
# Sliders round the weights, so J4's share may be this far from an atlas's and still be the same slice.
SLICE_TOLERANCE = 0.02
COLOUR_TITLES = {"gamma": "γ(1)", "gap": "Gap", "polarisation": "Polarisation", "spacing": "Spacing (m)"}
MARK_NAMES = {"metric": "the paper's cases", "topological": "our default"}
# This share of the points lies beyond each end of the colour scale, so that a few outliers do not stretch it.
CLIPPED_SHARE = 0.04

# The paper gives only the order of its topological weights, so that rule has no case of the paper's.
CASES: dict[str, dict[str, tuple[float, float, float]]] = {
    "metric": {
        "Optimised 1": (0.27, 0.64, 1.0),
        "Optimised 2": (0.234, 0.699, 1.0),
        "Optimised 3": (0.19, 0.895, 1.0),
        "Earlier choice": (1.0, 5.0, 1.4),
        "Crowded": (1.0, 0.0, 0.0),
        "Synchronised": (0.0, 1.0, 0.0),
        "Spread": (0.0, 0.0, 1.0),
    },
    "topological": {"Default": (0.05, 1.0, 0.8)},
}

Row = dict[str, Any]


def corner_weights(values: Values) -> Floats:
    return numbers(values[name] for name in CORNER_WEIGHTS)


def weights_at(shares: Floats, values: Values) -> dict[str, float]:
    """The weights at a point of the triangle. Their sum is as in `values`, so J4 keeps its share."""
    total = corner_weights(values).sum() or 1.0
    return {name: round(float(share * total), 10) for name, share in zip(CORNER_WEIGHTS, shares, strict=True)}


def _fourth_share(values: Values) -> float:
    return values.get(FOURTH_WEIGHT, 0.0) / (corner_weights(values).sum() or 1.0)


@dataclass(frozen=True, repr=False)
class Atlas(Result):
    model: str
    settings: dict[str, Any]  # n, and the values that were set
    divisions: int
    seeds: range
    points: list[Row]  # those flown so far, coarse to fine
    cases: list[Row]  # flown at exactly their own weights; they take no part in ν

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        seeds = range(saved["seed"], saved["seed"] + saved["seeds"])
        return cls(
            saved["model"], saved["settings"], saved["divisions"], seeds, saved["points"], saved["cases"]
        )

    @cached_property
    def rule(self) -> Rule:
        return model_named(self.model).with_settings(self.settings)

    @cached_property
    def shares(self) -> Floats:
        return shares_of([corner_weights(point["weights"]) for point in self.points])

    def column(self, name: str) -> Floats:
        return numbers(point[name] for point in self.points)

    @cached_property
    def feasible(self) -> NDArray[np.bool_]:
        """The points at which no flight collided or broke up."""
        return np.asarray(sum(self.column(fault) for fault in FAULT_NAMES) == 0)

    @cached_property
    def nu(self) -> tuple[Floats, Floats]:
        """The share of weights that are feasible and reach each of `NU_LEVELS`: in a box, and on the triangle."""
        reaching = self.feasible & (self.column("gamma") >= NU_LEVELS[:, None])
        in_box, on_triangle = cell_sizes(self.shares)
        return reaching @ in_box, reaching @ on_triangle

    def summit(self, inside: bool = False) -> Row | None:
        """The feasible point of highest γ, where ν ends. `inside` leaves out the points with a weight of 0."""
        allowed = self.feasible & ((self.shares.min(axis=1) > 0) | (not inside))
        gammas = np.where(allowed, self.column("gamma"), np.nan)
        return self.points[int(np.nanargmax(gammas))] if np.isfinite(gammas).any() else None

    def point_near(self, shares: Floats) -> Row:
        """The named case that has these shares, to the decimals that are saved, or else the nearest point."""
        for case in self.cases:
            if np.allclose(shares_of(CASES[self.model][case["name"]]), shares, atol=1e-4):
                return case
        return self.points[nearest_points(self.shares, shares[None])[0]]

    def conditions(self) -> str:
        """The settings for which the atlas holds."""
        rule, words = self.rule, [f"{self.rule.n:,} birds"]
        if FOURTH_WEIGHT in rule.values:
            words.append(f"J4 at {_fourth_share(rule.values):.3g} of J1 + J2 + J3")
        words += [
            f"{name} = {value_text(rule.values[name])}"
            for name, declared in rule.parameters().items()
            if name not in WEIGHTS[self.model] and rule.values[name] != declared.default
        ]
        return f"{rule.title}, {', '.join(words)}, and the rule's defaults otherwise"

    def differences(self, n: int, values: Values) -> list[str]:
        """How a flock of the same model differs from the atlas, other than by its place on the triangle."""
        rule, words = self.rule, [] if n == self.rule.n else [f"{n:,} birds"]
        if not math.isclose(_fourth_share(values), _fourth_share(rule.values), rel_tol=SLICE_TOLERANCE):
            words.append(f"J4 at {_fourth_share(values):.3g} of J1 + J2 + J3")
        return words + [
            f"{declared.label.lower()} {value_text(values[name])}"
            for name, declared in rule.parameters().items()
            if name not in WEIGHTS[self.model] and values[name] != rule.values[name]
        ]

    def rows(self) -> list[Row]:
        return [
            {**point["weights"], **{name: point[name] for name in point if name != "weights"}}
            for point in self.points
        ]

    def flown(self) -> Provenance:
        flown = rule_provenance(self.rule, self.seeds)
        flown = replace(flown, caption=f"{self.conditions()}; {flown.caption.rpartition(', ')[2]}")
        planned = len(self.seeds) * len(lattice(self.divisions))
        return noting_unfinished(flown, sum(point["runs"] for point in self.points), planned)

    def facts(self) -> dict[str, Any]:
        summit, inside = self.summit() or {}, self.summit(inside=True) or {}
        nu = {
            "gamma": NU_LEVELS,
            "share": self.nu[0],
            "measure": NU_MEASURE,
            "share_on_triangle": self.nu[1],
            "ends_at": summit.get("gamma"),
            "ends_at_error": summit.get("gamma_error"),
            "ends_inside_at": inside.get("gamma"),
        }
        return {
            "model": self.model,
            "settings": self.settings,
            "divisions": self.divisions,
            "seed": self.seeds[0],
            "seeds": len(self.seeds),
            "warm_up": WARM_UP,
            "steps": STEPS,
            "border": BORDER,
            "points": self.points,
            "cases": self.cases,
            "nu": nu,
        }

    def headline(self) -> str:
        if (summit := self.summit()) is None:
            return f"None of the {len(self.points):,} points flies with no collision and no break-up."
        inside = self.summit(inside=True) or summit
        # On an edge of the triangle one weight is 0, and such a rule can be unlike those just inside the edge.
        aside = "" if inside is summit else f" With no weight at 0, the best has {_peak(inside)}."
        return (
            f"{self.nu[0][0]:.0%} of weights drawn uniformly in a box neither collide nor break up. The best of "
            f"them has {_peak(summit)}.{aside} The highest of many noisy values is a slight overestimate."
        )

    def triangle(self, column: str) -> Triangle:
        """A cell that has not been flown yet takes the value of the nearest one that has."""
        centres = lattice(self.divisions) / self.divisions
        source, values = nearest_points(self.shares, centres), self.column(column)
        angles = np.pi / 6 + np.pi / 3 * np.arange(6)
        hexagon = np.column_stack([np.cos(angles), np.sin(angles)]) / (np.sqrt(3) * self.divisions)
        return Triangle(
            COLOUR_TITLES[column],
            CORNERS,
            places_of(centres)[:, None] + hexagon,
            values[source],
            _span(column, values),
            {fault: self.column(fault)[source] > 0 for fault in FAULT_NAMES},
            {name: places_of(shares_of(weights)) for name, weights in CASES[self.model].items()},
            MARK_NAMES[self.model],
        )

    def figure(self) -> "TracedFigure":
        from ..figures.triangles import atlas_figure

        return atlas_figure([self.triangle(column) for column in COLUMNS], self.charts()[0])

    def charts(self) -> list[Chart]:
        in_box, on_triangle = self.nu
        series = [
            Series("in a box", NU_LEVELS, in_box, style="line"),
            Series("on the triangle", NU_LEVELS, on_triangle, style="line", colour=1),
        ]
        return [Chart("ν(γ): feasible weights that reach γ", "γ(1)", "Share of all weights", series)]


def estimate_at(point: Row, column: str) -> Estimate:
    mean, error = numbers([point[column], point[f"{column}_error"]]).tolist()
    return Estimate(mean, error, point["runs"])


def _peak(point: Row) -> str:
    weights = ", ".join(f"{point['weights'][name]:.3g}" for name in CORNER_WEIGHTS)
    return f"γ = {estimate_at(point, 'gamma')}, for J = ({weights})"


def point_trial(rule: Rule, weights: Values, seed: int) -> Trial:
    """One flight of an atlas."""
    values = {**rule.values, **weights}
    return Trial(
        surveyed_run, model=rule.name, n=rule.n, values=values, seed=seed, measures=COLUMNS, border=BORDER
    )


def point_row(weights: Values, runs: list[Outcome]) -> Row:
    """The mean of each column over a point's flights, and the share of them with each fault."""
    row: Row = {"weights": weights}
    for name in COLUMNS:
        found = estimate(run[name] for run in runs)
        row |= {name: found.mean, f"{name}_error": found.error}
    row |= {fault: np.mean([run[fault] for run in runs]) for fault in FAULT_NAMES}
    return plain(row | {"runs": len(runs)})


@experiment
def atlas(
    model: str = "metric",
    *,
    divisions: Annotated[int, Option("Divisions", "Steps along a side of the triangle.", (1, 100))] = 24,
    seeds: Seeds = 3,
    seed: Seed = 1,
    settings: Values | None = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Atlas], None] | None = None,
) -> Atlas:
    """Fly `metric` or `topological` at every point of a grid on the triangle of J1, J2 and J3.

    Every point has the same seeds. For `topological`, J4 / (J1 + J2 + J3) stays what the settings make it.
    The result's JSON has:

    - `points`: each point's `weights`; its `gamma`, `gap`, `polarisation` and `spacing`, each with an
      `_error`; and the share of its `runs` that `collided` or `broke_up`.
    - `cases`: the same for the paper's own weights, each with a `name`.
    - `nu`: `share` and `share_on_triangle` at each `gamma` from 0 to 1; `ends_at`, the highest feasible
      point; and `ends_inside_at`, which leaves out points with a weight of 0.
    """
    rule = model_named(one_of("model", model, WEIGHTS)).with_settings(settings or {})
    held = {"n": rule.n} | {name: rule.values[name] for name in settings or {} if name != "n"}
    cases, places = CASES[model], grid(divisions)
    shares = np.concatenate([places, shares_of(list(cases.values()))])
    fourth = {name: rule.values[name] for name in WEIGHTS[model][3:]}
    weights = [weights_at(each, rule.values) | fourth for each in shares]
    used_seeds = seed_range(seed, seeds, len(weights))

    def result(outcomes: list[Any]) -> Atlas:
        flown = [[run for run in outcomes[index :: len(weights)] if run] for index in range(len(weights))]
        rows = [point_row(each, runs) if runs else None for each, runs in zip(weights, flown, strict=True)]
        named = [{"name": name, **row} for name, row in zip(cases, rows[len(places) :], strict=True) if row]
        return Atlas(model, held, divisions, used_seeds, [row for row in rows[: len(places)] if row], named)

    def look(outcomes: list[Any]) -> None:
        if watch and (found := result(outcomes)).points:
            watch(found)

    # Trials are ordered by seed, so that the whole triangle shows early, then gains detail, and then precision.
    trials = [point_trial(rule, point, each) for each in used_seeds for point in weights]
    return result(run_trials(bench, trials, progress, watch and look))


def _span(column: str, values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    if column == "gamma" or not len(known):
        return MEASURES[COLUMNS[column]].span or (0.0, 1.0)
    low, high = np.quantile(known, (CLIPPED_SHARE, 1 - CLIPPED_SHARE)).tolist()
    return (low, high) if high - low > 1e-3 else (low - 0.01, high + 0.01)
