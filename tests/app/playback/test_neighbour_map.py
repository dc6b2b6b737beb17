"""The window's map and γ, on flocks whose pattern is known. benchmarks/truthfulness.py has the long runs."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.legendre import legval

from flockcore.base.frame import Frame, Space
from flockcore.flights.flight import Flight
from flockcore.flights.source import Mark
from flockcore.measures import gamma, neighbour_map
from flockcore.measures.measured_frame import Options
from flockcore.measures.running.neighbour_map import running_map
from flockcore.scenes.scene import Scene
from flockview.desktop.theme import DUSK
from flockview.playback.measure_history import MAP, MeasureHistory
from flockview.plots.measure_charts import chart
from flockview.view.overlays.map_card import Sheet, map_card
from flockview.view.placed_flock import PlacedFlock

SPACE = Space(3, None, False, 1.0, 4.0, None, "m", "s", 0.1)
NAMES = ["gamma1", "gamma", "gap1"]


@pytest.fixture
def random():
    return np.random.default_rng(2)


def frames(clouds, velocity=(1.0, 0, 0), space=SPACE, first=0, model="metric"):
    return [
        Frame(step, step / 2, x, np.zeros_like(x) + velocity, space, model)
        for step, x in enumerate(clouds, first)
    ]


def read(flown, history=None, marks=(), names=NAMES):
    history = MeasureHistory(Options()) if history is None else history
    for frame in flown:
        history.measure(frame, {MAP, *names})
    return history.readout(flown[-1], names, marks)


def sheets(random, axis, count=20, stretch=0.5):
    """Jittered lattices in which neighbours are furthest apart along one axis."""
    lattice = np.indices((6, 6, 6)).reshape(3, -1).T * (1 + stretch * np.eye(3)[axis])
    return [lattice + random.normal(0, 0.2, lattice.shape) for _ in range(count)]


@pytest.mark.parametrize(
    ("axis", "words"), [(0, "ahead and behind"), (1, "at the sides"), (2, "above and below")]
)
def test_the_map_names_the_emptiest_axis(random, axis, words):
    shown = read(frames(sheets(random, axis))).neighbour_map
    assert shown.finding == f"Emptiest {words}" and shown.strength == "strong pattern"
    assert shown.gamma == pytest.approx(float(axis == 0), abs=0.05)


def test_birds_in_single_file_make_the_line_of_flight_fullest_and_gamma_low(random):
    shown = read(frames(sheets(random, 0, stretch=-0.4))).neighbour_map
    assert shown.finding == "Fullest ahead and behind" and shown.gamma < 0.1


def test_the_card_gives_the_strength_with_what_the_map_shows_and_not_under_gamma(random, monkeypatch):
    shown, written = read(frames(sheets(random, 0, stretch=-0.4))).neighbour_map, []
    monkeypatch.setattr(Sheet, "write", lambda _, x, y, text, *rest, **keys: written.append(text))
    map_card.__wrapped__(shown, DUSK, 1.37)  # No other test uses this scale, whose parts get cached.
    assert [text for text in written if "pattern" in text] == ["Strong pattern: fullest ahead and behind"]


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_flock_with_no_pattern_is_seldom_called_one_though_its_frames_are_alike(random, dimensions):
    space, called = replace(SPACE, dimensions=dimensions, side=5.0, periodic=True), 0
    for _ in range(60):
        x, drift = random.random((2, 100, 3)) * 5 * (1, 1, dimensions - 2)
        flown = frames([(x + drift * step / 500) % 5 for step in range(6)], space=space)
        called += not read(flown, names=[]).neighbour_map.could_be_chance
    assert called <= 6


@pytest.mark.parametrize(("count", "direction"), [(100, (1, 0, 0)), (400, (0, 0, 1))])
def test_the_edges_of_a_flat_cloud_of_random_birds_are_not_called_a_pattern(random, count, direction):
    maps = []
    for _ in range(20):
        x = random.normal(size=(21, count, 3))
        x *= random.random((21, count, 1)) ** (1 / 3) / np.linalg.norm(x, axis=2, keepdims=True)
        maps.append(read(frames(x * (5.6, 2.8, 1), direction), names=[]).neighbour_map)
    assert sum(not each.could_be_chance for each in maps) >= 16
    assert sum("pattern" in each.strength for each in maps) <= 2
    assert {each.caution for each in maps if each.could_be_shape} == {
        "the flock's shape alone could give this"
    }


def test_a_flock_with_no_common_line_of_flight_gets_no_verdict(random):
    velocities = random.normal(size=(216, 3)) + np.array([0.3, 0, 0])
    shown = read(frames(sheets(random, 0), velocities)).neighbour_map
    assert (shown.strength, shown.caution) == ("no verdict", "no common line of flight")


@pytest.mark.parametrize("border", ["all", "interior"])
def test_python_gives_the_map_of_the_window_in_whatever_order_that_measured_the_frames(random, border):
    flight = Flight.begin(Scene(model="topological", n=300, warm_up=400), 1)
    flight.advance(300)
    flight.change({"cohesion": 0.3})
    flight.advance(400)
    history = MeasureHistory(Options(border))
    for index in random.permutation(len(flight.frames)):
        history.measure(flight.frames[index], {MAP, *NAMES}, flight)
    shown = history.readout(flight.latest, NAMES, flight.marks).neighbour_map
    computed = running_map(flight, Options(border))
    assert shown.gamma is not None and computed.as_json() == pytest.approx(shown.as_json())
    np.testing.assert_array_equal(computed.pattern.counts, shown.pattern.counts)


def test_the_smooth_map_is_the_bins_under_the_kernel_of_its_harmonics(random):
    (frame,) = flown = frames([random.normal(size=(300, 3))], velocity=(1, 2, 0.5))
    pattern, bins = read(flown).neighbour_map.pattern, neighbour_map(frame.positions, frame.velocities)
    np.testing.assert_allclose(pattern.counts / pattern.counts.mean(), bins)
    z, bearing = np.meshgrid(np.arange(-17, 18, 2) / 18, np.pi * np.arange(-35, 36, 2) / 36, indexing="ij")
    u = np.stack([np.sqrt(1 - z * z) * np.cos(bearing), np.sqrt(1 - z * z) * np.sin(bearing), z]).reshape(
        3, -1
    )
    degree = np.arange(7)
    kernel = legval(u.T @ u, (2 * degree + 1) * np.exp(-degree * (degree + 1) * 0.3**2 / 2))
    np.testing.assert_allclose(
        pattern.smoothed(18, 36).ravel(), 1 + kernel @ (bins.ravel() - 1) / 648, atol=1e-9
    )


def test_the_map_the_header_and_the_curves_end_show_one_gamma_with_its_error(random):
    flown = frames(random.normal(size=(40, 80, 3)))
    readout = read(flown)
    each = np.array([gamma(frame.positions, frame.velocities) for frame in flown[-21:]])
    through_time, by_rank = (chart(name, {"": readout}).series[0] for name in ("gamma1", "gamma"))
    assert (
        readout.neighbour_map.gamma == through_time.y[-1] == by_rank.y[0] == pytest.approx(each[:, 0].mean())
    )
    assert through_time.figure == f"{readout.neighbour_map.gamma:.2f}" == by_rank.figure[:4]
    assert np.mean(by_rank.error) == pytest.approx(np.mean(each.std(axis=0)) / np.sqrt(21), rel=0.25)


def test_chance_greys_the_map_and_gamma_and_says_so(random):
    def coloured(readout):
        return (
            np.ptp(map_card(readout.neighbour_map, DUSK, 1.0)[60:150, 30:230, :3].astype(int), axis=2).max()
            > 60
        )

    chance, real = read(frames(random.normal(size=(3, 50, 3)))), read(frames(sheets(random, 0)))
    assert coloured(real) and not coloured(chance) and chance.neighbour_map.strength == "could be chance"
    for readout, doubtful in ((chance, True), (real, False)):
        plot = chart("gamma1", {"": readout})
        assert plot.series[0].doubtful == ("could be chance" in plot.note) == doubtful


@pytest.mark.parametrize(("model", "count"), [("topological", 1), ("metric", 6)])
def test_the_map_soon_forgets_another_rule_or_other_values(random, model, count):
    flown = frames(sheets(random, 0)) + frames(sheets(random, 2, count), first=20, model=model)
    shown = read(flown, marks=[Mark(20, 10.0, "")]).neighbour_map
    assert shown.finding == "Emptiest above and below" and shown.gamma < 0.05


@pytest.mark.parametrize("border", ["all", "interior"])
def test_a_split_flock_is_measured_in_the_group_that_the_camera_follows(random, border):
    large, small = (cloud[0] for cloud in (sheets(random, 0, 1), sheets(random, 2, 1)))
    x = np.vstack([large, large + np.array([0, 6, 0]), small + 50])
    flown = frames([x, x], velocity=np.repeat([(1.0, 0, 0), (0, 1.0, 0)], (432, 216), axis=0))
    history, placed = MeasureHistory(Options(border)), PlacedFlock(flown[0])
    for picked, birds, value in ((None, 432, 1), (500, 216, 0)):
        placed.show(flown[0], 0.0, 0.1, picked)
        history.followed = placed.followed
        readout = read(flown, history)
        assert readout.neighbour_map.gamma == pytest.approx(value, abs=0.15)
        assert f"followed group, {birds} of 648" in chart("gamma1", {"": readout}).note


def test_too_few_birds_give_a_reason_and_no_old_value(random):
    flown = frames([*sheets(random, 0, 4), *[np.zeros((count, 3)) for count in (5, 1, 0)]])
    for border in ("all", "focal", "cut", "interior"):
        readout = read(flown, MeasureHistory(Options(border)))
        assert readout.neighbour_map.pattern is None and readout.neighbour_map.gamma is None
        assert (
            readout.values["gamma1"] == readout.neighbour_map.reason == "fewer than two animals are present"
        )
        assert map_card(readout.neighbour_map, DUSK, 1.0).any()
