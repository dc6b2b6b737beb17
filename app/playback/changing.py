"""What a control does to one side: new values, another rule, or the way back to the scene's own."""

from typing import Any

from flockcore.base.errors import UserError
from flockcore.base.frame import Frame
from flockcore.base.parameters import Values
from flockcore.flights.setups import departures, without_pulse
from flockcore.models import MODELS, model_named, surroundings
from flockcore.models.python_rules.loading import KNOWN
from flockcore.scenes.scene import Scene

from .flocks import Flocks
from .side import Side


def in_flight(model: str | None, values: Values) -> dict[str, Any]:
    """Those of some values that a rule has and can change while it flies."""
    declared = MODELS[model].parameters() if model else {}
    return {name: value for name, value in values.items() if name in declared and not declared[name].restart}


def needing_restart(frame: Frame, values: Values) -> dict[str, Any]:
    """Those of some values, n too, that differ from a simulated frame's and cannot change in flight."""
    now, live = {**frame.values, "n": len(frame.positions)}, in_flight(frame.model, values)
    return {k: v for k, v in values.items() if frame.model and k in now and k not in live and v != now[k]}


def set_values(side: Side, values: Values) -> None:
    if not (flight := side.flight):
        return
    frame, values = side.frame, in_flight(side.frame.model, values)
    if values.get("wheeling") and frame.values["roost"]:
        values = {"roost": False, **values}  # Wheeling takes the place of the old roost.
    after_pulse = without_pulse(flight.changes, frame).values
    if any(frame.values[name] == value != after_pulse[name] for name, value in values.items()):
        # Choosing the pulse's own value would count as no change, and be undone when the pulse ends.
        flight.change({name: after_pulse[name] for name in values}, at=frame.step)
    flight.change(values, at=frame.step)


def toggle(flocks: Flocks, name: str, places: tuple[int, ...]) -> None:
    """Give a switch such as the hawk, on all the sides, the opposite of its value on the first."""
    able = [side for side in flocks.chosen(places) if side.flight and side.frame.space.dimensions == 3]
    if not able:
        raise UserError(f"Only a simulated flock in three dimensions can have the {name} turned on.")
    on = not able[0].frame.values[name]
    for side in able:
        set_values(side, {name: on})


def pulse(side: Side) -> None:
    if side.flight:
        side.flight.pulse(side.frame.step)


def can_take_over(frame: Frame, model: str) -> bool:
    """Whether a rule can fly on with a frame's birds: a change between two and three dimensions cannot."""
    kind = MODELS[model]
    both_have_either = frame.model and all(
        "dimensions" in k.parameters() for k in (kind, MODELS[frame.model])
    )
    can_be_flat = kind.always_flat or "dimensions" in kind.parameters()
    return bool(both_have_either) or (frame.space.dimensions == 2) == can_be_flat


def switch_rule(side: Side, model: str) -> None:
    """A rule that was flown before comes back with the values that it was left with."""
    frame = side.frame
    if not side.flight or frame.model in (None, model) or not can_take_over(frame, model):
        return
    assert frame.model
    left = in_flight(frame.model, departures(without_pulse(side.flight.changes, frame)))
    side.remembered[frame.model] = {k: value for k, value in left.items() if k not in surroundings.NAMES}
    values = dict(side.remembered.get(model, {}))
    if "dimensions" in MODELS[model].parameters():
        values["dimensions"] = frame.space.dimensions
    side.flight.change(values, model, side.frame.step)


def scene_values(origin: Scene, frame: Frame) -> dict[str, Any]:
    """The values, n and seed too, that a frame would have if nobody had touched a slider.

    Under a rule that is neither the scene's nor a copy of it, they are that rule's defaults, in the scene's surroundings.
    """
    own = origin.values_at(frame.step)
    if frame.model != origin.model:
        declared = model_named(frame.model).parameters()
        usual = {k: frame.values[k] if each.automatic else each.default for k, each in declared.items()}
        is_copy = frame.model in KNOWN and KNOWN[frame.model].declaration.options.like == origin.model
        carried = own if is_copy else surroundings.NAMES
        own = usual | {name: own[name] for name in carried if name in own and name in usual}
    return own | {"n": origin.rule().n, "seed": origin.seed}


def resets_in_flight(origin: Scene, frame: Frame) -> bool:
    """Whether the birds of a frame can be brought back to a scene's rule and values without a restart."""
    rule = origin.rule()
    if frame.model == origin.model and needing_restart(frame, rule.values):
        return False
    return (len(frame.positions), frame.seed, frame.space.dimensions) == (
        rule.n,
        origin.seed,
        rule.space.dimensions,
    )


def reset_to_scene(side: Side) -> None:
    if side.flight and (origin := side.origin):
        values = in_flight(origin.model, origin.values_at(side.frame.step))
        if side.frame.model != origin.model:
            values = {**origin.parameters, **values}
        side.flight.change(values, origin.model, side.frame.step)
        side.remembered.clear()


def reset_to_paper(side: Side) -> None:
    """Wheeling and the hawk are no part of a paper, and are left as they are."""
    if model := side.frame.model:
        set_values(side, {each.name: each.default for each in model_named(model).own_parameters})
