"""The `flockview` command. Only the chosen command's module is imported, which keeps start-up short."""

import argparse
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from flockcore.base.errors import UserError

from .desktop.importing import no_collecting
from .desktop.streams import accept_any_text

COMMANDS = {
    "scenes": "list the built-in scenes and lessons",
    "compare": "open the window with two flocks side by side",
    "run": "fly a scene without a window, and print its measures and events",
    "render": "draw a scene, a recording or real tracks to a picture, GIF or MP4, with no display",
    "measure": "measure real tracks or a recording",
    "score": "judge a scene, a recording or real tracks against starlings, row by row",
    "sweep": "measure a scene over one or two parameters and many seeds",
    "optimise": "search for the weights that maximise γ, by the papers' genetic algorithm",
    "atlas": "fly every choice of a rule's three weights, and find the share that works",
    "sorting": "give each bird its own weights, and map where they come to sit",
    "fit": "find the parameters with which a scene measures most like starlings, or like any tracks",
    "ramp": "lower and raise MTI's threshold, and measure the response",
    "scale-free": "measure the correlation length against flock size",
    "reproduce": "rerun the papers' tables and figures into one report",
    "prepare": "compile every rule and measure now, so that none is waited for later",
    "launcher": "add Flockview, with its icon, to this computer's programs",
    "doctor": "report versions, the OpenGL renderer and anything missing",
}
BAD_INPUT, INTERRUPTED = 2, 130


def _parser(command: str | None) -> argparse.ArgumentParser:
    if command:
        return argparse.ArgumentParser(
            f"flockview {command}", description=COMMANDS[command], allow_abbrev=False
        )
    listing = "\n".join(f"  {name:<12}{text}" for name, text in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "flockview",
        usage="flockview [SCENE | FILE] [options]\n       flockview COMMAND [options]",
        description="Watch a flock, change its rules while it flies, and measure it. With no command, the window opens.",
        epilog=f"commands (each has its own --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"flockview {version('flockview')}")
    return parser


def _refuse_misspelt_command(word: str) -> None:
    if word.startswith("-") or Path(word).suffix or os.path.lexists(word):
        return
    from .workspace.library import scene_names

    near = get_close_matches(word.lower(), [*COMMANDS, *scene_names()], n=1)
    if near and near[0] in COMMANDS:
        raise UserError(f"there is no command or scene '{word}'. Did you mean the command '{near[0]}'?")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    accept_any_text()
    command = words.pop(0) if words and words[0] in COMMANDS else None
    try:
        with no_collecting():
            if command is None and words:
                _refuse_misspelt_command(words[0])
            module = import_module(f".commands.{(command or 'window').replace('-', '_')}", __package__)
        parser = _parser(command)
        module.add_arguments(parser)
        status = module.run(parser.parse_args(words)) or 0
        sys.stdout.flush()
        return status
    except ValueError as error:
        print(f"flockview: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(
            "flockview: there is not enough memory for this; try fewer birds or a smaller file",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        print("flockview: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 1
