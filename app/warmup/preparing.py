"""Compiling ahead of need: all at once for `flockview prepare`, or in a process behind the window.

Each finished warm-up run leaves an empty file in the kernel cache, so that any process can see how far any
other has got. A lost or stale one costs only time: a kernel that is missing is compiled when it is called.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from llvmlite.binding import get_host_cpu_name

import flockcore
from flockcore.base.errors import UserError
from flockcore.base.processes import Worker, give_way
from flockcore.kernels.jit import cache_folder

from .warm_up_runs import FOR_OPENING, warm_up_runs


def _marks_folder() -> Path:
    """The folder is named by a hash of all that Numba's cache depends on. Reading the sources would be too slow."""
    facts: list[object] = [sys.version, get_host_cpu_name()]
    for source in sorted(Path(flockcore.__file__).parent.rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file
            facts.append((str(source), (status := source.stat()).st_mtime_ns, status.st_size))
    return cache_folder() / "prepared" / hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


class Preparation:
    def __init__(self) -> None:
        self.names, self._folder = list(warm_up_runs()), _marks_folder()
        self._process: Worker | None = None

    @property
    def can_be_kept(self) -> bool:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        return os.access(self._folder, os.W_OK)

    def missing(self, among: Iterable[str] | None = None) -> list[str]:
        return [name for name in among or self.names if not os.access(self._folder / name, os.F_OK)]

    def warm_up(self, name: str) -> None:
        warm_up_runs()[name]()
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            (self._folder / name).touch()

    def start(self) -> None:
        """Compile whatever is missing in another process, which leaves Python's lock here to the window."""
        if self.missing() and self.can_be_kept:
            with suppress(OSError):
                (process := Worker(target=_in_background, name="flock-compiler", daemon=True)).start()
                self._process = process

    @property
    def running(self) -> bool:
        return (process := self._process) is not None and process.is_alive()

    def stop(self) -> None:
        if process := self._process:
            process.kill()
            process.join()


def prepare_all(beginning: Callable[[str, float], object]) -> None:
    """Do every warm-up run, even those done before. `beginning` is told each one's name, and the share that is done."""
    preparation = Preparation()
    if not preparation.can_be_kept:
        raise UserError(f"cannot write to {cache_folder()}. Set NUMBA_CACHE_DIR to another folder")
    for done, name in enumerate(preparation.names):
        beginning(name, done / len(preparation.names))
        preparation.warm_up(name)


def _in_background() -> None:
    preparation = Preparation()
    for name in preparation.names:
        if name == preparation.names[len(FOR_OPENING)]:
            give_way()  # Until now the user has been waiting for us.
        if preparation.missing([name]):
            with suppress(Exception):  # The window will meet the same fault, and can explain it.
                preparation.warm_up(name)
