"""Pictures drawn off the screen, of flocks placed by hand."""

import gc
from dataclasses import replace

import numpy as np
import pytest
from vispy import app

from flockcore.base.frame import Frame, Space
from flockcore.flights.flight import Flight
from flockcore.flights.inspection import inspect
from flockcore.models.rule import PULLS
from flockcore.scenes.scene import Scene, View
from flockview.desktop.theme import DAYLIGHT, DUSK, rgb
from flockview.view import strokes
from flockview.view.composer import Look, Moment, ShotComposer
from flockview.view.habitats import ANIMALS
from flockview.view.overlays.map_card import HEIGHT, WIDTH
from flockview.view.overlays.overlay import MARGIN, card_scale
from flockview.view.painting import still_sky
from flockview.view.painting.painter import Painter
from flockview.view.split import SplitComposer

SIZE = (400, 300)


@pytest.fixture
def photograph(qapp):
    gc.collect()  # An earlier test's canvas lets go of the current context when it is collected.
    canvas = app.Canvas(app="pyqt6", size=(64, 64), show=False, dpi=96)
    canvas.native.grabFramebuffer()
    usual = Painter()

    def take(*shots, painter=usual):
        canvas.set_current()
        return painter.photograph(*shots).astype(int)

    yield take
    canvas.close()


def ball(count, dimensions=3):
    random, used = np.random.default_rng(0), np.arange(3) < dimensions
    ways = random.normal(size=(count, 3)) * used
    reach = 0.6 * (count * random.random((count, 1))) ** (1 / dimensions)
    x, v = ways / np.linalg.norm(ways, axis=1, keepdims=True) * reach, random.normal(size=(count, 3)) * used
    return Frame(0, 0.0, x, v, Space(dimensions, None, False, 1.0, 4.0, None, "", "s", 1.0))


def shot_of(frame, size=SIZE, theme=DUSK, **view):
    return ShotComposer(frame).shoot(Moment(frame), Look(View(**view), theme, show_map=False), size, 0.1)


def test_the_map_does_not_push_a_level_flock_out_of_a_small_picture():
    round_flock, size = ball(2000), (710, 630)
    frame = replace(round_flock, positions=round_flock.positions * (2.2, 1.0, 0.5))
    composer = ShotComposer(frame)
    shot = composer.shoot(Moment(frame), Look(View(zoom=1.25), DUSK), size, 0.1)
    pixels, _ = shot.lens.project(composer.placed.places)
    assert (pixels > 0).all() and (pixels < size).all()


def test_each_animal_has_its_own_backdrop_and_its_own_shape_far_and_near(photograph):
    backdrops, covers = [], {}
    for animal in ANIMALS:
        for zoom in (0.5, 5.0):
            shot = shot_of(ball(1, 2), theme=DAYLIGHT, animal=animal, zoom=zoom)
            rows = shot.birds[0].rows.copy()
            rows["a_pose"] = (1, 0, 0, 0)
            shot = replace(shot, birds=[shot.birds[0]._replace(rows=rows, span=0.5)])
            covers[animal, zoom] = (photograph(replace(shot, birds=[])) - photograph(shot)).sum(axis=2) > 100
        backdrops.append(photograph(replace(shot_of(ball(1), animal=animal), birds=[])).mean(axis=(0, 1)))
    assert all(np.abs(backdrops[one] - backdrops[one - 1]).sum() > 40 for one in range(3))
    for zoom in (0.5, 5.0):
        long, wide = ({a: covers[a, zoom].any(axis=axis).sum() for a in ANIMALS} for axis in (0, 1))
        assert long["fish"] > 2 * wide["fish"] > 0 and wide["bird"] > 1.2 * long["bird"] > 0
        assert (covers["bird", zoom] != covers["insect", zoom]).sum() > 0.4 * covers["bird", zoom].sum()


def hidden_area(photograph, pixels, bank, as_specks, slide=0.0, count=150):
    """The sky that birds of so many pixels hide, in square spans each. They fly across the line of sight."""
    shot = replace(shot_of(ball(count), theme=DAYLIGHT), cards=[])
    lens, rows = shot.lens, shot.birds[0].rows.copy()
    grid = (np.indices((15, 10)).reshape(2, -1).T[:count] * (25.0, 24.0) - (175, 90) + slide) / lens.focal
    rows["a_place"][:, :3], rows["a_pose"] = lens.distance * grid @ lens.axes[:2], (*lens.axes[0], bank)
    span = pixels * lens.distance / lens.focal
    birds = shot.birds[0]._replace(rows=rows, span=span, least=0.0, facing=0.0, as_specks=as_specks)
    shown, sky = (photograph(replace(shot, birds=each, radius=1e-3))[..., 1] for each in ([birds], []))
    return (1 - shown / sky).sum() / count / pixels**2


def test_a_far_bird_hides_the_sky_by_the_wing_area_that_it_shows(photograph):
    # The eye is 15° below, so one bank shows the wings flat and the other shows them nearly edge on.
    flat, level, edge_on = (hidden_area(photograph, 3, bank, True) for bank in (1.3, 0.0, -0.27))
    assert flat > 1.8 * level > 2.2 * edge_on > 0 and 0.12 < flat < 0.22


