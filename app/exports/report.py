"""A reproduction as one self-contained web page, and as Markdown."""

import io
from base64 import b64encode
from html import escape
from itertools import groupby

from flockcore.base.chart import Chart
from flockcore.base.version import VERSION
from flockcore.experiments.claims.reproducing import Finding, Reproduction
from flockcore.experiments.claims.verdicts import COLUMNS, METHOD, VERDICTS, Claim
from flockcore.figures.charts import PANEL_INCHES, figure_of

from ..desktop.theme import DAYLIGHT

TITLE = "The papers, reproduced"
LEFT_OUT = "A quick run leaves this out."
_MARKS = dict(zip(VERDICTS, "✓?✗", strict=True))

_STYLE = f"""
body {{ font: 15px/1.5 system-ui, sans-serif; color: {DAYLIGHT.text}; background: {DAYLIGHT.panel};
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem }}
p, nav {{ max-width: 52rem }}
h2 {{ margin-top: 3rem; padding-top: 1rem; border-top: 2px solid {DAYLIGHT.line}; line-height: 1.25 }}
h2 small {{ display: block; font-weight: normal; color: {DAYLIGHT.muted} }}
a {{ color: {DAYLIGHT.accent} }}
.note {{ color: {DAYLIGHT.muted} }}
.table {{ overflow-x: auto }}
table {{ border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums }}
th, td {{ text-align: left; padding: .3rem .6rem; border-bottom: 1px solid {DAYLIGHT.control} }}
th {{ background: {DAYLIGHT.window} }}
td:nth-child(n+4) {{ white-space: nowrap }}
.reproduced {{ color: {DAYLIGHT.series[3]} }}
.inconclusive {{ color: {DAYLIGHT.muted} }}
.not-reproduced {{ color: {DAYLIGHT.warning}; font-weight: bold }}
.figures {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)); gap: 1rem; margin-top: 1rem }}
img {{ width: 100% }}
"""


def chart_image(chart: Chart) -> str:
    drawing = io.BytesIO()
    figure_of([chart], PANEL_INCHES).savefig(drawing, format="svg", metadata={"Date": None, "Creator": None})
    words = escape(f"{chart.title}: {chart.y_label or 'values'} against {chart.x_label}")
    return f'<img alt="{words}" src="data:image/svg+xml;base64,{b64encode(drawing.getvalue()).decode()}">'


def _row(claim: Claim) -> str:
    *cells, verdict = claim.cells()
    marked = f'<td class="{verdict.replace(" ", "-")}">{_MARKS[verdict]} {verdict}</td>'
    return f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}{marked}</tr>"


def _section(finding: Finding) -> list[str]:
    lines = [
        f"<h3>{escape(finding.section.title)}</h3>",
        f'<p class="note">{escape(finding.section.note)}</p>',
    ]
    if not finding.claims:
        return [*lines, f"<p><em>{LEFT_OUT}</em></p>"]
    header = "".join(f"<th>{name}</th>" for name in COLUMNS)
    table = [f'<div class="table"><table><tr>{header}</tr>', *map(_row, finding.claims), "</table></div>"]
    return [*lines, *table, '<div class="figures">', *map(chart_image, finding.charts), "</div>"]


def html_report(reproduction: Reproduction) -> str:
    contents, body = [], []
    for paper, findings in groupby(reproduction.findings, lambda finding: finding.paper):
        title, authors = escape(paper.title), escape(paper.authors)
        contents.append(f'<li>{authors}: <a href="#{paper.name}">{title}</a></li>')
        body.append(f'<h2 id="{paper.name}">{title}<small>{authors}</small></h2>')
        body += [line for finding in findings for line in _section(finding)]
    kind = "A quick run, with few trials," if reproduction.quick else "A full run"
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{TITLE}</title><style>{_STYLE}</style></head><body><h1>{TITLE}</h1>",
            f"<p>{kind} of Flockview {VERSION}. <b>{escape(reproduction.headline())}</b></p>",
            *(f'<p class="note">{escape(paragraph)}</p>' for paragraph in METHOD),
            f"<nav><ul>{''.join(contents)}</ul></nav>",
            *body,
            "</body></html>\n",
        ]
    )


def markdown_report(reproduction: Reproduction) -> str:
    blocks = [reproduction.headline(), "## How verdicts are computed", *METHOD]
    for paper, findings in groupby(reproduction.findings, lambda finding: finding.paper):
        blocks.append(f'## {paper.authors}, "{paper.title}"')
        for finding in findings:
            rows = [COLUMNS, ["---"] * len(COLUMNS), *(claim.cells() for claim in finding.claims)]
            table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
            blocks += [
                f"### {finding.section.title}",
                finding.section.note,
                table if finding.claims else LEFT_OUT,
            ]
    return "\n\n".join(blocks) + "\n"
