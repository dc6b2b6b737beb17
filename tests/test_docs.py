"""The manual's examples work, its links lead somewhere, and its reference is current."""

import re
import runpy
import shlex
from argparse import ArgumentParser
from pathlib import Path

import pytest

from flockcore import Simulation
from flockcore.measures import polarisation
from flockcore.scenes.scene_files import parse_scene
from flockview.cli import COMMANDS, command_named, main
from flockview.workspace.lesson_steps import Lesson

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", text_of(page), re.S)
    assert found
    return found


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", text_of(page), flags=re.S), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_generated_reference_is_current():
    pages = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["pages"]()
    assert set(pages) == set((DOCS / "reference").iterdir())
    for path, text in pages.items():
        assert text_of(path) == text, "run scripts/reference.py"


def test_the_manual_stays_short():
    assert sum(len(text_of(page).split()) for page in DOCS.glob("*.md")) <= 22_000


@every_page
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


def test_every_page_and_picture_is_linked_to():
    linked = {
        (page.parent / name).resolve()
        for page in PAGES
        for name in re.findall(r"\]\(([^)#]+)", text_of(page))
    }
    assert {path.resolve() for path in DOCS.rglob("*.*")} - linked == set()


def test_every_example_command_has_options_that_exist():
    examples = re.findall(r"```sh\n(.*?)```", "".join(map(text_of, PAGES)), re.S)
    lines = re.findall(r"^flockview (.*)", "".join(examples).replace("\\\n", ""), re.M)
    assert len(lines) > 20
    for line in lines:
        words = shlex.split(line, comments=True)
        command = words.pop(0) if words[0] in COMMANDS else "window"
        parser = ArgumentParser(command, allow_abbrev=False)
        command_named(command).add_arguments(parser)
        parser.parse_args(words)


@pytest.mark.parametrize("page", ["files.md", "events.md", "teaching.md"])
def test_example_scenes_are_valid(page):
    for text in blocks(DOCS / page, "toml"):
        assert Lesson(parse_scene(text)).scene.title


def test_the_readme_counts_the_claims_as_their_table_does():
    results = re.search(r"^Under our readings:.*", text_of(DOCS / "evidence" / "reproduction.md"), re.M)[0]
    *ours, reproduced, inconclusive, failed = map(int, re.findall(r"\d+", results))
    quoted = re.search(r"\*\*The papers\.\*\*.*?(?=^- )", text_of(ROOT / "README.md"), re.S | re.M)[0]
    expected = [sum(ours), *ours, reproduced + inconclusive + failed, reproduced]
    assert list(map(int, re.findall(r"\d+", quoted))) == expected


def test_the_readmes_rule_orders_a_flock(tmp_path):
    (file := tmp_path / "follow.py").write_text(blocks(ROOT / "README.md", "python")[0], encoding="utf-8")
    flock = Simulation(file)
    flock.step(400)
    assert polarisation(flock.velocities) > 0.5


def test_example_commands_and_python_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in blocks(DOCS / "commands.md", "sh")[0].splitlines():
        words = shlex.split(line)[1:]
        if words[0] not in ("render", "doctor"):  # These need a process of their own.
            assert main(words) == 0
    capsys.readouterr()
    for example in blocks(DOCS / "commands.md", "python"):
        exec(example, {})
    gamma, length = map(float, capsys.readouterr().out.split())
    assert 0 <= gamma <= 1 and 0 < length < 6
