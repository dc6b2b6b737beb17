"""The questions that the reader may have to ask. They are errors that carry all that the window's dialog needs."""

import shlex
from collections.abc import Sequence
from typing import Any

from ...base.errors import UserError
from ..options import TrackOptions
from .table import Table, listed, shown


class AmbiguousColumns(UserError):
    """The `UserError` of a file whose columns are in doubt. Its message says what to pass."""

    def __init__(
        self,
        reason: str,
        advice: str,
        table: Table | None,
        roles: Sequence[str],
        options: TrackOptions,
        *,
        wide: str | None = None,
        one_animal: bool = False,
    ) -> None:
        """Keep all that the window's chooser needs.

        `roles` has a suggested role for each column ("_" for none), and `wide` a suggested group for a wide
        table. `options` is what the user has said already, and `within` names the table if the file holds
        several. `one_animal` is true in a folder, where no id column is needed. `suggestion` has the flags
        for these roles, if they gave plausible motion on the start of the file (`sample`).
        """
        super().__init__(reason)
        self.reason = reason
        self.advice = advice
        self.headers = tuple(table.headers) if table else ()
        self.preview = tuple(tuple(row) for row in table.preview) if table else ()
        self.roles = tuple(roles)
        self.options = options
        self.wide = wide
        self.one_animal = one_animal
        self.suggestion = ""
        self.sample: Any = None
        self.path = ""
        self.within = ""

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
        super().__init__(reason, "", None, (), options)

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
