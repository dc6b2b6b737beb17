"""`flockview sorting`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.sorting import DIRECTIONS, Sorting, weight_sorting

from .console import print_columns
from .lab_options import add_lab_options, conduct
from .scene_options import SCENE_HELP, chosen_scene


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    add_lab_options(parser, weight_sorting)


def _describe(found: Sorting) -> None:
    lines = [(weight, *map(str, found.correlations(weight).values())) for weight in found.weights]
    print_columns([("rank correlation", *DIRECTIONS), *lines])


def run(args: Namespace) -> None:
    conduct(args, "Flying", partial(weight_sorting, chosen_scene(args.scene, args)), describe=_describe)
