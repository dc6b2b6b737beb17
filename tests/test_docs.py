"""The manual's examples work, and its tables are current."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from flockcore.scenes.scene_files import parse_scene
from flockview.cli import main
from flockview.workspace.lesson_steps import Lesson

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


def test_the_generated_tables_are_current():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run scripts/reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", ["files.md", "teaching.md"])
def test_example_scenes_are_valid(page):
    for text in blocks(page, "toml"):
        assert Lesson(parse_scene(text)).scene.title


def test_example_commands_and_python_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in blocks("commands.md", "sh")[0].splitlines():
        if (words := shlex.split(line)[1:])[0] not in (
            "render",
            "doctor",
        ):  # These need a process of their own.
            assert main(words) == 0
    capsys.readouterr()
    for example in blocks("commands.md", "python"):
        exec(example, {})
    gamma, length = map(float, capsys.readouterr().out.split())
    assert 0 <= gamma <= 1 and 0 < length < 6
