"""Where a result came from: the program's version and the whole set-up, in each format that has room for them."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .files import PathLike, check_writable, guarding_inputs, write_text
from .version import VERSION

PROGRAM = f"Flockview {VERSION}"
# CSV has no comments that every program skips, so the set-up of a table is saved in a file beside it.
SETUP_SUFFIX = ".setup.json"


def plain(value: Any) -> Any:
    """The same data as strict JSON would return it: lists, and None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True)
class Provenance:
    caption: str = ""  # the rule, the birds and the seeds, or the file, in a line
    setup: Mapping[str, Any] = field(default_factory=dict)
    inputs: frozenset[Path] = frozenset()  # the files that were read, which the result must not replace

    def adding(self, words: str = "", /, **setup: Any) -> "Provenance":
        caption = "; ".join(filter(None, [self.caption, words]))
        return Provenance(caption, {**self.setup, **setup}, self.inputs)

    @classmethod
    def of_sides(cls, *sides: "Provenance") -> "Provenance":
        """The provenance of one flock, or of two side by side."""
        if len(sides) == 1:
            return sides[0]
        inputs = frozenset[Path]().union(*(side.inputs for side in sides))
        return cls(
            "\n".join(side.caption for side in sides), {"sides": [side.setup for side in sides]}, inputs
        )

    def as_json(self) -> dict[str, Any]:
        return {"version": VERSION, "setup": plain(self.setup)}

    def as_text(self, indent: int | None = None) -> str:
        return json.dumps(self.as_json(), indent=indent)

    @contextmanager
    def beside(self, table: PathLike) -> Iterator[None]:
        """The block writes a table, which may replace no input, and the set-up is then saved beside it."""
        with guarding_inputs(self.inputs):
            check_writable(table)
            side_file = check_writable(f"{table}{SETUP_SUFFIX}") if self.setup else None
            yield
            if side_file:
                write_text(side_file, self.as_text(2) + "\n")
