"""Writes docs/reference/ from the code's declarations and docstrings. A test fails when a page is stale."""

import argparse
import ast
import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from flockcore.base.files import write_text
from flockcore.experiments.options import options_of
from flockcore.experiments.results import Result
from flockcore.measures.catalogue import MEASURES
from flockcore.measures.scorecard import ROWS
from flockcore.models import MODELS, bird_weights, surroundings
from flockcore.models.python_rules.birds import BirdArrays
from flockcore.models.python_rules.pairs import Pairs
from flockview.cli import COMMANDS, command_named
from flockview.exports.reference import parameter_table

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- scripts/reference.py writes this page. Change the code, and run that script. -->"

# Each public module, with what a reader should know before its names.
PUBLIC_MODULES = {
    "flockview": "Whole flights, as arrays, tables, figures and films. Only `show` needs a display.",
    "flockcore": "Flocks that you step yourself, and what a [rule in Python](../rules.md) imports.",
    "flockcore.measures": "Functions of one frame. Positions and velocities are arrays of shape (N, 3), and "
    "`box` is the side of a periodic box, or None. [Measures](../measures.md) explains them.",
    "flockcore.experiments": "The tools of [the lab](../lab.md). `scene` is a built-in scene, a model's name, "
    "a scene file, or a rule's file or function. `settings` holds parameters or `n`, as `--set` does, and "
    "`first_step` is `--from`. `progress` is called with the share done, and `watch` with the result so far. An "
    "exception raised in either cancels the work.",
    "flockcore.tracks": "Reading and writing [tracked animals](../tracks.md).",
    "flockcore.portable": "For [rules that fly alike on every computer](../rules.md#repeatable-flights).",
}
RESULT_METHODS = ("rows", "as_json", "write_csv", "plot")
SHARED_BY = 3  # An option that this many commands have is described once.


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [
        "| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in (headings, *rows)
    ]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def _models() -> list[str]:
    headings = ("Model", "Rule", "dt", "Steps a second", "Spacing", "Link", "Collision", "Largest N")
    rows = [
        (
            f"[`{name}`](../../assets/help/{name}.md)",
            kind.summary,
            f"{kind.dt:g} s" if kind.dt != 1 else "1",
            kind.steps_per_second,
            *(f"{length:g}" for length in (kind.spacing, kind.link, kind.touch)),
            f"{kind.largest_n:,}",
        )
        for name, kind in MODELS.items()
    ]
    return [
        "# Models and their parameters",
        "Each model's name leads to its equations. [Models](../models.md) says what they all share.",
        "*Steps a second* is the rate at playback speed 1, and *spacing* is the usual distance between neighbours.\n"
        "Birds closer than the *link* belong to one group, and those closer than the *collision* distance have\n"
        "collided. The papers give a collision distance only for `metric` and `topological`.",
        _table(headings, rows),
        *(f"## `{name}`\n\n{parameter_table(kind.own_parameters)}" for name, kind in MODELS.items()),
        f"## Every rule in three dimensions\n\n{parameter_table(surroundings.PARAMETERS)}",
    ]


def _measures() -> list[str]:
    measures = [(f"`{name}`", measure.title, measure.help) for name, measure in MEASURES.items()]
    scored = [(f"`{name}`", row.help, row.band_text, row.credit) for name, row in ROWS.items()]
    return [
        "# Every measure, and the scorecard's rows",
        "## Measures",
        "These are the names that scenes, sweeps, tables and JSON use. [Measures](../measures.md) gives the methods.",
        _table(("Name", "Plot", "Meaning"), measures),
        "## The rows of the scorecard",
        "[The scorecard](../starlings.md) says how they are taken. † marks a figure that we know only from other\n"
        "people's summaries of [the paper](../papers.md).",
        _table(("Name", "Meaning", "Band", "Source"), scored),
    ]


def _arguments(command: str) -> list[tuple[str, str]]:
    """How each argument of a command is written, and its help."""
    parser = argparse.ArgumentParser(add_help=False)
    command_named(command).add_arguments(parser)
    found = []
    for action in parser._actions:  # argparse has no public list, and its own layout varies with Python.
        value = action.metavar or "|".join(map(str, action.choices or [action.dest.upper()]))
        words = [*action.option_strings, *([] if action.nargs == 0 else [str(value)])]
        found.append((f"`{' '.join(words)}`", (action.help or "") % vars(action)))
    return found


