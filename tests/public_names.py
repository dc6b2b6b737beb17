"""The public names of an installed Flockview, each with its members, arguments or flags.

`python tests/public_names.py` prints them. `released_names.txt` is its output for the last release.
"""

import inspect
from argparse import ArgumentParser
from contextlib import suppress
from importlib import import_module
from unittest.mock import patch

from flockview import cli

PACKAGES = "flockcore", "flockcore.measures", "flockcore.experiments", "flockcore.tracks"
A_SCENE = "dusk"  # In place of a command, it opens the window.


class ParserReady(BaseException):
    """Stops a command before it reads its arguments, and carries its parser."""


def arguments_of(function):
    """Each argument as `name=` if it can be given by name, and as `name@place` if it can be given by position."""
    words = []
    with suppress(TypeError, ValueError):
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                words.append(f"{each.name}=")
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                words.append(f"{each.name}@{place}")
    return words


def members_of(thing):
    """Those of a class, or of the result that a function returns."""
    kind = inspect.signature(thing).return_annotation if inspect.isfunction(thing) else thing
    if not (inspect.isclass(kind) and kind.__module__.startswith("flockcore")):
        return {}
    names = sorted({*dir(kind), *getattr(kind, "__dataclass_fields__", ())})
    return {name: getattr(kind, name, None) for name in names if not name.startswith("_")}


def flags_of(command):
    def stop(parser, *_):
        raise ParserReady(parser)

    with patch.multiple(ArgumentParser, parse_known_args=stop, parse_intermixed_args=stop):
        try:
            cli.main([command])
        except ParserReady as ready:
            return [flag for action in ready.args[0]._actions for flag in action.option_strings]


def public_names():
    names = {f"flockview {command}": flags_of(command) for command in [*cli.COMMANDS, A_SCENE]}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            thing, title = getattr(package, name), f"{package.__name__}.{name}"
            members = members_of(thing)
            names[title] = [*arguments_of(thing), *(f".{member}" for member in members)]
            for member, method in members.items():
                if inspect.isfunction(method) and (arguments := arguments_of(method)[2:]):  # without self
                    names[f"{title}.{member}"] = arguments
    return names


if __name__ == "__main__":
    for name, words in public_names().items():
        print(f"{name}: {' '.join(words)}".strip())
