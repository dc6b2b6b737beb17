"""Results go to standard output; progress and warnings go to standard error."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from flockcore.base.files import Progress, check_different, check_suffix
from flockcore.base.version import VERSION


def add_json_option(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def check_outputs(args: Namespace, **suffixes: Collection[str]) -> None:
    """Refuse a bad destination before the work. Each keyword names an option, with the suffixes that it allows."""
    paths = {option: path for option in suffixes if (path := getattr(args, option))}
    check_different(*paths.values())
    for option, path in paths.items():
        if suffixes[option]:
            check_suffix(path, suffixes[option], f"--{option}")


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result | {"version": VERSION}, allow_nan=False))


def warn(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def print_columns(lines: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar that appears once a job has taken a second. It is redrawn seldom if the output is not a terminal."""
    from tqdm import tqdm  # The window's start has no need of it.

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    pause = 0.1 if sys.stderr.isatty() else 5.0
    with tqdm(
        total=1.0, desc=label, bar_format=layout, delay=1.0, mininterval=pause, miniters=0, leave=False
    ) as bar:
        yield lambda share: bar.update(min(share, 1.0) - bar.n)
