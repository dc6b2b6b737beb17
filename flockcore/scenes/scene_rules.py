"""The rules in Python that a scene file names: as files beside it, or with their text in its `rules` table."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from ..base.errors import UserError
from ..models import is_python_rule
from ..models.python_rules.loading import read_source, rules_named_in, trusted_names
from ..models.python_rules.running import RuleSource

MOST_RULES = 100


def _mentions(table: Any, depth: int = 0) -> Iterator[tuple[dict[str, Any], str]]:
    """Each table and key that holds a model's name."""
    if isinstance(table, dict) and depth < 3:
        yield from ((table, key) for key in ("model", "switch") if isinstance(table.get(key), str))
        steps = table["lesson"] if isinstance(table.get("lesson"), list) else []
        for inner in (table.get("beside"), table.get("scene"), *steps):
            yield from _mentions(inner, depth + 1)


def name_rules(table: dict[str, Any], folder: Path | None) -> None:
    """Put models' names in place of the rules in a table just read, or raise NeedsTrust. No rule is run."""
    texts = table.pop("rules", {})
    if not isinstance(texts, dict) or not all(isinstance(text, str) for text in texts.values()):
        raise UserError("'rules' must be a table that gives each rule's text under its name")
    mentions = [(at, key) for at, key in _mentions(table) if at[key] in texts or is_python_rule(at[key])]
    sources: dict[str, RuleSource] = {}
    for name in dict.fromkeys(at[key] for at, key in mentions):
        if len(sources) == MOST_RULES:
            raise UserError(f"it names more than {MOST_RULES} rules")
        if name in texts:
            sources[name] = RuleSource(re.sub(r"\r\n?", "\n", texts[name]))
        elif folder is None:
            raise UserError(f"it names the rule file {name}, but does not hold its text")
        else:
            sources[name] = read_source(folder / name)
    names = dict(zip(sources, trusted_names(list(sources.values())), strict=True))
    for at, key in mentions:
        at[key] = names[at[key]]


def rules_toml(table: dict[str, Any]) -> str:
    """The `rules` table, with the text of each Python rule that a scene names; "" if it names none."""
    names = json.dumps([at[key] for at, key in _mentions(table)], ensure_ascii=False)
    entries = [_entry(kind.name, kind.source.text) for kind in rules_named_in(names)]
    return "\n[rules]\n" + "".join(entries) if entries else ""


def _entry(name: str, text: str) -> str:
    """A literal string where TOML allows one, so that the rule reads as it was written, with no backslashes."""
    if re.search(r"'''|[\x00-\x08\x0b-\x1f\x7f]", text):
        return tomli_w.dumps({name: text}, multiline_strings=True)
    return f"'{name}' = '''\n{text}'''\n"
