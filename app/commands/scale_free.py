"""`flockview scale-free`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.scaling import scale_free

from .lab_options import add_lab_options, conduct
from .scene_options import SCENE_HELP, chosen_scene


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    add_lab_options(parser, scale_free)


def run(args: Namespace) -> None:
    conduct(args, "Flying", partial(scale_free, chosen_scene(args.scene, args)))
