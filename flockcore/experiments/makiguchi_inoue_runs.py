"""How Makiguchi and Inoue fly and judge one flock: the unit of their genetic algorithm and their tables."""

from collections.abc import Iterator
from typing import Any

from ..flights.flock import Flock
from ..measures import broken_up, gamma
from ..measures.catalogue import average, take_readings
from ..measures.measured_frame import Options
from ..models import model_named
from .estimates import defined, estimate
from .runner.trials import Outcome

WARM_UP, STEPS, SNAPSHOT_EVERY = 1000, 1600, 20


def snapshots(flock: Flock, warm_up: int, steps: int, every: int = SNAPSHOT_EVERY) -> Iterator[int]:
    """Stop at each snapshot, with the number of collisions on all the steps since the warm-up."""
    flock.step(warm_up)
    counter = flock.birds.memory["collisions"]
    before = int(counter[0])
    for _ in range(steps // every):
        flock.step(every)
        yield int(counter[0]) - before


def faults_at_snapshots(flock: Flock, warm_up: int, steps: int) -> Iterator[dict[str, bool]]:
    """Stop at each snapshot, with whether the flock has `collided` or `broke_up` since the warm-up."""
    broke_up = False
    for collisions in snapshots(flock, warm_up, steps):
        broke_up = broke_up or broken_up(flock.birds.x)
        yield {"collided": collisions > 0, "broke_up": broke_up}


def judged_run(
    model: str,
    n: int,
    values: dict[str, Any],
    seed: int,
    warm_up: int,
    steps: int,
    border: str,
    forbidden: list[str],
) -> Outcome:
    """Mean γ(1), and whether birds `collided` or `broke_up`. A forbidden one of those ends the run."""
    flock, seen = Flock.started(model_named(model)(n, values), seed, 1), []
    for faults in faults_at_snapshots(flock, warm_up, steps):
        if any(faults[name] for name in forbidden):
            return {"gamma": None, **faults}
        seen.append((flock.birds.x.copy(), flock.birds.v.copy()))
    return {"gamma": estimate(gamma(x, v, 1, border)[0] for x, v in seen).mean, **faults}


def surveyed_run(
    model: str, n: int, values: dict[str, Any], seed: int, measures: dict[str, str], border: str
) -> Outcome:
    """The means of some measures, each under its own key, and both faults. The flight goes on after a fault."""
    flock, seen = Flock.started(model_named(model)(n, values), seed, 1), []
    for faults in faults_at_snapshots(flock, WARM_UP, STEPS):  # noqa: B007 (the last are returned)
        seen.append(take_readings(flock.frame(), measures.values(), Options(border)))
    return {key: defined(average(each[name] for each in seen)) for key, name in measures.items()} | faults
