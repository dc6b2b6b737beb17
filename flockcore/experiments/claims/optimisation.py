"""Makiguchi and Inoue's second paper: its metric and topological models, its genetic algorithm and its controls."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.chart import Chart, Series
from ..estimates import estimate, estimates, numbers, share
from ..genetic import Impossible
from ..optimising import WEIGHTS, Optimisation, optimise
from ..runner.trials import Outcome, Trial
from .curves import ISOTROPIC, by_rank, first_rank, gamma_chart, last_rank_of_first_run, of_mean_curve
from .protocols import CLOUD_BORDERS, SHELL, SHELLS, cloud_run, weights_run
from .study import Findings, Paper, Study
from .verdicts import (
    OURS,
    PRINTED,
    RELATIVE_TOLERANCE,
    UNIT_TOLERANCE,
    Claim,
    ClaimTarget,
    about,
    rank,
    unit_value,
    within,
)

Weights = tuple[float, ...]

ORDERS, SEARCHES = 15, 3
SHOWN_RANKS = (1, 5, 10, 25)
GRID, GRID_STEP = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0), 0.2
# γ(1), and the share of runs with a collision.
_SINGLE_RULES = {(1, 0, 0): (0.332, 1.0), (0, 1, 0): (0.319, 0.1793), (0, 0, 1): (0.347, 0.0)}
_OPTIMA = {(0.27, 0.64, 1): 0.795, (0.234, 0.699, 1): 0.797, (0.19, 0.895, 1): 0.797}
_TOPOLOGICAL = ((0.05, 1, 0.8, 0.1), (0.01, 1, 0.95, 0.15), (0.01, 1, 0.65, 0.12))
_RADII = SHELL * (np.arange(SHELLS) + 0.5)

PAPER = Paper(
    "optimisation",
    "Makiguchi and Inoue",
    "Optimization of artificial flockings by means of anisotropy measurements",
)


def _trials(
    study: Study,
    counts: tuple[int, int],
    reading: str,
    weights: Weights,
    packing: bool = False,
    **orders: int,
) -> list[Trial]:
    values = {**dict(zip(WEIGHTS["topological"], weights, strict=False)), "headings": "random"}
    return study.trials(weights_run, *counts, reading=reading, values=values, orders=orders, packing=packing)


def _whole(runs: list[Outcome], name: str) -> list[Any]:
    return [run[name] for run in runs if not run["broke_up"]]


def _first(runs: list[Outcome], border: str = "focal") -> list[Any]:
    return [curve[0] for curve in _whole(runs, border)]


def _collisions(name: str, expected: float, runs: list[Outcome], reading: str = OURS) -> Claim:
    found = share(run["collided"] for run in runs)
    return Claim(f"{name}: runs with a collision", unit_value(expected), found, reading)


@PAPER.section("One rule at a time", cost=(110, 17))
def single_rules(study: Study) -> Findings:
    """100 birds under metric start with random headings, warm up for 1,000 steps and are measured every 20 of the
    next 1,600. Collisions are sought on every measured step. Here γ uses all birds. Under cohesion alone the flock
    often comes to rest as a whole, and then has no γ.
    """
    flown = study.run(
        {weights: _trials(study, (400, 60), "metric", weights, all=1) for weights in _SINGLE_RULES}
    )
    for weights, (gamma, collided) in _SINGLE_RULES.items():
        found = estimate(run["all"][0] for run in flown[weights])
        yield Claim(f"J = {weights}: γ(1)", unit_value(gamma), found)
        yield _collisions(f"J = {weights}", collided, flown[weights])


@PAPER.section("The separation weight", cost=(70, 14))
def separation_sweep(study: Study) -> Findings:
    """From here on γ takes its directions from birds inside the flock's inscribed sphere (the focal border), and
    leaves out runs that broke up. Collisions vanish where at most 5% of runs have one from there on.
    """
    flown = study.run({j3: _trials(study, (60, 12), "metric", (1, 5, j3), focal=1, all=1) for j3 in GRID})
    by_seed = list(zip(*flown.values(), strict=True))
    gammas = [[None if run["broke_up"] else run["focal"][0] for run in runs] for runs in by_seed]
    hits = [[run["collided"] for run in runs] for runs in by_seed]

    def peak(curve: Floats) -> float:
        return GRID[np.nanargmax(curve)] if np.isfinite(curve).any() else np.nan

    def safe_from(curve: Floats) -> float:
        return next((j3 for index, j3 in enumerate(GRID) if curve[index:].max() <= UNIT_TOLERANCE), np.nan)

    yield Claim("J = (1, 5, J3): J3 of the highest γ(1)", within(1.2, GRID_STEP), of_mean_curve(peak, gammas))
    yield Claim("J = (1, 5, 1.2): γ(1)", unit_value(0.7), estimate(_first(flown[1.2])))
    yield Claim("J3 from which collisions vanish", within(1.4, GRID_STEP), of_mean_curve(safe_from, hits))
    for border, reading in (("focal", OURS), ("all", "all birds")):
        found = estimate(_first(flown[1.4], border))
        yield Claim("J = (1, 5, 1.4): γ(1)", unit_value(0.7, "about 0.7"), found, reading)
    series = [
        Series.of("γ(1)", GRID, estimates(gammas, len(GRID))),
        Series.of("runs with a collision", GRID, estimates(hits, len(GRID)), 1),
    ]
    yield Chart("J = (1, 5, J3)", "Separation J3", "γ(1), or share of runs", series)


def _rise(curve: Floats, height: float = 0.1) -> float:
    """Where g(r) first reaches a share of its peak."""
    return _RADII[np.argmax(curve >= height * curve.max())]


def _rise_claims(name: str, runs: list[Outcome], place: float, shape: ClaimTarget) -> Findings:
    curves = _whole(runs, "g")
    yield Claim(f"{name}: r at which g(r) rises (m)", about(place), of_mean_curve(_rise, curves))
    width = of_mean_curve(lambda curve: _rise(curve, 0.9) / _rise(curve) - 1, curves)
    yield Claim(f"{name}: width of that rise, as a share of r", shape, width)


def _packing_charts(title: str, runs: list[Outcome]) -> Findings:
    cubes = (numbers(_whole(runs, "distances")) ** 3).tolist()
    yield Chart(title, "Neighbour n", "Distance cubed (m³)", [by_rank("", cubes)], whole_x=True)
    density = Series.of("", _RADII, estimates(_whole(runs, "g"), SHELLS), style="line")
    yield Chart(title, "Distance r (m)", "g(r) (1/m³)", [density])


def _flat_until(distances: Floats) -> float:
    return last_rank_of_first_run(distances**3 <= (1 + RELATIVE_TOLERANCE) * distances[0] ** 3)


@PAPER.section("The optimised weights", cost=(55, 12))
def optimised_weights(study: Study) -> Findings:
    """Our cohesion is a unit vector, as the text says, where equation 13 leaves it raw. Our γ uses the directions to
    neighbours, where the line after equation 19 writes differences of velocity. g(r) rises where it first reaches a
    tenth of its highest value within 3 m, and the rise ends at nine tenths.
    """
    *_, last = _OPTIMA
    batches: dict[Any, list[Trial]] = {
        weights: _trials(study, (60, 12), "metric", weights, focal=ORDERS, packing=weights == last)
        for weights in _OPTIMA
    }
    batches["raw"] = _trials(study, (16, 4), "metric-raw-cohesion", last, focal=1)
    batches["velocities"] = _trials(study, (16, 4), "metric", last, velocities=1)
    flown = study.run(batches)
    for weights, gamma in _OPTIMA.items():
        yield Claim(f"J = {weights}: γ(1)", unit_value(gamma), estimate(_first(flown[weights])))
        yield _collisions(f"J = {weights}", 0, flown[weights])
    name, target, runs = f"J = {last}", unit_value(_OPTIMA[last]), flown[last]
    yield Claim(f"{name}: γ(1)", target, estimate(_first(flown["raw"])), f"{PRINTED}: raw cohesion")
    found = estimate(run["velocities"][0] for run in flown["velocities"])
    yield Claim(f"{name}: γ(1)", target, found, f"{PRINTED}: u from velocities")
    curves = _whole(runs, "focal")
    found = of_mean_curve(lambda curve: first_rank(curve < ISOTROPIC), curves)
    yield Claim(f"{name}: first n of the dip below 1/3", rank(7), found)
    found = of_mean_curve(lambda curve: last_rank_of_first_run(curve < ISOTROPIC), curves)
    yield Claim(f"{name}: last n of the dip below 1/3", rank(14), found)
    found = of_mean_curve(_flat_until, _whole(runs, "distances"))
    yield Claim(f"{name}: last n with distance³ within 20% of the first", rank(9, "8 to 10"), found)
    yield from _rise_claims(name, runs, 1.09, ClaimTarget("a sudden step", high=RELATIVE_TOLERANCE))
    yield gamma_chart("The optimised weights", {str(each): _whole(flown[each], "focal") for each in _OPTIMA})
    yield from _packing_charts(name, runs)


@PAPER.section("The genetic algorithm", cost=(700, 0))
def _searches(study: Study) -> Findings:
    """Three searches at the paper's settings, from a common start heading; with random headings a chance break-up
    deletes good weights. Each winner is retested on 40 fresh seeds.
    """
    found: list[Optimisation] = []
    for index in range(SEARCHES):
        with suppress(Impossible):  # It counts against the claims below.
            found.append(optimise(seed=index + 1, **study.stage(index, SEARCHES)))
    lost = [False] * (SEARCHES - len(found))
    gammas, always = estimate(each.gamma for each in found), unit_value(1, "all")
    yield Claim("γ(1) of the winner, retested", unit_value(0.796, "0.795 to 0.797"), gammas)
    safe = [each.retest is not None and not each.retest.collided for each in found]
    yield Claim("Searches whose winner never collides in the retest", always, share(safe + lost))
    weights = [each.weights for each in found]
    ordered = [each["separation"] > each["alignment"] > each["cohesion"] for each in weights]
    yield Claim("Searches that end with J3 > J2 > J1", always, share(ordered + lost))
    for each in found:
        yield replace(each.charts()[0], title=f"Seed {each.seed}: J = {tuple(each.weights.values())}")


@PAPER.section("The topological model", cost=(60, 13))
def topological(study: Study) -> Findings:
    """The paper gives only the order of its weights, J2 > J3 > J4 > J1, so these three sets are ours. We draw r0 anew
    for each bird, neighbour and step, where equation 33 shows one for each bird; and we steer to mean positions,
    where equations 27 and 30 divide a sum of positions by its length.
    """
    default = _TOPOLOGICAL[0]
    printed = {"one r0 a bird": "topological-one-radius", "equations 27, 30": "topological-unit-centres"}
    flown = study.run(
        {
            (each, OURS): _trials(study, (40, 8), "topological", each, focal=ORDERS, packing=True)
            for each in _TOPOLOGICAL
        }
        | {
            (default, f"{PRINTED}: {label}"): _trials(study, (12, 3), reading, default, focal=ORDERS)
            for label, reading in printed.items()
        }
    )
    anisotropic = ClaimTarget("above 1/3, below the starlings' 0.8", ISOTROPIC + UNIT_TOLERANCE, 0.8)
    for (weights, reading), runs in flown.items():
        name, curves = f"J = {weights}", [run["focal"] for run in runs]
        yield Claim(f"{name}: γ(1)", anisotropic, estimate(curve[0] for curve in curves), reading)
        no_dip = ClaimTarget("no dip below 1/3", ISOTROPIC - UNIT_TOLERANCE)
        found = of_mean_curve(lambda curve: curve[6:14].mean(), curves)
        yield Claim(f"{name}: mean γ(n) of n = 7 to 14", no_dip, found, reading)
        yield _collisions(name, 0, runs, reading)
        if reading == OURS:
            yield from _rise_claims(name, runs, 0.4, ClaimTarget("gradual", low=RELATIVE_TOLERANCE))
    runs = flown[default, OURS]
    found = of_mean_curve(lambda curve: (curve[5] / curve[0]) ** 3, _whole(runs, "distances"))
    growing = ClaimTarget("grows with n", 1 + RELATIVE_TOLERANCE)
    yield Claim(f"J = {default}: distance³ of n = 6 over that of n = 1", growing, found)
    yield gamma_chart("Topological", {str(each): _whole(flown[each, OURS], "focal") for each in _TOPOLOGICAL})
    yield from _packing_charts(f"J = {default}", runs)


@PAPER.section("The border controls", cost=(20, 5))
def _borders(study: Study) -> Findings:
    """Random points have no structure, so the true γ is 1/3. The slab is 7:3:1 with 1,200 points; the ellipsoid has
    100, and its ratio of 2:1:1 is ours. Each value is the mean of γ(n) at n = 1, 5, 10 and 25.
    """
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
