"""Niizato and Gunji's metric-topological interaction."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.chart import Chart, Series
from ...models.mti import PAPER_BOX
from ..estimates import estimate, estimates, jackknife, share
from ..ramping import ONSET_SHARE, Ramp, threshold_ramp
from ..runner.trials import Outcome
from ..scaling import scale_free
from .curves import of_mean_curve
from .protocols import MTI_WARM_UP, steady_run
from .study import Findings, Paper, Study
from .verdicts import OURS, PRINTED, Claim, ClaimTarget, about, unit_value

_READINGS: dict[str, dict[str, Any]] = {OURS: {}, PRINTED: {"combine": "mean", "update": "together"}}
SIZES = (100, 200, 300)
# The paper's slope, and its ξ for 200 birds.
_SCALING = {"velocity": (0.36, 370), "speed": (0.35, 320)}

PAPER = Paper(
    "mti",
    "Niizato and Gunji",
    "Fluctuation-Driven Flocking Movement in Three Dimensions and Scale-Free Correlation",
)


def _side_by_side(findings: list[list[Claim]]) -> Iterator[Claim]:
    """Each claim under our reading, and then as printed."""
    for claims in zip(*findings, strict=True):
        for claim, reading in zip(claims, _READINGS, strict=True):
            yield replace(claim, reading=reading)


def _steady_claims(runs: list[Outcome]) -> list[Claim]:
    centres, histograms = runs[0]["histogram"]["x"], [run["histogram"]["y"] for run in runs]
    soon = ClaimTarget("within its runs of 4,000 steps", high=4000)
    formed_at = estimate(run["formed_at"] or MTI_WARM_UP for run in runs)
    commonest = of_mean_curve(lambda y: centres[np.argmax(y)], histograms)
    return [
        Claim("Step at which one flock has formed", soon, formed_at),
        Claim(
            "Share of birds that switch in a step", about(0.11), estimate(run["switching"] for run in runs)
        ),
        Claim("Mean nearest distance", about(85), estimate(run["nearest_distance"] for run in runs)),
        Claim("Commonest nearest distance", about(80), commonest),
        Claim("Largest turn in 10 steps (rad)", about(0.25), estimate(run["largest_turn"] for run in runs)),
    ]


@PAPER.section("The steady flock", cost=(50, 10))
def _steady(study: Study) -> Findings:
    """Our model adds neighbours up and moves birds one after another, a reading chosen because it fits the published
    numbers; the printed equations average them and move all together. Both readings keep headings at unit length. 100
    birds fly at threshold 0.05 for 12,000 steps, and 4,000 more are measured. A flock that has not formed by step
    12,000 counts as forming then.
    """
    flown = study.run(
        {name: study.trials(steady_run, 20, 4, values=each) for name, each in _READINGS.items()}
    )
    yield from _side_by_side([_steady_claims(runs) for runs in flown.values()])
    series = []
    for colour, (reading, runs) in enumerate(flown.items()):
        centres = runs[0]["histogram"]["x"]
        shares = estimates((run["histogram"]["y"] for run in runs), len(centres))
        series.append(Series.of(reading, centres, shares, colour, "line"))
    yield Chart("Distance to the nearest neighbour", "Distance (the paper's units)", "Share of birds", series)


@PAPER.section("Scale-free correlation", cost=(110, 24))
def _scaling(study: Study) -> Findings:
    """100, 200 and 300 birds in the paper's box, with ten snapshots 200 steps apart after 12,000 steps. As in the
    paper, ξ is the first zero of C(r). Slopes are least squares with an intercept.
    """
    findings, charts = [], []
    for index, (reading, values) in enumerate(_READINGS.items()):
        found = scale_free(
            "mti",
            SIZES,
            seeds=study.count(15, 3) if reading == OURS else study.count(8, 2),
            snapshots=10,
            definition="first_zero",
            settings={**values, "box": PAPER_BOX},
            warm_up=MTI_WARM_UP,
            steps=1800,
            first_step=0,
            **study.stage(index, len(_READINGS)),
        )
        claims = []
        for quantity, (slope, length) in _SCALING.items():
            scaling = replace(found, quantity=quantity)
            runs = zip(scaling.runs, scaling.pairs(), strict=True)
            lengths = estimate(estimate(pairs[:, 1]).mean for run, pairs in runs if run["n"] == 200)
            claims += [
                Claim(f"Slope of ξ against L, {quantity}", about(slope), scaling.line().slope),
                Claim(f"ξ of 200 birds, {quantity}", about(length), lengths),
            ]
            charts.append(replace(scaling.charts()[0], title=f"Correlation of {quantity}, {reading}"))
        findings.append(claims)
    yield from _side_by_side(findings)
    yield from charts


def _ramp_claims(ramp: Ramp) -> list[Claim]:
    runs, bottom = ramp.runs, ramp.bottom
    onsets = [(run, level) for run in runs if (level := ramp.onset_level(run)) is not None]
    calm = [max(run["topological_share"][: ramp.thresholds.index(0.15) + 1]) <= ONSET_SHARE for run in runs]
    shares = [max(run["topological_share"][level : level + 2]) for run, level in onsets]
    growth = [
        max(run["gyration"][level : level + 3]) / run["gyration"][level - 1] for run, level in onsets if level
    ]
    jumps = [(ramp.largest_jump(run, "down"), ramp.largest_jump(run, "up")) for run in runs]
    jump_ratio = jackknife(lambda some: np.divide(*np.mean(some, axis=0)), jumps)
    exploded, degrees = share(ramp.exploded(run, "up") for run in runs), ramp.response("fluctuation_degree")
    spreads = ClaimTarget("it spreads", about(1).high)
    return [
        Claim("Threshold of the onset, going down", about(0.1), ramp.onset),
        Claim("Runs all metric down to 0.15", ClaimTarget("its one run, so most", 0.5), share(calm)),
        Claim("Topological share at the onset", unit_value(0.7), estimate(shares)),
        Claim("Growth of the radius of gyration at the onset", spreads, estimate(growth)),
        Claim("Runs that explode going up", unit_value(0, "none"), exploded),
        Claim("Largest jump of the fluctuation degree, down over up", about(3.5), jump_ratio),
        Claim("Fluctuation degree at the end of the way up", about(0.08), degrees[-1]),
        Claim("Fluctuation degree at threshold 0", about(0.0002), degrees[bottom]),
        Claim("Fluctuation degree at threshold 0.01, going up", about(0.0036), degrees[bottom + 1]),
    ]


@PAPER.section("The threshold ramp", cost=(140, 22))
def _ramps(study: Study) -> Findings:
    """Once a flock has formed, the threshold goes from 1 to 0 and back by 0.01 every 100 steps. The onset is the
    first level with over 5% of birds topological. The paper's values come from a single run.
    """
    ramps = [
        threshold_ramp(
            seeds=study.count(40, 5) if reading == OURS else study.count(12, 3),
            settings=values,
            **study.stage(index, len(_READINGS)),
        )
        for index, (reading, values) in enumerate(_READINGS.items())
    ]
    yield from _side_by_side([_ramp_claims(ramp) for ramp in ramps])
    yield from ramps[0].charts()
