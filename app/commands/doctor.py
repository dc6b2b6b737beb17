"""`flockview doctor`"""

import os
import platform
import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

from flockcore.base.version import VERSION

from ..desktop.bugs import log_path
from ..desktop.opengl import opengl_problem_in_new_process
from ..desktop.system import window_problem
from .console import add_json_option, print_json


def add_arguments(parser: ArgumentParser) -> None:
    add_json_option(parser)


def _libraries(problems: list[str]) -> dict[str, str]:
    found = {}
    for requirement in requires("flockview") or []:
        name, optional = re.split(r"[^\w-]", requirement)[0], "extra" in requirement
        if optional and "cluster" not in requirement:
            continue
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            found[name] = "not installed (optional: the 'cluster' extra)" if optional else "not installed"
            if not optional:
                problems.append(f"{name} is not installed: install flockview again")
    return found


def _numba_loads(problems: list[str]) -> bool:
    try:
        import_module("numba")
    except (ImportError, OSError) as error:
        advice = "Microsoft's Visual C++ Redistributable" if sys.platform == "win32" else "flockview again"
        problems.append(f"Numba does not load, so no flock can fly. Install {advice}. It says: {error}")
        return False
    return True


def _renderer(problems: list[str]) -> str:
    """The renderer that `render` gets, once it has drawn a flock."""
    try:
        from flockcore.flights.flock import Flock
        from flockcore.scenes.scene import Scene, View

        from ..desktop.theme import DUSK
        from ..view.composer import Look, Moment, ShotComposer
        from ..view.painting.offscreen import hidden_canvas, renderer
        from ..view.painting.painter import Painter

        frame = Flock.started(Scene(model="metric").rule(), 1).frame()
        with hidden_canvas():
            Painter().photograph(
                ShotComposer(frame).shoot(Moment(frame), Look(View(trails=True), DUSK), (320, 200), 0.0)
            )
            return renderer()
    except Exception as error:  # Whatever it is, reporting it is this command's job.
        problems.append(f"drawing fails: {error}")
        return "none"


def _place(folder: Path, otherwise: str) -> str:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return str(folder) if os.access(folder, os.W_OK) else f"{folder} is not writable, so {otherwise}"


def run(args: Namespace) -> int:
    problem = window_problem() or opengl_problem_in_new_process()
    problems = [problem] if problem else []
    facts = {"flockview": VERSION, "Python": platform.python_version(), "system": platform.platform()}
    facts |= _libraries(problems)
    compiles = _numba_loads(problems)
    facts["window"] = "can open" if compiles and not problem else "cannot open"
    facts["OpenGL renderer"] = _renderer(problems) if compiles else "not tried"
    with suppress(ImportError, OSError):
        from flockcore.kernels.jit import cache_folder
        from flockcore.kernels.pool import core_count

        from ..desktop.settings import settings_path

        facts["cores"] = str(core_count())
        facts["compiled kernels"] = _place(
            cache_folder(), "every start compiles them again; set NUMBA_CACHE_DIR"
        )
        facts["settings"] = _place(settings_path().parent, "settings are not remembered")
    facts["log of bugs"] = str(log_path())
    if args.json:
        print_json({"facts": facts, "problems": problems})
    else:
        print("\n".join(f"{name:<20}{value}" for name, value in facts.items()))
        print("\n".join(f"Problem: {text}" for text in problems) or "Nothing is missing.")
    return 0
