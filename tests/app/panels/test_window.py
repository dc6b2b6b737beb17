"""The real window, under Xvfb."""

from itertools import pairwise
from time import sleep

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QSize, Qt
from PyQt6.QtGui import QScreen
from PyQt6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider, QWidget

from flockcore import Simulation
from flockcore.base.arrays import units
from flockcore.flights.flight import Flight
from flockcore.measures.catalogue import MEASURES
from flockcore.models import MODELS
from flockcore.scenes.library import find_scene
from flockview.desktop.settings import load_settings
from flockview.panels.dialogs.gallery import FIRST_SCENES, Gallery
from flockview.panels.kit.widgets import Fold
from flockview.view import strokes
from flockview.view.colouring import COLOURINGS, WEIGHT_COLOURINGS
from flockview.view.painting import painter

LEFT = Qt.MouseButton.LeftButton


def test_birds_are_drawn_where_they_are_against_a_sky_over_a_ground(user):
    user.open("optimised", paused=True)
    pixels, places = user.pixels(), user.bird_pixels().round().astype(int)
    height = len(pixels)
    in_sky = places[(places[:, 1] < 0.55 * height) & (places[:, 1] > 0.2 * height)]
    assert len(in_sky) > 30 and (pixels[in_sky[:, 1], in_sky[:, 0]].sum(axis=1) < 300).mean() > 0.9
    low_sky = 0.8 - user.window.canvas.composer._lens.shift[1] / 2
    zenith, horizon, ground = (pixels[int(share * height), 4] for share in (0.02, low_sky, 0.99))
    assert zenith[2] > zenith[0] + 15 and horizon[0] > horizon[2] + 30 and ground.sum() < horizon.sum() / 1.5


@pytest.mark.parametrize("broken", ["far.vert", "near.frag", "sky.frag", "card.frag"])
def test_a_broken_shader_is_reported_and_not_swallowed(user, monkeypatch, bugs, broken):
    source = painter.shader_source
    monkeypatch.setattr(painter, "shader_source", lambda name: source(name) + "\nnonsense" * (name == broken))
    user.window.canvas._painter = None  # It was made for the empty sky, from the whole shaders.
    user.open("metric")
    user.until(lambda: user.window.canvas.failure)
    assert "cannot be drawn" in user.said[0] and bugs
    bugs.clear()


def test_a_minimised_window_holds_its_flock_and_draws_nothing_until_it_is_back(user):
    user.open("metric")
    user.window.setWindowState(Qt.WindowState.WindowMinimized)
    user.until(lambda: not user.status.playing)
    step, pictures = user.frame.step, user.window.canvas.pictures
    user.window._tick()
    assert user.window.canvas.pictures == pictures
    user.window.setWindowState(Qt.WindowState.WindowNoState)
    user.until(lambda: user.frame.step > step + 10 and user.window.canvas.pictures > pictures)


def test_a_slider_and_typing_change_the_flight_and_bad_typing_does_not(user, qtbot):
    user.open("metric")
    control = user.window.rules.controls["separation"]
    qtbot.keyClick(control.slider, Qt.Key.Key_Home)
    user.fly(3)
    assert user.frame.values["separation"] == 0 and np.ptp(user.frame.positions, axis=0).max() < 4
    for text, expected in (("1,25", 1.25), ("-3", 1.25), ("nan", 1.25), ("<b>", 1.25)):
        control.entry.selectAll()
        qtbot.keyClicks(control.entry, text + "\r")
        user.settle()
        assert user.frame.values["separation"] == expected and control.entry.text() == "1.25"
    assert len(user.said) == 3 and "from 0 to 1000" in user.window.banner.text.text()
    user.workspace.steering.reset()
    user.settle()
    assert user.frame.values["separation"] == 1


