"""Scenes to and from TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from ..base.checks import shown
from ..base.decoding import read_text
from ..base.errors import UserError
from ..base.files import PathLike, write_text
from ..base.parameters import Values, typed_value
from ..models import MODELS, Model, chosen_model, model_named, surroundings
from ..models.python_rules.running import NeedsTrust
from .scene import FORMAT_VERSION, Scene, View, check_schedule_length
from .scene_rules import name_rules, rules_toml

MOST_CHARACTERS = 1_000_000


def scene_from(table: dict[str, Any]) -> Scene:
    """A checked scene, or a UserError that names the key at fault."""
    version = table.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise UserError(f"format_version = {shown(version)} is not allowed: it must be a whole number from 1")
    if version > FORMAT_VERSION:
        raise UserError(
            f"it is in scene format {version}, from a newer Flockview; this one reads up to format {FORMAT_VERSION}"
        )
    try:
        # Each format so far only adds keys to the one before.
        return Scene.model_validate(table | {"format_version": FORMAT_VERSION})
    except ValidationError as errors:
        raise UserError(explained(errors)) from None


def explained(errors: ValidationError) -> str:
    """The first of pydantic's complaints, as a sentence."""
    error = errors.errors()[0]
    place = " ".join(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    if error["type"] == "value_error":
        if not isinstance(error["ctx"]["error"], UserError):
            raise error["ctx"]["error"]  # A bug in one of our checks is not the file's fault.
        return (f"in {place}: " if place else "") + str(error["ctx"]["error"])
    if error["type"] == "missing":
        return f"the key '{place}' is missing"
    wanted = error["msg"].replace("Input should", "it must")
    if error["type"] == "model_type":
        wanted = "it must be a table"
    return f"{place} = {shown(error['input'])} is not allowed: {wanted}"


def model_scene(model: Model) -> Scene:
    """The scene of a model with its defaults. A rule file is run, so the model must come directly from the user."""
    kind = model_named(chosen_model(model))
    # Nobody knows what a new rule will do, so all of its flock is kept in view.
    keys: dict[str, Any] = (
        {} if kind.name in MODELS else {"view": View(camera="whole", plots=["polarisation"])}
    )
    return Scene(model=kind.name, title=kind.title, description=kind.summary, **keys)


def varied(scene: Scene, values: Values | None = None, **keys: Any) -> Scene:
    """A scene with some parameters (n too) held at other values, and some keys replaced."""
    return scene_from(scene.holding(values or {}) | keys)


def varied_by(scene: Scene, switch: str | None, values: Values) -> Scene:
    """The scene that a switch of rule, or a change of values, in flight would make of another."""
    rule = scene.rule()
    if switch in (None, scene.model):
        rule.changed(values)
        return varied(scene, values)
    declared = model_named(switch).parameters()
    carried = {k: value for k, value in scene.parameters.items() if k in surroundings.NAMES and k in declared}
    keys = {"title": scene.title, "model": switch, "n": rule.n, "seed": scene.seed}
    return scene_from(keys | {"parameters": carried | dict(values), "view": scene.view.model_dump()})


def parse_scene(text: str, folder: Path | None = None) -> Scene:
    """Rule files are looked for in `folder`. NeedsTrust is raised for a rule that the user has not agreed to run."""
    # Both are known before the parser has spent seconds on a huge file.
    check_schedule_length(len(re.findall(r"^\[\[schedule\]\]", text, re.MULTILINE)))
    if len(text) > MOST_CHARACTERS:
        raise UserError(f"it has {len(text):,} characters, and the limit for a scene is {MOST_CHARACTERS:,}")
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise UserError("it is nested too deeply to be a scene") from None
    except ValueError as error:
        raise UserError(f"it is not valid TOML: {error}{_hint(text, str(error))}") from None
    name_rules(table, folder)
    return scene_from(table)


def _hint(text: str, error: str) -> str:
    """What a word processor or a local habit is likely to have done to the line at fault."""
    number = error.rpartition("line ")[2].partition(",")[0]
    line = text.split("\n")[int(number) - 1] if number.isdigit() else text.rstrip().rpartition("\n")[2]
    if any(quote in line for quote in "“”‘’„"):
        return '. Use straight quotes (") round text'
    if "\u00a0" in line:
        return ". That line holds a non-breaking space; type an ordinary one"
    value = re.sub(r'"[^"]*"|\'[^\']*\'', '""', line[:1000]).partition("#")[0].partition("=")[2].strip()
    if found := re.search(r"(?:^|[=,\[])\s*([–—−‐‑])\s*([\d.]+)", value):
        return f". Write -{found[2]} with the plain minus sign of the keyboard, not {found[1]}"
    if found := re.search(
        r"(?i)(?:^|=)\s*(?!(?-i:true|false)\b)(true|false|yes|no|on|off)\s*(?:$|[,}])", value
    ):
        return f". Write {str(typed_value(found[1])).lower()}, in small letters, in place of {found[1]}"
    if found := re.search(r"(?<![\w.])\.\d+|(?<![\w.])\d+\.(?!\d)", value):
        return f". Write {float(found[0])} in place of {found[0]}: a decimal point needs a digit on each side"
    if found := re.search(r"(?:^|=)\s*(-?\d+),(\d+)\s*(?:$|[,}])", value):
        whole = f", or {found[1]}{found[2]} with no thousands separator" if len(found[2]) == 3 else ""
        return f". Write {found[1]}.{found[2]} with a decimal point{whole}, in place of {found[1]},{found[2]}"
    if "," in value and value.replace(",", "").isdigit():
        return f". Write {value.replace(',', '')}, with no thousands separator"
    return ". Text needs quotes round it" if value[:1].isalpha() else ""


def read_scene(path: PathLike) -> Scene:
    text = read_text(path)
    try:
        scene = parse_scene(text, Path(path).parent)
    except NeedsTrust:
        raise
    except UserError as error:
        raise UserError(f"cannot read the scene {Path(path).name}: {error}") from None
    return scene if scene.title else scene.model_copy(update={"title": Path(path).stem})


def scene_text(scene: Scene, with_rules: bool = True) -> str:
    """Its TOML, which ends with the text of any rule in Python that it needs."""
    table = scene.as_table()
    text = tomli_w.dumps({key: value for key, value in table.items() if value not in ([], {})})
    return text + rules_toml(table) if with_rules else text


def write_scene(path: PathLike, scene: Scene) -> None:
    write_text(path, scene_text(scene))
