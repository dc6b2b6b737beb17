"""The figures of docs/evidence/events.md: `python benchmarks/events.py [turns|holes|following|staged|cost]...`."""

import math
import sys
import time
from pathlib import Path

import numpy as np

from flockcore.base.arrays import lengths, nearest_image, units
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.measures.motion import angle_between, mean_heading
from flockcore.models.evasion import across
from flockcore.models.provocations import Provocation, dive_in, provoked_birds
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import varied

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import staged_flocks as staged

SEEDS = range(1, 4)
THREE_RULES = (("optimised", 100), ("topological", 100), ("turns", 100))


def flown(name: str, n: int, seed: int, seconds: float) -> Flight:
    flight = Flight.begin(varied(find_scene(name), {"n": n}, seed=seed), 1)
    fly(flight, seconds)
    return flight


def fly(flight: Flight, seconds: float) -> None:
    flight.advance(round(seconds / flight.step_length(flight.latest)))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def spread(values: list[float]) -> str:
    return f"{np.median(values):.3g} ({min(values):.3g} to {max(values):.3g})" if values else "–"


def turns() -> None:
    """Scene, birds, turns, those worth a look, those with a wave, its speed, the birds' speed, explosions."""
    larger = (("optimised", 1000), ("topological", 1000), ("turns", 400), ("mti-steady", 100))
    for name, n in (*THREE_RULES, *larger, ("murmuration", 2500), ("dusk", 2500)):
        events, speeds = [], []
        for seed in SEEDS:
            flight = flown(name, n, seed, 30)
            events += flight.events
            speeds += [lengths(frame.velocities).mean() for frame in flight.frames]
        found = [event for event in events if event.kind == "turn"]
        waves = [event.wave_speed for event in found if event.wave_speed]
        counts = len(found), sum(event.worth_a_look for event in found), len(waves)
        row(
            name,
            n,
            *counts,
            spread(waves),
            f"{np.mean(speeds):.3g}",
            sum(e.kind == "explosion" for e in events),
        )


def holes() -> None:
    """Scene, birds, those on the hawk's line before and a beat after it strikes, and its radius over the flock's."""
    for name, n in (("optimised", 400), ("topological", 400), ("turns", 400)):
        counts, widths = np.zeros(2, int), []
        for seed in SEEDS:
            flight = flown(name, n, seed, 3)
            flight.provoke(Provocation("dive"))
            for moment, clock in enumerate((-math.inf, 1.0)):
                while (dive := dive_in(flight.latest.memory)).clock < clock:
                    flight.advance(1)
                offsets = nearest_image(flight.latest.positions - dive.spot, flight.latest.space.box)
                distances = lengths(across(offsets, dive.line))
                counts[moment] += np.count_nonzero(distances < dive.radius)
            widths.append(dive.radius / math.sqrt(np.median(lengths(offsets) ** 2)))
        row(name, n, *counts, spread(widths))


def following() -> None:
    """Scene, birds, runs in which the others follow, and their angle to the forced heading in degrees."""
    for name, n in THREE_RULES:
        misses = []
        for seed in range(1, 11):
            flight = flown(name, n, seed, 3)
            flight.provoke(Provocation("turn"))
            leaders = provoked_birds(flight.latest.memory)
            wanted = flight.latest.memory["urges"][leaders[0], :3]
            fly(flight, 2.4)
            others = np.delete(flight.latest.velocities, leaders, axis=0)
            misses.append(math.degrees(angle_between(mean_heading(others), wanted)))
        row(name, n, f"{sum(miss < 45 for miss in misses)} of {len(misses)}", spread(misses))


def staged_turns() -> None:
    """Turns found once, and the worst errors of angle, speed and origin, in 100 random stagings."""
    random, errors = np.random.default_rng(2024), []
    for seed in range(100):
        start = staged.ellipsoid(random.choice([30, 100, 300]), random.uniform([4, 4, 1], [20, 20, 8]), seed)
        degrees, speed, lasting = random.uniform([60, 12, 0.3], [150, 35, 3])
        fps, first = random.choice([10, 25, 60, 170]), (start @ units(random.normal(size=3))).argmax()
        positions = staged.turning(start, degrees, speed, first, fps, lasting, seconds=10)
        positions = staged.filmed(positions, random.uniform(0.001, 0.008), random.normal(size=3), seed)
        events = staged.played(positions, fps).events
        if len(events) == 1 and (turn := events[0]).wave_speed:
            shares = math.degrees(turn.size) / degrees - 1, turn.wave_speed / speed - 1
            errors.append((*shares, lengths(start[turn.first] - start[first])))
    angle, speed, origin = np.abs(errors).max(axis=0)
    row(f"{len(errors)} of 100", f"{angle:.1%}", f"{speed:.1%}", f"{origin:.1f} m")


def cost() -> None:
    """Birds, and a flight's CPU time with its history and events against that of its steps alone."""
    for n, seconds in ((100, 30), (2500, 15), (100_000, 2)):
        scene = varied(find_scene("dusk"), {"n": n})
        flight, flock, spent = Flight.begin(scene, 1), Flock.started(scene.rule(), scene.seed, 1), np.zeros(2)
        for tenth in range(10 * seconds + 1):
            for which, advance in enumerate((flight.advance, flock.step)):
                began = time.process_time()
                advance(20)
                spent[which] += (time.process_time() - began) * (tenth > 0)
        row(f"{n:,}", f"{spent[0] / spent[1]:.2f}")


if __name__ == "__main__":
    parts = {"turns": turns, "holes": holes, "following": following, "staged": staged_turns, "cost": cost}
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"unknown part {unknown.pop()}; choose from {', '.join(parts)}")
    for part in sys.argv[1:] or parts:
        print(parts[part].__doc__)
        parts[part]()