def test_switching_rule_keeps_the_birds_and_the_picture(user):
    user.open("optimised", paused=True)
    headings, places = units(user.frame.velocities), user.bird_pixels()
    for model in ("mti", "topological"):
        user.workspace.steering.switch(model)  # A click on its button would also visit a bird.
        user.settle()
        assert user.frame.model == model and ("threshold" in user.window.rules.controls) == (model == "mti")
        np.testing.assert_allclose(units(user.frame.velocities), headings, atol=1e-12)
        assert np.abs(user.bird_pixels() - places).max() < 12


def test_a_value_that_needs_a_restart_says_so_and_keeps_the_other_changes(user, qtbot):
    user.open("metric")
    user.workspace.steering.set({"cohesion": 0.5})
    user.settle()
    birds = user.window.rules.controls["n"]
    birds.entry.selectAll()
    qtbot.keyClicks(birds.entry, "1,200\r")
    user.settle()
    assert (
        "restarts" in birds.toolTip()
        and len(user.frame.positions) == 1200
        and user.frame.values["cohesion"] == 0.5
    )


def test_keys_pause_step_and_restart(user, qtbot):
    user.open("metric")
    user.window.activateWindow()
    user.until(user.window.isActiveWindow)

    def press(key):
        qtbot.keyClick(user.window.canvas.widget, key)
        user.settle()
        return user.frame.step

    step = press(Qt.Key.Key_Space)
    assert (
        not user.status.playing and press(Qt.Key.Key_Period) == step + 1 and press(Qt.Key.Key_Comma) == step
    )
    assert (
        press(Qt.Key.Key_BracketLeft) == step
        and user.workspace.time.speed == 0.5
        and press(Qt.Key.Key_R) == 0
    )


@pytest.mark.parametrize("plots", [[], list(MEASURES)], ids=["no plots", "every plot"])
def test_the_window_flies_the_same_flight_as_the_library(user, plots):
    user.open("mti")
    user.workspace.display.show(plots=plots)
    user.workspace.sides.pick_central()
    user.fly(1.5)
    cards = user.window.measures.cards
    user.until(
        lambda: (
            len(cards) == len(plots)
            and all(card.chart and card.chart.note != "measuring" for card in cards.values())
        )
    )
    simulation = Simulation("mti")
    simulation.step(user.frame.step)
    assert np.array_equal(user.frame.positions, simulation.positions)
    assert all(len(card.chart.series[0].x) or card.note.text() for card in cards.values()) and not user.said


def test_rewinding_replays_the_same_flight_and_a_change_continues_from_there(user, qtbot):
    user.open("topological")
    user.fly(2)
    end, timeline = user.frame, user.window.transport.timeline
    qtbot.mouseClick(timeline, LEFT, pos=QPoint(round(timeline.x_of(user.status, 1.0)), 15))
    user.settle()
    past = user.frame
    assert past.time == pytest.approx(1.0, abs=0.05) and user.status.last is end
    user.until(
        lambda: (
            (plotted := user.readout and user.readout.series.get("gamma1"))
            and len(plotted.x) == int(past.time * 10) + 1
        )
    )
    user.fly(1.5)
    assert np.array_equal(user.status.source.frame_at(end.step).positions, end.positions)
    straight = Simulation("topological")
    straight.step(user.frame.step)
    assert np.array_equal(user.frame.positions, straight.positions)
    user.workspace.time.seek(past.time)
    user.workspace.steering.set({"cohesion": 0.3})
    user.settle()
    assert user.status.last.step == past.step and [mark.step for mark in user.status.marks] == [past.step]
    user.until(lambda: user.readout.marks == [0.0])


def test_an_explosion_is_captioned_listed_and_replayed_on_a_click(user, qtbot):
    user.open("explosion")
    user.until(lambda: any(event.kind == "explosion" for event in user.status.events))
    user.fly(0.1)
    event, events = next(e for e in user.status.events if e.kind == "explosion"), user.window.measures.events
    user.workspace.time.seek(event.time + 0.2)
    user.settle()
    captioned = user.pixels()
    user.do("Event captions")
    assert (np.abs(captioned - user.pixels())[:150].sum(axis=2) > 100).sum() > 3000
    item = events.findItems("Explosion", Qt.MatchFlag.MatchContains)[-1]  # The newest come first.
    events.scrollToItem(item)
    user.workspace.time.speed = 0.02
    qtbot.mouseClick(events.viewport(), LEFT, pos=events.visualItemRect(item).center())
    user.settle()
    assert user.status.playing and event.time - 2.1 < user.frame.time < event.time - 1


