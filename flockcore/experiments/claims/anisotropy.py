"""Makiguchi and Inoue's first paper: five cases of Boids."""

from typing import Any

from ..estimates import estimate, share
from .curves import ISOTROPIC, first_rank, gamma_chart, of_mean_curve
from .protocols import boids_run
from .study import Findings, Paper, Study
from .verdicts import OURS, PRINTED, Claim, about, rank, unit_value

ORDERS = 12
_RAW = "raw vectors"
# Weights P0 to P3, the rule that flies them, and the reading that this stands for.
_FLOWN: dict[int, list[tuple[tuple[float, ...], str, str]]] = {
    1: [((1, 0, 0, 1), "boids", OURS)],
    2: [((0, 0, 1, 1), "boids", OURS)],
    3: [((0, 1, 1, 1), "boids", OURS)],
    4: [
        ((1, 5, 1.5, 1), "boids", OURS),
        ((1, 5, 1.5, 1), "boids-l1", f"{PRINTED}: L1 norm"),
        ((1, 5, 1.5, 1), "boids-raw", f"{PRINTED}: {_RAW}"),
    ],
    5: [
        ((1, 5.5, 0.88, 14.6), "boids", f"{OURS}, weights fitted"),
        ((1, 4, 0.3, 0.6), "boids", f"{OURS}, weights fitted"),
        ((1, 29, 0.55, 0.2), "boids-raw", f"{_RAW}, weights fitted"),
    ],
}
# γ(1) and the number of crashes.
_PUBLISHED = {1: (0.333, 2092), 2: (0.315, 0), 3: (0.300, 0), 4: (0.744, 0), 5: (0.931, 571)}

PAPER = Paper(
    "anisotropy", "Makiguchi and Inoue", "Numerical study on the emergence of anisotropy in artificial flocks"
)


def _values(weights: tuple[float, ...]) -> dict[str, Any]:
    names = ("cohesion", "alignment", "separation", "inertia")
    return {**dict(zip(names, weights, strict=True)), "headings": "random"}


@PAPER.section("The five cases", cost=(130, 28))
def _cases(study: Study) -> Findings:
    """100 birds under boids fly until their speeds settle; the next 80 steps are measured, over all birds. Our model
    makes the three pulls unit vectors and uses the Euclidean norm, where equation 4 has raw vectors and an L1 norm. A
    crash is a bird with a neighbour closer than 0.5, a distance chosen to match Case 1, so that count is no
    independent test. Case 5's weights are unpublished: the three sets here were found by searching for its numbers,
    so a match there is a fit and not a reproduction.
    """
    flown = study.run(
        {
            (case, weights, rule, reading): study.trials(
                boids_run,
                *((400, 80) if rule == "boids" else (60, 12)),
                reading=rule,
                values=_values(weights),
                orders=ORDERS if case == 4 else 1,
            )
            for case, variants in _FLOWN.items()
            for weights, rule, reading in variants
        }
    )
    curves = {}
    for (case, weights, _, reading), runs in flown.items():
        name, (gamma, crashes) = f"Case {case}, P = {weights}", _PUBLISHED[case]
        yield Claim(f"{name}: γ(1)", unit_value(gamma), estimate(run["gamma"][0] for run in runs), reading)
        counts = [run["crashes"] for run in runs]
        if crashes:
            yield Claim(f"{name}: crashes", about(crashes), estimate(counts), reading)
        else:
            yield Claim(f"{name}: runs with a crash", unit_value(0), share(map(bool, counts)), reading)
        if case == 4:
            curves[reading] = [run["gamma"] for run in runs]
    yield Claim(
        "Case 4: first n at which γ(n) falls to 1/3",
        rank(6, "about 6"),
        of_mean_curve(lambda curve: first_rank(curve <= ISOTROPIC), curves[OURS]),
    )
    yield Claim(
        "Case 4: γ(n) then stays level, mean of n = 6 to 8",
        unit_value(ISOTROPIC, "1/3"),
        of_mean_curve(lambda curve: curve[5:8].mean(), curves[OURS]),
    )
    yield gamma_chart("Case 4", curves)
