"""What each lesson says will happen does happen, for several seeds."""

from dataclasses import replace

import numpy as np
import pytest

from flockcore.base.arrays import lengths, middle, nearest_image, units
from flockcore.base.files import no_progress
from flockcore.flights.inspection import inspect
from flockcore.flights.turning import bird_turning, turn_wave
from flockcore.kernels.probe import ALIGNMENT, COHESION, SEPARATION
from flockcore.measures.catalogue import average, take_readings
from flockcore.measures.measured_frame import Options
from flockcore.models.provocations import Provocation, provoked_birds
from flockcore.scenes.scene_files import parse_scene, varied
from flockview.playback.differences import differences
from flockview.playback.measure_history import MAP, MeasureHistory
from flockview.workspace.lesson_steps import Lesson
from flockview.workspace.library import built_in, find_scene
from flockview.workspace.opening import open_step, take_step

each_seed = pytest.mark.parametrize("seed", [1, 2, 3])


def fly(flight, seconds):
    flight.advance(round(seconds / flight.step_length(flight.latest)))
    return flight


def at_step(name, number, seed, seconds):
    lesson = Lesson(varied(find_scene(name), seed=seed))
    return fly(open_step(lesson, number - 1, 1, no_progress).sides[0].flight, seconds)


def mean(flight, name, last=30):
    return average(take_readings(frame, [name], Options())[name] for frame in flight.frames[-last:])


def insides(flight, birds=range(0, 100, 9)):
    return [inspect(flight.scene, flight.latest, bird) for bird in birds]


def turns_of(flight):
    return [event for event in flight.events if event.kind == "turn"]


def mapped(flight, order=1):
    history = MeasureHistory(Options(flight.scene.view.border, order))
    for frame in flight.frames[::4]:
        history.measure(frame, {MAP})
    return history.readout(flight.latest, (), flight.marks).neighbour_map


def test_six_lessons_are_shipped_and_valid():
    assert [len(Lesson(find_scene(name)).steps) >= 3 for name in built_in("lessons")] == [True] * 6


def test_a_mistake_in_a_late_step_is_named_on_opening():
    text = 'model = "metric"\n[[lesson]]\ncaption = "a"\n[[lesson]]\ncaption = "b"\nset = { cohesoin = 1 }'
    with pytest.raises(ValueError, match=r"step 2.*cohesoin.*'cohesion'"):
        Lesson(parse_scene(text))


@each_seed
def test_three_rules(seed):
    whole = at_step("three-rules", 1, seed, 5)
    assert mean(whole, "polarisation") > 0.9 and 1.05 < mean(whole, "nearest_distance") < 1.15
    assert mean(whole, "collisions") == 0
    assert {bool(inside.pulls[SEPARATION].any()) for inside in insides(whole, range(40))} == {True, False}
    inward = whole.latest.positions.mean(axis=0) - whole.latest.positions
    for inside in insides(whole, lengths(inward).argsort()[-10:].tolist()):
        assert units(inside.pulls[COHESION]) @ units(inward[inside.bird]) > 0.7
    ways = units(np.array([inside.pulls[ALIGNMENT] for inside in insides(whole)]))
    assert (ways @ ways.T).min() > 0.7
    crowded = at_step("three-rules", 5, seed, 6)
    assert mean(crowded, "collisions") > 190 and mean(crowded, "flock_size") < 2
    crowded.change({"separation": 1.0})
    assert mean(fly(crowded, 6), "nearest_distance") > 1
    swarm = at_step("three-rules", 6, seed, 5)
    assert mean(swarm, "polarisation") < 0.2 and mean(swarm, "largest_share") > 0.95
    swarm.change({"alignment": 0.7})
    assert mean(fly(swarm, 10), "polarisation") > 0.8
    frozen = at_step("three-rules", 7, seed, 6)
    assert mean(frozen, "turning_rate") < 0.01 < 0.2 < mean(whole, "turning_rate")
    frozen.change({"cohesion": 0.25})
    assert mean(fly(frozen, 6), "turning_rate") > 0.2


@each_seed
def test_where_are_the_neighbours(seed):
    flight = at_step("where-are-the-neighbours", 1, seed, 6)
    nearest, tenth = mapped(flight), mapped(flight, 10)
    assert nearest.finding == "Emptiest ahead and behind" and nearest.strength == "strong pattern"
    assert nearest.gamma > 0.8 and tenth.gamma < 0.45 and tenth.finding != nearest.finding
    flight.change(find_scene("where-are-the-neighbours").lesson[3].set)
    swarm = mapped(fly(flight, 8))
    assert swarm.could_be_chance and swarm.disordered


