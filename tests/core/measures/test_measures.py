"""Measures against known answers."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from flockcore import correlation, gamma, measures
from flockcore.flights.flight import Flight
from flockcore.measures.catalogue import MEASURES, take_readings
from flockcore.measures.correlating import without_rotation_and_expansion
from flockcore.measures.measured_frame import Options
from flockcore.scenes.scene import Scene


@pytest.fixture
def random():
    return np.random.default_rng(11)


def ball(random, n):
    directions = random.normal(size=(n, 3))
    return directions / np.linalg.norm(directions, axis=1)[:, None] * random.random((n, 1)) ** (1 / 3)


def moving(x, direction):
    return np.tile(np.asarray(direction, float), (len(x), 1))


def test_gamma_equals_its_definition(random):
    x, v = ball(random, 80), random.normal(size=(80, 3)) + 1
    order = np.argsort(np.linalg.norm(x[:, None] - x, axis=2), axis=1)
    for n in (1, 4):
        u = x[order[:, n]] - x
        u /= np.linalg.norm(u, axis=1)[:, None]
        emptiest = np.linalg.eigh(u.T @ u)[1][:, 0]
        assert gamma(x, v)[n - 1] == pytest.approx(
            (emptiest @ v.mean(axis=0)) ** 2 / (v.mean(axis=0) ** 2).sum()
        )


def test_gamma_is_one_across_sheets_and_zero_along_them(random):
    x = np.indices((5, 9, 9)).reshape(3, -1).T * (5.0, 1, 1) + random.normal(0, 0.05, (405, 3))
    assert gamma(x, moving(x, (1, 0, 0)))[0] > 0.99 and gamma(x, moving(x, (0, 1, 0)))[0] < 0.01


def test_uniform_points_give_a_third_and_a_flat_map(random):
    clouds = [(x := ball(random, 200), moving(x, random.normal(size=3))) for _ in range(1000)]
    assert np.mean([gamma(*cloud, 1)[0] for cloud in clouds]) == pytest.approx(
        1 / 3, abs=3 * 0.3 / np.sqrt(1000)
    )
    assert np.std(np.mean([measures.neighbour_map(*cloud) for cloud in clouds], axis=0)) < 1.3 / np.sqrt(
        200_000 / 648 / 1.3
    )


def test_the_map_has_ahead_in_the_middle_left_on_the_left_and_above_on_top():
    x, v = np.array([[0.0, 0, 0], [1, 0.3, 0.8]]), np.array([[2.0, 0, 0]] * 2)
    assert np.argwhere(measures.neighbour_map(x, v)).tolist() == [[3, 34], [14, 16]]


@pytest.mark.parametrize(
    ("direction", "expected"),
    [
        (
            (0, 0, 1),
            {"all": (0.62, 0.84, 0.92, 0.97), "focal": (0.34, 0.44, 0.46, 0.61), "cut": (1 / 3,) * 4},
        ),
        (
            (1, 0, 0),
            {"all": (0.15, 0.06, 0.03, 0.01), "focal": (0.29, 0.28, 0.28, 0.20), "cut": (1 / 3,) * 4},
        ),
    ],
)
def test_the_slab_control(random, direction, expected):
    clouds = random.random((200, 1200, 3)) * (7, 3, 1)
    for border, values in expected.items():
        means = np.nanmean([gamma(x, moving(x, direction), 25, border) for x in clouds], axis=0)
        # Three standard errors of a difference between two means of 200 clouds.
        np.testing.assert_allclose(means[[0, 4, 9, 24]], values, atol=3 * 0.3 * np.sqrt(2 / 200))


def test_the_ellipsoid_control_passes_only_when_the_border_is_cut(random):
    clouds = [ball(random, 100) * (2, 1, 1) for _ in range(1000)]
    expected = {"all": (0.26, 0.19, 0.14, 0.06), "focal": (0.32, 0.27, 0.23, 0.17), "cut": (1 / 3,) * 4}
    for border, values in expected.items():
        means = np.nanmean([gamma(x, moving(x, (1, 0, 0)), 25, border) for x in clouds], axis=0)
        np.testing.assert_allclose(means[[0, 4, 9, 24]], values, atol=3 * 0.3 * np.sqrt(2 / 1000))


def test_gamma_is_nan_where_undefined(random):
    x = ball(random, 10)
    assert np.isnan(gamma(x, 0 * x)).all() and np.isnan(gamma(x * (1, 1, 0), x + 1)).all()
    assert np.isnan(gamma(x, x + 1)).tolist() == [False] * 9 + [True] * 16
    with pytest.raises(ValueError, match="border = 'inner'"):
        gamma(x, x, border="inner")


@pytest.mark.parametrize("speed", [False, True])
def test_correlation_equals_its_definition(random, speed):
    x = random.random((120, 3)) * 100
    v = random.normal(size=(120, 3)) + x / 30
    u = np.linalg.norm(v, axis=1)[:, None] if speed else v
    u = u - u.mean(axis=0)
    products, bins = (u @ u.T)[np.triu_indices(120, 1)], (pdist(x) // 10).astype(int)
    kept = np.flatnonzero(np.bincount(bins) >= 10)
    found = correlation(x, v, 10.0, speed)
    np.testing.assert_allclose(found.r, [0, *(10 * kept + 5)])
    np.testing.assert_allclose(
        found.c, [1, *(products[bins == b].mean() / (u**2).sum(axis=1).mean() for b in kept)]
    )
    assert np.interp(found.first_zero, found.r, found.c) == pytest.approx(0, abs=1e-12)
    order = np.argsort(pdist(x))
    running_sum = products[order].cumsum()
    assert running_sum[np.searchsorted(pdist(x)[order], found.length) - 1] > 0.998 * running_sum.max()


def test_noise_of_twice_the_signal_does_not_move_the_correlation_length(random):
    lengths = []
    for _ in range(60):
        x = 5 * ball(random, 100)
        shear = x[:, [1]] * [1.0, 0, 0]
        noise = random.normal(size=x.shape) * 2 * shear[:, 0].std() / np.sqrt(3)
        clean, noisy = correlation(x, shear, 0.125), correlation(x, shear + noise, 0.125)
        lengths.append([clean.length, noisy.length, noisy.first_zero])
    clean, noisy, first_zero = np.nanmean(lengths, axis=0)
    assert noisy == pytest.approx(clean, rel=0.1) and first_zero < 0.6 * clean


def test_unrelated_velocities_have_no_correlation_length(random):
    found = [correlation(ball(random, 200), random.normal(size=(200, 3))) for _ in range(100)]
    assert np.mean([each.beyond_chance for each in found]) < 0.2
    assert np.isfinite([each.length for each in found]).all()  # as released programs expect


def test_the_default_bins_suit_a_flock_of_any_size(random):
    x = ball(random, 300)
    small, large = (correlation(scale * x, x[:, [1]] * [1.0, 0, 0]) for scale in (1, 1000))
    assert len(small.r) == len(large.r) > 20 and 0.95 < small.length < 1.15
    assert large.length == pytest.approx(1000 * small.length, rel=0.01)
    assert small.first_zero == pytest.approx(small.length, rel=0.05)


def test_taking_out_rotation_and_expansion_leaves_the_rest(random):
    x = random.normal(size=(200, 3)) * (5, 2, 1) + 40
    centred = x - x.mean(axis=0)
    v = np.cross((0.3, -1, 2), centred) + 0.7 * centred + (9, 0, 0)
    np.testing.assert_allclose(without_rotation_and_expansion(x, v) - (9, 0, 0), 0, atol=1e-9)
    shear = centred[:, [1, 0, 2]] * (1, 1, 0)
    assert np.linalg.norm(without_rotation_and_expansion(x, shear)) > 0.5 * np.linalg.norm(shear)


def test_a_gradient_along_a_line_has_the_known_correlation_length():
    x = np.linspace(0, 1000, 1500)[:, None] * [1.0, 0, 0]
    v = x[:, [1, 0, 2]] + 5
    # C(r) is proportional to (L − r)² − 3r², which is zero at L / (1 + √3).
    assert correlation(x, v).length == pytest.approx(1000 / (1 + np.sqrt(3)), rel=0.005)
    sampled = correlation(x, v, most_birds=500)
    assert sampled.sampled and sampled.length == pytest.approx(366, rel=0.1)


def test_a_frozen_flock_has_no_correlation_length(random):
    x = random.random((100, 3)) * 100
    assert np.isnan(correlation(x, moving(x, (0.1, 4, 3))).length)


def test_radial_density_of_random_points_is_their_density(random):
    for flat, density in ((False, 4.0), (True, 40.0)):
        found = measures.radial_density(
            random.random((4000, 3)) * (10, 10, 0 if flat else 10), 0.25, 8, box=10
        )
        np.testing.assert_allclose(found.g[2:], density, rtol=0.06)
        assert found.integrated[-1] == pytest.approx(density, rel=0.03)


def test_radial_density_counts_the_shells_of_a_lattice():
    found = measures.radial_density(np.indices((9, 9, 9)).reshape(3, -1).T, 0.3, 6, box=9)
    np.testing.assert_allclose(found.integrated * 4 / 3 * np.pi * found.r**3, [0, 0, 0, 6, 18, 26])


def test_cubed_distance_grows_in_step_with_rank_for_random_points(random):
    cubes = measures.distance_by_rank(random.random((5000, 3)), 25, box=1) ** 3
    np.testing.assert_allclose(cubes[9:] * 5000 * 4 / 3 * np.pi, np.arange(10, 26) - 1 / 3, rtol=0.02)


def test_flock_size_is_right_across_a_wall_and_undefined_round_the_box(random):
    x = random.normal(0, 1, (300, 3))
    assert measures.flock_size(x % 50, 5, box=50) == pytest.approx(pdist(x).max())
    ring = np.arange(50.0)[:, None] * [1.0, 0, 0]
    assert (
        np.isnan(measures.flock_size(ring, 1.5, box=50)) and measures.flock_size(ring[:48], 1.5, box=50) == 47
    )


def test_small_measures_have_their_known_values():
    x, v = np.array([[0.0, 0, 0], [0.1, 0, 0], [30, 0, 0]]), np.array([[2.0, 0, 0], [0, 4, 0], [0, 0, 0]])
    assert measures.polarisation(v) == pytest.approx(np.sqrt(0.5)) and measures.mean_speed(v) == 2
    assert measures.collisions(x) == 2 and measures.broken_up(x) and not measures.broken_up(x[:2])
    assert measures.turning_rate(v[:1], v[1:2], 2.0) == pytest.approx(np.pi / 4)
    assert measures.topological_share([1, 0, 0, 0]) == 0.25 and measures.switching_rate([1, 0], [1, 1]) == 0.5
    assert measures.fluctuation_degree(x, v, v, radius=1) == pytest.approx(np.pi / 3)
    np.testing.assert_allclose(measures.fluctuations(v).sum(axis=0), 0, atol=1e-15)


def test_every_measure_gives_a_value_or_its_reason():
    flight = Flight.begin(Scene(model="mti", warm_up=400, parameters={"start": "compact"}))
    flight.advance(20)
    assert not [r for r in take_readings(flight.latest, MEASURES, Options()).values() if isinstance(r, str)]
    flat = take_readings(Flight.begin(Scene(model="eyesight")).latest, MEASURES, Options())
    assert flat["gamma1"] == "γ needs three dimensions" and flat["switching_rate"] == "only MTI has this"


def test_milling_is_one_for_a_ring_and_zero_for_straight_flight():
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    circling = 3 * np.cross((0, 0, 1), ring)
    assert measures.milling(ring + 7, circling) == pytest.approx(1)
    assert measures.milling(ring % 10, circling, box=10) == pytest.approx(1)
    assert measures.milling(ring, circling + 3 * ring) == pytest.approx(0.5**0.5)
    assert measures.milling(ring, moving(ring, (1, 0, 0))) == pytest.approx(0, abs=1e-12)
