"""What each step of the built-in lessons says will happen does happen, within five seconds of the click.

The usual run flies one seed. FLOCKVIEW_LONG=1 flies 20, and each claim must hold on at least 19 of them.
"""

import os
from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest

from flockcore.base.arrays import lengths, units
from flockcore.base.files import no_progress
from flockcore.experiments import sweep
from flockcore.flights.inspection import inspect
from flockcore.flights.turning import turn_wave
from flockcore.kernels.probe import ALIGNMENT, COHESION, SEPARATION
from flockcore.measures.catalogue import average, take_readings
from flockcore.measures.measured_frame import Options
from flockcore.models.provocations import Provocation
from flockcore.models.python_rules.loading import load_source
from flockcore.models.wheeling import first_birds
from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene_files import varied
from flockview.playback.measure_history import MAP, MeasureHistory
from flockview.workspace.lesson_steps import Lesson
from flockview.workspace.opening import open_step, take_step
from flockview.workspace.sides import central_bird

LONG = bool(os.environ.get("FLOCKVIEW_LONG"))
FIRST_SEED = int(os.environ.get("FLOCKVIEW_FIRST_SEED", "1"))
SEEDS = range(FIRST_SEED, FIRST_SEED + (20 if LONG else 1))


class Classroom:
    """Clicks through a lesson. With some seeds the teacher lingers over each question, and with others hardly at all."""

    def __init__(self, name, seed):
        self.lesson, self.index = Lesson(varied(find_scene(name), seed=seed)), -1
        self.seed, self.thinking = seed, (8.0, 1.0, 3.0, 1.0)[seed % 4]

    def next(self, seconds=5.0):
        """The flights, some seconds into the next step of the file, or into its answer."""
        self.index += 1
        if self.lesson.begins_afresh(self.index):
            self.flocks = open_step(self.lesson, self.index, 1, no_progress)
        else:
            for side in self.flocks.sides:
                side.frame = side.flight.latest
            take_step(self.flocks, self.lesson, self.index)
        self.step = self.lesson.steps[self.index]
        flights = [
            fly(side.flight, self.thinking if self.step.ask else seconds) for side in self.flocks.sides
        ]
        return self.next(seconds) if self.step.ask else flights if len(flights) > 1 else flights[0]


def fly(flight, seconds):
    flight.advance(round(seconds / flight.step_length(flight.latest)))
    return flight


def since(flight, seconds):
    return [frame for frame in flight.frames if frame.time >= flight.latest.time - seconds]


