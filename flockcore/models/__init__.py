"""The rules, by name: those with compiled kernels, the built-in ones in Python, and the user's own."""

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..base.checks import suggestion
from ..base.errors import UserError
from ..base.files import PathLike
from .compiled import COMPILED
from .makiguchi_inoue import bird_weights as bird_weights  # It is public under this name.
from .python_rules.loading import (
    BUILT_IN,
    KNOWN,
    built_in_rule,
    built_in_source,
    load_function,
    read_source,
    trust_source,
)
from .python_rules.running import RuleSource
from .rule import Rule

# What a user may give as a model: its name, the path of a rule file, or a function marked with `@rule`.
Model = PathLike | Callable[..., Any]


class _Models(Mapping[str, type[Rule]]):
    """Lists and contains the built-in rules. Indexing also finds the user's rules, so it serves any frame."""

    def __getitem__(self, name: str) -> type[Rule]:
        return COMPILED.get(name) or (built_in_rule(name) if name in BUILT_IN else KNOWN[name])

    def __iter__(self) -> Iterator[str]:
        return iter((*COMPILED, *BUILT_IN))

    def __contains__(self, name: object) -> bool:
        return name in COMPILED or name in BUILT_IN

    def __len__(self) -> int:
        return len(COMPILED) + len(BUILT_IN)


MODELS = _Models()


def model_named(name: object) -> type[Rule]:
    """This never opens or runs a user's file, so the name may come from anywhere."""
    if not isinstance(name, str) or not (name in MODELS or name in KNOWN):
        raise UserError(f"there is no model '{name}'. {suggestion(str(name), MODELS)}")
    return MODELS[name]


def is_python_rule(model: object) -> bool:
    """Whether this is a function, or the path of a rule file."""
    return callable(model) or (isinstance(model, str | os.PathLike) and str(model).lower().endswith(".py"))


def chosen_model(model: Model) -> str:
    """The name of a model that the user has given in person. A rule file is run."""
    if callable(model):
        return load_function(model)
    return trust_source(read_source(model)) if is_python_rule(model) else model_named(model).name


def source_of(name: str) -> RuleSource | None:
    """The text from which an edit of a model starts: its own, or its readable form. Some compiled rules have none."""
    return KNOWN[name].source if name in KNOWN else built_in_source(name)
