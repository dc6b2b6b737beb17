"""The metric and topological models of Makiguchi and Inoue's second paper."""

from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.chart import Chart, Series
from ..estimates import estimate, estimates, numbers, share
from ..makiguchi_inoue_runs import STEPS, WARM_UP
from ..optimising import WEIGHTS
from ..runner.trials import Outcome, Trial
from .curves import ISOTROPIC, by_rank, first_rank, gamma_chart, last_rank_of_first_run, of_mean_curve
from .protocols import SHELL, SHELLS, velocity_gamma_run, weights_run
from .study import Findings, Study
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

ORDERS = 15
GRID, GRID_STEP = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0), 0.2
# γ(1), and the share of runs with a collision.
_SINGLE_RULES = {(1, 0, 0): (0.332, 1.0), (0, 1, 0): (0.319, 0.1793), (0, 0, 1): (0.347, 0.0)}
_OPTIMA = {(0.27, 0.64, 1): 0.795, (0.234, 0.699, 1): 0.797, (0.19, 0.895, 1): 0.797}
_TOPOLOGICAL = ((0.05, 1, 0.8, 0.1), (0.01, 1, 0.95, 0.15), (0.01, 1, 0.65, 0.12))
_RADII = SHELL * (np.arange(SHELLS) + 0.5)


def _values(weights: Weights) -> dict[str, Any]:
    return {**dict(zip(WEIGHTS["topological"], weights, strict=False)), "headings": "random"}


def _trials(
    study: Study,
    counts: tuple[int, int],
    reading: str,
    weights: Weights,
    packing: bool = False,
    **orders: int,
) -> list[Trial]:
    settings: dict[str, Any] = {"values": _values(weights), "protocol": (WARM_UP, STEPS), "packing": packing}
    return study.trials(weights_run, *counts, reading=reading, orders=orders, **settings)


def _whole(runs: list[Outcome], name: str) -> list[Any]:
    return [run[name] for run in runs if not run["broke_up"]]


def _first(runs: list[Outcome], border: str = "focal") -> list[Any]:
    return [curve[0] for curve in _whole(runs, border)]


def _collisions(name: str, expected: float, runs: list[Outcome], reading: str = OURS) -> Claim:
    found = share(run["collided"] for run in runs)
    return Claim(f"{name}: runs with a collision", unit_value(expected), found, reading)


def single_rules(study: Study) -> Findings:
    flown = study.run(
        {weights: _trials(study, (400, 60), "metric", weights, all=1) for weights in _SINGLE_RULES}
    )
    for weights, (gamma, collided) in _SINGLE_RULES.items():
        found = estimate(run["all"][0] for run in flown[weights])
        yield Claim(f"J = {weights}: γ(1)", unit_value(gamma), found)
        yield _collisions(f"J = {weights}", collided, flown[weights])


def separation_sweep(study: Study) -> Findings:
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


def optimised_weights(study: Study) -> Findings:
    *_, last = _OPTIMA
    batches: dict[Any, list[Trial]] = {
        weights: _trials(study, (60, 12), "metric", weights, weights == last, focal=ORDERS)
        for weights in _OPTIMA
    }
    batches["raw"] = _trials(study, (16, 4), "metric-raw-cohesion", last, focal=1)
    batches["velocities"] = study.trials(
        velocity_gamma_run, 16, 4, values=_values(last), protocol=(WARM_UP, STEPS)
    )
    flown = study.run(batches)
    for weights, gamma in _OPTIMA.items():
        yield Claim(f"J = {weights}: γ(1)", unit_value(gamma), estimate(_first(flown[weights])))
        yield _collisions(f"J = {weights}", 0, flown[weights])
    name, target, runs = f"J = {last}", unit_value(_OPTIMA[last]), flown[last]
    yield Claim(f"{name}: γ(1)", target, estimate(_first(flown["raw"])), f"{PRINTED}: raw cohesion")
    found = estimate(run["gamma"] for run in flown["velocities"])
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


def topological(study: Study) -> Findings:
    default = _TOPOLOGICAL[0]
    printed = {"one r0 a bird": "topological-one-radius", "equations 27, 30": "topological-unit-centres"}
    flown = study.run(
        {
            (each, OURS): _trials(study, (40, 8), "topological", each, True, focal=ORDERS)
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
