"""The `birds` that a rule is given in each step, and `unit`."""

import re
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Floats, frozen
from ...base.checks import shown, whole_number
from ...base.errors import UserError
from ...kernels.jit import kernel
from ...kernels.probe import APPROACHED, AVOIDED, FOLLOWED, Probe
from ..rule import PULLS, Birds, Rule, Zone, random_headings
from .pairs import Pairs, Surveyed, nearest_pairs, pairs_within

MOST_MEMORIES, WIDEST_MEMORY = 32, 1000
# What a rule remembers is kept apart from the program's own arrays, under a key that also gives its width.
_MEMORY_KEY = re.compile(r"own(\d{1,4})_(\w{1,40})")
_ROLES = {"separation": AVOIDED, "cohesion": APPROACHED}


def memory_key(name: str, width: int = 0) -> str:
    return f"own{width}_{name}"


def remembered_as(key: str, n: int) -> tuple[str, tuple[int, ...]] | None:
    """The name and shape of the array under a key, if it is one that a rule asked to remember."""
    found = _MEMORY_KEY.fullmatch(key)
    return (found[2], (n, int(found[1])) if int(found[1]) else (n,)) if found else None


@kernel
def _normalise(vectors: Floats) -> None:
    for index in range(len(vectors)):
        square = 0.0
        for axis in range(vectors.shape[1]):
            square += vectors[index, axis] * vectors[index, axis]
        size = np.sqrt(square)
        for axis in range(vectors.shape[1]):
            vectors[index, axis] = 0.0 if size < 1e-12 else vectors[index, axis] / size


def unit(vectors: ArrayLike) -> Floats:
    """Each vector along the last axis scaled to length 1, or zero where it is shorter than 1e-12."""
    result = np.array(vectors, np.float64, order="C")
    if result.ndim == 0 or result.shape[-1] not in (2, 3):
        raise UserError(f"unit needs vectors, with shape (N, 3), and was given shape {result.shape}")
    _normalise(result.reshape(-1, result.shape[-1]))
    return result


class BirdArrays:
    """The `birds` that a rule is given: the flock as it is before a step.

    `positions` and `velocities` are read-only, (N, 3). `n` is the number of birds, `dt` the length of a step,
    `box` the side of the periodic box (None in open space), and `step` the number of steps taken so far. The
    arrays are copies, so a step that fails or is stopped changes nothing.
    """

    def __init__(self, rule: Rule, birds: Birds, probe: Probe) -> None:
        self.n, self.dt, self.box, self.step = rule.n, rule.dt, rule.space.box, birds.steps
        self._rule, self._seed, self._watch = rule, birds.seed, Watch(probe)
        self._flock = Surveyed(birds.x.copy(), birds.v.copy(), self.box or 0.0, self._watch.summed)
        self.positions, self.velocities = frozen(self._flock.x.view()), frozen(self._flock.v.view())
        self._memory = {
            key: array.copy() for key, array in birds.memory.items() if remembered_as(key, rule.n)
        }

    def __len__(self) -> int:
        return self.n

    def within(self, radius: ArrayLike) -> Pairs:
        """Pair each bird with every other that is at most this far away. Each bird may have its own radius."""
        return self._watch.searched(pairs_within(self._flock, radius), radius)

    def nearest(self, k: int) -> Pairs:
        """Pair each bird with its k nearest others, nearest first, or with all others if there are fewer."""
        return self._watch.searched(nearest_pairs(self._flock, k), None)

    def remember(self, name: str, width: int | None = None) -> Floats:
        """An array that is kept from step to step. It is zero at first, and you change it in place.

        Its shape is (N, width), or (N,) with no width. The colouring "Mode or memory" shows the first (N,)
        one.
        """
        key = memory_key(name, 0 if width is None else whole_number("width", width, 1, WIDEST_MEMORY))
        if not isinstance(name, str) or not (found := remembered_as(key, self.n)):
            raise UserError(f'a memory cannot be called {shown(name)}: use one short word, such as "spin"')
        if key not in self._memory:
            if len(self._memory) >= MOST_MEMORIES:
                raise UserError(f"a flock can remember at most {MOST_MEMORIES} arrays")
            self._memory[key] = np.zeros(found[1])
        return self._memory[key]

    @cached_property
    def random(self) -> np.random.Generator:
        """A NumPy generator that the seed and the step fix, so that a flight can be repeated."""
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(self.step,)))

    def random_directions(self) -> Floats:
        """A random unit vector for each bird, (N, 3). In two dimensions z is 0."""
        return random_headings(self.random, self.n, self._rule.space.dimensions)

    def pull(self, name: str, vectors: Any) -> Any:
        """Return the vectors, (N, 3), and show them as a named arrow when the user looks inside a bird.

        Four names can be shown. Lines go to the neighbours that the bird summed over: those summed on the way
        to a pull called "separation" are drawn as avoided, and for "cohesion" as approached.
        """
        if np.shape(vectors) != (self.n, 3):
            raise UserError(
                f"a pull needs shape ({self.n}, 3), a vector for each bird, not {np.shape(vectors)}"
            )
        self._watch.pulled(str(name)[:30], vectors)
        return vectors

    def slider(
        self, name: str, default: float, low: float, high: float, help: str = "", unit: str = ""
    ) -> Any:
        """Declare a slider in the rule's body and return its value. The name and numbers must be written out."""
        if not isinstance(name, str) or name not in self._rule.values:
            raise UserError(
                f"the slider {shown(name)} was not found in the rule's text. Write its name out in "
                'birds.slider("name", ...), or make it an argument of the rule'
            )
        return self._rule.values[name]


