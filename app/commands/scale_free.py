"""`flockview scale-free`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.scaling import QUANTITIES, SEEDS, SIZES, SNAPSHOTS, scale_free

from .lab_options import add_count, add_output_options, add_timing_options, conduct
from .scene_options import SCENE_HELP, add_scene_options, chosen_scene


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    parser.add_argument(
        "--sizes",
        default=SIZES,
        metavar="VALUES",
        help=f"numbers of birds, as FIRST:LAST:COUNT or a list with commas (default: {SIZES})",
    )
    parser.add_argument(
        "--quantity", choices=QUANTITIES, default="velocity", help="what is correlated (default: velocity)"
    )
    add_count(parser, "--seeds", SEEDS, "runs of each size, with seeds counting up from --seed")
    add_count(parser, "--snapshots", SNAPSHOTS, "points from each run")
    add_scene_options(parser)
    add_timing_options(parser)
    add_output_options(parser)


def run(args: Namespace) -> None:
    options = {name: getattr(args, name) for name in ("quantity", "seeds", "snapshots", "warm_up")}
    scene = chosen_scene(args.scene, args)
    conduct(args, "Flying", partial(scale_free, scene, args.sizes, first_step=args.first, **options))
