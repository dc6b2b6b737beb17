"""Moving a side from one version of a rule in Python to another: after an edit, or back after a mistake."""

from contextlib import suppress

from flockcore.base.errors import UserError
from flockcore.flights.handover import kept_values
from flockcore.models import MODELS, source_of
from flockcore.models.python_rules.loading import KNOWN
from flockcore.models.python_rules.running import RuleError
from flockcore.scenes.scene_files import varied

from .flocks import Flocks
from .side import Side


def edit_rule(side: Side, model: str, at: int | None = None) -> None:
    """Reset goes back to a built-in rule, but it never takes back the edits of the user's own."""
    if not (side.flight and (origin := side.origin)):
        return
    side.flight.edit_rule(model, side.frame.step if at is None else at)
    if origin.model not in MODELS and origin.model != model:
        with suppress(UserError):  # The scene may ask for something that the new version cannot do.
            values = kept_values(origin.rule(), MODELS[model])
            side.origin = varied(origin, model=model, parameters=values, schedule=[])


def fly_beside(flocks: Flocks, place: int, original: str, edited: str) -> None:
    """Show one side's birds twice: under the original rule on the left, and the edited one on the right."""
    [side] = flocks.chosen([place])
    for model in (original, edited):  # A mistake must be found before anything has changed.
        edit_rule(trial := side.copy(), model)
        trial.close()
    flocks.keep(place)
    flocks.split()
    for each, model in zip(flocks.sides, (original, edited), strict=True):
        edit_rule(each, model)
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
