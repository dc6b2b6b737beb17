"""`flockview prepare`"""

from argparse import ArgumentParser, Namespace

from flockcore.kernels.jit import cache_folder

from ..warmup.preparing import prepare_all
from .console import warn


def add_arguments(parser: ArgumentParser) -> None:
    """It has none."""


def run(args: Namespace) -> None:
    prepare_all(lambda name, share: warn(f"{share:4.0%}  {name}"))
    print(f"Everything is compiled, and kept in {cache_folder()}")
