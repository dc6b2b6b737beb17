"""Whether the correlation length grows in proportion to the flock, as it does in starlings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from ..base.arrays import Floats, finite_rows
from ..base.chart import Chart, Series
from ..base.checks import one_of
from ..base.errors import UserError
from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..base.provenance import Provenance
from ..measures.catalogue import average, take_readings
from ..measures.correlating import without_rotation_and_expansion
from ..measures.measured_frame import MeasuredFrame, Options, Undefined
from ..models import Model
from ..scenes.describing import scene_provenance
from ..scenes.library import scene_of
from ..scenes.scene import Scene
from .estimates import Line, defined, estimate, fit_line, numbers
from .options import FirstStep, Option, RunSteps, SceneSeed, Seeds, WarmUp
from .results import Survey, experiment
from .runner.trials import Bench, Outcome, seed_range
from .scene_runs import essentials, first_measured, flown
from .sweeping import sweep_values

_SIZES = Option("Birds", "Numbers of birds: a list with commas, or FIRST:LAST:COUNT.")
QUANTITIES = {"velocity": "correlation_length", "speed": "speed_correlation_length"}
DEFINITIONS = ("peak", "first_zero")
# The velocities that ξ is taken from: the prefix of each one's columns, and its name in a legend.
MEASURED, RESIDUAL, SHUFFLED = "", "residual_", "shuffled_"
LABELS = {MEASURED: "measured", RESIDUAL: "less rotation and expansion", SHUFFLED: "shuffled"}
# One shuffle gives a very noisy ξ, so the control is the mean of several.
SHUFFLES = 8
# The result carries a caution below this polarisation, and when the largest group has under this share of the birds.
ORDERED, WHOLE = 0.8, 0.5


def _variants(frame: Frame, random: np.random.Generator) -> dict[str, list[Frame]]:
    """The frame, and copies in which the largest group keeps its shape but has other velocities."""
    measured = MeasuredFrame(frame, Options())
    try:
        members = measured.members
    except Undefined:
        return {variant: [frame] for variant in (MEASURED, SHUFFLED, RESIDUAL)}

    def moving_with(group_velocities: Floats) -> Frame:
        velocities = frame.velocities.copy()
        velocities[members] = group_velocities
        return replace(frame, velocities=velocities)

    x, v = measured.groups.positions[members], frame.velocities[members]
    return {
        MEASURED: [frame],
        SHUFFLED: [moving_with(random.permutation(v)) for _ in range(SHUFFLES)],
        RESIDUAL: [moving_with(without_rotation_and_expansion(x, v))],
    }


def _length(measured: MeasuredFrame, quantity: str, definition: str) -> float | str:
    """A peak is kept even if it could be chance, because the shuffled control shows what slope chance gives."""
    try:
        found = measured.speed_correlation if quantity == "speed" else measured.velocity_correlation
    except Undefined as reason:
        return str(reason)
    length = found.length if definition == "peak" else found.first_zero
    return length if math.isfinite(length) else "C(r) does not cross zero"


def scaling_run(
    scene: dict[str, Any], seed: int, first_step: int, snapshots: int, definition: str
) -> Outcome:
    """L, the polarisation and each ξ, at evenly spaced snapshots that end with the flight."""
    frames, random = flown(scene, seed, first_step)[1], np.random.default_rng([seed, 2])
    found = []
    for index in np.unique(np.linspace(len(frames) - 1, 0, snapshots).round().astype(int)):
        frame = frames[index]
        shot = {"step": frame.step, **take_readings(frame, ["flock_size"], Options())}
        for variant, copies in _variants(frame, random).items():
            measured = [MeasuredFrame(copy, Options()) for copy in copies]
            for quantity, name in QUANTITIES.items():
                shot[variant + name] = average(_length(each, quantity, definition) for each in measured)
        found.append(shot | take_readings(frame, ["polarisation", "largest_share"], Options()))
    return {"n": scene["n"], "seed": seed, "snapshots": found}


@dataclass(frozen=True, repr=False)
class Scaling(Survey):
    scene: Scene
    sizes: list[int]
    quantity: str
    definition: str

    def pairs(self, shuffled: bool = False, *, residual: bool = False) -> list[Floats]:
        """For each run, a row (L, ξ) for each snapshot, with NaN for what is undefined.

        ξ is that of the `shuffled` velocities, or of the `residual` ones without rotation and expansion, if asked.
        """
        if shuffled and residual:
            raise UserError("give only one of shuffled and residual")
        variant = SHUFFLED if shuffled else RESIDUAL if residual else MEASURED
        names = ("flock_size", variant + QUANTITIES[self.quantity])
        return [
            numbers([defined(shot[name]) for name in names] for shot in run["snapshots"]) for run in self.runs
        ]

    def line(self, shuffled: bool = False, *, residual: bool = False) -> Line:
        """The least-squares line through the `pairs` of all runs."""
        return fit_line(self.pairs(shuffled, residual=residual))

    def _readings(self, name: str) -> list[Any]:
        return [shot[name] for run in self.runs for shot in run["snapshots"]]

    def _mean(self, name: str) -> float:
        return estimate(map(defined, self._readings(name))).mean

    def cautions(self) -> list[str]:
        """Why the slope may not show what it seems to."""
        found = []
        if (order := self._mean("polarisation")) < ORDERED:
            found.append(
                f"The flock is not ordered (polarisation {order:.2f}), and any cloud that spreads or turns has a ξ "
                "in step with its size."
            )
        if (share := self._mean("largest_share")) < WHOLE:
            found.append(
                f"The flock has fallen apart: the group that is measured holds {share:.0%} of the birds."
            )
        measured, chance = self.line().slope, self.line(shuffled=True).slope
        if math.isnan(measured.mean):
            return found
        if not measured.exceeds(chance):
            found.append("The slope is not clearly above that of shuffled velocities.")
        elif not self.line(residual=True).slope.exceeds(chance):
            found.append(
                "Without rotation and expansion, the slope is not clearly above that of shuffled velocities."
            )
        return found

    def undefined(self) -> dict[str, int]:
        """Why snapshots gave no ξ, and how many for each reason."""
        found = self._readings(QUANTITIES[self.quantity])
        return {reason: found.count(reason) for reason in dict.fromkeys(found) if isinstance(reason, str)}

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"n": run["n"], "seed": run["seed"], **{name: defined(shot[name]) for name in shot}}
            for run in self.runs
            for shot in run["snapshots"]
        ]

    def flown(self) -> Provenance:
        return scene_provenance(self.scene, self.seeds, self.sizes)

    def facts(self) -> dict[str, Any]:
        def described(line: Line) -> dict[str, Any]:
            return {**line.slope.named("slope"), "intercept": line.intercept, "pearson": line.pearson}

        return {
            "model": self.scene.model,
            "quantity": self.quantity,
            "sizes": self.sizes,
            **described(self.line()),
            "shuffled": described(self.line(shuffled=True)),
            "residual": described(self.line(residual=True)),
            "definition": self.definition,
            "polarisation": self._mean("polarisation"),
            "cautions": self.cautions(),
            "undefined": self.undefined(),
        }

    def headline(self) -> str:
        line = self.line()
        lost = [f"{count} of the snapshots gave no ξ: {why}." for why, count in self.undefined().items()]
        remarks = "".join(f" {sentence}" for sentence in [*self.cautions(), *lost])
        if math.isnan(line.slope.mean):
            return f"There are too few values of ξ for a slope.{remarks}"
        return (
            f"The slope of ξ against L is {line.slope} over {line.slope.trials} runs (r = {line.pearson:.2f}). "
            f"With the flock's rotation and expansion taken out it is {self.line(residual=True).slope}, and with its "
            f"velocities shuffled it is {self.line(shuffled=True).slope}. Starlings give 0.35.{remarks}"
        )

    def charts(self) -> list[Chart]:
        series = []
        for variant, colour in ((MEASURED, 0), (RESIDUAL, 2), (SHUFFLED, 1)):
            runs = self.pairs(variant == SHUFFLED, residual=variant == RESIDUAL)
            points = np.concatenate([np.empty((0, 2)), *runs])
            x, y = finite_rows(points).T
            line, ends = fit_line(runs), numbers([x.min(), x.max()] if len(x) else [])
            fitted = line.intercept + line.slope.mean * ends
            series += [
                Series("", x, y, style="points", colour=colour),
                Series(f"{LABELS[variant]}: slope {line.slope}", ends, fitted, style="line", colour=colour),
            ]
        unit = " (m)" if self.scene.rule().in_metres else " (the rule's units)"
        title = f"{self.scene.title or self.scene.model}: correlation of {self.quantity}"
        return [Chart(title, f"Flock size L{unit}", f"Correlation length ξ{unit}", series)]


@experiment
def scale_free(
    scene: Scene | Model,
    sizes: Annotated[Iterable[int] | str, _SIZES] = "50,100,150,200,300",
    *,
    quantity: Annotated[str, Option("Correlate", "What is correlated.", QUANTITIES)] = "velocity",
    definition: str = "peak",
    seeds: Seeds = 6,
    seed: SceneSeed = None,
    snapshots: Annotated[int, Option("Snapshots", "Points taken from each run.", (1, 1000))] = 5,
    settings: Values | None = None,
    warm_up: WarmUp = None,
    steps: RunSteps = None,
    first_step: FirstStep = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Scaling], None] | None = None,
) -> Scaling:
    """Fit the correlation length ξ against the flock's size L, over flocks of several `sizes`.

    The fit is made again with each flock's overall rotation and expansion taken out (`residual` in the JSON),
    and with its velocities shuffled as a control (`shuffled`). `cautions` says why the slope may mislead, and
    `undefined` counts the snapshots that gave no ξ, by reason. `definition` is "peak", or "first_zero" for
    the papers' ξ; see `correlation`.
    """
    scene = scene_of(scene, settings, seed=seed, warm_up=warm_up, steps=steps)
    if len(counts := sweep_values(scene.model, "n", sizes)) < 2:
        raise UserError("the test needs at least two different flock sizes")
    one_of("definition", definition, DEFINITIONS)
    measuring = {
        "first_step": first_measured(scene, first_step),
        "snapshots": snapshots,
        "definition": definition,
    }
    survey = Scaling(seed_range(scene.seed, seeds, len(counts)), scene, counts, quantity, definition)
    setups = [{"scene": essentials(scene, {"n": n}), **measuring} for n in counts]
    return survey.fly(scaling_run, setups, bench, progress, watch)
