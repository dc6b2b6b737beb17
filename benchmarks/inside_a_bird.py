"""Prints the seconds, of the clock and of the processor, that a picture of the inside of a bird takes.

`drawing.py` runs it here and in the last release, whose modules have other names. It is a metric flock
at 1920×1080: 200 birds, all near, with a new step and a slightly turned camera in every picture.
"""

import statistics
import time

import numpy as np
from vispy import gloo

from flockview.view.painting.offscreen import hidden_canvas
from flockview.view.painting.painter import Painter

try:
    from flockcore.flights.flight import Flight
    from flockcore.flights.inspection import inspect
    from flockcore.scenes.scene import Scene, View
    from flockview.desktop.theme import DUSK
    from flockview.view.composer import Look, Moment, ShotComposer
except ModuleNotFoundError:
    from flockcore.flight import Flight
    from flockcore.inspection import inspect
    from flockcore.scene import Scene, View
    from flockview.theme import DUSK
    from flockview.view.director import Director as ShotComposer
    from flockview.view.director import Look, Moment

SIZE, WARMING, PICTURES = (1920, 1080), 2, 20

flight = Flight.begin(Scene(model="metric", n=200, warm_up=800), threads=1)
x = flight.latest.positions
bird = int(np.linalg.norm(x - np.median(x, axis=0), axis=1).argmin())
composer, look = ShotComposer(flight.latest), Look(View(), DUSK, large=True, show_map=False)
times = []
with hidden_canvas(), gloo.FrameBuffer(gloo.RenderBuffer(SIZE[::-1])):
    painter = Painter()
    for picture in range(WARMING + PICTURES):
        flight.advance(6)
        moment = Moment(flight.latest, picked=bird, inside=inspect(flight.scene, flight.latest, bird))
        composer.camera.yaw = 0.01 * picture
        began = time.perf_counter(), time.process_time()
        painter.draw(composer.shoot(moment, look, SIZE, 1 / 30))
        gloo.finish()
        times.append((time.perf_counter() - began[0], time.process_time() - began[1]))
print(*map(statistics.mean, zip(*times[WARMING:], strict=True)))
