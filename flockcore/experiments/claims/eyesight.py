"""Li, Lim and Wang's eyesight model, which its authors describe but never ran."""

from ...base.chart import Chart, Series
from ...measures.catalogue import LOW_POLARISATION
from ...measures.events import WHOLE_SHARE
from ..estimates import estimate, estimates, share
from .protocols import eyesight_run
from .study import Findings, Paper, Study
from .verdicts import OURS, PRINTED, Claim, ClaimTarget, unit_value

SECONDS = 200

PAPER = Paper("eyesight", "Li, Lim and Wang", "Understanding Flocking Dynamics in Nature")


@PAPER.section("Behaviour", cost=(14, 4))
def _behaviour(study: Study) -> Findings:
    """The paper gives no parameters and no results, so these rows test what it says the model is for, with parameters
    that we chose because they flock. 40 birds fly for 200 s, and the second half is measured. We turn the printed
    factor 1 − exp(S − s) into 1 − exp(s − S), wrap the angle and cap the speed.
    """
    readings = {OURS: "eyesight", PRINTED: "eyesight-printed"}
    flown = study.run(
        {
            name: study.trials(eyesight_run, 20, 6, reading=rule, seconds=SECONDS)
            for name, rule in readings.items()
        }
    )
    for reading, runs in flown.items():
        found = share(run["ran_away"] for run in runs)
        yield Claim("Runs in which a speed passes twice the top speed", unit_value(0, "none"), found, reading)
    runs = flown[OURS]
    for name, text, target in (
        ("largest_share", "Share of birds in one flock", ClaimTarget("birds cohere", WHOLE_SHARE)),
        ("polarisation", "Polarisation", ClaimTarget("birds align", LOW_POLARISATION)),
    ):
        yield Claim(text, target, estimate(run.get(name) for run in runs))
    found = share(run.get("turning", 0) > 0 for run in runs)
    yield Claim("Runs in which settled birds still turn round", unit_value(1, "lonely birds turn"), found)
    course = estimates((run["course"] for run in runs if "course" in run), SECONDS)
    yield Chart(
        "A flock forms", "Time (s)", "Polarisation", [Series.of("", range(1, SECONDS + 1), course, 0, "line")]
    )
