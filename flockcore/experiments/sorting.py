"""Where birds with different weights come to sit: inside or out, in front or behind.

Makiguchi and Inoue ask this in section 11.3 of "Optimization of artificial flockings by means of
anisotropy measurements".
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..base.arrays import Floats, Ints, lengths, units
from ..base.chart import Chart
from ..base.errors import UserError
from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..base.provenance import Provenance, plain
from ..measures import groups
from ..models import Model
from ..models.makiguchi_inoue import bird_weights
from ..scenes.describing import scene_provenance
from ..scenes.library import scene_of
from ..scenes.scene import Scene
from ..scenes.scene_files import varied
from .estimates import Estimate, estimates, numbers
from .optimising import WEIGHTS
from .options import FirstStep, RunSteps, SceneSeed, Seeds, WarmUp
from .results import Survey, experiment
from .runner.trials import Bench, Outcome, seed_range
from .scene_runs import essentials, first_measured, flown

USUAL_SPREAD = 0.3
# The map's cells hold equal numbers of birds: slices along the line of flight, each cut into rings round it.
SLICES, RINGS = ("back", "", "middle", "", "front"), ("axis", "", "flank")
FEWEST_BIRDS = len(SLICES) * len(RINGS)
# For each direction, where the birds with more of a weight sit if its correlation is positive, and if negative.
DIRECTIONS = {"inside": ("inside", "outside"), "ahead": ("in front", "behind")}
# Several correlations are looked at together, so one counts only when chance would give it this seldom.
CHANCE = 0.005


def _ranks(values: Floats) -> Floats:
    """From 0 up to, but not reaching, 1."""
    return np.argsort(np.argsort(values)) / len(values)


def places(x: Floats, v: Floats) -> tuple[dict[str, Floats], Ints]:
    """Each bird's rank in every direction, and its cell of the map. Depth is by Mahalanobis distance."""
    centred, flight = x - x.mean(axis=0), units(v.mean(axis=0))
    along = centred @ flight
    outward = np.sum(centred @ np.linalg.pinv(np.cov(centred.T)) * centred, axis=1)
    aside = lengths(centred - along[:, None] * flight)
    ranks = {"inside": _ranks(-outward), "ahead": _ranks(along)}
    slices = (ranks["ahead"] * len(SLICES)).astype(np.int64)
    rings = np.zeros_like(slices)
    for members in (slices == index for index in range(len(SLICES))):
        rings[members] = _ranks(aside[members]) * len(RINGS)
    return ranks, rings * len(SLICES) + slices


def _frame_statistics(frame: Frame) -> dict[str, Floats]:
    """For each weight that varies: its rank correlation with each direction, and then its mean in each cell."""
    members = groups(frame.positions, frame.space.link).labels == 0
    if members.sum() < FEWEST_BIRDS:
        return {}
    ranks, cells = places(frame.positions[members], frame.velocities[members])
    found = {}
    for name, everyone in bird_weights(frame).items():
        if np.ptp(weights := everyone[members]):
            correlations = [np.corrcoef(_ranks(weights), ranks[way])[0, 1] for way in DIRECTIONS]
            found[name] = np.append(
                correlations, np.bincount(cells, weights) / np.bincount(cells) / weights.mean()
            )
    return found


def sorting_run(scene: dict[str, Any], seed: int, first_step: int) -> Outcome:
    seen = [_frame_statistics(frame) for frame in flown(scene, seed, first_step)[1]]
    names = dict.fromkeys(name for each in seen for name in each)
    return {
        "weights": {name: np.mean([each[name] for each in seen if name in each], axis=0) for name in names}
    }


