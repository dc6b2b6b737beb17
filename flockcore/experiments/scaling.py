"""Whether the correlation length grows in proportion to the flock, as it does in starlings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.chart import Chart, Series
from ..base.checks import one_of, whole_number
from ..base.errors import UserError
from ..base.files import PathLike, Progress, no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..measures import groups
from ..measures.catalogue import take_readings
from ..measures.measured_frame import Options
from ..scenes.scene import Scene
from .estimates import Line, fit_line, numbers
from .results import Result, plain
from .runner.trials import Bench, Outcome, Trial, run_trials, seed_range
from .scene_runs import essentials, first_measured, flown, resolved
from .sweeping import sweep_values

SIZES, SEEDS, SNAPSHOTS = "50,100,150,200,300", 6, 5
QUANTITIES = {"velocity": "correlation_length", "speed": "speed_correlation_length"}


def _shuffled(frame: Frame, random: np.random.Generator) -> Frame:
    """The largest group's velocities dealt out again among its birds: its shape stays, its order goes."""
    members = groups(frame.positions, frame.space.link, frame.space.box).labels == 0
    velocities = frame.velocities.copy()
    velocities[members] = random.permutation(velocities[members])
    return replace(frame, velocities=velocities)


def scaling_run(scene: dict[str, Any], seed: int, first_step: int, snapshots: int) -> Outcome:
    """L and each ξ, true and shuffled, at evenly spaced snapshots that end with the flight."""
    frames, random = flown(scene, seed, first_step)[1], np.random.default_rng([seed, 2])
    found = []
    for index in np.unique(np.linspace(len(frames) - 1, 0, snapshots).round().astype(int)):
        readings = take_readings(frames[index], ["flock_size", *QUANTITIES.values()], Options())
        control = take_readings(_shuffled(frames[index], random), QUANTITIES.values(), Options())
        found.append(
            {"step": frames[index].step, **readings, **{f"shuffled_{k}": control[k] for k in control}}
        )
    return {"n": scene["n"], "seed": seed, "snapshots": found}


@dataclass(frozen=True)
class Scaling(Result):
    scene: Scene
    sizes: list[int]
    seeds: range
    quantity: str
    runs: list[Outcome]

    def _column(self, shuffled: bool) -> str:
        return "shuffled_" * shuffled + QUANTITIES[self.quantity]

    def pairs(self, shuffled: bool = False) -> list[Floats]:
        """For each run, a row (L, ξ) for each snapshot, with NaN for what is undefined."""
        names = ("flock_size", self._column(shuffled))
        return [
            numbers([_defined(shot[name]) for name in names] for shot in run["snapshots"])
            for run in self.runs
        ]

    def line(self, shuffled: bool = False) -> Line:
        return fit_line(self.pairs(shuffled))

    def undefined(self) -> dict[str, int]:
        """Why snapshots gave no ξ, and how many for each reason."""
        found = [shot[self._column(False)] for run in self.runs for shot in run["snapshots"]]
        return {reason: found.count(reason) for reason in dict.fromkeys(found) if isinstance(reason, str)}

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"n": run["n"], "seed": run["seed"], **{name: _defined(shot[name]) for name in shot}}
            for run in self.runs
            for shot in run["snapshots"]
        ]

    def as_json(self) -> dict[str, Any]:
        def described(line: Line) -> dict[str, Any]:
            return {**line.slope.named("slope"), "intercept": line.intercept, "pearson": line.pearson}

        return plain(
            {
                "model": self.scene.model,
                "quantity": self.quantity,
                "sizes": self.sizes,
                "seed": self.seeds[0],
                "seeds": len(self.seeds),
                **described(self.line()),
                "shuffled": described(self.line(shuffled=True)),
                "undefined": self.undefined(),
                "rows": self.rows(),
            }
        )

    def headline(self) -> str:
        line = self.line()
        lost = "".join(
            f" {count} of the snapshots gave no ξ: {why}." for why, count in self.undefined().items()
        )
        if math.isnan(line.slope.mean):
            return f"There are too few values of ξ for a slope.{lost}"
        return (
            f"The slope of ξ against L is {line.slope} over {line.slope.trials} runs (r = {line.pearson:.2f}); "
            f"shuffled, it is {self.line(shuffled=True).slope}. Starlings give 0.35.{lost}"
        )

    def charts(self) -> list[Chart]:
        series = []
        for shuffled, label in ((False, "measured"), (True, "shuffled")):
            points = np.concatenate([np.empty((0, 2)), *self.pairs(shuffled)])
            x, y = points[np.isfinite(points).all(axis=1)].T
            line, ends = self.line(shuffled), numbers([x.min(), x.max()] if len(x) else [])
            fitted = line.intercept + line.slope.mean * ends
            series += [
                Series("", x, y, style="points", colour=shuffled),
                Series(f"{label}: slope {line.slope}", ends, fitted, style="line", colour=shuffled),
            ]
        unit = " (m)" if self.scene.rule().in_metres else ""
        title = f"{self.scene.title or self.scene.model}: correlation of {self.quantity}"
        return [Chart(title, f"Flock size L{unit}", f"Correlation length ξ{unit}", series)]


def _defined(reading: Any) -> Any:
    return None if isinstance(reading, str) else reading


def scale_free(
    scene: Scene | PathLike,
    sizes: Iterable[int] | str = SIZES,
    *,
    quantity: str = "velocity",
    seeds: int = SEEDS,
    seed: int | None = None,
    snapshots: int = SNAPSHOTS,
    settings: Values | None = None,
    warm_up: int | None = None,
    steps: int | None = None,
    first_step: int | None = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Scaling], None] | None = None,
) -> Scaling:
    """Fit ξ against L over flocks of several sizes, and again with the velocities shuffled as a control.

    `scene` is a model's name or a TOML file. Each run gives `snapshots` points from `first_step` on
    (default: halfway). `quantity` is "velocity" or "speed".
    """
    scene = resolved(scene, settings, seed=seed, warm_up=warm_up, steps=steps)
    if len(counts := sweep_values(scene.model, "n", sizes)) < 2:
        raise UserError("the test needs at least two different flock sizes")
    one_of("quantity", quantity, QUANTITIES)
    snapshots, first = whole_number("snapshots", snapshots, 1, 1000), first_measured(scene, first_step)
    used_seeds, tables = (
        seed_range(scene.seed, seeds, len(counts)),
        [essentials(scene, {"n": n}) for n in counts],
    )

    def result(outcomes: list[Any]) -> Scaling:
        return Scaling(scene, counts, used_seeds, quantity, [run for run in outcomes if run])

    trials = [
        Trial(scaling_run, scene=table, seed=each, first_step=first, snapshots=snapshots)
        for each in used_seeds
        for table in tables
    ]
    return result(run_trials(bench, trials, progress, watch and (lambda some: watch(result(some)))))
