"""The window, opened from a script or a notebook.

It runs in a process of its own. The caller then needs no event loop, keeps its own Qt and OpenGL if it has
any, and can go on computing while the flock flies.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from flockcore.base.errors import UserError
from flockcore.flights.recording import recorded_sources
from flockcore.flights.recording_files import write_source
from flockcore.models.python_rules.loading import trusted_names
from flockcore.models.python_rules.running import NeedsTrust
from flockcore.scenes.library import scene_of
from flockcore.scenes.scene_files import write_scene

from ..desktop.system import window_problem
from .sources import is_flown, load

# The first argument is a temporary folder. The window removes it on closing, since the caller may have ended by then.
_PROGRAM = """
import shutil, sys
from flockview.cli import main
try:
    sys.exit(main(sys.argv[2:]))
finally:
    shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


class ShownWindow:
    """A window that `show` has opened."""

    def __init__(self, process: subprocess.Popen[bytes], folder: str) -> None:
        self._process, self._folder = process, folder

    @property
    def is_open(self) -> bool:
        return self._process.poll() is None

    def wait(self) -> None:
        """Return when the window has been closed."""
        self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)

    def close(self) -> None:
        self._process.terminate()
        self.wait()

    def __repr__(self) -> str:
        return f"<Flockview window, {'open' if self.is_open else 'closed'}>"


def _is_interactive() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(sys, "ps1") or bool(ipython and ipython.get_ipython())


def _arguments(flock: Any, folder: Path, options: dict[str, Any]) -> list[str]:
    """The window's command line. Mistakes are raised in this process, and only rules that it trusts get --trust."""
    if is_flown(flock) and not options:
        scene = scene_of(flock)
        if isinstance(flock, str | os.PathLike):
            return ["--trust", "--", os.fspath(flock)]
        write_scene(path := folder / "flock.toml", scene)
        return ["--trust", str(path)]
    write_source(path := folder / "flock.npz", load(flock, **options).source)
    try:
        trusted_names(recorded_sources(path))
    except NeedsTrust:
        return [str(path)]
    return ["--trust", str(path)]


def show(flock: Any, *, block: bool | None = None, **options: Any) -> ShownWindow:
    """Open the window on a `Trajectory`, a scene, or anything that `load` takes, with `load`'s options.

    In a script it returns when the window is closed. In IPython, a notebook or Python's own prompt it returns at
    once. `block` overrules that.
    """
    if problem := window_problem():
        raise UserError(problem)
    folder = tempfile.mkdtemp(prefix="flockview-")
    try:
        arguments = _arguments(flock, Path(folder), options)
        # `render` sets this for itself, and it would leave the window with no surface to draw on.
        environment = dict(os.environ.items() - {("EGL_PLATFORM", "surfaceless")})
        block = not _is_interactive() if block is None else block
        # In a session of its own, the window outlives an interrupt that was meant for a notebook's cell.
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, folder, *arguments],
            stdin=subprocess.DEVNULL,
            env=environment,
            start_new_session=not block,
        )
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    window = ShownWindow(process, folder)
    if block:
        window.wait()
    return window
