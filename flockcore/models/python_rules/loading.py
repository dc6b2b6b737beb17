"""From a rule's text, file or function to a model's name, and which rules the user has agreed to run.

A rule is named after its function and a digest of its text, as in "follow@3fa9c2d1". Frames, changes and scenes
hold only that name, so every version of a rule is a model of its own. Nothing here runs a text unless it is
given to `load_source`, which is the user's agreement.
"""

import hashlib
import inspect
import linecache
import re
import sys
import uuid
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from types import ModuleType
from typing import Any

from ...base.decoding import read_text
from ...base.errors import UserError
from ...base.files import PathLike
from ..compiled import COMPILED
from .adapter import Loaded, PythonRule, rule_class
from .declaring import Declaration, declaration_of, mark_of
from .function_text import function_text
from .running import GuardedCall, NeedsTrust, RuleError, RuleSource

LONGEST_SOURCE = 200_000
BUILT_IN = ("vicsek", "couzin")
# They are data that is installed with the program. None of the program's code is imported.
FOLDER = Path(str(files("flockview.assets") / "rules"))

KNOWN: dict[str, type[PythonRule]] = {}
_BUILT: dict[str, type[PythonRule]] = {}
_NAME = re.compile(r"\b\w{1,40}@[0-9a-f]{8}")


def _name(function_name: str, text: str) -> str:
    return f"{function_name}@{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:8]}"


def _new_class(name: str, declaration: Declaration, source: RuleSource) -> type[PythonRule]:
    title = declaration.options.title or declaration.name.replace("_", " ").strip().capitalize()
    is_copy = name not in BUILT_IN and title.lower() in (*COMPILED, *BUILT_IN)
    return rule_class(name, declaration, source, f"{title} (copy)" if is_copy else title)


def register_rule(declaration: Declaration, source: RuleSource, loaded: Loaded | None = None) -> str:
    """Make a rule known, and return its name. Without `loaded` it cannot fly, but its frames can be shown."""
    name = _name(declaration.name, source.text)
    known = KNOWN.get(name)
    if known and known.source.text != source.text:
        raise UserError(f"two different rules have the name {name}")
    if known is None or (loaded and known.declaration != declaration):
        if known:  # A recording described it wrongly, or an older version did. Its flights can still go on.
            known.loaded = loaded
        known = KNOWN[name] = _new_class(name, declaration, source)
    if loaded:
        known.loaded, known.source = loaded, source if source.path else known.source
    return name


def read_source(path: PathLike) -> RuleSource:
    """A rule file's text. It is not run."""
    return RuleSource(read_text(path), Path(path).absolute())


def _run(source: RuleSource) -> tuple[Declaration, Loaded]:
    if len(source.text) > LONGEST_SOURCE:
        raise RuleError(
            source, None, f"it has {len(source.text):,} characters, and the limit is {LONGEST_SOURCE:,}"
        )
    module = ModuleType(_name("flockview_rule", source.text).replace("@", "_"))
    filename = f"<{module.__name__}>"
    # Tracebacks look there for the lines of a text that is not in a file.
    linecache.cache[filename] = len(source.text), None, source.text.splitlines(True), filename
    if source.path:
        module.__file__ = str(source.path)
    sys.modules[module.__name__] = module  # Dataclasses look for their module there.
    GuardedCall(source, filename, lambda: exec(compile(source.text, filename, "exec"), vars(module))).result()
    rules = list(dict.fromkeys(value for value in vars(module).values() if mark_of(value)))
    rules = [each for each in rules if each.__code__.co_filename == filename] or rules
    if not rules:
        raise RuleError(source, None, "there is no rule in it. Put @rule on the line above the rule's `def`")
    if len(rules) > 1:
        reason = f"one file holds one rule, and this one has both {rules[0].__name__} and {rules[1].__name__}"
        raise RuleError(source, rules[1].__code__.co_firstlineno, reason)
    return declaration_of(rules[0], source), Loaded(rules[0], source)


def load_source(text: str, path: PathLike | None = None) -> str:
    """Run a rule's text, which the user has written or agreed to, and return the name of its model."""
    source = RuleSource(re.sub(r"\r\n?", "\n", text), None if path is None else Path(path))
    declaration, loaded = _run(source)
    return register_rule(declaration, source, loaded)


def trust_source(source: RuleSource) -> str:
    """`load_source` for one of the sources of a `NeedsTrust`."""
    return load_source(source.text, source.path)


def trusted_names(sources: list[RuleSource]) -> list[str]:
    """The names of some rules that a file asks for. The user must have agreed to each of these very texts."""
    names = {kind.source.text: name for name, kind in list(KNOWN.items()) if kind.loaded}
    if unknown := [source for source in dict.fromkeys(sources) if source.text not in names]:
        raise NeedsTrust(*unknown)
    return [names[source.text] for source in sources]


def load_function(function: Any) -> str:
    """The name of the model of a function marked with `@rule`."""
    if not mark_of(function):
        raise UserError(f"{getattr(function, '__name__', 'this')} is not a rule: put @rule above its `def`")
    text, problem = function_text(function)
    if problem:  # Two such functions could have the same text, so a random id keeps their names apart.
        text += f"\n# Incomplete: {problem}. {vars(function).setdefault('flockview_id', uuid.uuid4())}\n"
    file, own = function.__code__.co_filename, ""
    with suppress(OSError):
        own = "".join(inspect.findsource(function)[0])
    source, loaded = RuleSource(text), Loaded(function, RuleSource(own, Path(file)))
    name = register_rule(declaration_of(function, source), source, loaded)
    KNOWN[name].unsendable = problem
    return name


def built_in_source(name: str) -> RuleSource | None:
    """The text of a built-in rule, or of its readable form, if it has one. It has no path: edits go to a copy."""
    file = FOLDER / f"{name}.py"
    return RuleSource(file.read_text("utf-8")) if name in (*COMPILED, *BUILT_IN) and file.is_file() else None


def built_in_rule(name: str) -> type[PythonRule]:
    if name in _BUILT:
        return _BUILT[name]
    source = built_in_source(name)
    assert source
    declaration, loaded = _run(replace(source, path=FOLDER / f"{name}.py"))
    kind = _new_class(name, declaration, source)
    kind.loaded = loaded
    return _BUILT.setdefault(name, kind)  # Two threads must get the same class.


def rules_named_in(text: str) -> list[type[PythonRule]]:
    """The users' rules whose names appear in a text, such as the JSON of a scene or of a trial."""
    return [KNOWN[name] for name in dict.fromkeys(_NAME.findall(text)) if name in KNOWN]


def sources_to_send(text: str) -> list[RuleSource]:
    """The texts with which a worker can fly the rules named in a text. The user must have agreed to them."""
    kinds = rules_named_in(text)
    for kind in kinds:
        kind.code()
        if kind.unsendable:
            raise UserError(
                f"{kind.declaration.name} cannot be sent to the workers, because {kind.unsendable}. "
                "Save the rule in a file, and give that file's path"
            )
    return [kind.source for kind in kinds]


def ensure_loaded(sources: list[RuleSource]) -> None:
    """On a worker, run those of the texts from `sources_to_send` that it has not yet run."""
    try:
        trusted_names(sources)
    except NeedsTrust as new:
        for source in new.sources:
            trust_source(source)
