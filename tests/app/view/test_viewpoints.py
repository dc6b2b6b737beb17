"""The cameras, the colours of a turn, the captions and the aim of a click, on flocks whose flight is known."""

import math

import numpy as np
import pytest
from staged_flocks import SPEED, ellipsoid, filmed, played, turning

from flockcore.base.arrays import lengths, units
from flockcore.base.frame import Frame, Space
from flockcore.measures.events import Event
from flockcore.models.evasion import across
from flockcore.models.provocations import dive_in, pillar_in, provoked_birds
from flockcore.scenes.scene import View
from flockcore.scenes.scene_files import scene_from
from flockview.desktop.theme import DUSK
from flockview.playback.replay import prepare
from flockview.playback.side import Side
from flockview.plots.wave_chart import wave_chart
from flockview.view.camera import Camera
from flockview.view.composer import Look, Moment
from flockview.view.overlays.overlay import scale_bar
from flockview.view.placed_flock import PlacedFlock
from flockview.view.split import SplitComposer
from flockview.workspace.opening import open_flocks

START, SIZE = ellipsoid(150), (640, 480)
TIP = int(START[:, 1].argmax())


@pytest.fixture(scope="module")
def rolling():
    """A turn of 100° that leaves the tip at 2 s, and spreads at 20 m/s."""
    return played(filmed(turning(START, 100, 20, TIP, 10)), 10)


def shots(source, times, stage=None, composer=None, **view):
    composer, look = composer or SplitComposer(), Look(View(**view), DUSK, show_map=False)
    for time in times:
        moment = Moment(*source.at(time), source.events, stage=stage)
        [shot] = composer.shoot([(source, moment)], look, SIZE, 0.1)
        yield shot, composer.composers[0].placed


def eye_of(shot, placed):
    """In the tracks' own metres."""
    return placed.frame.positions[0] + (shot.lens.eye - placed.places[0]) * placed.frame.space.spacing


def in_picture(shot, placed):
    pixels, depths = shot.lens.project(placed.places)
    return ((pixels > 0) & (pixels < SIZE)).all(axis=1) & (depths > 0)


def replay_of(source):
    return prepare([Side(source).status(0.0, False, 1.0)], 0, source.events[0])


def test_the_ground_camera_stays_put_and_keeps_the_flock_in_view(rolling):
    times = np.arange(0, 8, 0.1)
    seen = [(eye_of(*s), s[0].lens, in_picture(*s).mean()) for s in shots(rolling, times, camera="ground")]
    eyes, lenses, shares = zip(*seen, strict=True)
    assert np.ptp(eyes, axis=0)[:2].max() < 0.01
    assert lenses[0].axes[2] @ lenses[35].axes[2] < math.cos(0.08) and min(shares) > 0.95
    assert np.ptp([eye_of(*each) for each in shots(rolling, times)], axis=0).max() > 15


def test_the_following_camera_pans_with_the_flock_so_that_the_sky_shows_a_turn(rolling):
    times = np.arange(0, 9, 0.1)
    seen = [(shot.lens, in_picture(shot, placed).mean()) for shot, placed in shots(rolling, times)]
    pans = np.diff([lens.bearing for lens, _ in seen]) / 0.1
    # The flock flies to the right, and then turns away and a little to the left.
    assert pans[5:20].max() < -0.05 and pans[55:].min() > 0 and np.abs(pans).max() < 0.3
    assert np.ptp([lens.slope for lens, _ in seen]) < 1e-9 and min(share for _, share in seen) > 0.98


def still(positions, side=None, dimensions=3, **view):
    """The shot of birds that stand a spacing of 2 m apart, and the share of them in it."""
    space = Space(dimensions, side, side is not None, 2.0, 6.0, None, "m", "s", 1.0)
    frame, composer = Frame(0, 0.0, positions, np.ones_like(positions), space), SplitComposer()
    flocks = [(played(np.array([positions] * 3), 10), Moment(frame))]
    [shot] = composer.shoot(flocks, Look(View(**view), DUSK, show_map=False), SIZE, 0.1)
    return shot, composer.composers[0].placed


