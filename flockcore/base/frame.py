"""One moment of a flock, simulated or real: what measures and views work from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from .arrays import Floats, Ints


@dataclass(frozen=True)
class Space:
    """The world that a flock lives in, and its scales."""

    dimensions: int
    side: float | None  # of the box, if there is one
    periodic: bool
    spacing: float  # the natural distance between neighbours
    link: float  # birds closer than this belong to one group
    touch: float | None  # birds closer than this have collided
    length_unit: str
    time_unit: str
    dt: float
    stray: float | None = None  # how far from the centre of 100 birds one has left them, if the model says so

    @property
    def box(self) -> float | None:
        """The side of the box if distances wrap round it."""
        return self.side if self.periodic else None


@dataclass(frozen=True, eq=False)
class Frame:
    """Immutable, arrays included. A simulated frame holds all that is needed to fly on from it.

    A rule gets the measures and colours of two modes by keeping "topological", "was_topological" and
    "topological_steps" in `memory`, and MTI's detectors and fluctuation by adding "q" and "last_headings".
    """

    step: int
    time: float  # seconds at playback speed 1
    positions: Floats
    velocities: Floats
    space: Space
    model: str | None = None  # None for real animals
    values: Mapping[str, Any] = field(default_factory=dict)
    memory: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    animals: Ints | None = None  # which real animals are present
    turning: float = math.nan  # of the mean heading, in radians per unit of time, over the last sample
    seed: int = 0  # of a simulated flight

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (self.positions, self.velocities, *self.memory.values()))