@pytest.mark.parametrize("bank", [0.0, 1.0])
def test_a_bird_is_as_dark_as_a_speck_as_it_is_as_a_sprite_or_in_full_shape(photograph, bank):
    speck, sprite = (hidden_area(photograph, 11.4, bank, each) for each in (True, False))
    larger_sprite, shape = (hidden_area(photograph, pixels, bank, True) for pixels in (19.9, 20.1))
    assert speck == pytest.approx(sprite, rel=0.2) and larger_sprite == pytest.approx(shape, rel=0.25)


@pytest.mark.parametrize("pixels", [1.5, 3, 6])
def test_a_speck_does_not_flicker_as_it_crosses_pixels(photograph, pixels):
    areas = [hidden_area(photograph, pixels, 0.5, True, slide) for slide in (0, 0.25, 0.5, 0.75)]
    assert np.ptp(areas) < 0.12 * np.mean(areas)


def test_every_speck_is_drawn_in_its_own_colour_and_leaves_nothing_behind(photograph):
    shot = replace(shot_of(ball(20_000), colour="heading", zoom=3.0), cards=[])
    birds = shot.birds[0]._replace(span=0.03)
    birds.rows["a_colour"][:, :3] = np.where(birds.rows["a_place"][:, :1] > 0, (1, 0, 0), (0, 1, 0))
    birds.rows["a_pose"][::7], birds.rows["a_place"][::11, 1] = np.nan, np.inf
    last = replace(shot, birds=[birds._replace(rows=birds.rows[-1:].copy())])
    last.birds[0].rows["a_place"], last.birds[0].rows["a_pose"] = 0, (1, 0, 0, 0)
    before, picture = photograph(last), photograph(replace(shot, birds=[birds]))
    assert (before != photograph(replace(shot, birds=[]))).any() and np.array_equal(photograph(last), before)
    left, right = picture[100:200, 50:150].mean(axis=(0, 1)), picture[100:200, 250:350].mean(axis=(0, 1))
    assert left[1] > left[0] + 15 and right[0] > right[1] + 15


def test_a_copied_sky_is_the_sky_that_would_have_been_drawn_and_leaves_no_pixel_out(photograph, monkeypatch):
    frame, composer, look = ball(60), SplitComposer(), Look(View(), DUSK, show_map=False)
    with monkeypatch.context() as patch:
        patch.setattr(still_sky, "_copier", lambda: None)
        photograph(
            *composer.shoot([(None, Moment(frame))] * 2, look, SIZE, 0.1), painter=(plain := Painter())
        )
    for turn, sides, size in [(0, 2, SIZE)] * 2 + [
        (0.02, 2, SIZE),
        (0.6, 2, SIZE),
        (0, 1, SIZE),
        (0, 1, (90, 200)),
        (-2, 1, SIZE),
    ]:
        composer.camera.orbit(turn, turn)
        shots = composer.shoot([(None, Moment(frame))] * sides, look, size, 0.1)
        picture = photograph(*shots)
        assert (
            np.abs(picture - photograph(*shots, painter=plain)).max() <= 1 and picture.sum(axis=2).min() > 0
        )


@pytest.mark.parametrize("theme", [DUSK, DAYLIGHT], ids=["dusk", "daylight"])
def test_each_pull_shows_in_its_own_colour_among_a_hundred_lines_and_can_be_singled_out(photograph, theme):
    flight = Flight.begin(Scene(model="metric", n=200, warm_up=800), threads=1)
    frame = flight.latest
    central = np.linalg.norm(frame.positions - frame.positions.mean(axis=0), axis=1).argsort()[:20]
    insides = (inspect(flight.scene, frame, int(bird)) for bird in central)
    inside = next(each for each in insides if each.pulls[:3].any(axis=1).all())
    assert len(inside.neighbours) > 100
    for pull in ("all", *PULLS[:3]):
        composer, look = ShotComposer(frame), Look(View(pull=pull), theme, show_map=False)
        for _ in range(6):  # The camera goes round to the bird's side.
            shot = composer.shoot(Moment(frame, picked=inside.bird, inside=inside), look, (640, 480), 1.0)
        picture = photograph(replace(shot, cards=[]))
        for name, colour in zip(PULLS[:3], strokes.pull_colours(theme), strict=False):
            pixels = (np.abs(picture - np.array(rgb(colour)) * 255).sum(axis=2) < 50).sum()
            assert pixels > 80 if pull in ("all", name) else pixels == 0


@pytest.mark.parametrize("size", [(718, 645), (945, 678), (1280, 590), (500, 900)])
def test_the_flock_is_framed_clear_of_the_map_and_comes_back_to_the_middle_without_it(size):
    frame, look = ball(800), Look(View(), DUSK, large=True)
    composer, scale = ShotComposer(frame), card_scale(look, size)
    pixels = composer.shoot(Moment(frame), look, size, 0.1).lens.project(composer.placed.places)[0]
    under_map = (pixels > size - np.array([WIDTH + MARGIN, HEIGHT + MARGIN]) * scale).all(axis=1)
    assert under_map.mean() < 0.005 and ((pixels > 0) & (pixels < size)).all(axis=1).mean() > 0.99
    assert np.ptp(pixels, axis=0).min() > 0.5 * min(size)
    lens = composer.shoot(Moment(frame), replace(look, show_map=False), size, 3.0).lens
    assert np.abs(lens.shift).max() < 0.001
