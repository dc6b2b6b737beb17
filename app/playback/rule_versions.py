"""Moving a side from one version of a rule in Python to another: after an edit, or back after a mistake."""

from contextlib import suppress

from flockcore.base.errors import UserError
from flockcore.base.parameters import Values
from flockcore.flights.handover import kept_values
from flockcore.flights.setups import departures, without_pulse
from flockcore.models import MODELS, model_named, source_of, surroundings
from flockcore.models.python_rules.loading import KNOWN
from flockcore.models.python_rules.running import RuleError
from flockcore.scenes.scene_files import varied

from .flocks import Flocks
from .side import Side


def edit_rule(side: Side, model: str, at: int | None = None, earlier: Values | None = None) -> None:
    """Reset goes back to a built-in rule, but it never takes back the edits of the user's own."""
    if not (side.flight and (origin := side.origin)):
        return
    before = without_pulse(side.flight.changes, side.frame)
    side.flight.edit_rule(model, side.frame.step if at is None else at, earlier)
    if before.model:
        side.remembered[before.model] = {
            name: value for name, value in departures(before).items() if name not in surroundings.NAMES
        }
    if origin.model not in MODELS and origin.model != model:
        with suppress(UserError):  # The scene may ask for something that the new version cannot do.
            values = kept_values(origin.rule(), MODELS[model])
            side.origin = varied(origin, model=model, parameters=values, schedule=[])


def _own_values(side: Side, model: str) -> Values:
    """The values that a rule last flew with, for those of its parameters that the rule in flight does not share.

    A parameter is shared if both rules have it, with the same default.
    """
    last = side.origin.parameters if side.origin and side.origin.model == model else {}
    own, flying = model_named(model).parameters(), model_named(side.frame.model).parameters()
    shared = {name for name in own.keys() & flying.keys() if own[name].default == flying[name].default}
    last = side.remembered.get(model, last)
    return {name: last[name] for name in last.keys() - shared - {"dimensions"}}


def fly_beside(flocks: Flocks, place: int, original: str, edited: str) -> None:
    """Show one side's birds twice: under the original rule on the left, and the edited one on the right."""
    [side] = flocks.chosen([place])
    versions = (original, _own_values(side, original)), (edited, None)
    for model, earlier in versions:  # A mistake must be found before anything has changed.
        edit_rule(trial := side.copy(), model, earlier=earlier)
        trial.close()
    flocks.keep(place)
    flocks.split()
    for each, (model, earlier) in zip(flocks.sides, versions, strict=True):
        edit_rule(each, model, earlier=earlier)
    flocks.sides[1].take_up_change()  # The player does this only for sides that it knew before.


def fall_back(side: Side, mistake: RuleError) -> bool:
    """After a mistake in flight, give a side the last version that worked. Say whether it can fly on."""
    flight, failing = side.flight, side.source.latest.model
    source = source_of(failing) if failing else None
    if not (flight and failing and source and source.text == mistake.source.text):
        return True  # The mistake was the other side's.
    side.broken_rules |= {failing}
    versions = [flight.scene.model]
    for change in flight.changes:
        if change.model:
            versions = [*versions, change.model] if change.edited else [change.model]
    for model in reversed(versions):
        with suppress(UserError):
            if model not in side.broken_rules:
                edit_rule(side, model, flight.latest.step)
                side.take_up_change()
                return True
    return False


def added_sliders(model: str) -> list[str]:
    """The sliders that a user's rule has, and that the built-in rule which it was copied from has not."""
    if model not in KNOWN:
        return []
    declaration = KNOWN[model].declaration
    original = declaration.options.like or declaration.name
    usual = MODELS[original].parameters() if original in MODELS else {}
    return [name for name in declaration.sliders if name not in usual]
