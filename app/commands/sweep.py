"""`flockview sweep`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.base.errors import UserError
from flockcore.experiments.sweep_measures import RUN_MEASURES
from flockcore.experiments.sweeping import SEEDS, sweep
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES

from .lab_options import add_count, add_output_options, add_timing_options, conduct
from .scene_options import SCENE_HELP, add_scene_options, chosen_scene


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
    add_count(parser, "--seeds", SEEDS, "runs at each point, with seeds counting up from --seed")
    add_scene_options(parser)
    add_timing_options(parser)
    parser.add_argument("--border", choices=BORDERS, help="which birds γ uses (default: the scene's)")
    add_output_options(parser)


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
    experiment = partial(
        sweep,
        scene,
        _axes(args.vary),
        args.measure,
        seeds=args.seeds,
        warm_up=args.warm_up,
        first_step=args.first,
        border=args.border,
    )
    conduct(args, "Sweeping", experiment, table=True)
