"""The built-in scenes and lessons, and what a name or a path given by a user refers to."""

import os
from importlib.resources import files
from pathlib import Path

from ..base.checks import LARGEST_SEED, MOST_STEPS, suggestion, whole_number
from ..base.errors import UserError
from ..base.file_kinds import SCENE_SUFFIXES, holds_scene, is_recording
from ..base.parameters import Values
from ..models import MODELS, Model, is_python_rule
from .scene import Scene
from .scene_files import model_scene, read_scene, varied

# The scenes are data that is installed with the program. None of the program's code is imported.
ASSETS = Path(str(files("flockview.assets")))
OPENING_SCENE = "evening"
_NOT_SCENES = dict.fromkeys((".csv", ".tsv", ".npy", ".npz", ".mat"), "a file of tracks")


def built_in(folder: str) -> dict[str, Path]:
    """The files of "scenes" or "lessons" by name, in the order of the numbers that their names begin with."""
    return {path.stem.partition("_")[2]: path for path in sorted((ASSETS / folder).glob("*.toml"))}


def _all_built_in() -> dict[str, Path]:
    return built_in("scenes") | built_in("lessons")


def scene_names() -> list[str]:
    return list(dict.fromkeys([*_all_built_in(), *MODELS]))


def is_scene(name: str) -> bool:
    """Whether a name stands for a scene, rather than for a recording or tracks."""
    path = Path(name)
    if name in scene_names() or name.lower().endswith((*SCENE_SUFFIXES, ".py")):
        return True
    return holds_scene(path) if _exists(path) else not path.suffix


def _exists(path: Path) -> bool:
    try:
        return bool(path.name) and path.exists()
    except OSError:  # such as a name too long for the file system
        return False


def find_scene(name: Model) -> Scene:
    """A built-in scene, a model with its defaults, or a TOML file.

    A rule file is run, so the name must come from the user, and never from inside a file.
    """
    if callable(name) or is_python_rule(name):
        return model_scene(name)
    if not isinstance(name, str):
        return read_scene(name)
    known = _all_built_in()
    if name in known:
        return read_scene(known[name])
    if name in MODELS:
        return model_scene(name)
    if kind := "a recording" if is_recording(Path(name)) else _NOT_SCENES.get(Path(name).suffix.lower()):
        raise UserError(
            f"{name} is {kind}, not a scene: open it in the window, or give it to measure or render"
        )
    if Path(name).suffix or _exists(Path(name)):
        return read_scene(name)
    raise UserError(f"there is no scene, model or file '{name}'. {suggestion(name, scene_names())}")


def scene_of(
    scene: Scene | Model,
    settings: Values | None = None,
    seed: int | None = None,
    steps: int | None = None,
    warm_up: int | None = None,
) -> Scene:
    """A scene, or anything that `find_scene` takes, with the parameters, the seed and the lengths that are given."""
    if isinstance(scene, str | os.PathLike):
        scene = find_scene(os.fspath(scene))
    elif callable(scene):
        scene = find_scene(scene)
    elif not isinstance(scene, Scene):
        raise UserError(f"a {type(scene).__name__} is not a scene: give a name, a file or a rule's function")
    given = ("seed", seed, LARGEST_SEED), ("steps", steps, MOST_STEPS), ("warm_up", warm_up, MOST_STEPS)
    keys = {key: whole_number(key, value, 0, most) for key, value, most in given if value is not None}
    return varied(scene, settings, **keys)
