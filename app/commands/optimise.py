"""`flockview optimise`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.optimising import WEIGHTS, optimise

from .lab_options import add_lab_options, conduct


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=" or ".join(WEIGHTS))
    add_lab_options(parser, optimise)


def run(args: Namespace) -> None:
    conduct(args, "Evolving", partial(optimise, args.model), table=True)
