"""Writing files so that a failure or a cancel never harms what was there."""

import codecs
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from .errors import UserError

PathLike = str | os.PathLike[str]

# Long jobs report the share done, 0 to 1. The callback cancels the job by raising Cancelled.
Progress = Callable[[float], None]

# These end a process with no clean-up: `kill`, and the closing of its terminal, which Windows lacks.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_scratches: set[Path] = set()


class Cancelled(Exception):
    """The user stopped a long job."""


def no_progress(share: float) -> None:
    """The progress callback of a job that nobody watches."""


def part_of(progress: Progress, done: int, count: int) -> Progress:
    """The progress of the next of some equal parts of a job."""
    return lambda share: progress((done + share) / count)


def check_writable(path: PathLike) -> Path:
    """Refuse, before any long work, a place where no file can be written."""
    target = Path(path)
    if target.is_dir():
        raise UserError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise UserError(f"cannot write {target}: the folder {target.parent} does not exist")
    if not os.access(target.parent, os.W_OK):
        raise UserError(f"cannot write {target}: the folder {target.parent} is read-only")
    return target


def _discard_and_end(number: int, _: object) -> None:
    for scratch in list(_scratches):
        with suppress(OSError):
            scratch.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _discarded(scratch: Path) -> Iterator[None]:
    """No file is left at this path after the block, or after a signal that ends the process within it.

    A signal that the program handles or ignores is left alone, and only the main thread may take one over.
    """
    on_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in ENDING_SIGNALS if on_main and signal.getsignal(number) == signal.SIG_DFL]
    _scratches.add(scratch)
    try:
        for number in taken:
            signal.signal(number, _discard_and_end)
        yield
    finally:
        with suppress(OSError):
            scratch.unlink()
        _scratches.discard(scratch)
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` only if the block succeeds."""
    target = check_writable(path).resolve()
    if target.exists() and not target.is_file():
        raise UserError(f"cannot write {path}: it is not an ordinary file")
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{Path(path).suffix}")
    try:
        with _discarded(scratch):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(target)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def csv_file(path: PathLike) -> Iterator[TextIO]:
    """Open a CSV file to be written atomically, in UTF-8.

    It gets a byte-order mark if it holds more than ASCII, which Excel would otherwise garble. Plain ASCII
    gets none, because many programs take the mark for a part of the first heading.
    """
    with replacing(path) as scratch:
        with scratch.open("w", encoding="utf-8", newline="") as file:
            yield file
        with scratch.open("rb") as written:
            if all(block.isascii() for block in iter(lambda: written.read(2**20), b"")):
                return
        with _discarded(marked := scratch.with_name(f"{scratch.name}.marked")):
            with scratch.open("rb") as written, marked.open("wb") as copy:
                copy.write(codecs.BOM_UTF8)
                shutil.copyfileobj(written, copy)
            marked.replace(scratch)


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell, marked so that a spreadsheet never runs it as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
