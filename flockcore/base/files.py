"""Writing files so that no input is replaced, and a failure or a cancel never harms what was there."""

import codecs
import itertools
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from .errors import UserError

PathLike = str | os.PathLike[str]

# Long jobs report the share done, 0 to 1. The callback cancels the job by raising Cancelled.
Progress = Callable[[float], None]

# These end a process with no clean-up: `kill`, and the closing of its terminal, which Windows lacks.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_scratches: set[Path] = set()
# The inputs of each `guarding_inputs` block that this thread is in.
_guarded: ContextVar[tuple[set[Path], ...]] = ContextVar("guarded", default=())
_in_use: ContextVar[list[str] | None] = ContextVar("in_use", default=None)


class Cancelled(Exception):
    """The user stopped a long job."""


def no_progress(share: float) -> None:
    """The progress callback of a job that nobody watches."""


def between(progress: Progress, start: float, end: float) -> Progress:
    """The progress of the stage of a job that fills this stretch of its progress bar."""
    return lambda share: progress(start + (end - start) * share)


def part_of(progress: Progress, done: int, count: int) -> Progress:
    """The progress of one of `count` equal stages of a job, after `done` of them have ended."""
    return lambda share: progress((done + share) / count)


@contextmanager
def guarding_inputs(inputs: Iterable[PathLike] = ()) -> Iterator[set[Path]]:
    """Within the block, neither these files nor any file that is read can be replaced. Yields all of them.

    A folder among `inputs` stands for every file that is in it.
    """
    guarded = {Path(path).absolute() for path in inputs}
    token = _guarded.set((*_guarded.get(), guarded))
    try:
        yield guarded
    finally:
        _guarded.reset(token)


def note_input(path: PathLike) -> None:
    """Whatever reads a user's file calls this, so that `guarding_inputs` knows of it."""
    for guarded in _guarded.get():
        guarded.add(Path(path).absolute())


def _is_input(target: Path) -> bool:
    """Files are compared by their identity on the disk, which no spelling and no link changes."""
    places = [target, *target.resolve().parents]
    for source in set().union(*_guarded.get()):
        with suppress(OSError):  # An input that has since been removed needs no guard.
            if any(map(source.samefile, places if source.is_dir() else [target])):
                return True
    return False


def _obstacle(target: Path) -> str:
    folder = target.resolve().parent if target.is_symlink() else target.parent
    if target.is_dir():
        return "it is a folder"
    if not folder.is_dir():
        return f"the folder {folder} does not exist"
    if not os.access(folder, os.W_OK):
        return f"the folder {folder} is read-only"
    if not target.exists():
        return ""
    if not target.is_file():
        return "it is not an ordinary file"
    if _is_input(target):
        return "it is one of the inputs, and would be lost. Choose another name"
    # Renaming over a file ignores its permissions, and the system lets an administrator write to anything.
    if not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        return "it is write-protected. Choose another name"
    return ""


def check_writable(path: PathLike) -> Path:
    """Refuse a place where no file can be written, or where none may be. Call it before any long work."""
    try:
        obstacle = _obstacle(target := Path(path))
    except (OSError, RuntimeError, ValueError) as error:  # too long a name, a circle of links, a null byte
        obstacle = getattr(error, "strerror", None) or str(error)
    if obstacle:
        raise UserError(f"cannot write {path}: {obstacle}")
    return target


def check_suffix(path: PathLike, suffixes: Collection[str], option: str = "") -> str:
    """The suffix of an output in lower case, if it is allowed. `option` is the flag that gave the path, if any."""
    if (suffix := Path(path).suffix.lower()) in suffixes:
        return suffix
    *others, last = suffixes
    allowed = f"{', '.join(others)} or {last}" if others else last
    refusal = f"{option} {path} is not allowed" if option else f"cannot write {path}"
    raise UserError(f"{refusal}: the name must end in {allowed}")


def check_different(*outputs: PathLike | None) -> None:
    """Refuse two outputs of one run that are the same file."""
    places = [os.path.normcase(check_writable(path).resolve()) for path in outputs if path]
    for place in places:
        if places.count(place) > 1:
            raise UserError(f"cannot write {place} twice: give each output a name of its own")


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
def reporting_files_in_use_last() -> Iterator[None]:
    """Within the block, an output that another program has open does not stop the others from being written."""
    token = _in_use.set(messages := list[str]())
    try:
        yield
    finally:
        _in_use.reset(token)
    if messages:
        raise UserError("\n".join(messages))


def _keep_beside(scratch: Path, target: Path) -> None:
    """Windows replaces no file that another program has open. The work is done, so it takes another name."""
    names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
    scratch.rename(spare := next(name for name in names if not os.path.lexists(name)))
    message = (
        f"cannot replace {target}: it may be open in another program, such as Excel. The new file is "
        f"'{spare.name}', in the same folder. Close the old one before you write to it again"
    )
    if (messages := _in_use.get()) is None:
        raise UserError(message)
    messages.append(message)


@contextmanager
def replacing(path: PathLike, disposable: bool = False) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` only if the block succeeds.

    If `path` is in use, the new file is kept beside it, unless it is `disposable`, as a cache is.
    """
    target = check_writable(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(6)}.partial{Path(path).suffix}")
    try:
        with _discarded(scratch):
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # A private file stays private.
                shutil.copymode(target, scratch)
            try:
                scratch.replace(target)
            except PermissionError:
                if disposable or not target.exists():
                    raise
                _keep_beside(scratch, target)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror or error}") from error


def write_text(path: PathLike, text: str, disposable: bool = False) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path, disposable) as scratch:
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
