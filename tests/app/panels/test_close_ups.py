"""The large map and the scorecard, in the real window."""

import json

import pytest
from PyQt6.QtCore import QPoint, Qt

import flockview
from flockcore.experiments import score
from flockcore.scenes.scene import Scene
from flockview.cli import main


def test_a_click_opens_the_map_large_and_bins_are_a_choice(user):
    user.open("optimised")
    user.fly(2)
    canvas, header = user.window.canvas, user.window.measures.cards["gamma1"].values[0]
    user.until(lambda: (readout := user.workspace.readout(user.status)) and readout.neighbour_map.pattern)
    user.settle()
    assert header.text() == f"{user.workspace.readout(user.status).neighbour_map.gamma:.2f}"
    corner = QPoint(canvas.widget.width() - 100, canvas.widget.height() - 100)
    user.qtbot.mouseClick(canvas.widget, Qt.MouseButton.LeftButton, pos=corner)
    large = user.window.menus.large_map
    user.until(lambda: large.pictures[0].pixmap().width() > 600)
    smooth = large.pictures[0].pixmap().toImage()
    large.bins.click()
    user.until(lambda: large.pictures[0].pixmap().toImage() != smooth)
    assert user.status.picked is None and canvas.look().map_bins
    user.do("Neighbour map")
    user.until(large.isHidden)


def test_the_large_map_opens_in_a_step_of_a_lesson_that_hides_the_map(user):
    user.open("three-rules")
    assert user.workspace.settings.show_map and not user.workspace.display.setting("show_map")
    user.do("Large map")
    assert user.workspace.display.setting("show_map")
    user.until(lambda: not user.window.menus.large_map.pictures[0].pixmap().isNull())


def test_the_scorecard_shows_what_the_command_would_for_each_side(user):
    scene = Scene(model="topological", n=20)
    user.workspace.open_pair(scene, Scene(model="limited", n=20))
    user.settle()
    user.window.transport.set_speed(8.0)
    user.fly(10.5)
    user.workspace.time.seek(10.4)
    user.window.measures.adder.activated.emit(0)
    table = user.window.menus.scorecard.table
    user.until(lambda: all("1 of 12 snapshots" in line.text() for line in table.headlines))
    assert "A rigid cloud" in table.headlines[0].text()
    expected = score(scene, snapshots=1).rows
    for name in ("nearest", "polarisation", "width"):
        assert table.values[name][0].text().startswith(expected[name].text)
    assert (
        table.values["speed"][1].text() == "–" and table.reasons["speed"].text() == "this rule has no metres"
    )
    user.workspace.sides.keep(1)
    user.until(table.headlines[1].isHidden)
    assert table.values["speed"][0].text() == "–" and not user.said


def test_the_window_the_json_and_python_give_one_gamma_map_and_score(user, tmp_path, capsys):
    flight = flockview.fly("optimised", steps=3600, seed=2)
    flight.save(path := tmp_path / "flight.npz")
    printed = {}
    for command in ("measure", "score"):
        assert main([command, str(path), "--json"]) == 0
        printed[command] = json.loads(capsys.readouterr().out)
    expected, card = flight.neighbour_map(), flight.score()
    assert printed["measure"]["neighbour_map"]["gamma"] == expected.gamma
    assert printed["measure"]["neighbour_map"]["p_value"] == expected.p_value
    assert printed["score"]["rows"] == card.as_json()["rows"]

    user.open(path, paused=True)
    user.workspace.time.seek(flight.times[-1])
    user.window.measures.adder.activated.emit(0)
    scorer = user.window.menus.scorecard.scorers[0]
    user.until(lambda: scorer.card and scorer.card.rows == card.rows)
    user.until(
        lambda: user.readout and user.readout.neighbour_map.gamma == pytest.approx(expected.gamma, abs=1e-12)
    )
    assert (user.readout.neighbour_map.pattern.counts == expected.pattern.counts).all()
