"""What the result of every experiment can do, and the decorator that records how it was asked for."""

import csv
import inspect
import os
import textwrap
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, Self, TypeVar

from ..base.chart import Chart
from ..base.files import PathLike, Progress, csv_file, guarding_inputs, spreadsheet_text
from ..base.provenance import Provenance, plain
from ..figures.showing import Plottable
from .options import options_of
from .runner.trials import Bench, Outcome, Trial, run_trials

if TYPE_CHECKING:
    from ..figures.charts import TracedFigure

# These arguments are not recorded as options. The scene is recorded separately, and the rest change no result.
_NOT_OPTIONS = ("scene", "bench", "progress", "watch")


class Result(Plottable):
    """What every experiment but `score` returns. A notebook shows its figure."""

    _call = Provenance()  # the arguments and the files that `experiment` saw

    @abstractmethod
    def flown(self) -> Provenance:
        """The rule, the birds and the seeds."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """The table as a dictionary for each row, with None for what is undefined. pandas can take it."""

    @abstractmethod
    def facts(self) -> dict[str, Any]:
        """The result's own part of `as_json`."""

    @abstractmethod
    def headline(self) -> str:
        """The finding in a sentence or two."""

    @abstractmethod
    def charts(self) -> list[Chart]:
        """What to draw."""

    @property
    def provenance(self) -> Provenance:
        flown = self.flown().adding(**self._call.setup)
        return replace(flown, inputs=flown.inputs | self._call.inputs)

    def as_json(self) -> dict[str, Any]:
        """What the command's `--json` prints, as a dictionary."""
        return plain(self.facts()) | self.provenance.as_json()

    def figure(self) -> "TracedFigure":
        from ..figures.charts import figure_of

        return figure_of(self.charts())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {textwrap.shorten(self.headline(), 180, placeholder=' …')}>"

    def write_csv(self, path: PathLike) -> None:
        """Save the table, and its set-up beside it. An undefined value is an empty cell."""
        self._write_rows(path, self.rows())

    def _write_rows(self, path: PathLike, rows: list[dict[str, Any]]) -> None:
        with self.provenance.beside(path), csv_file(path) as file:
            table = csv.writer(file)
            table.writerows(rows[:1])
            for row in rows:
                table.writerow(
                    spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row.values()
                )


def noting_unfinished(provenance: Provenance, finished: int, planned: int) -> Provenance:
    """The caption and the set-up of a result that was stopped early must not claim all its seeds."""
    if finished == planned:
        return provenance
    return provenance.adding(f"only {finished:,} of {planned:,} runs had finished", finished_runs=finished)


@dataclass(frozen=True, repr=False)
class Survey(Result):
    """The result of flying some set-ups, each with the same seeds."""

    seeds: range
    # They go seed by seed, so that a live plot shows every set-up early. An unfinished one is None.
    outcomes: list[Any] = field(default_factory=list, kw_only=True)

    @property
    def runs(self) -> list[Outcome]:
        """Those that have finished."""
        return [outcome for outcome in self.outcomes if outcome]

    @property
    def provenance(self) -> Provenance:
        return noting_unfinished(super().provenance, len(self.runs), len(self.outcomes))

    def as_json(self) -> dict[str, Any]:
        return {"seed": self.seeds[0], "seeds": len(self.seeds), "rows": self.rows()} | super().as_json()

    def fly(
        self,
        run: Callable[..., Outcome],
        setups: Sequence[dict[str, Any]],
        bench: Bench | None,
        progress: Progress,
        watch: Callable[[Self], None] | None,
    ) -> Self:
        """Call `run` with each set-up's keywords and each seed, and return this survey with the outcomes."""
        trials = [Trial(run, seed=seed, **setup) for seed in self.seeds for setup in setups]
        look = (lambda some: watch(replace(self, outcomes=some))) if watch else None
        return replace(self, outcomes=run_trials(bench, trials, progress, look))


Arguments = ParamSpec("Arguments")
Found = TypeVar("Found", bound=Result)


def _recorded(value: Any) -> Any:
    """An argument as JSON."""
    if isinstance(value := plain(value), Mapping):
        return {str(key): _recorded(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "provenance"):
        return plain(value.provenance.setup)
    if isinstance(value, os.PathLike):
        return Path(value).name
    return [_recorded(item) for item in value] if isinstance(value, Iterable) else type(value).__name__


def experiment(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """Check an experiment's options, and make its results remember them and the files that it read."""
    signature = inspect.signature(function)

    @wraps(function)
    def conduct(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Found:
        (call := signature.bind(*arguments, **keywords)).apply_defaults()

        for name, (option, default) in options_of(function).items():
            if call.arguments[name] is not default:
                call.arguments[name] = option.checked(name, call.arguments[name])

        def traced(result: Found) -> Found:
            options = {name: value for name, value in call.arguments.items() if name not in _NOT_OPTIONS}
            setup = {"experiment": function.__name__, "options": _recorded(options)}
            object.__setattr__(result, "_call", Provenance("", setup, frozenset(inputs)))  # It is frozen.
            return result

        if watch := call.arguments["watch"]:
            call.arguments["watch"] = lambda result: watch(traced(result))
        target = getattr(call.arguments.get("to"), "provenance", Provenance())
        with guarding_inputs(target.inputs) as inputs:
            return traced(function(*call.args, **call.kwargs))

    return conduct
