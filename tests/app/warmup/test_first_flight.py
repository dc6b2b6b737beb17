"""The shipped recording. If one of these fails after a change to the opening scene, run scripts/first_flight.py."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from flockcore import nearest
from flockcore.base.arrays import lengths, units
from flockcore.flights.flight import Flight
from flockcore.scenes.library import OPENING_SCENE, find_scene
from flockcore.scenes.scene_files import varied
from flockview.warmup import first_start
from flockview.warmup.first_flight import KEYS_PER_SECOND, PATH, FirstFlight, fingerprint
from flockview.warmup.first_start import FirstStart
from flockview.warmup.preparing import Preparation

SCENE, RECORDED = find_scene(OPENING_SCENE), FirstFlight.read()
LAP = len(RECORDED.keys) / KEYS_PER_SECOND


class NeverMarked(Preparation):
    def missing(self, among=None):
        return list(among or self.names)

    def warm_up(self, name):
        pass


def opened_at(seconds, monkeypatch, scene=SCENE):
    monkeypatch.setattr(first_start, "NOTICE_SECONDS", 0.0)
    monkeypatch.setattr(FirstStart, "_clock", lambda _: seconds)
    return FirstStart(NeverMarked()).open(scene, 1, lambda _: None).sides[0].flight


def test_it_is_small_and_was_made_from_the_opening_scene():
    assert RECORDED.made_from == fingerprint(SCENE) and PATH.stat().st_size < 1.5e6


@pytest.mark.parametrize("seconds", [5.0, 40 * LAP + 9.0])
def test_the_live_flock_goes_on_as_the_recording_would(monkeypatch, seconds):
    flight = opened_at(seconds, monkeypatch)
    first = flight.latest
    shown = RECORDED.frame(SCENE, first.time)
    assert first.time == pytest.approx(seconds, abs=0.11)
    np.testing.assert_allclose(first.positions, shown.positions, atol=1e-9)
    np.testing.assert_allclose(units(first.velocities), units(shown.velocities), atol=1e-9)
    other = Flight.from_frame(varied(SCENE, seed=SCENE.seed + 1), replace(first, seed=SCENE.seed + 1), 1)
    for each in (flight, other):
        each.advance(SCENE.rule().steps_per_second)
    live, later = flight.latest.positions, RECORDED.frame(SCENE, first.time + 1).positions
    # A second on, it differs from the recording by no more than other random draws would make it.
    assert np.median(lengths(live - later)) < 1.3 * np.median(lengths(live - other.latest.positions))
    assert nearest(live, 1)[1].mean() == pytest.approx(nearest(later, 1)[1].mean(), rel=0.05)


def test_no_bird_jumps_from_one_lap_to_the_next():
    speed, times = SCENE.rule().level_speed, np.arange(2 * LAP - 5, 2 * LAP + 1, 0.04)
    for before, after in pairwise(RECORDED.frame(SCENE, time) for time in times):
        assert lengths(after.positions - before.positions).max() < 2 * speed * 0.04
        assert np.median(lengths(after.velocities - before.velocities)) < 0.4 * speed


def test_any_other_scene_starts_from_its_own_beginning(monkeypatch):
    assert opened_at(5.0, monkeypatch, varied(SCENE, {"n": 50})).latest.step == 0
