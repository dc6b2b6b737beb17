"""`flockview ramp`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.ramping import HOLD, LEVELS, SEEDS, TOP, threshold_ramp

from .lab_options import add_count, add_model_options, add_output_options, conduct
from .scene_options import settings


def add_arguments(parser: ArgumentParser) -> None:
    add_model_options(parser)
    add_count(parser, "--seeds", SEEDS, "runs, with seeds counting up from --seed")
    parser.add_argument(
        "--top",
        type=float,
        default=TOP,
        metavar="RAD",
        help=f"the first and last threshold (default: {TOP:g})",
    )
    add_count(parser, "--levels", LEVELS, "equal moves from the top to 0")
    add_count(parser, "--hold", HOLD, "steps at each level, a multiple of 10")
    add_output_options(parser)


def run(args: Namespace) -> None:
    options = {name: getattr(args, name) for name in ("seed", "seeds", "top", "levels", "hold")}
    conduct(args, "Ramping", partial(threshold_ramp, settings=settings(args.set), **options))
