"""Provoking a flock and replaying its turn, with the pointer and the keys of the real window."""

import av
import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QApplication
from turning_lesson import TURNING_LESSON

from flockcore.models.provocations import provoked_birds, under_way
from flockview.panels.dialogs.film_dialog import FilmDialog

ESCAPE = "Back to the normal view"


def test_a_click_startles_once_the_pointer_is_chosen_and_a_right_click_always_can(user, qtbot):
    user.open("topological", paused=True)
    canvas, controls = user.window.canvas.widget, user.window.rules.provoking
    assert not controls.isVisible()
    at = QPoint(*user.bird_pixels()[17].round().astype(int))
    controls.pointer.activated.emit(controls.pointer.findData("startle"))
    qtbot.mouseClick(canvas, Qt.MouseButton.LeftButton, pos=at)
    user.settle()
    assert len(provoked_birds(user.frame.memory)) and user.status.picked is None
    assert (np.abs(user.pixels() - (212, 20, 46)).sum(axis=2) < 40).sum() > 30
    user.do("Undo")
    user.do(ESCAPE)
    assert user.workspace.display.pointer == "look" and not under_way(user.frame.memory)
    qtbot.mouseClick(canvas, Qt.MouseButton.RightButton, pos=at)
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if "pillar" in action.text()).trigger()
    menu.close()
    user.do("Dive the hawk")
    assert under_way(user.frame.memory) == ["hawk's dive", "pillar"] and not user.said


def test_a_turns_triangle_replays_it_slowly_with_its_chart_and_can_be_filmed(user, qtbot, tmp_path):
    user.open(TURNING_LESSON, paused=True)
    user.workspace.lessons.end()
    user.do("Turn a few birds at an edge")
    user.workspace.time.step(600)
    user.settle()
    before, transport, measures = user.status, user.window.transport, user.window.measures
    x = transport.timeline.x_of(before, before.events[0].time)
    tip = QPoint(round(x), transport.timeline.height() // 2 - 8)
    user.workspace.display.changed.connect(
        lambda: user.workspace.replays.current and user.workspace.time.play(False)
    )
    qtbot.mouseClick(transport.timeline, Qt.MouseButton.LeftButton, pos=tip)
    user.until(lambda: measures.wave_card and transport.speed.currentData() == 0.25)
    user.settle()  # The chart may be shown before the player has gone back.
    assert measures.wave_card.values[0].text().endswith("units/step") and user.frame.time < before.clock - 3
    assert not transport.branch.isVisible()  # Whoever watches a replay needs no warning about the past.
    replay = user.workspace.replays.current
    user.window.documents.ask_film()
    dialog = user.window.findChild(FilmDialog)
    assert (dialog.start.value(), dialog.end.value()) == pytest.approx((replay.start, replay.end), abs=1e-3)
    dialog.reject()
    user.window.documents.save_film(str(tmp_path / "turn.mp4"), (480, 300), replay.end - 0.1, replay.end)
    user.settle()
    with av.open(tmp_path / "turn.mp4") as film:
        pictures = [frame.to_ndarray(format="rgb24").astype(int) for frame in film.decode(video=0)]
    # A tenth of a second, four times slower; on the dim backdrop, with the plot's blue dots in the corner.
    assert len(pictures) == 13 and np.median(pictures[-1]) < 70
    assert (pictures[-1][-140:, -200:, 2] - pictures[-1][-140:, -200:, 0] > 60).sum() > 50
    user.do(ESCAPE)
    assert measures.wave_card is None and transport.speed.currentData() == 1 and user.frame is before.frame
