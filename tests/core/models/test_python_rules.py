"""What a rule in Python is given, and what it is told when it is wrong."""

import pickle
import re
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from flockcore import Simulation, UserError, rule, slider, unit
from flockcore.base.arrays import nearest_image
from flockcore.flights.flight import Flight
from flockcore.flights.inspection import inspect
from flockcore.kernels.probe import AVOIDED, FOLLOWED
from flockcore.measures import polarisation
from flockcore.models import MODELS, source_of
from flockcore.models.python_rules import pairs
from flockcore.models.python_rules.loading import FOLDER, load_source, sources_to_send
from flockcore.models.python_rules.running import RuleError, RuleStopped, longest_running, stop_rules
from flockcore.scenes.scene import Scene

HEAD = "import numpy as np\nfrom flockcore import rule, slider, unit\n"
GUIDE = Path(__file__).parents[3] / "docs" / "rules.md"


def text_of(*body, options="n=20", arguments=""):
    """The body begins on line 5."""
    return f"{HEAD}@rule({options})\ndef mine(birds{arguments}):\n" + "".join(
        f"    {line}\n" for line in body
    )


def given_to_a_rule(x, **options):
    seen = []

    @rule(**options)
    def look(birds):
        seen.append(birds)
        return birds.velocities

    Simulation(look, positions=x, velocities=x[::-1] + 0.0).step()
    return seen[0]


@pytest.mark.parametrize(("dimensions", "box"), [(3, None), (3, 5.0), (2, 5.0), (2, None)])
def test_pairs_are_those_that_brute_force_finds(dimensions, box):
    random = np.random.default_rng(dimensions)
    x = 5 * random.random((90, 3)) * (np.arange(3) < dimensions)
    x[7], x[9] = x[8], x[9] + (0 if box else 50) * (np.arange(3) < dimensions)
    birds = given_to_a_rule(x, dimensions=dimensions, box=box)
    offsets = nearest_image(x[None] - x[:, None], box)
    distances = np.linalg.norm(offsets, axis=2) + np.diag([np.inf] * 90)
    ranks = distances.argsort(axis=1, kind="stable").argsort(axis=1) + 1
    radii = 2 * random.random(90)
    near = birds.within(1.2)
    for found, wanted in [
        (near, distances <= 1.2),
        (near.where(near.distances < 0.7), distances < 0.7),
        (birds.within(radii), distances <= radii[:, None]),
        (birds.within(np.inf), distances < np.inf),
        (birds.nearest(5), ranks <= 5),
        (birds.nearest(500), distances < np.inf),
        (birds.nearest(0), ranks < 0),
    ]:
        i, j = found.bird, found.other
        assert sorted(zip(i, j, strict=True)) == list(zip(*np.nonzero(wanted), strict=True))
        assert np.array_equal(found.count, wanted.sum(axis=1)) and np.array_equal(found.rank, ranks[i, j])
        assert np.array_equal(found.velocities, birds.velocities[j]) and np.array_equal(
            found.sum(1), found.count
        )
        np.testing.assert_allclose(found.distances, distances[i, j], atol=1e-12)
        sums = (offsets * wanted[..., None]).sum(axis=1)
        np.testing.assert_allclose(found.sum(found.offsets), sums, atol=1e-9)
        np.testing.assert_allclose(
            found.mean(found.offsets), sums / np.maximum(found.count, 1)[:, None], atol=1e-9
        )


def test_the_guides_first_example_runs_as_printed(tmp_path):
    (file := tmp_path / "follow.py").write_text(
        re.search(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.S)[1]
    )
    ordered, noisy = Simulation(file), Simulation(str(file), noise=2.0)
    assert ordered.parameters == {"radius": 1.0, "noise": 0.3, "box": 10.0} and ordered.n == 300
    ordered.step(400)
    noisy.step(400)
    assert polarisation(noisy.velocities) < 0.4 < 0.7 < polarisation(ordered.velocities)
    assert not ordered.positions[:, 2].any() and 0 <= ordered.positions.min() <= ordered.positions.max() < 10
    np.testing.assert_allclose(np.linalg.norm(ordered.velocities, axis=1), 0.03)


def example(name, steps, **values):
    file = FOLDER / "examples" / f"{name}.py"
    assert len(file.read_text("utf-8").splitlines()) < 25
    assert file.name in GUIDE.read_text("utf-8")
    flock = Simulation(file, **values)
    flock.step(steps)
    return flock


