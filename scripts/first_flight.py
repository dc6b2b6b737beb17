"""Records the flight that plays while a first start compiles. Run it whenever the opening scene changes."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from flockcore.flights.flight import Flight
from flockcore.kernels.wheeling import BEGUN, ENDED
from flockcore.models.wheeling import DELAYS, TURNS
from flockcore.scenes.library import OPENING_SCENE, find_scene
from flockview.warmup.first_flight import KEYS_PER_SECOND, PATH, FirstFlight, fingerprint

# In keys: how long the flock is flown and left to settle, the shortest and longest lap, and its blended end.
FLOWN, SETTLING, SHORTEST, LONGEST, BLEND = (KEYS_PER_SECOND * seconds for seconds in (240, 8, 16, 24, 4))


def best_lap(keys):
    """The two keys that the flock reaches most alike in course, height and shape."""
    centres = keys.mean(axis=1)
    shapes = np.array([np.linalg.cholesky(np.cov(x.T)).ravel() for x in keys])
    traits = np.hstack([np.gradient(centres, axis=0) * KEYS_PER_SECOND, centres[:, 2:], shapes])
    laps = [
        (first, first + length)
        for length in range(SHORTEST, LONGEST + 1)
        for first in range(SETTLING + BLEND, len(keys) - length)
    ]
    return min(laps, key=lambda lap: np.square(np.subtract(*(traits[at - BLEND : at] for at in lap))).sum())


def record(scene):
    flight = Flight.begin(scene, threads=1, history_bytes=0)
    stride, keys = scene.rule().steps_per_second // KEYS_PER_SECOND, []
    turns = {}
    for _ in range(FLOWN):
        memory = flight.latest.memory
        turns |= {tuple(turn): delays for turn, delays in zip(memory[TURNS], memory[DELAYS], strict=True)}
        keys.append(flight.latest.positions)
        flight.advance(stride)
    keys = np.array(keys)
    first, end = best_lap(keys)
    ending, run_in = keys[end - BLEND : end], keys[first - BLEND : first]
    shift = (ending - run_in).mean(axis=(0, 1)) * (1, 1, 0)  # No lap may be higher than the last.
    paths = [part.transpose(1, 0, 2).reshape(keys.shape[1], -1) for part in (ending, run_in + shift)]
    successors = linear_sum_assignment(cdist(*paths, "sqeuclidean"))[1]
    share = np.sin(np.linspace(0, np.pi / 2, BLEND, endpoint=False))[:, None, None] ** 2
    blended = ending + share * (run_in[:, successors] + shift - ending)
    lap = np.concatenate([keys[first : end - BLEND], blended])
    during = sorted(
        turn
        for turn in turns
        if turn[BEGUN] * KEYS_PER_SECOND < end and turn[ENDED] * KEYS_PER_SECOND > first
    )
    wheeling = flight.latest.memory["roost"], np.array(during), np.array([turns[turn] for turn in during])
    return FirstFlight(fingerprint(scene), first * stride, lap, successors, shift, *wheeling)


if __name__ == "__main__":
    made = record(find_scene(OPENING_SCENE))
    made.write(PATH)
    print(f"Wrote {PATH}: {len(made.keys) / KEYS_PER_SECOND:g} s in {PATH.stat().st_size / 1e6:.2f} MB")
