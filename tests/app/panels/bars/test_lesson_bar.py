"""Lessons on a 1280×720 screen, in a window and presented."""

import re
from base64 import b64decode
from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import QSize
from PyQt6.QtGui import QScreen

from flockcore.scenes.library import built_in, find_scene
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import parse_scene
from flockview.workspace.lesson_steps import Lesson

SCREEN = QSize(1280, 720)
OLD_LESSON = """
format_version = 1
model = "metric"
n = 30
view = { plots = ["polarisation"] }
[[lesson]]
caption = "Die Karte zeigt die Nachbarn."
try = "Schiebe J3 nach links."
[[lesson]]
caption = "Zweiter Schritt."
try = "Spiele mit den Reglern."
show_plots = true
"""


@pytest.fixture
def projector(user, monkeypatch):
    """Presenter mode keeps the window's size, as if it filled the screen."""
    monkeypatch.setattr(QScreen, "size", lambda _: SCREEN)
    monkeypatch.setattr(user.window, "setWindowState", lambda _: None)
    user.workspace.time.speed = 0.0
    return user


def laid_out(user):
    window = user.window
    user.until(lambda: not user.workspace.jobs and user.workspace.settled)
    for _ in range(4):
        window._tick()
        user.qtbot.wait(1)
    assert window.size() == SCREEN
    return window.canvas.widget.width() * window.canvas.widget.height() / (1280 * 720)


def without_warm_up(flock_for):
    return lambda *arguments: flock_for(*arguments).model_copy(update={"warm_up": 0, "n": 60})


@pytest.mark.parametrize("presenting", [False, True], ids=["window", "presented"])
def test_every_step_leaves_the_canvas_65_percent_and_shows_only_what_it_calls_for(
    projector, monkeypatch, presenting
):
    window, workspace = projector.window, projector.workspace
    monkeypatch.setattr(Lesson, "flock_for", without_warm_up(Lesson.flock_for))
    monkeypatch.setattr(window.canvas, "tick", lambda: setattr(window.canvas, "pictures", 9))
    if presenting:
        workspace.display.toggle_presenting()
    compared = 0
    for name in built_in("lessons"):
        workspace.open(name)
        for number, step in enumerate(Lesson(find_scene(name)).steps, 1):
            share, look, place = laid_out(projector), window.canvas.look(), (name, number)
            assert workspace.display.lesson_step == number - 1 and (share >= 0.65 or step.edit), place
            assert window.lesson_bar.words.verticalScrollBar().maximum() == 0, place
            shown = window.measures.isVisible(), look.show_map, look.captions
            assert shown == (step.show_plots, step.show_map, step.show_events), place
            sliders = [name for name, each in window.step_controls.controls.items() if each.isVisible()]
            assert sliders == [name for name in step.controls if name not in ("rule", "pulse")], place
            assert not (window.rules.isVisible() or window.strip.isVisible()), place
            compared += window.compare_bar.isVisible()
            if not step.next_lesson:
                workspace.lessons.turn_page(1)
    assert compared >= 4 and not projector.said


def test_a_lesson_of_format_1_shows_what_it_speaks_of_and_leaving_brings_the_panels_back(projector):
    window, workspace = projector.window, projector.workspace
    projector.open("metric")
    widths = window.splitter.sizes()
    workspace.open_scene(parse_scene(OLD_LESSON))
    assert laid_out(projector) >= 0.65 and window.canvas.look().show_map and window.measures.isVisible()
    projector.settle()
    assert list(window.step_controls.controls) == ["separation"]
    window.step_controls.controls["separation"].slider.setValue(0)
    projector.do("Neighbour map")
    assert projector.frame.values["separation"] == 0
    assert not window.canvas.look().show_map and workspace.settings.show_map
    workspace.lessons.turn_page(1)
    assert laid_out(projector) >= 0.65 and window.canvas.look().show_map
    assert list(window.step_controls.controls) == ["cohesion", "alignment", "separation", "view_radius"]
    window.lesson_bar.everything.click()
    assert window.rules.isVisible() and not window.step_controls.isVisible()
    workspace.lessons.end()
    laid_out(projector)
    assert window.splitter.sizes() == widths and window.measures.adder.isVisible()


def test_a_misspelt_control_is_named_on_opening():
    with pytest.raises(ValueError, match=r"step 1.*seperation.*'separation'"):
        Lesson(parse_scene('model = "metric"\n[[lesson]]\ncaption = "a"\ncontrols = ["seperation"]'))


ASKING = """
title = "Mine <i>"
model = "metric"
n = 20
view = { plots = ["polarisation"] }
[[lesson]]
caption = "A <b>flock."
ask = "What happens?"
notice = "It shrinks."
set = { separation = 0.0 }
show_plots = true
sweep = { vary = "alignment", values = "0.1, 0.2", measure = "speed" }
[[lesson]]
caption = "The end."
learnt = ["Birds need room."]
next_lesson = "order-and-noise"
"""


def test_the_bar_holds_the_answer_and_then_offers_the_sweep_and_the_next_lesson(projector):
    bar = projector.window.lesson_bar

    def words():
        laid_out(projector)
        return bar.caption.text() + bar.advice.text()

    projector.workspace.open_scene(parse_scene(ASKING))
    assert "What happens?" in words() and "shrinks" not in words() and bar.sweep.isVisible()
    bar.next.click()
    assert "shrinks" in words() and bar.title.text().startswith("1 of 2")
    bar.sweep.click()
    [sweep] = projector.window.menus.lab.windows.values()
    assert sweep.experiment().args[1:] == ({"alignment": "0.1, 0.2"}, "speed")
    bar.next.click()
    assert "Birds need room." in words() and "Order and noise" in words() and not bar.sweep.isVisible()


def test_the_worksheet_has_the_questions_and_only_the_key_has_the_answers(projector, tmp_path):
    projector.workspace.open_scene(parse_scene(ASKING))
    laid_out(projector)
    pages = []
    for key in (False, True):
        projector.window.documents.save_worksheet(str(path := tmp_path / f"{key}.html"), key)
        laid_out(projector)
        pages.append(page := path.read_text(encoding="utf-8"))
        assert "What happens?" in page and "A &lt;b&gt;flock." in page and "<i>" not in page
        assert ("It shrinks." in page, "Birds need room." in page, "image/svg" in page) == (key,) * 3
    # Dark pixels are birds. The key shows the speck, and the worksheet must not give that away.
    photos = [Image.open(BytesIO(b64decode(re.search(r'jpeg;base64,([^"]+)', page)[1]))) for page in pages]
    before, after = (np.ptp(np.nonzero(np.array(photo.convert("L"))[:400] < 90)[1]) for photo in photos)
    assert before > 3 * after and not projector.said


def test_words_that_fit_do_not_scroll_after_presenter_mode(projector):
    """At this width, a scroll bar that was left over would make these words a line longer, and so stay."""
    window, workspace = projector.window, projector.workspace
    learnt = ["What a bird does can depend on its past.", "A small trigger lets the burst go."]
    step = {"caption": "What have we learnt?", "learnt": learnt, "controls": []}
    window.resize(1264, 664)
    workspace.open_scene(Scene(model="metric", n=20, lesson=[step]))
    projector.settle()
    for _ in range(2):
        workspace.display.toggle_presenting()
        projector.settle()
    assert window.lesson_bar.words.verticalScrollBar().maximum() == 0
