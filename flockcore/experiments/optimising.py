"""The search for the weights that maximise γ with no collisions and no break-up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from ..base.chart import Chart, Series
from ..base.checks import LARGEST_SEED, MOST_STEPS, one_of
from ..base.errors import UserError
from ..base.files import Progress, no_progress, part_of
from ..base.parameters import Values
from ..base.provenance import Provenance, plain
from ..measures.catalogue import MEASURES
from ..models import model_named
from ..scenes.describing import rule_provenance
from .estimates import Estimate, estimate
from .genetic import Evolution, Genome, Member
from .makiguchi_inoue_runs import SNAPSHOT_EVERY, STEPS, WARM_UP, judged_run
from .options import BORDER_OPTION, Option, Seed
from .results import Result, experiment
from .runner.trials import Bench, Outcome, Trial, run_batches, run_trials, some_bench

WEIGHTS = {
    "metric": ("cohesion", "alignment", "separation"),
    "topological": ("cohesion", "alignment", "separation", "global_cohesion"),
}
BORDER = "focal"
# Most infeasible weights fail at once, so this many runs are flown first, and the rest only if these pass.
SCREENING_RUNS = 2
_FAULTS = {"collided": "collided", "broke_up": "broke up"}


@dataclass(frozen=True)
class Retest:
    """The winner on seeds that took no part in choosing it."""

    gamma: Estimate
    runs: int
    collided: int
    broke_up: int


@dataclass(frozen=True, repr=False)
class Optimisation(Result):
    model: str
    seed: int
    settings: dict[str, Any]  # what was held during the search, n included
    forbidden: tuple[str, ...]
    weights: dict[str, float]  # the best so far
    populations: tuple[list[Member], ...]  # the start, and then each generation
    retest: Retest | None = None  # None while the search goes on

    @property
    def gamma(self) -> float:
        """γ(1) of the winner, retested on fresh seeds."""
        return self.retest.gamma.mean if self.retest else np.nan

    def rows(self) -> list[dict[str, Any]]:
        rows = []
        for generation, population in enumerate(self.populations):
            scores = [member.gamma for member in population]
            leader = _weights(self.model, population[int(np.argmax(scores))].genome)
            spread = {"gamma_min": min(scores), "gamma_mean": np.mean(scores), "gamma_max": max(scores)}
            rows.append({"generation": generation, **spread, **leader})
        return plain(rows)

    def flown(self) -> Provenance:
        rule = model_named(self.model).with_settings(self.settings | self.weights)
        return rule_provenance(rule, [self.seed])

    def facts(self) -> dict[str, Any]:
        retest = self.retest
        return {
            "model": self.model,
            "seed": self.seed,
            "weights": self.weights,
            "gamma": self.gamma,
            "gamma_error": retest and retest.gamma.error,
            "retest": retest and {name: getattr(retest, name) for name in ("runs", *_FAULTS)},
            "settings": self.settings,
            "forbidden": self.forbidden,
            "generations": self.rows(),
            "first_population": [member.gamma for member in self.populations[0]],
            "last_population": [member.gamma for member in self.populations[-1]],
        }

    def headline(self) -> str:
        weights = ", ".join(f"{name} = {value:g}" for name, value in self.weights.items())
        if (retest := self.retest) is None:
            return f"Generation {len(self.populations) - 1}. Best so far: {weights}."
        return (
            f"Best weights: {weights}. Retested on {retest.runs} fresh seeds: γ = {retest.gamma}; "
            f"{retest.collided} collided and {retest.broke_up} broke up."
        )

    def charts(self) -> list[Chart]:
        rows, declared = self.rows(), model_named(self.model).parameters()

        def course(column: str, label: str, colour: int) -> Series:
            return Series(label, range(len(rows)), [row[column] for row in rows], colour=colour)

        def histogram(title: str, population: list[Member], colour: int) -> Chart:
            counts, edges = np.histogram([member.gamma for member in population], 20, (0, 1))
            bars = Series("", (edges[1:] + edges[:-1]) / 2, counts.tolist(), style="bars", colour=colour)
            return Chart(title, "γ(1)", "Sets of weights", [bars])

        spread = {"gamma_max": "maximum", "gamma_mean": "mean", "gamma_min": "minimum"}
        scores = [course(column, label, index) for index, (column, label) in enumerate(spread.items())]
        weights = [course(name, declared[name].symbol, index) for index, name in enumerate(self.weights)]
        isotropic = MEASURES["gamma1"].reference
        return [
            Chart("γ of the population", "Generation", "γ(1)", scores, reference=isotropic, whole_x=True),
            Chart("Weights of each generation's best", "Generation", "Weight", weights, whole_x=True),
            histogram("At the start", self.populations[0], 1),
            histogram(f"Generation {len(rows) - 1}", self.populations[-1], 0),
        ]


def _weights(model: str, genome: Genome) -> dict[str, float]:
    return {name: gene / 1000 for name, gene in zip(WEIGHTS[model], genome, strict=True)}


@dataclass
class _Examiner:
    """Scores genomes by flying them, each time on seeds that have not been used before."""

    bench: Bench
    model: str
    values: Values
    flight: Callable[..., Trial]  # takes the values, the seed and what is forbidden
    forbidden: tuple[str, ...]
    runs: int
    next_seed: int
    heartbeat: Callable[[], None]

    def trials(self, genome: Genome, count: int, forbidden: Sequence[str]) -> list[Trial]:
        first, self.next_seed = self.next_seed, self.next_seed + count
        values = {**self.values, **_weights(self.model, genome)}
        return [
            self.flight(values=values, seed=seed, forbidden=forbidden)
            for seed in range(first, self.next_seed)
        ]

    def evaluate(self, genomes: Sequence[Genome]) -> list[float | str]:
        planned = [self.trials(genome, self.runs, self.forbidden) for genome in genomes]
        flown: list[list[Outcome]] = [[] for _ in genomes]
        for wave in (slice(SCREENING_RUNS), slice(SCREENING_RUNS, None)):
            due = [[] if self._fault(runs) else each[wave] for runs, each in zip(flown, planned, strict=True)]
            for runs, more in zip(
                flown, run_batches(self.bench, due, lambda _: self.heartbeat()), strict=True
            ):
                runs += more
        return [self._fault(runs) or estimate(run["gamma"] for run in runs).mean for runs in flown]

    def _fault(self, runs: list[Outcome]) -> str:
        if faults := [name for run in runs for name in self.forbidden if run[name]]:
            return _FAULTS[faults[0]]
        return "had no defined γ" if runs and all(run["gamma"] is None for run in runs) else ""


@experiment
def optimise(
    model: str = "metric",
    *,
    seed: Seed = 1,
    generations: Annotated[int, Option("Generations", "Generations after the start.", (0, 10_000))] = 25,
    population: Annotated[int, Option("Population", "Sets of weights in a generation.", (2, 1000))] = 10,
    runs: Annotated[int, Option("Flights", "Flights whose mean γ scores a set of weights.", (1, 100))] = 8,
    retests: Annotated[int, Option("Retests", "Flights of the winner on fresh seeds.", (1, 10_000))] = 40,
    allow_collisions: Annotated[bool, Option("Allow collisions", "Let two birds touch.")] = False,
    allow_break_up: Annotated[bool, Option("Allow break-up", "Let a bird stray far.")] = False,
    settings: Values | None = None,
    warm_up: Annotated[int, Option("Warm-up", "Steps before measuring.", (0, MOST_STEPS))] = WARM_UP,
    steps: Annotated[int, Option("Steps", "Measured steps.", (SNAPSHOT_EVERY, MOST_STEPS))] = STEPS,
    border: Annotated[str, BORDER_OPTION] = BORDER,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Optimisation], None] | None = None,
) -> Optimisation:
    """Evolve the weights of `metric` or `topological` to maximise γ(1), and retest the winner on fresh seeds.

    `metric` starts from random weights. Random weights are hardly ever feasible for `topological`, which
    starts from its defaults or from the weights in `settings`. An impossible search raises `UserError`.

    The result has `weights` and the retested `gamma`. Its JSON adds `gamma_error`, `generations`, and
    `retest`, which says how many of its `runs` `collided` or `broke_up`.
    """
    names, settings = WEIGHTS[one_of("model", model, WEIGHTS)], settings or {}
    rule = model_named(model).with_settings(settings)
    if model == "metric" and (held := [name for name in names if name in settings]):
        raise UserError(f"{held[0]} cannot be set: it is one of the weights that the search draws at random")
    flight = partial(Trial, judged_run, model=model, n=rule.n, warm_up=warm_up, steps=steps, border=border)
    values = {name: rule.values[name] for name in settings if name not in ("n", *names)}
    allowed = {"collided": allow_collisions, "broke_up": allow_break_up}
    forbidden = tuple(name for name in _FAULTS if not allowed[name])
    random, history = np.random.default_rng(seed), list[list[Member]]()
    # The start costs about as much as two generations, and the retest as one.
    stages = generations + 3

    def heartbeat() -> None:
        progress((len(history) + 1 if history else 2 * evolution.feasible_found / population) / stages)

    with some_bench(bench) as ready:
        first_seed = int(random.integers(LARGEST_SEED // 2))
        examiner = _Examiner(ready, model, values, flight, forbidden, runs, first_seed, heartbeat)
        evolution = Evolution(examiner.evaluate, len(names), population, random)
        evolution.start(None if model == "metric" else [rule.values[name] for name in names])
        for generation in range(generations + 1):
            if generation:
                evolution.advance(late=generation > generations / 2)
            history.append(evolution.population)
            best = _weights(model, evolution.best())
            found = Optimisation(model, seed, {"n": rule.n, **values}, forbidden, best, tuple(history))
            if watch:
                watch(found)
        trials = examiner.trials(evolution.best(), retests, ())
        outcomes = run_trials(ready, trials, part_of(progress, stages - 1, stages))
    faults = {name: sum(run[name] for run in outcomes) for name in _FAULTS}
    return replace(found, retest=Retest(estimate(run["gamma"] for run in outcomes), retests, **faults))
