"""Questions, answers and endings. What the built-in lessons claim is checked in test_lesson_claims.py."""

from itertools import pairwise
from pathlib import Path

import pytest

from flockcore.base.errors import UserError
from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import parse_scene, read_scene, scene_text
from flockview.workspace.lesson_steps import Lesson

ASKING = parse_scene("""
model = "metric"
n = 20
[[lesson]]
caption = "Look."
show_plots = true
[[lesson]]
caption = "No separation."
ask = "What then?"
notice = "A speck."
set = { separation = 0.0 }
show_map = true
view = { colour = "speed" }
[[lesson]]
caption = "Two sizes."
ask = "Which?"
restart = true
n_beside = 12
[[lesson]]
caption = "The end."
learnt = ["Much."]
next_lesson = "order-and-noise"
""")


def test_a_question_holds_back_the_steps_changes_until_the_clicker(driver):
    user = driver(ASKING)
    display = user.workspace.display

    def click(by):
        user.do("lessons.clicker", by)
        step, needs = display.lesson.steps[display.lesson_step], display.step_needs
        return step.notice, user.frames[0].values["separation"], display.view.colour, needs.plots, needs.map

    question, answer = ("", 1, "natural", True, False), ("A speck.", 0, "speed", False, True)
    assert [click(1), click(1), click(-1), click(1)] == [question, answer] * 2
    user.do("steering.undo")
    assert display.lesson.steps[display.lesson_step].ask and user.frames[0].values["separation"] == 1
    click(1)
    assert click(1) == ("", 1, "natural", False, False) and len(user.frames) == 1  # The restart comes first.
    click(1)
    assert [len(frame.positions) for frame in user.frames] == [20, 12]
    click(1)
    assert display.lesson.number(display.lesson_step) == 4
    user.do("lessons.clicker", 1)
    assert (display.lesson.scene.title, display.lesson_step) == ("Order and noise", 0) and not user.said


def test_a_saved_copy_keeps_its_questions():
    assert Lesson(parse_scene(scene_text(ASKING))).steps == Lesson(ASKING).steps


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_lesson_has_the_steps_of_its_file(version):
    scene = read_scene(Path(__file__).parents[2] / "core" / "released" / f"format_{version}.toml")
    assert scene.lesson and Lesson(scene).steps == scene.lesson


def test_each_built_in_lesson_asks_sums_up_and_leads_to_the_next():
    for name, following in pairwise([*built_in("lessons"), None]):
        steps = Lesson(find_scene(name)).steps
        assert steps[-1].learnt and steps[-1].next_lesson == following, name
        assert sum(bool(step.ask) for step in steps) >= 3, name


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("set = { cohesoin = 1 }", "cohesoin.*'cohesion'"),
        ("next_lesson = 'three-rule'", "three-rule.*'three-rules'"),
        ("n_beside = 0", "n = 0"),
        ("sweep = { vary = 'noise', values = '0:1:3', measure = 'speed' }", "noise"),
        ("sweep = { vary = 'cohesion', values = '0:1', measure = 'speed' }", "FIRST:LAST:COUNT"),
        ("sweep = { vary = 'cohesion', values = '0:1:3', measure = 'sped' }", "sped.*'speed'"),
    ],
)
def test_a_mistake_in_a_late_step_is_named_on_opening_by_its_number_in_the_file(line, message):
    text = f'model = "metric"\n[[lesson]]\ncaption = "a"\nask = "?"\n[[lesson]]\ncaption = "b"\nask = "?"\n{line}'
    with pytest.raises(UserError, match=f"step 2.*{message}"):
        Lesson(parse_scene(text))


def test_the_answer_keeps_what_the_class_typed_and_going_back_gives_the_steps_text_again(driver):
    user = driver("writing-a-rule")
    editing, text = user.workspace.editing, find_scene("writing-a-rule").lesson[1].edit
    user.do("lessons.clicker", 1)
    editing.write(typed := text.replace("1.0", "2.0"))
    user.do("editing.apply")
    assert user.frames[0].model.startswith("mine@") and len(user.frames[0].positions) == 200
    user.do("lessons.clicker", 1)
    assert editing.text == typed
    user.do("lessons.clicker", 1)
    assert "near.offsets" in editing.text
    user.do("lessons.clicker", -1)
    assert editing.text == text and not user.said


def test_a_scene_closes_the_lessons_editor_but_leaving_the_lesson_keeps_it(driver):
    user = driver("writing-a-rule")
    editing, display = user.workspace.editing, user.workspace.display
    user.do("editing.apply")
    assert editing.applied and not editing.note
    editing.write("a mistake")
    user.do("editing.apply")
    user.do("open", "vicsek")
    assert not display.editing
    user.do("open", "writing-a-rule")
    user.do("lessons.end")
    assert display.editing and display.lesson is None


def test_a_step_that_hands_the_rule_to_the_class_makes_it_the_original(driver):
    text = find_scene("writing-a-rule").lesson[1].edit
    steps = [{"caption": "Apply this.", "edit": text}, {"caption": "Your turn.", "edit": True}]
    user = driver(Scene(model="vicsek", n=20, lesson=steps))
    user.do("editing.apply")
    given = user.frames[0].model
    user.do("lessons.turn_page", 1)
    user.workspace.editing.write(text.replace("within(1.0)", "nearest(6)"))
    user.do("editing.apply", True)
    assert user.frames[0].model == given != user.frames[1].model
