"""The samples of format 3 open whole. They never change."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from flockcore.flights.recording_files import read_source
from flockcore.models.python_rules import loading
from flockcore.models.python_rules.running import NeedsTrust
from flockcore.scenes.scene_files import read_scene

RELEASED = Path(__file__).parents[1] / "released"


@pytest.fixture(autouse=True)
def no_rule_trusted():
    known = dict(loading.KNOWN)
    loading.KNOWN.clear()
    yield
    loading.KNOWN.clear()
    loading.KNOWN.update(known)


def opened(name):
    source, arrays = read_source(RELEASED / name), np.load(RELEASED / name)
    assert np.array_equal([frame.positions for frame in source.frames], arrays["positions"])
    return source, arrays


def test_a_wheeling_flight_opens_in_mid_turn_and_is_flown_again_to_rounding():
    flight, arrays = opened("format_3.npz")
    assert np.array_equal(flight.latest.memory["wheeling_delays"], arrays["memory_wheeling_delays"][-1])
    assert (flight.latest.model, flight.latest.values["reaction_time"]) == ("metric", 0.08)
    for step in (60, 120):
        before, stored = flight.frame_at(step - 1), flight.stored(step)
        moved = before.positions + stored.velocities * stored.space.dt
        np.testing.assert_allclose(moved, stored.positions, atol=1e-9)


def test_a_flight_of_an_edited_rule_plays_and_needs_trust_to_fly_on():
    flight, _ = opened("format_3_rule.npz")
    assert flight.frames[0].model != flight.latest.model
    with pytest.raises(NeedsTrust) as needed:
        flight.advance(1)
    assert any("nearest(4)" in source.text for source in needed.value.sources)


def test_a_scene_with_a_rule_opens_once_it_is_trusted():
    with pytest.raises(NeedsTrust) as needed:
        read_scene(RELEASED / "format_3_rule.toml")
    loading.trust_source(*needed.value.sources)
    assert read_scene(RELEASED / "format_3_rule.toml").rule().values["noise"] == 0.5


def test_a_recording_of_tracks_opens():
    playback, arrays = opened("format_3_tracks.npz")
    assert np.array_equal(playback.tracks.velocities, arrays["velocities"])


def test_a_lesson_keeps_every_key():
    path = RELEASED / "format_3.toml"
    as_written, as_read = tomllib.loads(path.read_text(encoding="utf-8")), read_scene(path).as_table()
    assert as_read == as_written | {"format_version": as_read["format_version"]}