class Watch:
    """Notes what one bird uses in a step, if a bird is being looked at.

    The bird counts as responding to every bird in a sum or a mean. Those summed just before a pull called
    "separation" are shown as avoided, and before "cohesion" as approached. Any others are shown as followed, and
    so are approached birds that a later pull uses too.
    """

    def __init__(self, probe: Probe) -> None:
        self._probe, self.radii = probe, list[float]()
        self._found, self._summed, self._roles = list[int](), list[int](), dict[int, int]()
        self._has_summed = False
        self._pulls: dict[str, Floats] = {}

    def _others(self, pairs: Pairs) -> list[int]:
        return pairs.other[pairs.bird == self._probe.bird].tolist() if self._probe.bird >= 0 else []

    def searched(self, pairs: Pairs, radius: ArrayLike | None) -> Pairs:
        self._found += self._others(pairs)
        if radius is not None and self._probe.bird >= 0:
            self.radii.append(float(np.broadcast_to(radius, len(pairs.count))[self._probe.bird]))
        return pairs

    def summed(self, pairs: Pairs) -> None:
        self._summed += self._others(pairs)
        self._has_summed = True

    def pulled(self, name: str, vectors: Any) -> None:
        if self._probe.bird >= 0:
            pull = np.nan_to_num(vectors[self._probe.bird], nan=0, posinf=0, neginf=0)
            self._pulls[name] = self._pulls.get(name, 0.0) + pull
            for other in self._summed:
                if self._roles.get(other) != AVOIDED:
                    self._roles[other] = _ROLES.get(name, FOLLOWED)
            self._summed = []

    def finish(self) -> tuple[tuple[str, ...], list[Zone]]:
        """Fill in the probe, and return the names of its pulls and the bird's zones.

        A pull with a usual name takes that name's row and colour, and others take the rows that are left.
        """
        used = self._summed if self._has_summed else self._found
        for other, role in (dict.fromkeys(used, FOLLOWED) | self._roles).items():
            self._probe.roles[other] = role
        unusual = (name for name in self._pulls if name not in PULLS)
        names = tuple(name if name in self._pulls else next(unusual, "") for name in PULLS)
        for place, name in enumerate(names):
            self._probe.pulls[place] = self._pulls.get(name, 0.0)
        radii = sorted({radius for radius in self.radii if 0 < radius < 1e9})
        return names, [Zone("radius", radius, FOLLOWED) for radius in radii]
