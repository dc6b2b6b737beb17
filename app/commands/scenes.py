"""`flockview scenes`"""

from argparse import ArgumentParser, Namespace

from flockcore.models import MODELS
from flockcore.scenes.library import built_in
from flockcore.scenes.scene_files import read_scene

from .console import add_json_option, print_json


def add_arguments(parser: ArgumentParser) -> None:
    add_json_option(parser)


def run(args: Namespace) -> None:
    listing = {
        folder: {name: read_scene(path).description for name, path in built_in(folder).items()}
        for folder in ("scenes", "lessons")
    }
    listing["models"] = {name: rule.summary for name, rule in MODELS.items()}
    if args.json:
        print_json(listing)
        return
    for heading, entries in listing.items():
        print(f"{heading.capitalize()}:")
        for name, description in entries.items():
            print(f"  {name:<26} {description}")
