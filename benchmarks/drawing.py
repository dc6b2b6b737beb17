"""Our birds against VisPy's stock Markers in the same context."""

import sys
from functools import partial

import numpy as np
from timing import report, side_by_side
from vispy import gloo, visuals

from flockcore.flights.flock import Flock
from flockcore.scenes.library import find_scene
from flockcore.scenes.scene import View
from flockview.desktop.theme import DUSK
from flockview.view.composer import Look, Moment, ShotComposer
from flockview.view.painting.offscreen import hidden_canvas, renderer
from flockview.view.painting.painter import Painter

SIZE = (1280, 800)


def drawing() -> None:
    scene = find_scene("winter")
    flock, frames = Flock.started(scene.rule(), 1), []
    flock.step(800)
    for step in range(
        0, 720, 6
    ):  # A frame for each picture, so that the birds are posed and the camera pans.
        flock.step(6)
        frames.append(flock.frame(step, step * flock.rule.space.dt))
    composer, look = ShotComposer(frames[0]), Look(View(zoom=scene.view.zoom), DUSK, show_map=False)
    frame, coming = frames[0], iter(frames)
    lens = (shot := composer.shoot(Moment(frame), look, SIZE, 0.0)).lens
    places = composer.placed.places
    with (
        hidden_canvas(),
        gloo.FrameBuffer(gloo.RenderBuffer(SIZE[::-1]), gloo.RenderBuffer(SIZE[::-1], "depth")),
    ):
        painter, markers = Painter(), visuals.MarkersVisual()
        pixels = np.column_stack([lens.project(places)[0], np.zeros(len(places))])
        markers.transforms.framebuffer_transform = visuals.transforms.STTransform(
            (2 / SIZE[0], 2 / SIZE[1]), (-1, -1)
        )
        span = shot.birds[0].span * lens.focal / lens.distance

        def picture() -> None:
            """From a new frame to pixels, with the sky, the hills and the ground."""
            painter.draw(composer.shoot(Moment(next(coming)), look, SIZE, 0.03))
            gloo.finish()

        def stock(**style: float) -> None:
            """Discs on a plain background."""
            gloo.clear()
            markers.set_data(pixels, **style)
            markers.draw()
            gloo.finish()

        matched = partial(stock, size=span, edge_width=0)
        picture(), matched()
        assert (gloo.read_pixels((0, 0, *SIZE))[..., 0] > 128).mean() > 0.03, "the Markers drew nothing"
        whole, *peers = side_by_side(picture, stock, matched, rounds=len(frames) - 1)
        print(renderer(), file=sys.stderr)
    for style, theirs in zip(
        ("at their defaults", f"cut to our {span:.0f} px and no edge"), peers, strict=True
    ):
        detail = f"{whole * 1e3:.1f} ms; Markers {theirs * 1e3:.1f} ms"
        report(f"20,000 birds and scenery, times faster than Markers {style}", detail, theirs / whole, 5)