def test_the_camera_makes_room_for_a_group_that_has_split_off_and_points_to_one_far_away():
    def pointers(shot):
        return [card for card in shot.cards if card.name.startswith("pointer")]

    near, far = (np.vstack([START, START[:100] + np.array([away, 0, 0])]) for away in (40, -400))
    shot, placed = still(near)
    assert in_picture(shot, placed).mean() > 0.98 and not pointers(shot)
    shot, placed = still(far)
    assert in_picture(shot, placed).mean() == 0.6 and [card.left < 30 for card in pointers(shot)] == [True]
    shot, placed = still(far, camera="whole")
    assert in_picture(shot, placed).all() and not pointers(shot)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_whole_camera_shows_a_periodic_box_with_its_walls_and_the_birds_between_them(dimensions):
    used = np.arange(3) < dimensions
    astride_a_corner = START * used % 60
    shot, placed = still(astride_a_corner, 60.0, dimensions, camera="whole")
    corners = shot.strokes["ends"].reshape(-1, 3)
    pixels = shot.lens.project(corners)[0]
    assert len(shot.strokes) == (4, 12)[dimensions - 2] and ((pixels > 0) & (pixels < SIZE)).all()
    assert np.ptp(pixels[:, 1]) > 0.6 * SIZE[1]
    assert 2 * (placed.places - corners.min(axis=0)) == pytest.approx(astride_a_corner, abs=1e-4)


@pytest.mark.parametrize("zoom", [0.3, 1.0, 2.5])
def test_the_scale_bar_is_as_long_as_it_says(zoom):
    shot, placed = still(START, zoom=zoom)
    label, length = scale_bar(shot.lens, placed.frame.space, 1.0)
    ends = shot.lens.project(np.outer([0, float(label.removesuffix(" m")) / 2], shot.lens.axes[0]))[0]
    assert np.ptp(ends[:, 0]) == pytest.approx(length, abs=0.5) and 40 < length <= 110


def test_from_above_the_whole_path_is_there_straight_after_a_jump(rolling):
    [(shot, placed)] = shots(rolling, [8.0], camera="above")
    assert shot.lens.axes[2] == pytest.approx((0, 0, -1)) and in_picture(shot, placed).all()
    spacing, x = placed.frame.space.spacing, placed.frame.positions
    drawn = x[0] + (shot.strokes["ends"].reshape(-1, 3) - placed.places[0]) * spacing
    flown = np.array([frame.positions.mean(axis=0) for frame in rolling.frames[:80]])
    assert lengths(flown[:, None] - drawn).min(axis=1).max() < 0.1 * SPEED


def test_turning_birds_are_brighter_by_colour_and_bank_into_the_turn(rolling):
    away = lengths(START - START[TIP])
    *_, (coloured, _) = shots(rolling, [2.7], colour="turning")
    *_, (natural, _) = shots(rolling, np.arange(1.5, 2.85, 0.1))
    light, banks = coloured.birds[0].rows["a_colour"][:, 0], natural.birds[0].rows["a_pose"][:, 3]
    [(jumped_to, _)] = shots(rolling, [2.8])
    assert light[away < 6].min() > light[away > 20].max() + 0.3
    for each in (banks, jumped_to.birds[0].rows["a_pose"][:, 3]):
        assert each[away < 6].min() > 0.4 > 0.1 > np.abs(each[away > 20]).max()
    assert "legend" in [card.name for card in coloured.cards]


def test_a_heading_that_only_jitters_does_not_rock_the_wings():
    random, space = np.random.default_rng(0), Space(3, None, False, 1.8, 6.0, None, "m", "s", 0.03)
    placed, banks = PlacedFlock(Frame(0, 0.0, START, START, space)), []
    for step in range(100):
        v = SPEED * (np.array([1.0, 0, 0]) + random.normal(0, 0.08, START.shape))
        placed.show(Frame(step, 0.03 * step, START, v, space), 0.0, 0.03, None)
        banks.append(placed.banks)
    assert np.std(banks[30:]) < 0.03


