"""A recorded flight of the opening scene, which plays without any compiled code. scripts/first_flight.py makes it.

It is a loop. Its last seconds blend into its first, each bird taking over the part of one nearby.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Self

import numpy as np

from flockcore.base.arrays import Floats, Ints, frozen
from flockcore.base.files import replacing
from flockcore.base.frame import Frame
from flockcore.base.parameters import Values
from flockcore.kernels.wheeling import BEGUN, MICROSECOND
from flockcore.models import wheeling
from flockcore.scenes.library import ASSETS
from flockcore.scenes.scene import Scene

PATH = ASSETS / "first_flight.npz"
KEYS_PER_SECOND = 10
PRECISION = 0.02  # of positions, in metres


def fingerprint(scene: Scene) -> str:
    """What a scene says about how its birds fly."""
    flying = {"model", "n", "seed", "warm_up", "parameters", "schedule", "lesson", "beside"}
    return json.dumps(scene.model_dump(mode="json", include=flying, exclude_defaults=True), sort_keys=True)


@dataclass(frozen=True, eq=False)
class FirstFlight:
    made_from: str  # the scene's fingerprint
    first_step: int
    keys: Floats  # positions through one lap: (keys, birds, 3)
    successors: Ints  # the row whose part each row takes over in the next lap
    shift: Floats  # of each lap from the one before
    roost: Floats
    turns: Floats  # all that were under way during the lap, in order, as wheeling keeps them
    delays: Floats

    def write(self, path: Path) -> None:
        # Birds fly smoothly, so second differences are small numbers, and pack well.
        whole = np.round(self.keys / PRECISION).astype(np.int32)
        bends = np.diff(whole, 2, axis=0, prepend=np.zeros_like(whole[:2])).transpose(0, 2, 1)
        arrays = {name: value for name, value in vars(self).items() if name != "keys"}
        with replacing(path) as scratch:
            np.savez_compressed(scratch, bends=np.ascontiguousarray(bends, np.int16), **arrays)

    @classmethod
    def read(cls, path: Path = PATH) -> Self:
        with np.load(path, allow_pickle=False) as file:
            keys = file["bends"].cumsum(axis=0, dtype=np.int32).cumsum(axis=0).transpose(0, 2, 1) * PRECISION
            made_from, first_step = str(file["made_from"]), int(file["first_step"])
            others = (file[name] for name in ("successors", "shift", "roost", "turns", "delays"))
            return cls(made_from, first_step, keys, *others)

    def _rows(self, laps: int) -> Ints:
        rows = np.arange(len(self.successors))
        for _ in range(laps):
            rows = self.successors[rows]
        return rows

    def _positions(self, key: int) -> Floats:
        laps, index = divmod(key, len(self.keys))
        return self.keys[index][self._rows(laps)] + laps * self.shift

    def _memory(self, laps: int, recorded_time: float) -> Values:
        """Wheeling as it was at that time of the recording, so that a live flock can finish its turn."""
        memory = wheeling.first_memory(len(self.successors))
        memory[wheeling.CLOCK][0] = round(recorded_time / MICROSECOND)
        for latest in np.flatnonzero(self.turns[:, BEGUN] <= recorded_time)[-1:]:
            memory[wheeling.TURNS][0] = self.turns[latest]
            memory[wheeling.DELAYS][0] = self.delays[latest][self._rows(laps)]
        return MappingProxyType(memory | {"roost": self.roost + laps * self.shift})

    def frame(self, scene: Scene, seconds: float) -> Frame:
        """The birds at any time, on a smooth curve through the keys. The scene gives their rule."""
        rule, (passed, t) = scene.rule(), divmod(seconds * KEYS_PER_SECOND + 1, 1)
        before, start, end, after = (self._positions(int(passed) + offset) for offset in (-1, 0, 1, 2))
        slope, next_slope, chord = (end - before) / 2, (after - start) / 2, end - start
        square, cube = 3 * chord - 2 * slope - next_slope, slope + next_slope - 2 * chord
        x = start + t * (slope + t * (square + t * cube))
        v = (slope + t * (2 * square + 3 * t * cube)) * KEYS_PER_SECOND
        laps, index = divmod(int(passed), len(self.keys))
        step = self.first_step + round((index + t) * rule.steps_per_second / KEYS_PER_SECOND)
        memory = self._memory(laps, step / rule.steps_per_second)
        return Frame(step, seconds, frozen(x), frozen(v), rule.space, rule.name, rule.values, memory)
