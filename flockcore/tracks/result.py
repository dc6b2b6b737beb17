"""Tracked animals on one time axis."""

from dataclasses import dataclass

from ..base.arrays import Floats, frozen


@dataclass(frozen=True, eq=False)
class Tracks:
    """What a track file holds. The arrays are read-only.

    `positions` and `velocities` are (frames, animals, 3), with z up (0 in 2D) and NaN where an animal is
    absent. An animal seen in neither neighbouring frame may have a position but no velocity, and a frame may
    be empty. `times` rises, not always evenly, and `ids` names the animals. `dimensions`, `box`,
    `length_unit` and `time_unit` describe the space, and `notes` says how the file was read.
    """

    positions: Floats
    velocities: Floats
    times: Floats
    ids: tuple[str, ...]
    dimensions: int
    length_unit: str = ""
    time_unit: str = "s"
    box: float | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.positions, self.velocities, self.times):
            frozen(array)
