"""Our birds against VisPy's stock Markers in the same context, and the inside of a bird against the release."""

import sys
from functools import partial

import numpy as np
from released import THIS_TREE, now_and_released
from stepping import WARM_UP
from timing import report, side_by_side
from vispy import gloo, visuals

from flockcore.flights.flock import Flock
from flockcore.scenes.scene import Scene, View
from flockview.desktop.theme import DUSK
from flockview.view.composer import WINGSPAN, Look, Moment, ShotComposer
from flockview.view.painting.offscreen import hidden_canvas, renderer
from flockview.view.painting.painter import Painter

SIZE = (1280, 800)


def drawing() -> None:
    flock = Flock.started(Scene(model="topological", n=10_000).rule(), 1)
    flock.step(WARM_UP)
    frame = flock.frame()
    composer, look = ShotComposer(frame), Look(View(), DUSK, show_map=False)
    lens = composer.shoot(Moment(frame), look, SIZE, 0.0).lens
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
        span = WINGSPAN * lens.focal / lens.distance

        def birds() -> None:
            """From the frame to pixels, on a plain background."""
            gloo.set_state(blend=True, depth_test=False)
            gloo.clear()
            painter.draw_birds(composer.shoot(Moment(frame), look, SIZE, 1 / 60))
            gloo.finish()

        def picture() -> None:
            """With sky, hills and ground too."""
            painter.draw(composer.shoot(Moment(frame), look, SIZE, 1 / 60))
            gloo.finish()

        def stock(**style: float) -> None:
            """Discs on a plain background."""
            gloo.clear()
            markers.set_data(pixels, **style)
            markers.draw()
            gloo.finish()

        matched = partial(stock, size=span, edge_width=0)
        picture(), birds(), matched()
        assert (gloo.read_pixels((0, 0, *SIZE))[..., 0] > 128).mean() > 0.05, "the Markers drew nothing"
        ours, whole, *peers = side_by_side(birds, picture, stock, matched, rounds=61)
        print(renderer(), file=sys.stderr)
    for style, theirs in zip(
        ("at their defaults", f"cut to our {span:.0f} px and no edge"), peers, strict=True
    ):
        detail = f"{whole * 1e3:.1f} ms ({ours * 1e3:.1f} with no scenery); Markers {theirs * 1e3:.1f} ms"
        report(f"10,000 birds and scenery, times faster than Markers {style}", detail, theirs / whole, 2)


def inside() -> None:
    script = (THIS_TREE / "benchmarks" / "inside_a_bird.py").read_text(encoding="utf-8")
    for what, (now, released) in zip(("clock", "processor"), now_and_released(script, rounds=3), strict=True):
        detail = f"{now * 1e3:.1f} ms; released {released * 1e3:.1f} ms"
        report(f"inside a bird at 1920×1080, times faster by the {what}", detail, released / now, 4)
