"""Whether `evening` and `winter` fly as the manual says: `python benchmarks/wheeling.py [NAME]...`

These are counts and means, so a busy machine does not matter.
"""

import numpy as np
from timing import report, run_named

from flockcore.base.arrays import lengths
from flockcore.experiments import score
from flockcore.flights.flight import Flight
from flockcore.measures import groups
from flockcore.measures.interior import own_link
from flockcore.measures.scorecard import ROWS
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene_files import varied

# Tuning used seeds below 100 only.
FRESH_SEEDS = (301, 302, 303)
LARGE_TURN = 1.0  # radians


def scorecard() -> None:
    cards = [score("evening", seed=seed) for seed in FRESH_SEEDS]
    means = {name: np.mean([card.rows[name].value for card in cards]) for name in ROWS}
    for name, mean in means.items():
        verdict = "holds" if ROWS[name].holds(mean) else "misses"
        seeds = ", ".join(f"{card.rows[name].value:.3f}" for card in cards)
        print(f"| `{name}` | {seeds} | {mean:.3f} | {ROWS[name].band_text} | {verdict} |")
    held = sum(ROWS[name].holds(mean) for name, mean in means.items())
    report("`evening`, rows whose mean holds", f"each seed: {[card.score for card in cards]}", held, 16)
    report("`evening`, γ(1)", "mean of three seeds", means["gamma1"], 0.8)


def _large_turns(flight: Flight) -> list:
    return [event for event in flight.events if event.kind == "turn" and event.size > LARGE_TURN]


def _median_wave_speed(reaction_time: float) -> float:
    turns = []
    for seed in FRESH_SEEDS:
        flight = Flight.begin(varied(find_scene("evening"), {"reaction_time": reaction_time}, seed=seed), 1)
        flight.advance(60 * 200)
        turns += _large_turns(flight)
    speeds = [turn.wave_speed for turn in turns if turn.wave_speed]
    detail = f"{len(turns)} turns; {np.median(speeds):.1f} m/s ({min(speeds):.1f} to {max(speeds):.1f})"
    report(f"Large turns with a wave, at {reaction_time} s", detail, len(speeds) / len(turns), 0.8)
    return float(np.median(speeds))


def waves() -> None:
    usual, slow = _median_wave_speed(0.045), _median_wave_speed(0.09)
    report("Wave speed at twice the reaction time", "as a share of the usual", slow / usual, None)


def _ten_minutes(name: str) -> None:
    flight, shares, distances = Flight.begin(find_scene(name), 1, history_bytes=2**27), [], []
    for _ in range(600):
        flight.advance(200)
        x = flight.latest.positions
        shares.append(groups(x, own_link(x, None)).sizes[0] / len(x))
        distances.append(lengths(x.mean(axis=0) - flight.latest.memory["roost"][0]))
    whole = np.mean(np.array(shares) >= 0.95)
    report(f"`{name}`, share of the time with 95% in one group", f"least {min(shares):.3f}", whole, 0.95)
    detail = f"at most {max(distances):.0f} m from the roost"
    report(
        f"`{name}`, seconds for each large turn", detail, 600 / len(_large_turns(flight)), 10, at_most=True
    )


def evening() -> None:
    _ten_minutes("evening")


def winter() -> None:
    _ten_minutes("winter")


if __name__ == "__main__":
    run_named(scorecard, waves, evening, winter)