def test_the_example_with_memory_orders_and_keeps_its_spin():
    flock = example("spin", 500, n=60, friction=3.0)
    assert polarisation(flock.velocities) > 0.7 and flock.memory["spin"].all()


def test_the_example_with_a_blind_angle_orders_only_if_birds_see_something():
    seeing, blind = (polarisation(example("blind_angle", 400, blind=angle).velocities) for angle in (90, 360))
    assert blind < 0.2 < 0.5 < seeing


def test_the_two_species_of_the_example_part():
    flock = example("two_species", 500)
    species, near = flock.memory["species"], given_to_a_rule(flock.positions, box=12.0).nearest(3)
    assert (species[near.bird] == species[near.other]).mean() > 0.8


def test_the_examples_few_leaders_take_the_flock_east():
    for seed in (1, 2, 3):
        assert unit(example("leaders", 400, seed=seed).velocities).mean(axis=0)[0] > 0.7


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (text_of("return birds.velocities +"), 5, "Python cannot read this"),
        (text_of("v = birds.velocities", "  return v"), 6, "unexpected indent"),
        (text_of("v = 1", "return v / 0"), 6, "ZeroDivisionError"),
        (text_of("return noise * birds.velocities"), 5, "add noise=slider("),
        (text_of("return birds.velocity"), 5, "It has: box, dt"),
        (text_of("birds.positions[0] = 1"), 5, "by returning their new velocities"),
        (text_of("v = birds.velocities"), 3, "returned nothing"),
        (text_of("v = birds.velocities", "return v[:, 0]"), 6, "shape (20,)"),
        (text_of("return 'east'"), 5, "not made of real numbers"),
        (text_of("return birds.velocities * birds.nearest(2).count"), 5, "[:, None]"),
        (text_of("return birds.nearest(2).sum(birds.velocities)"), 5, "array[near.other]"),
        (text_of("return birds.nearest(2).where(np.arange(40))"), 5, "True or False"),
        (text_of("return birds.within(-1)"), 5, "not negative"),
        (text_of("v = 0 * birds.velocities", "v = v / v", "return unit(v)"), 6, "20 of the 20 birds is NaN"),
        (text_of("return 1e200 * birds.velocities"), 5, "without limit"),
        (text_of("return np.ones((10**7, 10**7))"), 5, "more memory"),
        (text_of("raise SystemExit"), 5, "must not end the program"),
        (text_of("return birds.within(9.0)", options="n=3000, box=1.0"), 5, "would fill the memory"),
        (text_of("return birds.nearest(2999)", options="n=3000"), 5, "would fill the memory"),
        (text_of("return birds.remember('a/b')"), 5, "one short word"),
        (text_of("return birds.slider('k', birds.n, 0, 1)"), 5, "write its numbers out"),
        (text_of("pass", options="dimension=2"), 3, "Did you mean 'dimensions'?"),
        (text_of("pass", options="dt=0"), 3, "dt = 0 is not allowed"),
        (text_of("pass", options="start=lambda n, random: [1, 2]"), None, "must be (N, 3)"),
        (text_of("pass", arguments=", k=slider(0, 1, 2)"), 4, "give the default, then"),
        (text_of("pass", arguments=", seed=slider(1, 0, 2)"), 3, "already uses that name"),
        (text_of("pass", arguments=", k"), 3, "needs a value"),
        (HEAD, None, "there is no rule in it"),
        (text_of("pass") + "@rule\ndef second(birds): pass\n", 6, "one file holds one rule"),
        ("@rule\ndef mine(birds): pass", 1, "from flockcore import rule"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 40 else "",
)
def test_a_mistake_names_the_users_line(text, line, words):
    with pytest.raises(RuleError) as caught:
        Simulation(load_source(text, "mine.py")).step()
    error = pickle.loads(pickle.dumps(caught.value))  # as from a worker
    assert error.line == line and words in error.reason and isinstance(error, UserError)
    assert str(error).startswith("in mine.py") and (
        not line or text.split("\n")[line - 1].strip() in str(error)
    )
    assert pairs.MOST_PAIRS < 3000 * 2999


