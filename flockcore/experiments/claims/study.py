"""A paper, its sections, and what a section has to work with."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ...base.chart import Chart
from ...base.files import Progress, part_of
from ..runner.trials import Bench, Outcome, Trial, run_batches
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
        return dict(zip(batches, run_batches(self.bench, batches.values(), self.progress), strict=True))

    def stage(self, index: int, count: int) -> dict[str, Any]:
        """The keywords for a lab tool that is one of `count` equal stages of this study."""
        return {"bench": self.bench, "progress": part_of(self.progress, index, count)}


Measuring = Callable[[Study], Findings]


class Section(NamedTuple):
    title: str
    note: str  # the protocol, and where our reading departs from print
    findings: Measuring
    cost: tuple[float, float]  # rough processor seconds, full and quick; 0 leaves it out


@dataclass(frozen=True)
class Paper:
    name: str
    authors: str
    title: str
    sections: list[Section] = field(default_factory=list)

    def section(self, title: str, cost: tuple[float, float]) -> Callable[[Measuring], Measuring]:
        """Add the decorated function as the next section. Its docstring is the note that the report prints."""

        def add(findings: Measuring) -> Measuring:
            self.sections.append(Section(title, " ".join((findings.__doc__ or "").split()), findings, cost))
            return findings

        return add
