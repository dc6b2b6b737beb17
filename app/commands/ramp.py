"""`flockview ramp`"""

from argparse import ArgumentParser, Namespace

from flockcore.experiments.ramping import threshold_ramp

from .lab_options import add_lab_options, conduct


def add_arguments(parser: ArgumentParser) -> None:
    add_lab_options(parser, threshold_ramp)


def run(args: Namespace) -> None:
    conduct(args, "Ramping", threshold_ramp)