def test_a_replay_stands_still_faces_the_turn_and_colours_birds_by_their_delay(rolling):
    replay, composer = replay_of(rolling), SplitComposer()
    assert 0.5 < replay.start < 2 and 4.6 < replay.end < 6.5
    [(before, _)] = shots(rolling, [8.0], composer=composer)
    eyes = []
    for shot, placed in shots(rolling, np.arange(replay.start, replay.end, 0.1), replay.stage, composer):
        eyes.append(eye_of(shot, placed))
        assert shot.lens.axes[2, 2] < -0.95 and in_picture(shot, placed).mean() > 0.9
    assert np.ptp(eyes, axis=0).max() < 0.01
    others = np.arange(len(START)) != replay.stage.wave.origin
    red, away = shot.birds[0].rows["a_colour"][others, 0], lengths(START - START[TIP])[others]
    assert np.corrcoef(red, away)[0, 1] < -0.7
    assert lengths(shot.pulls["ends"].mean(axis=(0, 1)) - placed.places[~others]) < 0.01
    [(after, _)] = shots(rolling, [8.0], composer=composer)
    assert np.array_equal(before.lens.axes, after.lens.axes)


def test_the_chart_of_a_turn_has_its_speed_as_slope_or_says_that_no_wave_fits(rolling):
    dots, line = wave_chart(replay_of(rolling).stage).series
    assert np.polyfit(dots.x, dots.y, 1)[0] == pytest.approx(20, rel=0.1)
    assert np.diff(line.y) / np.diff(line.x) == pytest.approx(float(dots.figure.split()[0]), rel=0.01)
    at_once = wave_chart(replay_of(played(filmed(turning(START, 100, math.inf, TIP, 10)), 10)).stage)
    assert len(at_once.series) == 1 and "No wave" in at_once.note


@pytest.mark.parametrize(("speed", "expected"), [(1, [1, 7]), (4, [1])])
def test_captions_are_for_large_turns_and_five_of_the_viewers_seconds_apart(rolling, speed, expected):
    sizes = {0.3: 40, 1.0: 90, 3.5: 120, 7.0: 60}
    events = [Event("turn", round(10 * time), time, math.radians(size)) for time, size in sizes.items()]
    composer, look, begun, shown = SplitComposer(), Look(View(), DUSK), [], False
    for frame in rolling.frames:
        [shot] = composer.shoot([(rolling, Moment(frame, 0, events))], look, SIZE, 0.1 / speed)
        was, shown = shown, "event" in [card.name for card in shot.cards]
        begun += [frame.time] * (shown and not was)
    assert begun == pytest.approx(expected)


@pytest.mark.parametrize("camera", ["follow", "ground", "above"])
def test_a_click_provokes_the_flock_under_the_pointer(camera):
    [side] = open_flocks(scene_from({"model": "topological", "n": 200, "warm_up": 100}), 1).sides
    composer = SplitComposer()
    [(shot, placed)] = shots(side.flight, [0.0], composer=composer, camera=camera)
    pixels = shot.lens.project(placed.places)[0]
    pixel = tuple(pixels[np.argsort(pixels[:, 0])[15]])
    eye, ray = eye_of(shot, placed), units(shot.lens.ray(*pixel))

    def provoked(kind):
        composer.composers[0].aim(kind, pixel).provoke(twin := side.copy(), kind)
        return twin.flight

    for kind in ("startle", "turn"):
        chosen = provoked_birds(provoked(kind).latest.memory)
        assert lengths(pixels[chosen] - pixel).mean() < 0.55 * lengths(pixels - pixel).mean()
    dive, standing = dive_in(provoked("dive").latest.memory), provoked("pillar")
    for point in (dive.spot, pillar_in(standing.latest.memory).point):
        assert lengths(across(point - eye, ray)) < 1e-6
    assert abs(dive.line @ ray) == pytest.approx(1) and dive.line[2] <= 0
    [(with_pillar, _)] = shots(standing, [0.0], camera=camera)
    assert len(with_pillar.strokes) > len(shot.strokes)
    assert {card.name for card in with_pillar.cards} - {card.name for card in shot.cards} == {"additions"}


def test_the_following_camera_rises_to_keep_the_near_end_of_a_long_flock_in_the_picture():
    eye = Camera().lens(SIZE, False, 1.0, (0.0, 0.0)).axes
    # It lies along the line of sight and slopes up towards the camera, so that its near end looms.
    ways = np.array([eye[0], 0.6 * eye[1] - 0.8 * eye[2], 0.8 * eye[1] + 0.6 * eye[2]])
    start = ellipsoid(400, (4, 16, 2)) @ ways
    source = played(start + np.arange(40)[:, None, None] / 10 * eye[0], 10)
    *_, (shot, placed) = shots(source, np.arange(0, 3.5, 0.1), zoom=1.6)
    assert in_picture(shot, placed).mean() > 0.99
