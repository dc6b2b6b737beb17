"""The trials behind the claims."""

from typing import Any

import numpy as np

from ...base.arrays import Floats, lengths, units
from ...flights.flock import Flock
from ...measures import gamma, mean_speed, radial_density, switching_rate, turning_rate
from ...measures.anisotropy import bearings_between, gamma_of, inside_sphere
from ...measures.catalogue import average, take_readings
from ...measures.measured_frame import Curve, Options
from ...models.rule import in_ball, random_headings
from ...neighbours.nearest import nearest
from ..estimates import defined, estimates
from ..makiguchi_inoue_runs import STEPS, WARM_UP, faults_at_snapshots, snapshots
from ..ramping import fly_until_formed
from ..runner.trials import Outcome
from .printed import READINGS

N = 100
SHELL, SHELLS, RANKS = 0.05, 60, 12
BLOCK, SETTLED, MOST_BLOCKS = 80, 1e-3, 10
MTI_WARM_UP, MTI_STEPS, TURN_STEPS = 12_000, 4000, 10
CLOUD_ORDERS, CLOUD_BORDERS = 25, ("all", "focal", "cut")


def _started(reading: str, values: dict[str, Any], seed: int, n: int = N) -> Flock:
    return Flock.started(READINGS[reading](n, values), seed, 1)


def _mean_curve(curves: list[Any]) -> list[float]:
    return [each.mean for each in estimates(curves, len(curves[0]))]


def boids_run(reading: str, values: dict[str, Any], seed: int, orders: int) -> Outcome:
    """Fly blocks of 80 steps until the speeds settle, and measure each step of the next."""
    flock = _started(reading, values, seed)
    for _ in range(MOST_BLOCKS):
        velocities = [flock.birds.v.copy(), *(flock.birds.v.copy() for _ in snapshots(flock, 0, BLOCK, 1))]
        speeds = np.linalg.norm(velocities, getattr(flock.rule, "norm", 2), axis=2)
        if np.abs(np.diff(speeds, axis=0)).sum() / N < SETTLED:
            break
    seen = [(hits, gamma(flock.birds.x, flock.birds.v, orders)) for hits in snapshots(flock, 0, BLOCK, 1)]
    return {"crashes": seen[-1][0], "gamma": _mean_curve([curve for _, curve in seen])}


def _gamma_curve(x: Floats, v: Floats, count: int, kind: str) -> Floats:
    """`kind` is a border mode, or "velocities" to take u from differences of velocity, as after equation 19."""
    if kind == "velocities":
        return gamma_of(bearings_between(v, v, np.arange(N), nearest(x, count)[0], None))
    return gamma(x, v, count, kind)


def weights_run(
    reading: str, values: dict[str, Any], seed: int, orders: dict[str, int], packing: bool
) -> Outcome:
    """γ(n) of each kind in `orders`, and the faults; with `packing`, also g(r) and the distances by rank."""
    flock, curves = _started(reading, values, seed), list[dict[str, Any]]()
    for faults in faults_at_snapshots(flock, WARM_UP, STEPS):  # noqa: B007 (the last are returned)
        x, v = flock.birds.x, flock.birds.v
        curves.append({kind: _gamma_curve(x, v, count, kind) for kind, count in orders.items()})
        if packing:
            inner = nearest(x, RANKS)[1][inside_sphere(x)]
            distances = inner.mean(axis=0) if len(inner) else np.full(RANKS, np.nan)
            curves[-1] |= {"distances": distances, "g": radial_density(x, SHELL, SHELLS).g}
    return {name: _mean_curve([each[name] for each in curves]) for name in curves[0]} | faults


def cloud_run(shape: str, seed: int) -> Outcome:
    """γ(n) of motionless random points, whose true value is 1/3, for each direction and border mode."""
    random = np.random.default_rng(seed)
    if shape == "slab":
        x = random.random((1200, 3)) * [7, 3, 1]
        directions = {"short": [0, 0, 1], "long": [1, 0, 0], "random": random_headings(random, 1)[0].tolist()}
    else:
        x, directions = in_ball(random, N, 1.0) * [2, 1, 1], {"long": [1, 0, 0]}
    return {
        f"{name} {border}": gamma(x, np.tile(direction, (len(x), 1)), CLOUD_ORDERS, border)
        for name, direction in directions.items()
        for border in (["all"] if name == "random" else CLOUD_BORDERS)
    }


def steady_run(values: dict[str, Any], seed: int) -> Outcome:
    """When one MTI flock formed, and then its switching, spacing and sharpest turn once settled."""
    flock = _started("mti", values, seed)
    formed_at = flock.birds.steps if fly_until_formed(flock, MTI_WARM_UP) else None
    flock.step(MTI_WARM_UP - flock.birds.steps)
    memory, names = flock.birds.memory, ("nearest_distance", "nearest_histogram")
    switching, turns, readings = [], [], []
    for _ in range(MTI_STEPS // TURN_STEPS):
        before = units(flock.birds.v)
        flock.step(TURN_STEPS)
        turns.append(turning_rate(before, flock.birds.v))
        switching.append(switching_rate(memory["was_topological"], memory["topological"]))
        readings.append(take_readings(flock.frame(), names, Options()))
    distance, histogram = (average(reading[name] for reading in readings) for name in names)
    assert isinstance(histogram, Curve)
    return {
        "formed_at": formed_at,
        "switching": np.mean(switching),
        "largest_turn": max(turns),
        "nearest_distance": distance,
        "histogram": histogram._asdict(),
    }


def speed_run(reading: str, seed: int, steps: int) -> Outcome:
    """The mean speed after some steps."""
    flock = _started(reading, {}, seed)
    flock.step(steps)
    return {"speed": mean_speed(flock.birds.v)}


def eyesight_run(reading: str, seed: int, seconds: int) -> Outcome:
    """Whether a speed ran away; if none did, means over the second half of the flight, a sample a second."""
    flock = _started(reading, {}, seed, READINGS[reading].default_n)
    fastest, samples = 2 * flock.rule.values["top_speed"], []
    for step in range(1, seconds * round(flock.rule.steps_per_second) + 1):
        with np.errstate(over="ignore", invalid="ignore"):
            flock.step(1)
            if not lengths(flock.birds.v).max() < fastest:
                return {"ran_away": True}
        if step % flock.rule.steps_per_second == 0:
            readings = take_readings(flock.frame(), ("polarisation", "largest_share"), Options())
            samples.append(readings | {"turning": float(np.mean(flock.birds.memory["turning"] != 0))})
    means = {name: defined(average(each[name] for each in samples[seconds // 2 :])) for name in samples[0]}
    return {"ran_away": False, "course": [defined(each["polarisation"]) for each in samples], **means}
