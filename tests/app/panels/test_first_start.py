"""The real window on a first start. The test plays the part of the background compiler."""

import os
import subprocess
import sys

import numpy as np
import pytest

from flockview.desktop.settings import load_settings
from flockview.panels.window import Window
from flockview.warmup import preparing
from flockview.warmup.first_start import OFF_VARIABLE, FirstStart
from flockview.warmup.preparing import Preparation
from flockview.warmup.warm_up_runs import FOR_OPENING
from flockview.workspace.workspace import Workspace

# With an empty cache and a compiler that only sleeps: prints the banner once the birds have moved, and quits.
NOTHING_COMPILED = """
import functools, sys, time
from numba.core import event
from PyQt6.QtWidgets import QApplication
from flockview import cli
from flockview.panels.window import Window
from flockview.warmup import preparing
preparing._in_background = functools.partial(time.sleep, 600)
tick, seen = Window._tick, []
def watched(self):
    tick(self)
    seen.extend(composer.placed.places for composer in self.canvas.split.composers)
    if len(seen) > 8 and len(seen[-1]) and abs(seen[-1] - seen[0]).max() > 0.1 or self.canvas.failure:
        print(self.canvas.failure or self.banner.text.text())
        QApplication.exit()
Window._tick = watched
with event.install_recorder("numba:compile") as compiled:
    cli.main([])
assert not compiled.buffer
"""


def test_with_an_empty_cache_birds_fly_at_once_and_quit_ends_the_compiler(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), OFF_VARIABLE: ""}
    command = [sys.executable, "-c", NOTHING_COMPILED]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    assert "This is a recording" in done.stdout and f"part 1 of {len(FOR_OPENING)}" in done.stdout


class Pretended(Preparation):
    running = True


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch, no_thread_left):
    monkeypatch.setattr(preparing, "cache_folder", lambda: tmp_path)
    first = FirstStart(Pretended())
    window = Window(Workspace(load_settings(), first))
    window.workspace.open_scene(first.scene)
    window.resize(900, 500)
    window.show()
    qtbot.waitUntil(lambda: bool(window.canvas.split.composers), timeout=120_000)
    yield window
    window.close()
    window.deleteLater()


def test_the_live_flock_takes_over_under_the_same_camera(window, qtbot):
    canvas, workspace = window.canvas, window.workspace
    composer, view = canvas.composer, workspace.view
    assert workspace.showing_recording and not window.rules.isEnabled()
    for name in FOR_OPENING:
        Preparation().warm_up(name)
    qtbot.waitUntil(lambda: canvas.pictures > 2, timeout=120_000)
    assert canvas.composer is composer and workspace.view == view and workspace.status.first.time > 0
    assert np.isfinite(composer.placed.places).all() and workspace.status.playing
    assert window.rules.isEnabled() and "recording" not in window.banner.text.text()


def test_a_scene_chosen_meanwhile_ends_the_recording(window, qtbot):
    recorded = window.canvas.composer
    window.workspace.open("metric")
    qtbot.waitUntil(lambda: window.canvas.pictures > 0, timeout=120_000)
    assert window.workspace.status.frame.model == "metric" and window.canvas.composer is not recorded
    assert not window.workspace.first_start.playing


def test_space_and_the_play_button_pause_the_recording_and_the_live_flock_arrives_paused(window, qtbot):
    workspace, first, play = window.workspace, window.workspace.first_start, window.transport.buttons["play"]
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow, timeout=120_000)
    qtbot.keyClick(window.canvas.widget, " ")
    held = first.frame().time
    qtbot.wait(30)
    assert first.frame().time == held
    assert play.isEnabled() and not window.transport.buttons["restart"].isEnabled()
    play.click()
    qtbot.waitUntil(lambda: first.frame().time > held, timeout=120_000)
    play.click()
    held = first.frame().time
    for name in FOR_OPENING:
        Preparation().warm_up(name)
    qtbot.waitUntil(lambda: window.canvas.pictures > 0 and window.rules.isEnabled(), timeout=120_000)
    assert not workspace.status.playing and workspace.status.frame.time == pytest.approx(held, abs=0.101)
    assert window.transport.buttons["restart"].isEnabled()