@dataclass(frozen=True, repr=False)
class Sorting(Survey):
    scene: Scene
    first_step: int

    @property
    def weights(self) -> tuple[str, ...]:
        return WEIGHTS[self.scene.model]

    @property
    def spread(self) -> float:
        return self.scene.rule().values["weight_spread"]

    def _estimates(self, weight: str) -> list[Estimate]:
        # A bird keeps its weights and changes its place slowly, so only separate flights are independent.
        found = [run["weights"][weight] for run in self.runs if weight in run["weights"]]
        return estimates(found, len(DIRECTIONS) + FEWEST_BIRDS)

    def correlations(self, weight: str) -> dict[str, Estimate]:
        return dict(zip(DIRECTIONS, self._estimates(weight), strict=False))

    def cells(self, weight: str) -> list[Estimate]:
        """The weight's mean in each cell over its mean in the flock, ring by ring from the axis, back to front."""
        return self._estimates(weight)[len(DIRECTIONS) :]

    def findings(self, weight: str) -> list[str]:
        """Where birds with more of a weight sit, as far as chance cannot explain it."""
        from scipy.special import stdtrit  # slow to import

        return [
            DIRECTIONS[way][found.mean < 0]
            for way, found in self.correlations(weight).items()
            if abs(found.mean) > stdtrit(found.trials - 1, 1 - CHANCE / 2) * found.error
        ]

    def rows(self) -> list[dict[str, Any]]:
        cells = list(product(range(len(RINGS)), range(len(SLICES))))
        rows = [
            {"weight": weight, "ring": ring + 1, "slice": part + 1, **found.named("relative_mean")}
            for weight in self.weights
            for (ring, part), found in zip(cells, self.cells(weight), strict=True)
        ]
        return plain(rows)

    def flown(self) -> Provenance:
        return scene_provenance(self.scene, self.seeds)

    def facts(self) -> dict[str, Any]:
        weights = {}
        for weight in self.weights:
            weights[weight] = {"sits": self.findings(weight)}
            for way, found in self.correlations(weight).items():
                weights[weight] |= found.named(way)
        return {
            "model": self.scene.model,
            "weight_spread": self.spread,
            "from_step": self.first_step,
            "weights": weights,
        }

    def headline(self) -> str:
        opening = f"At a weight spread of {self.spread:g}, in {len(self.runs)} flights"
        if not any(run["weights"] for run in self.runs):
            return f"{opening}, no group of {FEWEST_BIRDS} birds with different weights stayed together."
        found = [
            f"birds with more {weight.replace('_', ' ')} sit {' and '.join(where)}"
            for weight in self.weights
            if (where := self.findings(weight))
        ]
        if not found:
            return f"{opening}, no weight sorts the birds by more than chance could."
        return f"{opening}, {'; '.join(found)}. Any other pattern could be chance."

    def charts(self) -> list[Chart]:
        return [
            Chart(
                f"{weight.replace('_', ' ').capitalize()}: {', '.join(self.findings(weight)) or 'could be chance'}",
                "Place along the line of flight",
                "Distance from the flock's axis",
                heat_label="Mean weight ÷ the flock's mean",
                heat=numbers(each.mean for each in self.cells(weight)).reshape(len(RINGS), -1),
                x_ticks=SLICES,
                y_ticks=RINGS,
            )
            for weight in self.weights
        ]


@experiment
def weight_sorting(
    scene: Scene | Model,
    *,
    seeds: Seeds = 16,
    seed: SceneSeed = None,
    settings: Values | None = None,
    warm_up: WarmUp = None,
    steps: RunSteps = None,
    first_step: FirstStep = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Sorting], None] | None = None,
) -> Sorting:
    """Give each bird its own weights, and map each weight's mean against where a bird sits in the flock.

    The scene must fly `metric` or `topological`. If its birds are alike, they get a `weight_spread` of 0.3.
    """
    scene = scene_of(scene, settings, seed=seed, warm_up=warm_up, steps=steps)
    if scene.model not in WEIGHTS:
        raise UserError(
            f"under {scene.model} all birds are alike: only {' and '.join(WEIGHTS)} have a weight_spread"
        )
    if (rule := scene.rule()).n < FEWEST_BIRDS:
        raise UserError(f"n = {rule.n} is too few: the map needs at least {FEWEST_BIRDS} birds")
    if not rule.values["weight_spread"]:
        scene = varied(scene, {"weight_spread": USUAL_SPREAD})
    first = first_measured(scene, first_step)
    survey = Sorting(seed_range(scene.seed, seeds), scene, first)
    return survey.fly(
        sorting_run, [{"scene": essentials(scene, {}), "first_step": first}], bench, progress, watch
    )
