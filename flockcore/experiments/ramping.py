"""MTI's threshold lowered and raised again, as Niizato and Gunji do it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ..base.arrays import lengths
from ..base.chart import Chart, Series
from ..base.errors import UserError
from ..base.files import Progress, no_progress
from ..base.parameters import Values
from ..base.provenance import Provenance, plain
from ..flights.flock import Flock
from ..measures import groups
from ..measures.bursts import ReleaseFinder
from ..measures.catalogue import MEASURES, take_readings
from ..measures.measured_frame import Options
from ..measures.sampling import take_sample
from ..models.mti import Mti
from ..scenes.describing import rule_provenance
from .estimates import Estimate, estimate, estimates, numbers
from .options import Option, Seed, Seeds
from .results import Survey, experiment
from .runner.trials import Bench, Outcome, seed_range

RESPONSES = ("fluctuation_degree", "topological_share", "switching_rate")
# The onset is the first level of the way down at which more than this share is topological.
ONSET_SHARE = 0.05
CHECK_EVERY, LONGEST_WAIT, SETTLING = 100, 6000, 1000
READ_EVERY, SAMPLE_EVERY = 5, 10


def fly_until_formed(flock: Flock, limit: int) -> bool:
    """Fly until three checks in a row find 95% of the birds in one group, with a polarisation above 0.9."""
    streak = 0
    while streak < 3 and flock.birds.steps < limit:
        flock.step(CHECK_EVERY)
        sample = take_sample(flock.frame())
        streak = streak + 1 if sample.largest >= 0.95 and sample.polarisation > 0.9 else 0
    return streak == 3


def _gyration(flock: Flock) -> float:
    found = groups(flock.birds.x, flock.rule.link, flock.rule.space.box)
    members = found.positions[found.labels == 0]
    return math.sqrt(np.mean(lengths(members - members.mean(axis=0)) ** 2))


def ramp_run(n: int, values: dict[str, Any], seed: int, thresholds: list[float], hold: int) -> Outcome:
    """For each level: the mean responses, the explosions, and the largest group's final radius of gyration."""
    flock = Flock.started(Mti(n, values | {"threshold": thresholds[0]}), seed, 1)
    formed = fly_until_formed(flock, LONGEST_WAIT)
    flock.step(SETTLING)
    releases, levels = ReleaseFinder(), []
    for threshold in thresholds:
        flock.set({"threshold": threshold})
        readings, explosions = [], 0
        for _ in range(hold // READ_EVERY):
            flock.step(READ_EVERY)
            frame = flock.frame(flock.birds.steps)
            readings.append(take_readings(frame, RESPONSES, Options()))
            if frame.step % SAMPLE_EVERY == 0:
                explosions += releases.see(take_sample(frame)) > 0
        means = {name: numbers(reading[name] for reading in readings).mean() for name in RESPONSES}
        levels.append({**means, "explosions": explosions, "gyration": _gyration(flock)})
    return {"formed": formed, **{name: [level[name] for level in levels] for name in levels[0]}}


@dataclass(frozen=True, repr=False)
class Ramp(Survey):
    settings: dict[str, Any]
    thresholds: list[float]  # down to 0, and up again

    @property
    def bottom(self) -> int:
        """The level at which the threshold is 0."""
        return len(self.thresholds) // 2

    @property
    def legs(self) -> dict[str, slice]:
        """The levels of each way; both hold the bottom."""
        return {"down": slice(self.bottom + 1), "up": slice(self.bottom, None)}

    def onset_level(self, run: Outcome) -> int | None:
        shares = run["topological_share"][self.legs["down"]]
        return next((level for level, share in enumerate(shares) if share > ONSET_SHARE), None)

    @property
    def onset(self) -> Estimate:
        """The threshold at which birds first turn topological on the way down."""
        levels = [self.onset_level(run) for run in self.runs]
        return estimate(self.thresholds[level] for level in levels if level is not None)

    def largest_jump(self, run: Outcome, leg: str) -> float:
        """The greatest change of the fluctuation degree from one level to the next."""
        return float(np.abs(np.diff(run["fluctuation_degree"][self.legs[leg]])).max())

    def exploded(self, run: Outcome, leg: str) -> bool:
        return any(run["explosions"][self.legs[leg]][1:])

    def explosions(self) -> dict[str, int]:
        """How many runs exploded on each way."""
        return {leg: sum(self.exploded(run, leg) for run in self.runs) for leg in self.legs}

    def response(self, name: str) -> list[Estimate]:
        return estimates((run[name] for run in self.runs), len(self.thresholds))

    def rows(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            {"direction": "down" if level <= self.bottom else "up", "threshold": threshold}
            for level, threshold in enumerate(self.thresholds)
        ]
        for name in RESPONSES:
            for row, found in zip(rows, self.response(name), strict=True):
                row |= found.named(name)
        return plain(rows)

    def flown(self) -> Provenance:
        return rule_provenance(Mti.with_settings(self.settings), self.seeds)

    def facts(self) -> dict[str, Any]:
        jumps = {leg: estimate(self.largest_jump(run, leg) for run in self.runs).mean for leg in self.legs}
        return {
            "settings": self.settings,
            "formed": sum(run["formed"] for run in self.runs),
            **self.onset.named("onset"),
            "largest_jump": jumps,
            "exploded": self.explosions(),
        }

    def headline(self) -> str:
        down, up = self.explosions().values()
        onset = f"first turn topological at threshold {self.onset}" if self.onset.trials else "stay metric"
        unformed = sum(not run["formed"] for run in self.runs)
        return (
            f"Going down, birds {onset}. Of {len(self.runs)} runs, {down} exploded going down and {up} going up."
            + (f" In {unformed}, no single flock had formed when the ramp began." if unformed else "")
        )

    def charts(self) -> list[Chart]:
        charts = []
        for name in RESPONSES:
            found, measure = self.response(name), MEASURES[name]
            series = [
                Series.of(f"going {leg}", self.thresholds[levels], found[levels], colour, "line")
                for colour, (leg, levels) in enumerate(self.legs.items())
            ]
            title = measure.title
            charts.append(Chart(title, "Threshold θ (rad)", measure.unit, series, y_name=title))
        return charts


@experiment
def threshold_ramp(
    *,
    seeds: Seeds = 8,
    seed: Seed = 1,
    top: Annotated[
        float, Option("Top", "The first and last threshold, in radians.", (0.001, math.pi / 2))
    ] = 1.0,
    levels: Annotated[int, Option("Levels", "Equal moves from the top to 0.", (1, 10_000))] = 100,
    hold: Annotated[int, Option("Hold", "Steps at each level, a multiple of 10.", (10, 10**6))] = 100,
    settings: Values | None = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Ramp], None] | None = None,
) -> Ramp:
    """Let an MTI flock form at the threshold `top`, lower the threshold to 0, and raise it again.

    The table has each level's fluctuation degree, topological share and switching rate, sampled every five
    steps. The JSON adds the `onset`, which is the first threshold on the way down with over 5% of birds
    topological, and for each direction the runs that `exploded` and the `largest_jump` of the fluctuation
    degree.
    """
    settings = settings or {}
    if "threshold" in settings:
        raise UserError("threshold cannot be set: the ramp moves it, from its top to 0 and back")
    rule = Mti.with_settings(settings)
    values = {name: rule.values[name] for name in settings if name != "n"}
    thresholds = [min(round(top * abs(level) / levels, 10), top) for level in range(-levels, levels + 1)]
    survey = Ramp(seed_range(seed, seeds), {"n": rule.n, **values}, thresholds)
    if hold % SAMPLE_EVERY:
        raise UserError(f"hold = {hold} is not allowed: it must be a multiple of {SAMPLE_EVERY}")
    setup = {"n": rule.n, "values": values, "thresholds": thresholds, "hold": hold}
    return survey.fly(ramp_run, [setup], bench, progress, watch)
