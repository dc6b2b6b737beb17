"""`flockview reproduce`"""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from flockcore.base.checks import one_of
from flockcore.base.errors import UserError
from flockcore.base.files import check_writable, write_text
from flockcore.experiments.claims.reproducing import PAPERS, reproduce
from flockcore.experiments.claims.verdicts import COLUMNS

from ..exports.report import html_report, markdown_report
from .console import print_columns, print_json, warn
from .lab_options import add_bench_options, add_tool_options, on_bench

REPORT, TABLE, MARKDOWN = "report.html", "claims.csv", "claims.md"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paper", nargs="?", metavar="PAPER", help=f"{', '.join(PAPERS)} (default: all)")
    add_tool_options(parser, reproduce)
    parser.add_argument(
        "--out", required=True, metavar="DIR", help=f"the folder for {REPORT}, {TABLE} and {MARKDOWN}"
    )
    add_bench_options(parser)


def _prepared(name: str) -> Path:
    folder = Path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make the folder {name}: {error.strerror or error}") from None
    for file in (REPORT, TABLE, MARKDOWN):
        check_writable(folder / file)
    return folder


def run(args: Namespace) -> None:
    if args.paper is not None:
        one_of("paper", args.paper, PAPERS)  # before a folder is made for nothing
    folder = _prepared(args.out)
    result = on_bench(args, "Reproducing", partial(reproduce, args.paper))
    result.write_csv(folder / TABLE)
    write_text(folder / MARKDOWN, markdown_report(result))
    write_text(folder / REPORT, html_report(result))
    warn(f"The report is {folder / REPORT}")
    if args.json:
        print_json(result.as_json())
        return
    for finding in result.findings:
        if finding.claims:
            print(f"{finding.paper.name}: {finding.section.title}")
            print_columns([COLUMNS, *(claim.cells() for claim in finding.claims)])
            print()
    print(result.headline())
