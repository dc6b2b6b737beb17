"""The `flockview` command. Only the chosen command's module is imported, which keeps start-up short."""

import argparse
import errno
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any

from flockcore.base.errors import UserError, describe, log_bug
from flockcore.base.files import guarding_inputs, reporting_files_in_use_last
from flockcore.base.version import VERSION

from .desktop.bugs import BUG_REPORTS, log_path, logging_uncaught
from .desktop.importing import no_collecting
from .desktop.streams import accept_any_text

COMMANDS = {
    "scenes": "list the built-in scenes and lessons",
    "compare": "open the window with two flocks side by side",
    "run": "fly a scene without a window, and print its measures and events",
    "render": "draw a scene, a recording or real tracks to a picture, GIF or MP4, with no display",
    "worksheet": "write a lesson as a worksheet to print, or as the teacher's key",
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
_LAB_TOOLS = ("atlas", "optimise", "ramp", "scale-free", "sorting")
# These commands open no scene or recording, so they have no --trust.
_OPEN_NO_FILES = ("scenes", "optimise", "atlas", "ramp", "reproduce", "prepare", "launcher", "doctor")
_FILE_ARGUMENTS = ("scene", "source", "left", "right", "file", "flock", "to")
# Messages name the argument first_step, whose flag is --from. A file's name in a message must not be changed.
_FIRST_STEP = re.compile(r"\bfirst_step(?= = | is for )")
FAILED, BAD_INPUT, BUG, INTERRUPTED = 1, 2, 70, 130
# What writing to an open stream can meet: a full disk or quota, a lost device, or a stream open only for reading.
_STREAM_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def command_named(name: str) -> Any:
    """The object that has a command's `add_arguments` and `run`."""
    if name in _LAB_TOOLS:
        return import_module(".commands.lab_tools", __package__).LAB_COMMANDS[name]
    return import_module(f".commands.{name}", __package__)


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
    parser.add_argument("--version", action="version", version=f"flockview {VERSION}")
    return parser


def _refuse_misspelt_command(word: str) -> None:
    if word.startswith("-") or Path(word).suffix or os.path.lexists(word):
        return
    from flockcore.scenes.library import scene_names

    near = get_close_matches(word.lower(), [*COMMANDS, *scene_names()], n=1)
    if near and near[0] in COMMANDS:
        raise UserError(f"there is no command or scene '{word}'. Did you mean the command '{near[0]}'?")


def _trusted(args: argparse.Namespace) -> argparse.Namespace:
    """--trust covers the files on the command line, and none that is opened later in the window."""
    if getattr(args, "trust", False):
        from flockcore import trust

        for name in filter(None, (getattr(args, key, None) for key in _FILE_ARGUMENTS)):
            trust(name)
    return args


def _run(words: list[str]) -> int:
    command = words.pop(0) if words and words[0] in COMMANDS else None
    with no_collecting():
        if command is None and words:
            _refuse_misspelt_command(words[0])
        chosen = command_named(command or "window")
    parser = _parser(command)
    chosen.add_arguments(parser)
    if command not in _OPEN_NO_FILES:
        text = "run the Python rules that a scene or a recording names; they can do anything that you can"
        parser.add_argument("--trust", action="store_true", help=text)
    args = parser.parse_args(words)
    try:
        # The window guards its own inputs, since saving a scene over itself is no mistake there.
        if command in (None, "compare"):
            return chosen.run(_trusted(args)) or 0
        with guarding_inputs(), reporting_files_in_use_last():
            return chosen.run(_trusted(args)) or 0
    finally:
        sys.stdout.flush()


def _complain(text: str) -> None:
    with suppress(OSError):
        print(f"flockview: {text}", file=sys.stderr)


def _drop_output() -> None:
    """Discard unwritten output. Otherwise Python tries to write it again as it exits, and complains."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _status_of(words: list[str]) -> int:
    try:
        return _run(words)
    except UserError as error:
        _complain(_FIRST_STEP.sub("--from", str(error)))
        return BAD_INPUT
    except KeyboardInterrupt:
        _complain("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        _drop_output()
    except MemoryError as error:
        _complain(describe(error))
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _STREAM_FAILURES and error.filename is None:
            _drop_output()
            _complain(f"cannot write the output: {error.strerror}")
        else:
            log_bug(error)
    return FAILED


def main(argv: Sequence[str] | None = None) -> int:
    accept_any_text()
    bugs_before = BUG_REPORTS.count
    with logging_uncaught():
        status = _status_of(list(sys.argv[1:] if argv is None else argv))
    if BUG_REPORTS.count == bugs_before:
        return status
    if BUG_REPORTS.saved:
        _complain(f"{BUG_REPORTS.sentence}\nTo report it, copy the last entry of {log_path()}")
    else:
        _complain(f"{BUG_REPORTS.sentence}\nTo report it, copy this:\n\n{BUG_REPORTS.report}")
    return BUG
