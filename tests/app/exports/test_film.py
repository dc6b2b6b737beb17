from pathlib import Path

import pytest

from flockcore.base.files import no_progress
from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene, View
from flockview.desktop.theme import DUSK
from flockview.exports.film import Film, pictures
from flockview.playback.side import Side
from flockview.view.composer import Look


@pytest.mark.parametrize("name", ["flock.png", "flock.gif"])
@pytest.mark.parametrize(("start", "end"), [(0.0, 0.2), (0.9, 0.7)])
def test_a_stretch_that_is_forgotten_or_backwards_still_gives_a_picture(name, start, end):
    flight = Flight.begin(Scene(model="metric", n=12), 1)
    flight.advance(200)
    flight.forget_oldest(5)
    film = Film(Path(name), (64, 48), start, end, Look(View(), DUSK))
    assert len(list(pictures([Side(flight)], film, no_progress))) == 1