def mean(flight, name, seconds=0.5):
    frames, options = since(flight, seconds), Options(flight.scene.view.border)
    return average(take_readings(frame, [name], options)[name] for frame in frames[:: -1 - len(frames) // 6])


def insides(flight, birds=range(0, 150, 15)):
    return [inspect(flight.scene, flight.latest, bird) for bird in birds]


def watched(flight):
    return [len(inside.neighbours) for inside in insides(flight)]


def width(flight):
    """The distance from the middle within which four birds in five fly, so that a few strays do not count."""
    x = flight.latest.positions
    return np.quantile(lengths(x - np.median(x, axis=0)), 0.8)


def events(flight, kind):
    return [event for event in flight.events if event.kind == kind]


def mapped(flight, order=1):
    history = MeasureHistory(Options(flight.scene.view.border, order))
    for frame in since(flight, 5)[::2]:
        history.measure(frame, {MAP})
    return history.readout(flight.latest, (), flight.marks).neighbour_map


def three_rules(room):
    flock = room.next(2)
    yield "1 polarisation is close to 1", mean(flock, "polarisation", 2) > 0.85
    room.next(0)
    picked = [central_bird(flock.latest)]
    yield "2 it sees about a third", 0.25 < len(insides(flock, picked)[0].neighbours) / 400 < 0.4
    inward = flock.latest.positions.mean(axis=0) - flock.latest.positions
    edge = insides(flock, lengths(inward).argsort()[-10:].tolist())
    yield (
        "2 cohesion points inwards",
        all(units(e.pulls[COHESION]) @ units(inward[e.bird]) > 0.5 for e in edge),
    )
    room.next(0)
    ways = units(np.array([inside.pulls[ALIGNMENT] for inside in insides(flock)]))
    yield "3 alignment points one way", (ways @ units(ways.sum(axis=0))).min() > 0.7
    room.next(0)
    pushes = np.array([insides(fly(flock, 0.05), picked)[0].pulls[SEPARATION] for _ in range(30)])
    yield "4 separation jumps about", (pushes @ pushes.T).min() < 0
    before, speck = width(flock), room.next()
    yield "5 a speck", width(speck) < before / 4 and mean(speck, "collisions", 0) > 370
    speck.change({"separation": 1.0})
    yield "5 they part", mean(fly(speck, 3), "nearest_distance", 0) > 0.8
    swarm = room.next()
    yield "6 a swarm", mean(swarm, "polarisation") < 0.15 and mean(swarm, "largest_share") > 0.95
    left, right = room.next()
    yield "7 they scatter", width(right) > 3 * width(left) and mean(right, "largest_share", 0) < 0.5


def where_are_the_neighbours(room):
    nearest = mapped(room.next())
    yield "1 holes", nearest.finding == "Emptiest ahead and behind" and not nearest.could_be_chance
    room.next(0)
    yield "2 γ is close to 1", nearest.gamma > 0.8
    tenth = mapped(room.next(), 10)
    yield "3 the holes have gone", tenth.gamma < 0.5 and tenth.finding != nearest.finding
    yield "4 grey", mapped(room.next()).could_be_chance
    other = mapped(room.next())
    yield "5 the same holes", other.finding == nearest.finding and not other.could_be_chance


def metric_or_topological(room):
    counts = watched(room.next(2))
    yield "1 dozens, and changing", np.median(counts) > 24 and len(set(counts)) > 3
    left, right = room.next(1)
    yield "2 exactly alike", np.array_equal(left.latest.positions, right.latest.positions)
    left, right = room.next(3)
    yield "3 six", set(watched(right)) == {6}
    before = width(right)
    left, right = room.next()
    yield "4 metric falls apart", mean(left, "largest_share", 0) < 0.2 and width(left) > 2 * width(right)
    yield "4 topological spreads", mean(right, "largest_share") > 0.9 and width(right) > 1.5 * before
    free = room.next()
    yield "5 it breaks into groups", mean(free, "largest_share", 0) < 0.8 and width(free) > 1.5 * width(right)


def likeness(frame):
    """The mean cosine between the drifts of a bird and its nearest neighbour: 0 for confetti."""
    x, drifts = frame.positions, units(frame.velocities - frame.velocities.mean(axis=0))
    nearest = lengths(x[:150, None] - x).argsort(axis=1)[:, 1]
    return (drifts[:150] * drifts[nearest]).sum(axis=1).mean()


def flock_within_a_flock(room):
    flock = room.next(2)
    sixth = mean(flock, "distance_by_rank").y[5]
    yield "1 as one, and six within 2 m", mean(flock, "polarisation") > 0.9 and sixth < 2
    yield "2 patches", np.mean([likeness(frame) for frame in since(room.next(), 5)[::5]]) > 0.4
    length = mean(room.next(2), "correlation_length", 2)
    yield "3 ξ is over 5 m", length > max(5, 3 * sixth)
    large, small = room.next()
    wider = width(large) / width(small)
    yield "4 far narrower", wider > 1.5
    ratio = mean(large, "correlation_length", 2) / mean(small, "correlation_length", 2)
    yield "4 ξ is far shorter", ratio > 1.5
    yield "5 it crosses 0", all(np.nanmin(mean(each, "velocity_correlation").y) < 0 for each in room.next(0))


def turned(flight, seconds):
    """Each bird's angle from the flock's course of some seconds ago, in each frame since; and the frames' times."""
    frames = since(flight, seconds)
    course = units(frames[0].velocities.mean(axis=0))
    angles = np.arccos(np.clip([units(frame.velocities) @ course for frame in frames], -1, 1))
    return angles, np.array([frame.time for frame in frames])


def crossing_time(flight):
    """The seconds between the first and the last tenth of the birds being half way through the turn."""
    angles, times = turned(flight, 5)
    return np.ptp(np.quantile(times[(angles > np.median(angles[-1]) / 2).argmax(axis=0)], (0.1, 0.9)))


def turns_without_a_leader(room):
    yield "1 almost straight", np.median(turned(room.next(), 5)[0][-1]) < 0.4
    yield "2 the flock flies on", np.median(turned(room.next(), 5)[0][-1]) < 0.5
    flock = room.next()
    yield (
        "3 all follow, in a wave",
        np.quantile(turned(flock, 5)[0][-1], 0.1) > 1 and crossing_time(flock) > 0.2,
    )
    flock.provoke(Provocation("turn"))
    yield "3 U starts another", np.median(turned(fly(flock, 4), 4)[0][-1]) > 1
    flock = room.next()
    turn = max(events(flock, "turn"), key=lambda event: event.size, default=None)
    wave = turn and turn_wave(flock, turn)
    yield "4 faster than the birds", turn and 10 < mean(flock, "speed") < 12.5 < (turn.wave_speed or 0)
    known = wave and np.isfinite(wave.delays)
    yield "4 farther is later", wave and np.corrcoef(wave.distances[known], wave.delays[known])[0, 1] > 0.7
    room.next(1)
    quick, sleepy = room.next()
    yield "6 much longer", crossing_time(sleepy) > 1.5 * crossing_time(quick)
    flock = room.next()
    yield "7 it turns by itself", np.median(turned(flock, 5)[0], axis=1).max() > 0.7
    firsts = {frozenset(first_birds(frame.memory).tolist()) for frame in fly(flock, 8).frames} - {frozenset()}
    yield "7 other birds begin", any(not one & other for one, other in combinations(firsts, 2))


def the_explosion(room):
    packed = room.next(2)
    yield "1 nearly all are metric", mean(packed, "topological_share") < 0.1
    room.next(0)
    usual = packed.latest.space.spacing
    yield "2 squeezed", np.median(watched(packed)) >= 100 and mean(packed, "nearest_distance") < 0.6 * usual
    burst = room.next()
    spread = mean(burst, "nearest_distance", 0) / mean(packed, "nearest_distance", 0)
    yield "3 it explodes", len(found := events(burst, "explosion")) == 1 and spread > 1.5
    room.next(3)
    flashes = [frame.time for frame in burst.frames if frame.memory["topological"].mean() > 0.3]
    yield "4 first the colour", flashes and found and flashes[0] < found[0].time
    room.next(1).pulse()
    yield "5 not a second time", len(events(fly(burst, 4), "explosion")) == len(found)
    startled = room.next()
    modes = np.array([frame.memory["topological"] for frame in since(startled, 5)], bool)
    yield "6 they change mode", (modes.any(axis=0) & ~modes[0]).sum() >= 24
    yield "6 it bursts", mean(startled, "nearest_distance", 0) > 1.5 * mean(packed, "nearest_distance", 0)


def order_and_noise(room):
    yield "1 near 0", mean(room.next(2), "polarisation", 2) < 0.2
    yield "2 almost 1", mean(room.next(), "polarisation") > 0.9
    yield "3 above 0.7", mean(room.next(), "polarisation", 2) > 0.7
    yield "4 near 0", mean(flock := room.next(), "polarisation", 2) < 0.2
    flock.change({"noise": 2.0})
    yield "4 order comes back", mean(fly(flock, 5), "polarisation") > 0.6
    room.next(0)
    # One run at each of four of the sweep's values. The class averages several, which can only be steadier.
    scene, ready = room.lesson.flock_for(room.index), room.step.sweep
    found = sweep(scene, {ready.vary: [0.0, 3.0, 4.0, 6.0]}, ready.measure, seeds=1).charts()[0].series[0].y
    yield "5 the curve", found[0] > 0.95 and found[1] > 0.5 > found[2] and found[3] < 0.15


def writing_a_rule(room):
    def applied(text):
        flock.edit_rule(load_source(text))
        return fly(flock, 5)

    flock = room.next(1)
    start = flock.latest.positions
    moved = applied(room.step.edit.replace("return ", "return -")).latest.positions - start
    yield "1 on the spot", np.median(lengths(moved)) < 0.05
    texts = [step.edit for step in room.lesson.scene.lesson]
    yield "2 one way", mean(applied(texts[1]), "polarisation") > 0.9
    before = mean(flock, "nearest_distance")
    clumped = mean(applied(texts[2]), "nearest_distance")
    yield "3 clumps", clumped < before / 2 and mean(flock, "polarisation") < 0.5
    yield "3 separation", mean(applied(texts[2].replace("+", "-")), "nearest_distance") > 2 * clumped
    yield "4 order at first", mean(applied(texts[3]), "polarisation") > 0.8
    flock.change({"error": 5.0})
    yield "4 almost 0", mean(fly(flock, 3), "polarisation", 2) < 0.2
    flock.change({"error": 0.2})
    yield (
        "5 it flocks too",
        mean(applied(texts[3].replace("within(1.0)", "nearest(6)")), "polarisation") > 0.6,
    )


@pytest.mark.parametrize("name", built_in("lessons"))
def test_each_step_shows_what_it_says(name):
    failures = defaultdict(list)
    for seed in SEEDS:
        for claim, holds in globals()[name.replace("-", "_")](Classroom(name, seed)):
            failures[claim] += [] if holds else [seed]
    print(
        f"{name}: {len(failures)} claims; false with these seeds:", {c: s for c, s in failures.items() if s}
    )
    assert not {claim: seeds for claim, seeds in failures.items() if len(seeds) > len(SEEDS) // 20}
