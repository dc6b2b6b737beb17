"""A flock under one rule at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .base.arrays import Floats, as_vectors
from .base.checks import LARGEST_SEED, MOST_STEPS, whole_number
from .base.errors import UserError
from .flights.flock import Flock
from .models import Model, chosen_model, model_named
from .models.python_rules.birds import remembered_as


class Simulation:
    """A flock that you step yourself. Its flight depends only on its model, parameters and seed.

    `model` is a model's name, the path of a rule file, or a function marked with `@rule`. Give `n` for the
    model's own start, or `positions` and `velocities` for a start that is used as it is. Other keywords set
    the model's parameters. `threads` changes only the speed. A bad value raises `UserError`, which names the
    value and says what is allowed.

    `model`, `n` and `seed` can be read back as attributes.
    """

    def __init__(
        self,
        model: Model = "metric",
        n: int | None = None,
        seed: int = 1,
        *,
        positions: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        threads: int | None = None,
        **parameters: Any,
    ) -> None:
        kind = model_named(chosen_model(model))
        seed = whole_number("seed", seed, 0, LARGEST_SEED)
        if positions is None and velocities is None:
            self._flock = Flock.started(kind(kind.default_n if n is None else n, parameters), seed, threads)
            return
        if positions is None or velocities is None:
            raise UserError("positions and velocities must be given together")
        x = as_vectors("positions", positions, n)
        v = as_vectors("velocities", velocities, len(x))
        flat = not (x[:, 2].any() or v[:, 2].any())
        if not flat and "dimensions" in kind.parameters():
            parameters.setdefault("dimensions", 3)
        rule = kind(len(x), parameters)
        if not flat and rule.space.dimensions == 2:
            raise UserError(
                f"positions and velocities must have z = 0: {kind.name} flies in 2 dimensions here"
            )
        self._flock = Flock.given(rule, x, v, seed, threads)

    @property
    def model(self) -> str:
        return self._flock.rule.name

    @property
    def n(self) -> int:
        return self._flock.rule.n

    @property
    def seed(self) -> int:
        return self._flock.birds.seed

    @property
    def steps(self) -> int:
        """How many steps have been taken."""
        return self._flock.birds.steps

    @property
    def dt(self) -> float:
        """The length of a step. A step moves a bird by its velocity times dt."""
        return self._flock.rule.dt

    @property
    def box(self) -> float | None:
        """The side of the periodic box, or None where distances do not wrap."""
        return self._flock.rule.space.box

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter's present value."""
        return dict(self._flock.rule.values)

    @property
    def positions(self) -> Floats:
        """A copy of the positions, (N, 3). The birds keep their order. z is up, and is 0 in 2D."""
        return self._flock.birds.x.copy()

    @property
    def velocities(self) -> Floats:
        """A copy of the velocities, (N, 3)."""
        return self._flock.birds.v.copy()

    @property
    def modes(self) -> NDArray[np.bool_] | None:
        """For the two MTI rules, True for each bird in topological mode; otherwise None."""
        modes = self._flock.birds.memory.get("topological")
        return None if modes is None else modes.copy()

    @property
    def memory(self) -> dict[str, Floats]:
        """A copy of each array that a rule in Python has asked to remember, by name."""
        found = ((remembered_as(key, self.n), array) for key, array in self._flock.birds.memory.items())
        return {name[0]: array.copy() for name, array in found if name}

    def step(self, count: int = 1) -> None:
        """Take some steps. One call of 200 gives the same flight as 200 calls of one."""
        self._flock.step(whole_number("count", count, 0, MOST_STEPS))

    def set(self, **parameters: Any) -> None:
        """Change parameters from the next step on. If one is refused, or needs a restart, none changes."""
        self._flock.set(parameters)

    def switch(self, model: Model, **parameters: Any) -> None:
        """Let the same birds fly on under another rule, with its defaults unless others are given.

        Positions are scaled about the flock's centre by the ratio of the rules' natural spacings,
        except that a wheeling flock keeps its size between rules in metres.
        Birds keep their order and headings, and take the new cruising speed. A roost or a hawk
        stays. Only a switch between 2D and 3D starts the flock afresh.
        """
        self._flock.switch(chosen_model(model), parameters)