def test_clicking_a_bird_draws_a_line_to_each_neighbour_of_its_step(user, qtbot):
    user.open("topological", paused=True)
    qtbot.mouseClick(user.window.canvas.widget, LEFT, pos=QPoint(*user.bird_pixels()[17].round().astype(int)))
    user.settle()
    inside, placed = user.status.inside, user.window.canvas.composer.placed
    assert (
        np.abs(user.bird_pixels()[inside.bird] - user.bird_pixels()[17]).max() < 60
        and len(inside.neighbours) == 6
    )
    ends = strokes.neighbour_lines(placed, inside, user.workspace.theme)["ends"]
    np.testing.assert_allclose(ends[:, 1], placed.places[inside.neighbours], atol=1e-4)
    user.do("Back to the normal view")
    assert user.status.picked is None


@pytest.mark.timeout(900)  # A cold cache compiles every rule.
def test_every_model_flies_draws_and_has_help(user):
    user.open("metric")
    for model, kind in MODELS.items():
        user.workspace.steering.switch(model)
        user.settle()
        user.workspace.sides.pick_central()
        user.fly(0.1)
        user.do("This rule")
        user.until(lambda: user.readout and user.readout.space == user.frame.space)
        page = user.window.menus.help.page.toPlainText()
        assert user.frame.model == model and kind.own_parameters[0].name in page
        assert ("at second hand" if model in ("vicsek", "couzin") else "departs from print") in page
        assert user.readout.neighbour_map.flat == (user.frame.space.dimensions == 2)
    assert not user.said


def test_each_colouring_arrows_and_trails_change_the_picture(user):
    user.open("turns")
    user.fly(1)
    pictures = []
    names = [name for name in COLOURINGS if name not in WEIGHT_COLOURINGS]  # MTI's birds have no weights
    for change in [*({"colour": name} for name in names), {"arrows": True}, {"trails": False}]:
        user.workspace.display.show(**change)
        user.settle()
        pictures.append(user.pixels())
    assert all((np.abs(one - other).sum(axis=2) > 60).sum() > 300 for one, other in pairwise(pictures))


def test_a_lesson_is_opened_from_the_gallery_and_presented_with_a_clicker(user, qtbot):
    user.open("metric")
    user.do("Gallery")
    gallery = user.window.findChild(Gallery).choices
    assert not any(gallery.item(row).icon().pixmap(50).isNull() for row in range(gallery.count()))
    gallery.setCurrentRow(FIRST_SCENES)
    qtbot.keyClick(gallery, Qt.Key.Key_Return)
    user.do("Presenter mode")
    assert (
        user.window.isFullScreen() and not user.window.rules.isVisible() and not user.window.strip.isVisible()
    )
    for action, step, separation in (
        ("Next", 1, 1),
        ("Next", 2, 1),
        ("Next", 3, 1),
        ("Next", 4, 1),
        ("Next", 5, 0),
        ("Previous", 4, 1),
        ("Previous", 3, 1),
    ):
        user.do(
            next(name for name in user.window.menus.actions if name.startswith(action) and "step" in name)
        )
        assert (user.workspace.display.lesson_step, user.frame.values["separation"]) == (step, separation)
        assert (user.status.picked is not None) == (step < 4)
        assert user.window.measures.isVisible() == (step > 4)
    assert find_scene("three-rules").lesson[3].caption[:30] in user.window.lesson_bar.caption.text()
    assert not user.window.measures.isVisible()
    user.do("Plots")
    assert user.window.measures.isVisible() and not user.window.rules.isVisible()
    user.do("Plots")
    user.workspace.lessons.turn_page(-1)
    user.do("Light theme for projectors")
    assert user.pixels()[:100].mean() > 200
    user.do("Light theme for projectors")


