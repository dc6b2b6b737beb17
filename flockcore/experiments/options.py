"""An experiment declares each option once, in its signature. Its checks, its flags and its controls follow."""

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, NamedTuple

from ..base.checks import LARGEST_SEED, MOST_STEPS, number, one_of, whole_number
from ..measures.anisotropy import BORDERS


class Option(NamedTuple):
    label: str
    help: str
    # The limits of a number, or the words to choose from. Free text and switches have neither.
    allowed: tuple[int, int] | tuple[float, float] | Collection[str] = ()
    unset: str = "the scene's"  # what a default of None stands for

    @property
    def limits(self) -> Any:
        return self.allowed if isinstance(next(iter(self.allowed), ""), int | float) else None

    def checked(self, name: str, value: Any) -> Any:
        if self.limits:
            return (whole_number if isinstance(self.limits[0], int) else number)(name, value, *self.limits)
        return one_of(name, value, list(map(str, self.allowed))) if self.allowed else value


def options_of(tool: Callable[..., Any]) -> dict[str, tuple[Option, Any]]:
    """Each declared option by name, with its default."""
    return {
        name: (argument.annotation.__metadata__[0], argument.default)
        for name, argument in inspect.signature(tool).parameters.items()
        if hasattr(argument.annotation, "__metadata__")
    }


Seeds = Annotated[
    int, Option("Seeds", "How many runs to fly of each set-up, each with the next seed.", (1, 100_000))
]
_SEED = Option("Seed", "The random seed, or the first of several.", (0, LARGEST_SEED))
Seed = Annotated[int, _SEED]
SceneSeed = Annotated[int | None, _SEED]
WarmUp = Annotated[int | None, Option("Warm-up", "Steps to fly before a run begins.", (0, MOST_STEPS))]
RunSteps = Annotated[int | None, Option("Steps", "The length of a run, after its warm-up.", (0, MOST_STEPS))]
FirstStep = Annotated[int | None, Option("From", "Measure from this step.", (0, MOST_STEPS), "halfway")]
BORDER_OPTION = Option("Border", "Which birds γ uses.", BORDERS)
