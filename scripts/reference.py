"""Rewrites the tables of docs/ that come from the declarations. A test fails when they are stale."""

from pathlib import Path

from flockcore.base.files import write_text
from flockcore.measures.catalogue import MEASURES
from flockcore.measures.scorecard import ROWS
from flockcore.models import MODELS, surroundings
from flockview.exports.reference import parameter_table

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- From here on, scripts/reference.py writes this page. -->\n"


def _models() -> str:
    rows = [
        "| Model | Rule | dt | Steps a second | Spacing | Link | Collision | Largest N |",
        "|---" * 8 + "|",
    ]
    sections = []
    for name, kind in MODELS.items():
        dt = f"{kind.dt:g} s" if kind.dt != 1 else "1"
        scales = f"{kind.steps_per_second} | {kind.spacing:g} | {kind.link:g} | {kind.touch:g} | {kind.largest_n:,}"
        rows.append(f"| [`{name}`](../assets/help/{name}.md) | {kind.summary} | {dt} | {scales} |")
        sections.append(f"### `{name}`\n\n{parameter_table(kind.own_parameters)}")
    sections.append(f"### Every rule in three dimensions\n\n{parameter_table(surroundings.PARAMETERS)}")
    return "\n\n".join(["## The models", "\n".join(rows), "## Parameters", *sections])


def _measures() -> str:
    rows = ["| Name | Plot | Meaning |", "|---|---|---|"]
    rows += [f"| `{name}` | {measure.title} | {measure.help} |" for name, measure in MEASURES.items()]
    return "## Every measure\n\n" + "\n".join(rows)


def _scorecard() -> str:
    rows = ["| Name | Meaning | Band | Source |", "|---|---|---|---|"]
    rows += [f"| `{name}` | {row.help} | {row.band_text} | {row.credit} |" for name, row in ROWS.items()]
    return "## The rows\n\n" + "\n".join(rows)


def pages() -> dict[Path, str]:
    tables = {
        DOCS / "models.md": _models(),
        DOCS / "measures.md": _measures(),
        DOCS / "starlings.md": _scorecard(),
    }
    return {
        path: f"{path.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n{text}\n"
        for path, text in tables.items()
    }


if __name__ == "__main__":
    for page, content in pages().items():
        write_text(page, content)
