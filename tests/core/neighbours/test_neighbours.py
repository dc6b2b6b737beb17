import ast
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

import flockcore
from flockcore import Simulation, nearest
from flockcore.flights.flock import Flock
from flockcore.kernels.jit import SHARED_PACKAGES
from flockcore.measures import groups
from flockcore.models import MODELS
from flockcore.neighbours.verlet import _FIGURES, _FRESH

RANDOM = np.random.default_rng(0)
SETS = {
    "uniform": (RANDOM.random((900, 3)), None),
    "clumped": (
        np.vstack([RANDOM.normal(RANDOM.normal(0, 50, 3), 10.0**-k, (150, 3)) for k in range(6)]),
        None,
    ),
    "flat": (RANDOM.random((900, 3)) * (5, 1, 0), None),
    "line": (RANDOM.random((300, 3)) * (0, 0, 1), None),
    "stray": (np.vstack([RANDOM.random((900, 3)), [[1e12, -3e9, 5.0]]]), None),
    "far origin": (RANDOM.random((500, 3)) + 4e6, None),
    "periodic": (RANDOM.random((900, 3)) * 7, 7.0),
    "periodic corner": (RANDOM.normal(0, 0.2, (600, 3)) % 7, 7.0),
    "periodic flat": (RANDOM.random((600, 3)) * (7, 7, 0), 7.0),
    "periodic few": (RANDOM.random((27, 3)) * 7, 7.0),
}


@pytest.mark.parametrize("k", [1, 6, 25])
@pytest.mark.parametrize("name", SETS)
def test_nearest_equals_scipy(name, k):
    x, box = SETS[name]
    indices, distances = nearest(x, k, box)
    expected_distances, expected = cKDTree(x, boxsize=box).query(x, k + 1)
    np.testing.assert_allclose(distances, expected_distances[:, 1:], rtol=1e-9)
    np.testing.assert_array_equal(indices[:-1], expected[:-1, 1:])  # To the last, stray bird, distances tie.


def test_coincident_birds_are_neighbours_in_index_order():
    indices, distances = nearest(np.ones((80, 3)), 3)
    assert indices[[0, 2, 79]].tolist() == [[1, 2, 3], [0, 1, 3], [0, 1, 2]] and not distances.any()


def test_positions_outside_the_box_count_as_their_images():
    x, box = SETS["periodic"]
    np.testing.assert_array_equal(
        nearest(x + box * RANDOM.integers(-3, 4, x.shape), 6, box)[0], nearest(x, 6, box)[0]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((5, 3)), 5), "k = 5.*1 to 4"),
        ((np.zeros((5, 4)), 1), "shape"),
        ((np.full((5, 3), np.nan), 1), "nan"),
        ((np.zeros((5, 3)), 1, -1), "box = -1"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        nearest(*arguments)


@pytest.mark.parametrize("name", SETS)
def test_groups_equal_scipy(name):
    x, box = SETS[name]
    link, tree = 1.5 * np.median(nearest(x, 1, box)[1]), cKDTree(x, boxsize=box)
    count, labels = connected_components(tree.sparse_distance_matrix(tree, link))
    found = groups(x, link, box)
    assert len(found.sizes) == count == len(set(zip(labels, found.labels, strict=True)))
    assert (np.diff(found.sizes) <= 0).all() and (np.bincount(found.labels) == found.sizes).all()


def test_verlet_lists_equal_a_fresh_search_through_turns_changes_and_switches():
    flock, random = Flock.started(MODELS["topological"](403, {"roost": True}), 3), np.random.default_rng(1)
    reused = 0
    upsets = {
        40: lambda: flock.set({"hawk": True, "neighbours": 9}),
        80: lambda: np.negative(flock.birds.v[::2], out=flock.birds.v[::2]),
        120: lambda: flock.set({"alignment": 0.0, "inertia": 0.0}),
        160: lambda: flock.birds.x.__setitem__(5, flock.birds.x[200] + 1e-3),
        200: lambda: (flock.switch("mti", {}), flock.step(5), flock.switch("topological", {})),
        240: lambda: random.shuffle(flock.birds.x),
        280: lambda: flock.set({"separation": 0.0, "cohesion": 1.0}),
    }
    for step in range(360):
        upsets.get(step, lambda: None)()
        k = flock.rule.values["neighbours"]
        expected = cKDTree(flock.birds.x).query(flock.birds.x, k + 1)[1][:, 1:]
        fresh = Flock.resumed(flock.frame(), 3, flock.birds.steps, threads=1)
        flock.step(1), fresh.step(1)
        np.testing.assert_array_equal(flock.birds.v, fresh.birds.v)
        verlet = flock.rule._verlet
        birds, slots = (
            verlet.cells.birds,
            verlet.nearest.reshape(-1, k, 8).swapaxes(1, 2).reshape(-1, k)[:403],
        )
        np.testing.assert_array_equal(birds[slots], expected[birds])
        reused += not verlet.shared[_FIGURES, _FRESH]
    assert reused > 0.3 * 360, "the lists were hardly ever verlet, so this tested the search instead"


@pytest.mark.parametrize("k", [1, 7, 50])
@pytest.mark.parametrize("name", [name for name, (_, box) in SETS.items() if box is None])
def test_verlet_lists_are_exact_in_odd_flocks_and_over_batches(name, k):
    x = 20 * SETS[name][0]
    flock = Flock.given(MODELS["topological"](len(x), {"neighbours": k}), x, RANDOM.normal(0, 3, x.shape), 1)
    for count in (1, 1, 2, 7):
        flock.step(count - 1)
        expected = nearest(flock.birds.x, k)[0]
        flock.step(1)
        birds, slots = flock.rule._verlet.cells.birds, flock.rule._verlet.nearest
        found = birds[slots.reshape(-1, k, 8).swapaxes(1, 2).reshape(-1, k)[: len(x)]]
        np.testing.assert_array_equal(found, expected[birds])


@pytest.mark.parametrize("model", ["metric", "topological", "mti"])
def test_a_stray_bird_changes_nothing_for_the_others(model):
    start, values = (
        Simulation(model, n=200),
        {"metric": {}, "topological": {"global_cohesion": 0}, "mti": {"box": 1e9}}[model],
    )
    x, v = np.vstack([start.positions, [[4e8, 3e8, 1e8]]]), np.vstack([start.velocities, [[1.0, 0, 0]]])
    flocks = [Simulation(model, positions=x[:n], velocities=v[:n], **values) for n in (200, 201)]
    for flock in flocks:
        flock.step(3)
    np.testing.assert_allclose(flocks[1].velocities[:200], flocks[0].velocities, atol=1e-9)


def test_compiled_code_is_shared_only_from_the_packages_that_name_the_cache():
    """Otherwise an edit to a callee would leave its callers' cached machine code stale."""
    root = Path(flockcore.__file__).parent
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in root.rglob("*.py")}

    def compiled(tree):
        functions = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
        return [
            f
            for f in functions
            if any(getattr(d, "id", "") in ("kernel", "inlined") for d in f.decorator_list)
        ]

    unshared = {
        f.name
        for path, tree in trees.items()
        if path.parent.name not in SHARED_PACKAGES
        for f in compiled(tree)
    }
    assert unshared
    for path, tree in trees.items():
        imported = {
            name.name for node in tree.body if isinstance(node, ast.ImportFrom) for name in node.names
        }
        called = {node.id for f in compiled(tree) for node in ast.walk(f) if isinstance(node, ast.Name)}
        assert not called & imported & unshared, path