@each_seed
def test_metric_or_topological(seed):
    lesson = Lesson(varied(find_scene("metric-or-topological"), seed=seed))
    flocks = open_step(lesson, 0, 1, no_progress)

    def turn_to(number, seconds):
        take_step(flocks, lesson, number - 1)
        for side in flocks.sides:
            side.frame = fly(side.flight, seconds).latest
        return [side.flight for side in flocks.sides]

    counts = [len(inside.neighbours) for inside in insides(*turn_to(1, 2))]
    assert np.median(counts) > 24 and len(set(counts)) > 3
    left, right = turn_to(2, 1)
    assert np.array_equal(left.latest.positions, right.latest.positions)
    turn_to(3, 5)
    assert differences([(each, each.latest) for each in (left, right)]) == ["Metric rule", "Topological rule"]
    assert {len(inside.neighbours) for inside in insides(right)} == {6} and mean(right, "largest_share") > 0.9
    turn_to(4, 10)
    assert mean(left, "largest_share") < 0.8 and mean(right, "largest_share") > 0.9
    assert mean(right, "nearest_distance") > 3
    turn_to(5, 20)
    assert mean(right, "largest_share") < 0.8
    assert differences([(each, each.latest) for each in (left, right)])[1].endswith("global cohesion 0")


@each_seed
def test_flock_within_a_flock(seed):
    small, large = (at_step("flock-within-a-flock", number, seed, 5) for number in (1, 4))
    ranks = mean(small, "distance_by_rank").y
    assert mean(small, "polarisation") > 0.9 and ranks[0] > 2 and ranks[5] < 5
    curve = mean(small, "velocity_correlation")
    assert np.interp(ranks[2], *curve) > 0.05
    near, far = mean(small, "correlation_length"), mean(large, "correlation_length", 10)
    assert 6 < near < 10 and np.interp(2 * near, *curve) < 0
    assert 1.6 * near < far < 2.5 * near and far > 2 * ranks[5]
    assert mean(large, "flock_size", 5) > 1.8 * mean(small, "flock_size")
    assert mean(large, "largest_share", 50) == 1
    frame, random = large.latest, np.random.default_rng(seed)

    def length_of(velocities, scale=1):
        changed = replace(frame, positions=scale * frame.positions, velocities=velocities)
        return take_readings(changed, ["correlation_length"], Options())["correlation_length"]

    shuffled = [length_of(random.permutation(frame.velocities)) for _ in range(20)]
    assert shuffled.count("the correlation could be chance") > 12
    rotating = np.cross((0, 0, 1), frame.positions)
    assert length_of(rotating, 0.5) == pytest.approx(length_of(rotating) / 2, rel=0.1)
    assert length_of(rotating) > 0.2 * mean(large, "flock_size", 5)


@each_seed
def test_turns_without_a_leader(seed):
    straight = at_step("turns-without-a-leader", 1, seed, 10)
    assert mean(straight, "turning_rate") < 1e-4 and mean(straight, "topological_share") == 1
    assert not turns_of(straight) and np.abs(bird_turning(straight, straight.latest)).max() < 1e-3
    for _ in range(3):  # as the step suggests, if the few fly off alone
        straight.provoke(Provocation("turn"))
        forced = provoked_birds(straight.latest.memory)
        if turns_of(fly(straight, 5)):
            break
    turn = max(turns_of(straight), key=lambda event: event.size)
    wave = turn_wave(straight, turn)
    assert len(forced) == 3 and wave.distances[forced].mean() < np.median(wave.distances)
    assert turn.wave_speed > mean(straight, "speed")
    turning = at_step("turns-without-a-leader", 4, seed, 30)
    assert len(turns := turns_of(turning)) >= 3
    assert sum(event.wave_speed is None for event in turns) > len(turns) / 2
    assert np.median([len(inside.neighbours) for inside in insides(turning)]) > 24


@each_seed
def test_the_explosion(seed):
    startled = at_step("the-explosion", 1, seed, 0)
    packed = fly(startled.copy(), 10)
    assert mean(packed, "topological_share") < 0.1 and mean(packed, "nearest_distance") < 85 / 2
    assert np.median([len(inside.neighbours) for inside in insides(packed)]) >= 100
    burst = at_step("the-explosion", 3, seed, 12)
    assert [event.time < 6 for event in burst.events if event.kind == "explosion"] == [True]
    flash = next(f for f in burst.frames if f.memory["topological"].mean() > 0.3)
    assert flash.time < next(event.time for event in burst.events if event.kind == "explosion")
    burst.pulse()
    assert len([event for event in fly(burst, 4).events if event.kind == "explosion"]) == 1
    grazed, x, box = startled.copy(), startled.latest.positions, startled.latest.space.box
    edge = lengths(nearest_image(x - middle(x, box), box)).argsort()[-12]
    grazed.provoke(Provocation("startle", x[edge].tolist()))
    assert {event.kind for event in fly(grazed, 4).events} == {"turn"}
    startled.provoke(find_scene("the-explosion").lesson[5].provocation())
    before = mean(startled, "nearest_distance")
    assert mean(fly(startled, 3.5), "nearest_distance", 1) > 2 * before
    modes = np.array([frame.memory["topological"] for frame in startled.frames], bool)
    assert (modes.any(axis=0) & ~modes[0]).sum() >= 24
