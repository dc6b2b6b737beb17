"""Things done to a flock to see how it answers: our additions, in none of the papers.

All that is under way lives in the birds' memory, so a frame holds it, and a view reads it with the
functions here. Lengths are the rule's own, and times are seconds at playback speed 1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, lengths
from ..base.checks import number, one_of, shown
from ..base.errors import UserError
from ..base.parameters import Values

KINDS = {
    "startle": "startle",
    "dive": "hawk's dive",
    "turn": "a few birds turn",
    "pillar": "pillar",
    "remove_pillar": "pillar removed",
}

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Provocation:
    """Whatever is left as None is chosen from the flock as it then is.

    kind      point                         direction                   radius
    startle   what the birds flee from                                  who is startled
    dive      what the hawk passes through  its way, seen by the flock  of the hole
    turn      the birds nearest this turn   their new heading
    pillar    on its axis                   its axis                    its own
    """

    kind: str
    point: Triple | None = None
    direction: Triple | None = None
    radius: float | None = None

    def __post_init__(self) -> None:
        one_of("provocation", self.kind, KINDS)
        for name in ("point", "direction"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, _triple(name, given))
        if self.direction and lengths(np.array(self.direction)) < 1e-9:
            raise UserError(
                f"direction = {shown(self.direction)} is not allowed: its length must not be zero"
            )
        if self.radius is not None:
            object.__setattr__(self, "radius", number("radius", self.radius, 1e-6, 1e9))

    @property
    def text(self) -> str:
        return f"{KINDS[self.kind]} (our addition)"

    def check(self, dimensions: int) -> None:
        if self.kind == "dive" and dimensions == 2:
            raise UserError("a hawk's dive needs three dimensions, and this flock flies in two")


def _triple(name: str, given: Any) -> Triple:
    if not hasattr(given, "__len__") or len(given) != 3:
        raise UserError(f"{name} = {shown(given)} is not allowed: it must be three numbers")
    x, y, z = (number(name, value, -1e15, 1e15) for value in given)
    return x, y, z


class Dive(NamedTuple):
    """A hawk that keeps pace with a spot in the flock, and crosses it along a straight line."""

    position: Floats
    heading: Floats
    spot: Floats
    line: Floats
    course: Floats  # the heading of the birds round the spot
    radius: float  # birds keep this far from the line
    beat: float  # the seconds that birds have to get clear, which are the unit of `clock`
    clock: float  # in beats; the hawk is at the spot at 0

    def packed(self) -> Floats:
        return np.array([*self[:5], self[5:]])


class Pillar(NamedTuple):
    """A cylinder with no ends."""

    point: Floats
    axis: Floats
    radius: float

    def packed(self) -> Floats:
        return np.array([self.point, self.axis, (self.radius, 0.0, 0.0)])


# `urges` has a row for each bird: the three numbers of the heading that it is made to take, and then these.
SECONDS_LEFT, TURNING_RATE = 3, 4


def memory_shapes(n: int) -> dict[str, tuple[int, int]]:
    """The arrays that a flock holds only while it is provoked."""
    return {"urges": (n, 5), "dive": (6, 3), "pillar": (3, 3)}


def under_way(memory: Values) -> list[str]:
    """What is acting on the flock, in words for a label that marks it as ours."""
    words = {"urges": "provoked birds", "dive": "hawk's dive", "pillar": "pillar"}
    return [text for name, text in words.items() if name in memory]


def provoked_birds(memory: Values) -> Ints:
    """The birds that are startled, or made to turn, and for now ignore their rule."""
    return np.flatnonzero(memory["urges"][:, SECONDS_LEFT] > 0 if "urges" in memory else [])


def dive_in(memory: Values) -> Dive | None:
    return Dive(*memory["dive"][:5], *memory["dive"][5].tolist()) if "dive" in memory else None


def pillar_in(memory: Values) -> Pillar | None:
    rows = memory.get("pillar")
    return None if rows is None else Pillar(rows[0], rows[1], float(rows[2, 0]))


def is_sound(memory: Values) -> bool:
    """Whether a dive or a pillar that was read from a file has a positive size and usable directions."""
    dive, pillar = dive_in(memory), pillar_in(memory)
    sizes = [*((dive.radius, dive.beat) if dive else ()), *((pillar.radius,) if pillar else ())]
    ways = [*((dive.line, dive.course) if dive else ()), *((pillar.axis,) if pillar else ())]
    return all(size > 1e-9 for size in sizes) and all(lengths(way) < 1.001 for way in ways)


def carried_over(memory: Values, moved: Callable[[Floats], Floats], ratio: float) -> dict[str, Floats]:
    """What is under way, for a flock that has been scaled by `ratio`. `moved` gives a point's new place."""
    carried = {"urges": np.array(memory["urges"])} if "urges" in memory else {}
    if dive := dive_in(memory):
        spot = moved(dive.spot)
        position = spot + ratio * (dive.position - dive.spot)
        carried["dive"] = dive._replace(position=position, spot=spot, radius=ratio * dive.radius).packed()
    if pillar := pillar_in(memory):
        carried["pillar"] = Pillar(moved(pillar.point), pillar.axis, ratio * pillar.radius).packed()
    return carried
