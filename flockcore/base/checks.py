"""Checks on single values. Each message names the value, and says what is allowed."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Integral, Real

from .errors import UserError

LARGEST_SEED = 2**63 - 1
MOST_STEPS = 10**12


def shown(value: object) -> str:
    """A value as it appears in a message: quoted if it is text, and never very long."""
    if isinstance(value, Integral) and abs(int(value)) >= 10**40:
        return "a number of over 40 digits"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high and value % 1 == 0:  # type: ignore[operator]
        return int(value)  # type: ignore[call-overload]
    raise UserError(
        f"{name} = {shown(value)} is not allowed: it must be a whole number from {low:,} to {high:,}"
    )


def number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and low <= value <= high:  # type: ignore[operator]
        return float(value)
    raise UserError(f"{name} = {shown(value)} is not allowed: it must be a number from {low:g} to {high:g}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise UserError(f"{name} = {shown(value)} is not allowed. {suggestion(str(value), choices)}")


def box_side(box: object) -> float:
    """The side of a periodic box as kernels take it: 0 for open space."""
    return 0.0 if box is None else number("box", box, 1e-100, 1e100)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word, if one is near, and then all of them."""
    names = list(known)
    near = get_close_matches(word.lower(), names, n=1, cutoff=0.55)
    return (f"Did you mean '{near[0]}'? " if near else "") + f"Choose from: {', '.join(names)}."
