"""The arguments that choose and vary a scene."""

from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError
from flockcore.base.parameters import Value, typed_value
from flockcore.scenes.library import find_scene, is_scene, scene_of
from flockcore.scenes.scene import Scene

from ..playback.side import OpenedFile
from ..workspace.opening import Openable
from .console import warn
from .track_options import track_options

SCENE_HELP = "a built-in scene, a model's name, a TOML file or a rule in Python"


def add_set_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter, or n, and hold it whatever the scene schedules; may be repeated",
    )


def add_scene_options(parser: ArgumentParser, steps: bool = True) -> None:
    add_set_option(parser)
    parser.add_argument("--seed", type=int, metavar="S", help="the random seed (default: the scene's)")
    if steps:
        parser.add_argument(
            "--steps", type=int, metavar="K", help="steps after the warm-up (default: the scene's)"
        )


def settings(pairs: list[str]) -> dict[str, Value]:
    """The values of NAME=VALUE arguments."""
    values = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise UserError(f"--set {pair} is not allowed: write NAME=VALUE, as in --set cohesion=0.3")
        values[name.strip()] = typed_value(text)
    return values


def chosen_scene(name: str, args: Namespace) -> Scene:
    scene, values = find_scene(name), settings(args.set)
    result = scene_of(scene, values, args.seed, getattr(args, "steps", None))
    for held in values.keys() & scene.scheduled_names():
        warn(f"{held} is held at {values[held]}; the scene's scheduled changes to it are left out.")
    return result


def refuse_scene_options(args: Namespace, path: str) -> None:
    if args.set or args.seed is not None:
        raise UserError(f"--set and --seed vary a scene, and {path} is a finished flight")


def chosen_sides(names: list[str], args: Namespace) -> list[Openable]:
    """Scenes and files to show. --set and --seed vary every scene among them, and the track options read every file."""
    if not any(map(is_scene, names)):
        refuse_scene_options(args, names[0])
    return [
        chosen_scene(name, args) if is_scene(name) else OpenedFile(name, track_options(args))
        for name in names
    ]
