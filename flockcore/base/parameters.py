"""A parameter's one declaration, from which sliders, `--set`, scene files and the reference all come."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .checks import number, one_of, shown, whole_number
from .errors import UserError

Value = float | int | str | bool
Values = Mapping[str, Any]

AUTOMATIC = "auto"


@dataclass(frozen=True)
class Parameter:
    """The default's type gives the kind: a number, a whole number, a choice or a switch."""

    name: str
    default: Value
    help: str
    bounds: tuple[float, float] = (0.0, 1.0)
    _: KW_ONLY
    label: str = ""  # by default the name in words, as in "View radius"
    slider: tuple[float, float] | None = None  # the useful part of the bounds
    unit: str = ""
    symbol: str = ""
    choices: tuple[str, ...] = ()
    main: bool = False  # shown unfolded
    restart: bool = False
    automatic: Callable[[int, Values], float] | None = None  # works out "auto" from n and the other values

    def __post_init__(self) -> None:
        words = self.name.replace("_", " ")
        object.__setattr__(self, "label", self.label or words[0].upper() + words[1:])

    @property
    def is_number(self) -> bool:
        return not self.choices and not isinstance(self.default, bool)

    @property
    def is_whole(self) -> bool:
        return type(self.default) is int

    def checked(self, value: object) -> Value:
        """The value in its proper type, or a UserError that says what is allowed."""
        if self.automatic and (value is None or (isinstance(value, str) and value == AUTOMATIC)):
            return AUTOMATIC
        if self.choices:
            return one_of(self.name, value, self.choices)
        if isinstance(self.default, bool):
            if isinstance(value, bool | np.bool_):
                return bool(value)
            raise UserError(f"{self.name} = {shown(value)} is not allowed: it must be true or false")
        if self.is_whole:
            return whole_number(self.name, value, int(self.bounds[0]), int(self.bounds[1]))
        return number(self.name, value, *self.bounds)


def typed_value(text: str) -> Value:
    """What someone means by a value typed on the command line."""
    word = text.strip()
    switches = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return switches.get(word.lower(), word)


def value_text(value: Value) -> str:
    """A value as people read it."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
