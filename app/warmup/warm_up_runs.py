"""Short runs of everything that is registered, which between them compile every kernel.

A new rule, measure or provocation is picked up from its registry. The order is the order of need.
"""

from collections.abc import Callable, Sequence
from functools import partial

from flockcore.base.errors import UserError
from flockcore.base.frame import Frame
from flockcore.base.parameters import Parameter, Value
from flockcore.flights.clock import next_sampled
from flockcore.flights.flight import Flight
from flockcore.flights.flock import Flock
from flockcore.flights.inspection import inspect
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES, take_readings
from flockcore.measures.grouping import groups
from flockcore.measures.measured_frame import Options
from flockcore.measures.scorecard import snapshot
from flockcore.models import MODELS
from flockcore.models.provocations import KINDS, Provocation
from flockcore.scenes.library import OPENING_SCENE, built_in, find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import varied

from ..desktop.settings import Settings
from ..playback.measure_history import MAP, MeasureHistory, needed_for
from ..view.painting.specks import compile_specks

MAIN_RULES = 3  # the first in the registry
FIRST_TURN_STEPS = 600  # by when the opening flock has begun to turn


def _opening() -> Scene:
    return varied(find_scene(OPENING_SCENE), warm_up=0)


def _flown(scene: Scene, threads: int = 1) -> Flight:
    """Fly a scene far enough for events to be looked for, and look inside a bird."""
    flight = Flight.begin(scene, threads)
    flight.advance(next_sampled(0, MODELS[scene.model].steps_per_second))
    inspect(scene, flight.latest, 0)
    flight.close()
    return flight


def _search() -> None:
    rule = _opening().rule()
    groups(rule.start(1)[0], rule.link)


def _as_in_window(frame: Frame, names: list[str], border: str) -> None:
    (history := MeasureHistory(Options(border))).measure(frame, {MAP, *names})
    history.readout(frame, names, ())


def _measure_opening(names: list[str]) -> None:
    scene = _opening()
    _as_in_window(_flown(scene).latest, needed_for(names), scene.view.border)


def _other_paths(declared: Parameter) -> Sequence[Value]:
    """The values that may run other code: every choice, a switch reversed, or a large value in place of 0."""
    if isinstance(declared.default, bool):
        return [not declared.default]
    return declared.choices or ([(declared.slider or declared.bounds)[1]] if declared.default == 0 else [])


def _rule(name: str) -> None:
    """Fly a rule with each parameter changed in turn. One thread is enough, since more run the same code."""
    kind, scene = MODELS[name], Scene(model=name)
    _flown(scene)
    for declared in kind.parameters().values():
        for value in _other_paths(declared):
            try:
                rule = kind(kind.default_n, {declared.name: value})
            except UserError:  # It does not go with the other defaults.
                continue
            Flock.started(rule, 1, 1).step(2)


def _measure(frame: Frame) -> None:
    for border in BORDERS:
        take_readings(frame, MEASURES, Options(border))
        _as_in_window(frame, [], border)
    snapshot(frame, frame)


def _measures() -> None:
    for name in list(MODELS)[:MAIN_RULES]:
        _measure(_flown(Scene(model=name, n=300)).latest)


def _provocations() -> None:
    flight = _flown(varied(_opening(), {"n": 100}))
    for kind in KINDS:
        flight.provoke(Provocation(kind))
        flight.advance(2)


def _scenes() -> None:
    """The built-in scenes run code that the defaults do not: flat flocks, small boxes, birds that differ."""
    for name in built_in("scenes"):
        scene = find_scene(name)
        _measure(_flown(varied(scene, {"n": min(scene.rule().n, 100)}, warm_up=0)).latest)


# The first screen needs these, and nothing else.
_OPENING_RUNS: dict[str, Callable[[], object]] = {
    "the neighbour search": _search,
    "the opening flock": lambda: _flown(_opening()).advance(FIRST_TURN_STEPS),
    "the drawing": compile_specks,
    "the map": lambda: _measure_opening([]),
    "the first plots": lambda: _measure_opening(Settings().plots),
}
FOR_OPENING = tuple(_OPENING_RUNS)


def warm_up_runs() -> dict[str, Callable[[], object]]:
    """Every run, under the name of what it compiles."""
    rules = [(f"the {name} rule", partial(_rule, name)) for name in MODELS]
    main_rules, other_rules = dict(rules[:MAIN_RULES]), dict(rules[MAIN_RULES:])
    in_use_soon = {"the measures": _measures, "the provocations": _provocations}
    return {**_OPENING_RUNS, **main_rules, **in_use_soon, **other_rules, "the scenes": _scenes}
