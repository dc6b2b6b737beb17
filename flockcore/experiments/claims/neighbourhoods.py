"""Sakamoto and Takahashi's comparison of five models on a plane."""

from dataclasses import replace
from typing import Any

from ...base.chart import Chart, Series
from ...models.mti import PAPER_BOX
from ..estimates import estimate
from ..scaling import scale_free
from .protocols import speed_run
from .study import Findings, Paper, Study
from .verdicts import OURS, PRINTED, Claim, ClaimTarget, about

SIZES, MIXES = (30, 40, 60, 80, 100), (0.0, 0.25, 0.5, 0.75, 1.0)
# The paper gives no number, so a slope counts as scale-free from half the starlings' 0.35.
SCALE_FREE_SLOPE = 0.35 / 2
SPEED_STEPS = 200
_MODELS: dict[str, tuple[str, dict[str, Any]]] = {
    "MTI": ("mti-simple", {}),
    "Boids, metric": ("zonal-metric", {}),
    "Boids, topological": ("zonal-topological", {}),
    "LI": ("limited", {}),
    **{f"MTC, c = {mix:g}": ("mtc", {"mix": mix}) for mix in MIXES},
}

PAPER = Paper(
    "neighbourhoods", "Sakamoto and Takahashi", "Metric and Topological Neighborhoods in Flocking Models"
)


@PAPER.section("Only MTI is scale-free", cost=(70, 18))
def _slopes(study: Study) -> Findings:
    """30 to 100 birds in a box of 2,000, measured at step 2,000; frozen flocks give no ξ. The paper gives no number,
    so we call a slope scale-free from half the starlings' 0.35. Its radii and gain are unpublished and ours may
    differ: a failure here is a failure to reproduce, not a disproof. Where its text and equations disagree (zones in
    equations 2 to 4, the switch in 7), we fly only the text.
    """
    mixed = []
    for index, (label, (model, values)) in enumerate(_MODELS.items()):
        found = scale_free(
            model,
            SIZES,
            seeds=study.count(20, 5),
            snapshots=1,
            definition="first_zero",
            settings={**values, "box": PAPER_BOX},
            warm_up=2000,
            steps=0,
            **study.stage(index, len(_MODELS)),
        )
        target = (
            ClaimTarget("scale-free", low=SCALE_FREE_SLOPE)
            if model == "mti-simple"
            else ClaimTarget("not scale-free", high=SCALE_FREE_SLOPE)
        )
        yield Claim(f"{label}: slope of ξ against L", target, found.line().slope)
        if model == "mtc":
            mixed.append(found.line().slope)
        if values.get("mix", 0.5) == 0.5:
            yield replace(found.charts()[0], title=label)
    bound = (SCALE_FREE_SLOPE, "scale-free above")
    yield Chart("MTC", "Mix c", "Slope of ξ against L", [Series.of("", MIXES, mixed)], reference=bound)


@PAPER.section("Constant speed", cost=(2, 1))
def _speeds(study: Study) -> Findings:
    """Our models bring each velocity back to its length after a step. Equation 12, like 6 and 9, does not."""
    readings = {OURS: "mtc", PRINTED: "mtc-unscaled"}
    flown = study.run(
        {
            name: study.trials(speed_run, 8, 4, reading=rule, steps=SPEED_STEPS)
            for name, rule in readings.items()
        }
    )
    for reading, runs in flown.items():
        found = estimate(run["speed"] for run in runs)
        yield Claim(f"MTC: speed after {SPEED_STEPS} steps", about(4), found, reading)