def test_the_correlation_length_that_is_marked_on_its_curve_is_the_one_that_is_plotted(user):
    user.open("topological")
    user.workspace.display.show(plots=["velocity_correlation", "correlation_length"])
    user.fly(3)
    cards = user.window.measures.cards
    user.until(lambda: len(cards) == 2 and all(card.chart for card in cards.values()))
    user.until(lambda: cards["velocity_correlation"].chart.marks)
    chart = cards["velocity_correlation"].chart
    assert chart.series[0].figure == f"ξ = {chart.marks[0]:.3g} m"
    user.until(
        lambda: (
            cards["velocity_correlation"].chart.series[0].figure
            == f"ξ = {cards['correlation_length'].chart.series[0].figure}"
        )
    )


def test_presenter_mode_fits_a_small_projector(user, monkeypatch):
    monkeypatch.setattr(QScreen, "size", lambda _: QSize(960, 540))
    user.open("flock-within-a-flock")
    user.do("Presenter mode")
    user.do("Plots")
    needed = user.window.minimumSizeHint()
    assert needed.width() <= 960 and needed.height() <= 540


def test_a_flock_too_large_to_keep_up_with_flies_slower_and_says_so(user, monkeypatch):
    user.open("metric")
    advance = (
        Flight.advance
    )  # However fast the machine, it gets at most 400 steps, or two seconds, in a second.
    monkeypatch.setattr(Flight, "advance", lambda flight, count: sleep(count / 400) or advance(flight, count))
    user.workspace.steering.restart({"n": 20_000})
    user.window.transport.set_speed(8.0)
    user.settle()
    user.until(lambda: user.status.pace < 4 and "only" in user.window.transport.pace.text())
    assert len(user.frame.positions) == 20_000 and user.status.playing


def test_an_error_in_flight_pauses_it_and_the_history_can_be_saved(user, monkeypatch, tmp_path, bugs):
    user.open("metric")
    user.fly(0.3)
    with monkeypatch.context() as patch:
        patch.setattr(Flight, "_observe", lambda *_: 1 / 0)
        user.workspace.time.play(True)
        user.until(lambda: user.said and not user.status.playing)
    user.window.documents.save_recording(str(tmp_path / "rescued.npz"))
    user.fly(0.3)
    simulation = Simulation("metric")
    simulation.step(user.frame.step)
    assert bugs.pop()
    assert "ZeroDivisionError" in user.said[0] and len(np.load(tmp_path / "rescued.npz")["steps"]) > 3
    assert np.array_equal(user.frame.positions, simulation.positions)


def test_every_control_has_a_tooltip_and_is_reached_by_tab(user):
    user.open("explosion", paused=True)
    user.do("Two flocks side by side")
    for fold in user.window.findChildren(Fold):
        fold.heading.setChecked(True)
    user.until(lambda: len(user.window.measures.cards) == 3)
    controls = [
        each
        for each in user.window.centralWidget().findChildren((QAbstractButton, QComboBox, QLineEdit, QSlider))
        if each.isVisible()
    ]
    assert len(controls) > 25
    for control in controls:
        owners = [control, control.parent()]
        assert any(isinstance(each, QWidget) and each.toolTip() for each in owners), control
        assert control.focusPolicy().value & Qt.FocusPolicy.TabFocus.value, control
    assert user.window.minimumSizeHint().width() <= 1280 and user.window.minimumSizeHint().height() <= 640


def test_settings_are_remembered_and_damaged_ones_are_replaced(user, own_settings):
    user.open("metric")
    user.workspace.display.show(plots=["speed"])
    user.do("Neighbour map")
    user.window.close()
    settings = load_settings()
    assert settings.plots == ["speed"] and not settings.show_map and settings.geometry
    for damage in (b"\xff\x00", b'{"theme": 7}', b"[]"):
        own_settings.write_bytes(damage)
        assert load_settings().show_map
