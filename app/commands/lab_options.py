"""What the lab's commands share: where trials run, and how a result comes out."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, TypeVar

from flockcore.base.parameters import value_text
from flockcore.experiments import Bench
from flockcore.experiments.estimates import ROUNDING
from flockcore.experiments.options import options_of
from flockcore.experiments.results import Result
from flockcore.figures.showing import FIGURE_SUFFIXES

from .console import add_json_option, check_outputs, print_columns, print_json, progress_bar, warn
from .scene_options import add_set_option, settings

Found = TypeVar("Found", bound=Result)


def add_tool_options(parser: ArgumentParser, tool: Callable[..., Result]) -> None:
    """A flag for each option that an experiment declares. `on_bench` passes their values on."""
    for name, (option, default) in options_of(tool).items():
        text = option.help[0].lower() + option.help[1:-1]
        flag = "--from" if name == "first_step" else f"--{name.replace('_', '-')}"
        if isinstance(default, bool):
            parser.add_argument(flag, action="store_true", help=text)
            continue
        text += f" (default: {option.unset if default is None else default})"
        if option.limits:
            parser.add_argument(
                flag, dest=name, type=type(option.limits[0]), default=default, metavar="N", help=text
            )
        else:
            parser.add_argument(flag, choices=option.allowed or None, default=default, help=text)
    parser.set_defaults(tool_options=list(options_of(tool)))


def add_bench_options(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    text = "processes to use; the result is the same (default: all cores)"
    where.add_argument("--workers", type=int, metavar="W", help=text)
    where.add_argument("--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster")
    keep = parser.add_mutually_exclusive_group()
    keep.add_argument("--store", metavar="DIR", help="keep finished trials here (default: the user's cache)")
    keep.add_argument("--no-store", action="store_true", help="neither keep trials nor reuse any")
    add_json_option(parser)


def add_lab_options(parser: ArgumentParser, tool: Callable[..., Result]) -> None:
    """Add every option of a tool that gives a table and a figure."""
    add_set_option(parser)
    add_tool_options(parser, tool)
    parser.add_argument("--out", metavar="FILE.csv", help="save the table")
    parser.add_argument("--figure", metavar="FILE", help="save the figure (.png, .svg or .pdf)")
    add_bench_options(parser)


def on_bench(args: Namespace, label: str, experiment: Callable[..., Found]) -> Found:
    """Call an experiment with its options and a bench, behind a progress bar."""
    options = {name: getattr(args, name) for name in getattr(args, "tool_options", ())}
    options |= {"settings": settings(args.set)} if hasattr(args, "set") else {}
    store = False if args.no_store else args.store or True
    with Bench(args.workers, scheduler=args.scheduler, store=store) as bench, progress_bar(label) as progress:
        result = experiment(**options, bench=bench, progress=progress)
    if bench.reused:
        warn(f"{bench.reused:,} of {bench.reused + bench.computed:,} trials had been finished before.")
    if bench.warning:
        warn(bench.warning)
    return result


def cell(value: Any) -> str:
    if isinstance(value, float) and abs(value) <= ROUNDING:
        return "0"
    return "–" if value is None else value_text(value)


def print_rows(result: Result) -> None:
    rows = result.rows()
    print_columns([list(rows[0]), *([cell(value) for value in row.values()] for row in rows)])


def conduct(
    args: Namespace, label: str, experiment: Callable[..., Found], describe: Callable[[Found], None] | None
) -> None:
    """Run an experiment, save what was asked for, and print its finding. `describe` prints more before that."""
    check_outputs(args, out=[".csv"], figure=FIGURE_SUFFIXES)
    result = on_bench(args, label, experiment)
    if args.out:
        result.write_csv(args.out)
    if args.figure:
        result.plot(args.figure)
    if args.json:
        print_json(result.as_json())
        return
    if describe:
        describe(result)
    print(result.headline())