def _commands() -> list[str]:
    summaries = {"window": "with no command, open the window", **COMMANDS}
    arguments = {command: _arguments(command) for command in summaries}
    counts = Counter(each for listed in arguments.values() for each in listed if each[0].startswith("`--"))
    flags = Counter(each[0] for each, count in counts.items() if count >= SHARED_BY)
    shared = [each for each, count in counts.items() if count >= SHARED_BY and flags[each[0]] == 1]
    parts = [
        "# Commands and their options",
        "[Command line and Python](../commands.md) has examples. `flockview COMMAND --help` prints the same text.\n"
        "A command that takes a scene or a recording also takes [`--trust`](../rules.md#trust).",
        "## Shared options",
        _table(("Option", "Meaning"), shared),
    ]
    for command, summary in summaries.items():
        parts += ["## `flockview`" if command == "window" else f"## `flockview {command}`"]
        parts += [f"{summary[0].upper()}{summary[1:]}."]
        if own := [each for each in arguments[command] if each not in shared]:
            parts += [_table(("Argument", "Meaning"), own)]
        if also := [each[0] for each in arguments[command] if each in shared]:
            parts += [f"Shared options: {', '.join(also)}."]
    return parts


def _signature(function: Any) -> str:
    """The arguments as the source gives them, without annotations, and with the values of plain constants."""
    function = inspect.unwrap(function)
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    assert isinstance(definition, ast.FunctionDef)
    arguments = definition.args
    arguments.args = [each for each in arguments.args if each.arg != "self"]
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.Name) and isinstance(function.__globals__.get(node.id), str | int | float):
            node.id = repr(function.__globals__[node.id])
    return f"({ast.unparse(arguments)})"


def _call(name: str, function: Any) -> str:
    return f"```text\n{textwrap.fill(name + _signature(function), 100, subsequent_indent='    ')}\n```"


def _docstring(name: str, thing: Any) -> str:
    if not thing.__doc__:
        raise ValueError(f"{name} is public, and needs a docstring")
    return re.sub(r"\bdocs/(\w+\.md)", r"[\1](../\1)", inspect.cleandoc(thing.__doc__))


def _function(name: str, function: Any) -> list[str]:
    options = [f"- `{key}`: {option.help}" for key, (option, _) in options_of(function).items()]
    parts = [f"### `{name}`", _call(name, function), _docstring(name, function)]
    return [*parts, "Its options are:", "\n".join(options)] if options else parts


def _class(name: str, kind: type, members: Sequence[str] | None = None) -> list[str]:
    """A class with the members that are named, or else with all of its own that have a docstring."""
    parts = [f"### `{name}`"]
    if name in ("Simulation", "Bench"):  # Users make only these themselves.
        parts += [_call(name, vars(kind)["__init__"])]
    parts += [_docstring(name, kind)]
    for key in members or vars(kind):
        member = inspect.getattr_static(kind, key)
        is_method = inspect.isfunction(member)
        if key[0] != "_" and (is_method or isinstance(member, property | cached_property)) and member.__doc__:
            parts += [f"**`.{key}{_signature(member) if is_method else ''}`** {_docstring(key, member)}"]
    return parts


def _python() -> list[str]:
    parts = [
        "# Python reference",
        "The names on this page are public, and will keep working in later releases. Anything else may change.\n"
        "[Command line and Python](../commands.md#python) has examples.",
    ]
    homes: dict[Any, str] = {}
    for module_name, introduction in PUBLIC_MODULES.items():
        module = import_module(module_name)
        parts += [f"## `{module_name}`", textwrap.fill(introduction, 120)]
        things = {name: getattr(module, name) for name in module.__all__}
        if repeated := [f"`{homes[thing]}`" for thing in things.values() if thing in homes]:
            parts += [f"It also has {' and '.join(repeated)}."]
        for name, thing in things.items():
            if thing not in homes:
                homes[thing] = f"{module_name}.{name}"
                parts += _class(name, thing) if inspect.isclass(thing) else _function(name, thing)
        if module_name == "flockcore.experiments":
            parts += _class("result", Result, RESULT_METHODS)
    parts += ["## `flockcore.models`", *_function("bird_weights", bird_weights)]
    return [*parts, "## Inside a rule", *_class("birds", BirdArrays), *_class("near", Pairs)]


def pages() -> dict[Path, str]:
    contents = {"models": _models(), "measures": _measures(), "commands": _commands(), "python": _python()}
    return {FOLDER / f"{name}.md": "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in contents.items()}


if __name__ == "__main__":
    for page, content in pages().items():
        write_text(page, content)
