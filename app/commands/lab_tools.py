"""The lab commands that have no options beyond those that their tools declare."""

import inspect
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from flockcore.experiments import atlas, optimise, scale_free, threshold_ramp, weight_sorting
from flockcore.experiments.atlases import NU_LEVELS, Atlas
from flockcore.experiments.optimising import WEIGHTS
from flockcore.experiments.results import Result
from flockcore.experiments.sorting import DIRECTIONS, Sorting

from .console import print_columns
from .lab_options import add_lab_options, cell, conduct, print_rows
from .scene_options import SCENE_HELP, chosen_scene


class LabCommand(NamedTuple):
    tool: Callable[..., Result]
    label: str  # of its progress bar
    describe: Callable[[Any], None] | None = None

    def add_arguments(self, parser: ArgumentParser) -> None:
        for name, text in (("scene", SCENE_HELP), ("model", " or ".join(WEIGHTS))):
            if name in inspect.signature(self.tool).parameters:
                parser.add_argument(name, metavar=name.upper(), help=text)
        add_lab_options(parser, self.tool)

    def run(self, args: Namespace) -> None:
        given = (
            [chosen_scene(args.scene, args)] if "scene" in args else [args.model] if "model" in args else []
        )
        conduct(args, self.label, partial(self.tool, *given), self.describe)


def _describe_atlas(found: Atlas) -> None:
    print(f"{found.conditions()}.\n")
    names = ("name", "gamma", "gamma_error", "collided", "broke_up")
    print_columns([("case", *names[1:]), *([cell(case[name]) for name in names] for case in found.cases)])
    levels = zip(NU_LEVELS, *found.nu, strict=True)
    lines = [(f"{level:.1f}", f"{in_box:.1%}", f"{flat:.1%}") for level, in_box, flat in levels]
    print()
    print_columns([("γ at least", "ν, uniform in a box", "ν, uniform on the triangle"), *lines[::10]])
    print()


def _describe_sorting(found: Sorting) -> None:
    lines = [(weight, *map(str, found.correlations(weight).values())) for weight in found.weights]
    print_columns([("rank correlation", *DIRECTIONS), *lines])


LAB_COMMANDS = {
    "atlas": LabCommand(atlas, "Surveying", _describe_atlas),
    "optimise": LabCommand(optimise, "Evolving", print_rows),
    "ramp": LabCommand(threshold_ramp, "Ramping"),
    "scale-free": LabCommand(scale_free, "Flying"),
    "sorting": LabCommand(weight_sorting, "Flying", _describe_sorting),
}
