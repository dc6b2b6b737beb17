"""`flockview launcher`"""

from argparse import ArgumentParser, Namespace

from flockcore.scenes.library import ASSETS

from ..desktop.launchers import add_launcher, remove_launcher


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the launcher away again")


def run(args: Namespace) -> None:
    print(f"Removed {remove_launcher()}" if args.remove else f"Added {add_launcher(ASSETS / 'icon.svg')}")