def test_a_mistake_in_a_function_names_the_line_of_its_own_file():
    @rule
    def mine(birds):
        return birds.velocities[:, 7]

    with pytest.raises(
        RuleError, match=r"test_python_rules.py, line \d+: IndexError(.|\n)*velocities\[:, 7\]"
    ):
        Simulation(mine).step()
    with pytest.raises(UserError, match="put @rule above"):
        Simulation(lambda birds: birds.velocities)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (text_of("while True: pass"), 5),
        (text_of("import time", "time.sleep(120)"), 6),
        (HEAD + "while True: pass\n", 3),
    ],
    ids=["loop", "sleep", "loading"],
)
def test_a_rule_that_never_returns_can_be_stopped(text, line):
    caught, before = [], set(threading.enumerate())

    def fly():
        with pytest.raises(RuleStopped) as stopped:
            Simulation(load_source(text)).step()
        caught.append(stopped.value)

    def is_stuck():
        places = [(frame.f_code.co_filename, frame.f_lineno) for frame in sys._current_frames().values()]
        return longest_running() > 0 and any("flockview_rule" in file and at == line for file, at in places)

    (thread := threading.Thread(target=fly)).start()
    while thread.is_alive() and not is_stuck():
        time.sleep(0.02)
    stop_rules(after=1e6)
    thread.join(0.05)
    assert thread.is_alive()
    while thread.is_alive():
        stop_rules()
        time.sleep(0.02)
    assert caught[0].line == line and longest_running() == 0
    for runaway in set(threading.enumerate()) - before if "sleep" not in text else ():
        runaway.join(120)
        assert not runaway.is_alive()


@pytest.mark.parametrize(
    "typed",
    [
        "@rule(n=9)\ndef mine(birds, gain=slider(2.0, 0.0, 3.0)): return gain * birds.velocities",
        "mine = rule(n=9)(lambda birds, gain=slider(2.0, 0.0, 3.0): gain * birds.velocities)",
    ],
    ids=["def", "lambda"],
)
def test_a_rule_typed_at_pythons_prompt_flies_though_its_text_is_lost(typed):
    exec(compile(typed, "<stdin>", "exec"), names := {"rule": rule, "slider": slider})
    before = (flock := Simulation(names["mine"])).velocities
    flock.step()
    np.testing.assert_array_equal(flock.velocities, 2 * before)
    with pytest.raises(UserError, match="has not kept the text"):
        sources_to_send(flock.model)


def test_sliders_are_whole_only_if_written_so_and_keep_to_their_range():
    @rule
    def mine(birds, k=slider(3, 1, 9), r=slider(1, 0, 2.5), constant=4):
        return birds.velocities * birds.slider("gain", 1.0, 0.0, 2.0) * k * r * constant

    flock = Simulation(mine, r=0.5, gain=2)
    flock.step()
    np.testing.assert_allclose(np.linalg.norm(flock.velocities, axis=1), 12)
    for values in ({"k": 2.5}, {"r": 3}, {"constant": 1}):
        with pytest.raises(UserError):
            flock.set(**values)


def test_draws_differ_by_step_and_seed_and_a_memory_cannot_disturb_the_programs_own():
    @rule
    def mine(birds):
        for name in ("q", "hawk", "urges", "topological"):
            birds.remember(name)[:] += 1
        return birds.random_directions()

    flight = Flight.begin(Scene(model=Simulation(mine).model))
    flight.advance(10)
    other = Simulation(mine, seed=2)
    other.step(10)
    assert len({each[0, 0] for each in (other.velocities, *(f.velocities for f in flight.frames))}) == 4
    assert other.memory["hawk"].tolist() == [10] * 100 and other.modes is None


def test_inside_a_bird_shows_the_rules_own_pulls_and_neighbours():
    flight = Flight.begin(scene := Scene(model=Simulation(FOLDER / "examples/leaders.py").model))
    x = flight.latest.positions
    inside, distances = inspect(scene, flight.latest, 0), np.linalg.norm(x - x[0], axis=1)
    assert inside.pull_names == ("cohesion", "alignment", "separation", "goal")
    assert inside.pulls[3].tolist() == [0.5, 0, 0] and set(inside.neighbours) == set(
        distances.argsort()[1:13]
    )
    assert np.array_equal(inside.roles, np.where(distances[inside.neighbours] < 0.4, AVOIDED, FOLLOWED))


@pytest.mark.parametrize("model", ["metric", "topological", "mti"])
def test_noise_is_one_line_in_a_readable_rule(model):
    text, count = re.subn(r"# (\w+ = .*noise)", r"\1", source_of(model).text)
    noisy = load_source(text)
    assert count == 1 and MODELS[noisy].title.endswith("(copy)") and noisy not in MODELS
    turns = []
    for noise in (0.0, 1.0):
        (flock := Simulation(noisy, noise=noise)).step(30)
        before = unit(flock.velocities)
        flock.step()
        turns.append(np.linalg.norm(unit(flock.velocities) - before, axis=1).mean())
    assert turns[1] > 2 * turns[0]
