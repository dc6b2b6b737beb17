"""`flockview atlas`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.experiments.atlases import Atlas, atlas
from flockcore.experiments.optimising import WEIGHTS

from .console import print_columns
from .lab_options import add_lab_options, cell, conduct

SHOWN_LEVELS = slice(None, None, 10)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=" or ".join(WEIGHTS))
    add_lab_options(parser, atlas)


def _describe(found: Atlas) -> None:
    print(f"{found.conditions()}.\n")
    names = ("name", "gamma", "gamma_error", "collided", "broke_up")
    print_columns([("case", *names[1:]), *([cell(case[name]) for name in names] for case in found.cases)])
    nu = found.as_json()["nu"]
    columns = (nu[name][SHOWN_LEVELS] for name in ("gamma", "share", "share_on_triangle"))
    lines = [(f"{level:.1f}", f"{box:.1%}", f"{flat:.1%}") for level, box, flat in zip(*columns, strict=True)]
    print()
    print_columns([("γ at least", "ν, uniform in a box", "ν, uniform on the triangle"), *lines])
    print()


def run(args: Namespace) -> None:
    conduct(args, "Surveying", partial(atlas, args.model), describe=_describe)
