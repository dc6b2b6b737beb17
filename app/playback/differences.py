"""What differs between two flocks, in a line for each."""

from collections.abc import Sequence

from flockcore.base.frame import Frame
from flockcore.base.parameters import value_text
from flockcore.flights.source import Mark, Source
from flockcore.models import MODELS
from flockcore.models.python_rules.loading import KNOWN

SAME = "the same on both sides"


def _facts(source: Source, frame: Frame) -> dict[str, str]:
    facts = {"title": source.title, "dimensions": f"{frame.space.dimensions}D"}
    if frame.model is None:
        return facts | {"model": "real animals", "n": f"{len(frame.positions):,} in view"}
    kind = MODELS[frame.model]
    versions = [name for name, each in list(KNOWN.items()) if each.title == kind.title]
    if frame.model in versions:
        facts["version"] = f"edit {number}" if (number := versions.index(frame.model)) else "the first text"
    facts |= {"model": f"{kind.title} rule", "n": f"{len(frame.positions):,} birds"}
    for name, declared in kind.parameters().items():
        if name == "dimensions":
            continue
        words = declared.label if declared.label[1:2].isupper() else declared.label.lower()
        facts[f"value {name}"] = f"{words} {value_text(frame.values[name])} {declared.unit}".strip()
    return facts | {"seed": f"seed {frame.seed}"}


def _moved(frame: Frame) -> list[str]:
    """The facts of the parameters that are not at their defaults."""
    declared = MODELS[frame.model or ""].parameters()
    numbers = [name for name, each in declared.items() if isinstance(each.default, int | float)]
    return [f"value {name}" for name in numbers if frame.values[name] != declared[name].default]


def _past(source: Source, frame: Frame) -> list[Mark]:
    return [mark for mark in source.marks if mark.step <= frame.step]


def differences(flocks: Sequence[tuple[Source, Frame]]) -> list[str]:
    """For each of two flocks, the settings in which it differs; if there are none, what else it has been through.

    For a parameter that only one of two rules has, the rule's name stands for its default.
    """
    facts = [_facts(*flock) for flock in flocks]
    names = [name for name in facts[0] if name in facts[1] and facts[0][name] != facts[1][name]]
    # A model's own scene is titled as its rule is, which need not be said twice.
    said = [
        [n for n in names if "model" not in names or f"{each[n]} rule" != each["model"]] for each in facts
    ]
    lines = [[each[name] for name in own] for each, own in zip(facts, said, strict=True)]
    if all(frame.model for _, frame in flocks):
        for line, (_, frame), its, others in zip(lines, flocks, facts, facts[::-1], strict=True):
            line += [its[name] for name in _moved(frame) if name in its and name not in others]
    if set(names) <= {"title"}:
        pasts = [_past(*flock) for flock in flocks]
        for line, past, other in zip(lines, pasts, map(set, pasts[::-1]), strict=True):
            if own := [mark for mark in past if mark not in other]:
                more = f" and {len(own) - 1} more" if len(own) > 1 else ""
                line.append(f"since {own[0].text} at {own[0].time:.1f} s{more}")
            elif len(other) > len(past):
                line.append("left alone")
    if not any(lines):
        one, other_frame = (frame for _, frame in flocks)
        equal = (
            one.positions.shape == other_frame.positions.shape
            and (one.positions == other_frame.positions).all()
        )
        lines = [[SAME if equal else "the same settings, but other birds"]] * 2
    return [" · ".join(line) for line in lines]
