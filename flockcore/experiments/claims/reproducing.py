"""The papers' tables and figures, run again and judged."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from ...base.chart import Chart, Series
from ...base.checks import one_of
from ...base.files import Progress, between, no_progress
from ...base.provenance import Provenance, plain
from ..options import Option
from ..results import Result, experiment
from ..runner.trials import Bench, some_bench
from . import anisotropy, eyesight, mti, neighbourhoods, optimisation
from .study import Paper, Section, Study
from .verdicts import PRINTED, VERDICTS, Claim

PAPERS = {each.PAPER.name: each.PAPER for each in (anisotropy, optimisation, mti, neighbourhoods, eyesight)}


class Finding(NamedTuple):
    """One section's results; it has no claims if a quick run left it out."""

    paper: Paper
    section: Section
    claims: list[Claim]
    charts: list[Chart]


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    quick: bool
    findings: tuple[Finding, ...]

    def tally(self, printed: bool = False) -> dict[str, int]:
        """How many claims got each verdict, under our readings or under the printed ones."""
        claims = [claim for finding in self.findings for claim in finding.claims]
        counts = Counter(claim.verdict for claim in claims if claim.reading.startswith(PRINTED) == printed)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def rows(self) -> list[dict[str, Any]]:
        rows = [
            {
                "paper": finding.paper.name,
                "section": finding.section.title,
                "claim": claim.text,
                "reading": claim.reading,
                "published": claim.target.paper,
                "low": claim.target.low,
                "high": claim.target.high,
                "ours": claim.found.mean,
                "error": claim.found.error,
                "trials": claim.found.trials,
                "verdict": claim.verdict,
            }
            for finding in self.findings
            for claim in finding.claims
        ]
        return plain(rows)

    def flown(self) -> Provenance:
        kind = "A quick run" if self.quick else "A full run"
        return Provenance(f"{kind} of the claims of the papers, each with its own rule, birds and seeds")

    def facts(self) -> dict[str, Any]:
        return {
            "quick": self.quick,
            "verdicts": self.tally(),
            "verdicts_as_printed": self.tally(printed=True),
            "left_out": [finding.section.title for finding in self.findings if not finding.claims],
            "claims": self.rows(),
        }

    def headline(self) -> str:
        ours, printed = (
            ", ".join(f"{count} {verdict}" for verdict, count in self.tally(each).items())
            for each in (False, True)
        )
        return f"Under our readings: {ours}. With the equations as printed: {printed}."

    def charts(self) -> list[Chart]:
        counts = self.tally().values()
        bars = [
            Series("", [at], [count], style="bars", colour=(3, 0, 2)[at]) for at, count in enumerate(counts)
        ]
        return [Chart("Verdicts under our readings", "Verdict", "Claims", bars, x_ticks=VERDICTS)]


@experiment
def reproduce(
    paper: str | None = None,
    *,
    quick: Annotated[bool, Option("Quick", "Fewer trials, and no genetic algorithm.")] = False,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Reproduction], None] | None = None,
) -> Reproduction:
    """Measure and judge every claim of one paper, or of all.

    `quick` flies fewer trials against the same tolerances, and leaves out the genetic algorithm.
    """
    papers = PAPERS.values() if paper is None else [PAPERS[one_of("paper", paper, PAPERS)]]
    quick, findings, done = bool(quick), [], 0.0
    total = sum(section.cost[quick] for each in papers for section in each.sections)
    with some_bench(bench) as ready:
        for each in papers:
            for section in each.sections:
                size = section.cost[quick] / total
                study = Study(ready, quick, between(progress, done, done + size))
                found = list(section.findings(study)) if size else []
                claims = [f for f in found if isinstance(f, Claim)]
                charts = [f for f in found if isinstance(f, Chart)]
                findings.append(Finding(each, section, claims, charts))
                done += size
                if watch:
                    watch(Reproduction(quick, tuple(findings)))
    return Reproduction(quick, tuple(findings))
