"""A paper, its sections, and what a section has to work with."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from ...base.chart import Chart
from ...base.files import Progress
from ..runner.trials import Bench, Outcome, Trial, run_trials
from .verdicts import Claim

Findings = Iterator[Claim | Chart]
Label = TypeVar("Label")


@dataclass(frozen=True)
class Study:
    bench: Bench
    quick: bool
    progress: Progress

    def count(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def trials(self, function: Callable[..., Outcome], full: int, quick: int, **settings: Any) -> list[Trial]:
        """The quick trials are the first of the full ones, so a full run reuses them."""
        return [Trial(function, seed=seed + 1, **settings) for seed in range(self.count(full, quick))]

    def run(self, batches: Mapping[Label, Sequence[Trial]]) -> dict[Label, list[Outcome]]:
        """All the batches at once, which keeps every worker busy."""
        everything = [trial for batch in batches.values() for trial in batch]
        outcomes = iter(run_trials(self.bench, everything, self.progress))
        return {label: [next(outcomes) for _ in batch] for label, batch in batches.items()}


class Section(NamedTuple):
    title: str
    note: str  # the protocol, and where our reading departs from print
    findings: Callable[[Study], Findings]
    cost: tuple[float, float]  # rough processor seconds, full and quick; 0 leaves it out


class Paper(NamedTuple):
    name: str
    authors: str
    title: str
    sections: tuple[Section, ...]
