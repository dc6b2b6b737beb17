"""The questions that the reader may have to ask. They are errors that carry all that the window's dialog needs."""

import shlex
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ...base.errors import UserError
from ..options import TrackOptions
from .table import listed, shown


@dataclass(eq=False)
class AmbiguousColumns(UserError):
    """The `UserError` of a file whose columns are in doubt. Its message says what to pass."""

    reason: str
    _: KW_ONLY
    options: TrackOptions  # what the user has said already
    advice: str = ""
    headers: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    roles: tuple[str, ...] = ()  # a suggested role for each column, or "_" for none
    wide: str | None = None  # the suggested group of columns, if the table seems to be wide
    one_animal: bool = False  # true in a folder, where no id column is needed
    sample: Any = None  # the `TableStart` on which suggestions are tried
    suggestion: str = ""  # the flags for `roles` and `wide`, if they gave plausible motion on the sample
    path: str = ""
    within: str = ""  # the table in question, if the file holds several

    def __str__(self) -> str:
        suggestion = f"Its numbers suggest {self.suggestion}. " if self.suggestion else ""
        return f"cannot read {self.path}: {self.reason}. {suggestion}{self.advice}"


class SeveralFlocks(AmbiguousColumns):
    """One of `values` must be chosen: the name of a table, or, given a `column`, a value in it."""

    def __init__(self, values: Sequence[str], options: TrackOptions, column: str | None = None) -> None:
        self.values, self.column = tuple(values), column
        names = listed([shown(value) for value in values], 200)
        if column is None:
            reason = f"it holds several tables that could be the tracks ({names})"
        else:
            reason = f"it holds several arenas, trials or runs, not one flock: {shown(column)} is {names}"
        super().__init__(reason, options=options)

    def table(self, name: str) -> str:
        return f"{self.within}/{name}" if self.within else name

    def __str__(self) -> str:
        if self.column is None:
            return f"{super().__str__()}Choose one, as in --table {_typed(self.table(self.values[0]))}"
        one, every = (_typed(f"{self.column}={value}") for value in (self.values[0], "all"))
        return (
            f"{super().__str__()}Choose one, as in --where {one}; if they do belong together, --where {every}"
        )


def _typed(text: str) -> str:
    return shlex.quote(text) if text.isprintable() and len(text) < 200 else shown(text)
