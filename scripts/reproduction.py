"""Reruns the papers' claims, and rewrites docs/evidence/reproduction.md. Finished trials are not flown again."""

from pathlib import Path

from flockcore.base.files import write_text
from flockcore.experiments import Bench
from flockcore.experiments.claims.reproducing import reproduce
from flockview.commands.console import progress_bar
from flockview.exports.report import markdown_report

PAGE, HEADING = Path(__file__).parents[1] / "docs/evidence/reproduction.md", "\n## Results\n\n"

if __name__ == "__main__":
    with Bench() as bench, progress_bar("Reproducing") as progress:
        results = markdown_report(reproduce(bench=bench, progress=progress))
    write_text(PAGE, PAGE.read_text(encoding="utf-8").partition(HEADING)[0] + HEADING + results)
