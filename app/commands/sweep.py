"""`flockview sweep`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from flockcore.base.errors import UserError
from flockcore.experiments.sweep_measures import RUN_MEASURES
from flockcore.experiments.sweeping import Sweep, sweep
from flockcore.measures.catalogue import MEASURES

from .console import check_outputs
from .lab_options import add_lab_options, conduct, print_rows
from .scene_options import SCENE_HELP, chosen_scene


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=VALUES",
        help="a parameter, or n, with FIRST:LAST:COUNT or a list with commas; twice for a heat map",
    )
    parser.add_argument(
        "--measure",
        action="append",
        metavar="NAME",
        help="may be repeated; NAME:AT reads a curve at a rank or a distance (default: gamma1, or polarisation "
        f"in 2D). Choose from: {', '.join([*MEASURES, *RUN_MEASURES])}",
    )
    parser.add_argument("--runs", metavar="FILE.csv", help="save each run's value, with its seed")
    add_lab_options(parser, sweep)


def _axes(pairs: list[str]) -> dict[str, str]:
    axes = {}
    for pair in pairs:
        name, equals, values = (word.strip() for word in pair.partition("="))
        if not equals:
            raise UserError(
                f"--vary {pair} is not allowed: write NAME=VALUES, as in --vary separation=0.2:2:10"
            )
        if name in axes:
            raise UserError(f"--vary names {name} twice")
        axes[name] = values
    return axes


def run(args: Namespace) -> None:
    scene = chosen_scene(args.scene, args)
    check_outputs(args, runs=[".csv"], out=[".csv"])

    def sweep_and_save_runs(**options: Any) -> Sweep:
        result = sweep(scene, _axes(args.vary), args.measure, **options)
        if args.runs:
            result.write_runs(args.runs)
        return result

    conduct(args, "Sweeping", sweep_and_save_runs, print_rows)
