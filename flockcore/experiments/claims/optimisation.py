"""Makiguchi and Inoue's second paper: its sections, its genetic algorithm and its controls."""

from dataclasses import replace

from ...base.files import part_of
from ..estimates import estimate, share
from ..genetic import Impossible
from ..optimising import Optimisation, optimise
from . import optimised_rules
from .curves import ISOTROPIC, gamma_chart
from .protocols import CLOUD_BORDERS, cloud_run
from .study import Findings, Paper, Section, Study
from .verdicts import UNIT_TOLERANCE, Claim, ClaimTarget, unit_value

SEARCHES = 3
SHOWN_RANKS = (1, 5, 10, 25)


def _searches(study: Study) -> Findings:
    found: list[Optimisation] = []
    for index in range(SEARCHES):
        try:
            found.append(
                optimise(seed=index + 1, bench=study.bench, progress=part_of(study.progress, index, SEARCHES))
            )
        except Impossible:
            continue  # It counts against the claims below.
    lost = [False] * (SEARCHES - len(found))
    yield Claim(
        "γ(1) of the winner, retested", unit_value(0.796, "0.795 to 0.797"), estimate(f.gamma for f in found)
    )
    safe = [each.retest is not None and not each.retest.collided for each in found]
    yield Claim(
        "Searches whose winner never collides in the retest", unit_value(1, "all"), share(safe + lost)
    )
    ordered = [
        each.weights["separation"] > each.weights["alignment"] > each.weights["cohesion"] for each in found
    ]
    yield Claim("Searches that end with J3 > J2 > J1", unit_value(1, "all"), share(ordered + lost))
    for each in found:
        yield replace(each.charts()[0], title=f"Seed {each.seed}: J = {tuple(each.weights.values())}")


def _borders(study: Study) -> Findings:
    counts = {"slab": (400, 100), "ellipsoid": (1000, 300)}
    clouds = study.run({shape: study.trials(cloud_run, *each, shape=shape) for shape, each in counts.items()})

    def claim(shape: str, direction: str, border: str, target: ClaimTarget, words: str) -> Claim:
        curves = [cloud[f"{direction} {border}"] for cloud in clouds[shape]]
        found = estimate(estimate(curve[n - 1] for n in SHOWN_RANKS).mean for curve in curves)
        return Claim(f"{shape.capitalize()}, {words}", target, found, f"border: {border}")

    true = unit_value(ISOTROPIC, "1/3")
    high = ClaimTarget("above 1/3", low=true.high)
    low = ClaimTarget("below 1/3", high=ISOTROPIC - UNIT_TOLERANCE)
    yield claim("slab", "random", "all", true, "flying a random way: no bias")
    for shape, direction, biased in (
        ("slab", "short", high),
        ("slab", "long", low),
        ("ellipsoid", "long", low),
    ):
        words = f"flying along its {direction} axis"
        yield claim(shape, direction, "all", biased, f"{words}: the border biases γ")
        for border in ("focal", "cut"):
            yield claim(shape, direction, border, true, f"{words}: the sphere removes the bias")
        curves = {
            border: [cloud[f"{direction} {border}"] for cloud in clouds[shape]] for border in CLOUD_BORDERS
        }
        yield gamma_chart(f"{shape.capitalize()}, {direction} axis", curves)


PAPER = Paper(
    "optimisation",
    "Makiguchi and Inoue",
    "Optimization of artificial flockings by means of anisotropy measurements",
    (
        Section(
            "One rule at a time",
            "100 birds under metric start with random headings, warm up for 1,000 steps and are measured every 20 of "
            "the next 1,600. Collisions are sought on every measured step. Here γ uses all birds. "
            "Under cohesion alone the flock often comes to rest as a whole, and then has no γ.",
            optimised_rules.single_rules,
            (110, 17),
        ),
        Section(
            "The separation weight",
            "From here on γ takes its directions from birds inside the flock's inscribed sphere (the focal border), "
            "and leaves out runs that broke up. Collisions vanish where at most 5% of runs have one from there on.",
            optimised_rules.separation_sweep,
            (70, 14),
        ),
        Section(
            "The optimised weights",
            "Our cohesion is a unit vector, as the text says, where equation 13 leaves it raw. Our γ uses the "
            "directions to neighbours, where the line after equation 19 writes differences of velocity. "
            "g(r) rises where it first reaches a tenth of its highest value within 3 m, and the rise ends at nine "
            "tenths.",
            optimised_rules.optimised_weights,
            (55, 12),
        ),
        Section(
            "The genetic algorithm",
            "Three searches at the paper's settings, from a common start heading; with random headings a chance "
            "break-up deletes good weights. Each winner is retested on 40 fresh seeds.",
            _searches,
            (700, 0),
        ),
        Section(
            "The topological model",
            "The paper gives only the order of its weights, J2 > J3 > J4 > J1, so these three sets are ours. We draw "
            "r0 anew for each bird, neighbour and step, where equation 33 shows one for each bird; and we steer to "
            "mean positions, where equations 27 and 30 divide a sum of positions by its length.",
            optimised_rules.topological,
            (60, 13),
        ),
        Section(
            "The border controls",
            "Random points have no structure, so the true γ is 1/3. The slab is 7:3:1 with 1,200 points; the "
            "ellipsoid has 100, and its ratio of 2:1:1 is ours. Each value is the mean of γ(n) at n = 1, 5, 10 and 25.",
            _borders,
            (20, 5),
        ),
    ),
)
