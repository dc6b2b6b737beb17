"""`flockview worksheet`"""

from pathlib import Path

import pytest

from flockview.cli import main


def test_the_key_of_a_released_lesson_has_a_picture_for_each_step(tmp_path):
    lesson = Path(__file__).parents[2] / "core" / "released" / "format_2.toml"
    assert main(["worksheet", str(lesson), "--key", "--out", str(page := tmp_path / "key.html")]) == 0
    steps = lesson.read_text(encoding="utf-8").count("[[lesson]]")
    assert page.read_text(encoding="utf-8").count("data:image/jpeg") == steps > 0


@pytest.mark.parametrize(
    ("lesson", "name", "message"),
    [("evening", "a.html", "no [[lesson]] steps"), ("three-rules", "a.pdf", ".html")],
)
def test_a_mistake_is_named_and_nothing_is_written(tmp_path, capsys, lesson, name, message):
    assert main(["worksheet", lesson, "--out", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / name).exists()
