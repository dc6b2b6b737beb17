"""Redraws the gallery's thumbnails: those that are named, or all of them."""

import sys

from PIL import Image

from flockcore.base.files import no_progress
from flockcore.scenes.library import ASSETS, built_in, find_scene
from flockview.desktop.theme import DUSK
from flockview.view.composer import Look, Moment
from flockview.view.painting.offscreen import hidden_canvas
from flockview.view.painting.painter import Painter
from flockview.view.split import SplitComposer
from flockview.workspace.lesson_steps import Lesson
from flockview.workspace.opening import open_flocks, open_step

SIZE, RATE = (416, 260), 10
SECONDS = {
    "with-and-without-the-pulse": 3.8,
    "murmuration-or-dusk": 15.0,
    "murmuration": 27.0,
    "dusk": 27.0,
    "winter": 29.0,
    "explosion": 3.8,
    "the-explosion": 3.4,
    "hawk-on-two-rules": 3.7,
    "turns": 19.0,
    "flock-within-a-flock": 3.0,
    "turns-without-a-leader": 1.2,
    "order-and-noise": 0.4,
    "writing-a-rule": 1.0,
    "crowded": 0.4,
    "spread": 0.6,
}
# The step of each lesson, counted from 0, that says most in one picture. A question and its answer are two.
TELLING_STEP = {
    "three-rules": 1,
    "metric-or-topological": 3,
    "flock-within-a-flock": 2,
    "turns-without-a-leader": 4,
    "the-explosion": 3,
    "order-and-noise": 2,
}


def _stop(_side: object, error: Exception) -> None:
    raise error


def thumbnail(name: str, painter: Painter) -> Image.Image:
    scene = find_scene(name)
    if scene.lesson:
        lesson, index = Lesson(scene), TELLING_STEP.get(name, 0)
        flocks, view = open_step(lesson, index, None, no_progress), lesson.view_for(index)
        for side in flocks.sides:
            side.picked = 0 if lesson.steps[index].pick else None
    else:
        flocks, view = open_flocks(scene), scene.view
    composer, look = SplitComposer(), Look(view, DUSK, 0.8, show_map=False)
    composer.camera.zoom = 1.2
    for picture in range(round(RATE * SECONDS.get(name, 10.0))):
        flocks.go_to((picture + 1) / RATE, _stop)
        statuses = [side.status(flocks.clock, False, 1.0) for side in flocks.sides]
        moments = [
            (each.source, Moment(each.frame, picked=each.picked, inside=each.inside)) for each in statuses
        ]
        shots = composer.shoot(moments, look, SIZE, 1 / RATE)
    for shot in shots:
        shot.cards.clear()
    return Image.fromarray(painter.photograph(*shots))


if __name__ == "__main__":
    (ASSETS / "thumbnails").mkdir(exist_ok=True)
    with hidden_canvas():
        shared = Painter()
        for each in sys.argv[1:] or (*built_in("lessons"), *built_in("scenes")):
            thumbnail(each, shared).save(ASSETS / "thumbnails" / f"{each}.jpg", quality=82)
