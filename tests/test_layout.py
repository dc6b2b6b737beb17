"""The source stays easy to find one's way in."""

import ast
from collections import Counter, defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = [path for folder in ("app", "flockcore") for path in (ROOT / folder).rglob("*.py")]


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(str(path.relative_to(ROOT)))
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_but_the_commands_and_the_formats_has_more_than_18_files():
    counts = Counter(path.parent for path in SOURCES if path.parent.name not in ("commands", "formats"))
    assert {str(folder.relative_to(ROOT)): count for folder, count in counts.items() if count > 18} == {}


def test_no_panel_reaches_through_the_workspace_to_the_player():
    panels = [path for path in SOURCES if "panels" in path.relative_to(ROOT).parts]
    assert panels and not [
        path.name
        for path in panels
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr.lstrip("_") == "player"
    ]
