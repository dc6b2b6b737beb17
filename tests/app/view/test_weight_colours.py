"""Birds coloured by their own weights."""

import numpy as np
import pytest

from flockcore.flights.flock import Flock
from flockcore.models import MODELS, chosen_model
from flockcore.models.makiguchi_inoue import bird_weights
from flockcore.models.python_rules.loading import FOLDER
from flockcore.scenes.scene import View
from flockview.desktop.theme import DUSK
from flockview.view import colouring
from flockview.view.colouring import WEIGHT_COLOURINGS, Colourist, colouring_after
from flockview.view.placed_flock import PlacedFlock


def frame_of(model, **values):
    return Flock.started(MODELS[model](60, values), 3, 1).frame()


def painted(name, frame):
    placed = PlacedFlock(frame)
    placed.places = frame.positions
    return Colourist(None).paint(View(colour=name).colour, placed, None, DUSK, 0.0)


@pytest.mark.parametrize("name", WEIGHT_COLOURINGS)
def test_a_larger_weight_is_brighter_and_the_legend_spans_the_birds(name):
    frame = frame_of("topological", weight_spread=0.3)
    weights, (colours, legend) = bird_weights(frame)[name], painted(name, frame)
    green = colours[np.argsort(weights), 1]
    assert (np.diff(green) >= 0).all() and np.ptp(green) > 0.3
    low, middle, high = map(float, legend.labels)
    assert np.mean((low < weights) & (weights < high)) > 0.9 and middle == pytest.approx(
        np.median(weights), rel=0.1
    )


@pytest.mark.parametrize(
    ("model", "values", "words"),
    [
        ("metric", {}, "Weight spread"),
        ("metric", {"weight_spread": 1, "cohesion": 0}, "it is 0"),
        ("mti", {}, "no"),
    ],
)
def test_birds_that_are_alike_say_why(model, values, words):
    colours, legend = painted("cohesion", frame_of(model, **values))
    assert colours is None and words in legend.title


def test_the_key_passes_over_weights_that_do_not_differ():
    assert colouring_after("fluctuation", frame_of("metric")) == "natural"
    assert colouring_after("fluctuation", frame_of("metric", weight_spread=0.2)) == "cohesion"
    assert colouring_after("separation", frame_of("metric", weight_spread=0.2)) == "natural"


def test_birds_are_coloured_by_what_their_rule_remembers():
    flock = Flock.started(MODELS[chosen_model(FOLDER / "examples" / "leaders.py")](40, {}), 1)
    flock.step(1)
    colours, legend = colouring._by_memory(flock.frame(), DUSK)
    assert (legend.title, legend.labels, legend.swatches) == ("Informed", ("0", "1"), True)
    assert (colours != colours[-1]).any(axis=1).tolist() == [True] * 4 + [False] * 36
