"""Turns, waves and bursts in staged tracks, whose true values are known."""

import math

import numpy as np
import pytest
from staged_flocks import SPEED, bursting, ease, ellipsoid, filmed, flown, played, turning

from flockcore.flights.turning import bird_turning, turn_wave
from flockcore.measures.events import Event, captions

START = ellipsoid(200)
TIP = int(START[:, 1].argmax())
TWO_LOBES = ellipsoid(120, (4, 5, 3)) + np.repeat([[0, -14, 0], [0, 14, 0]], 60, axis=0)


def assert_one_turn(source, start, degrees, speed, first):
    (turn,) = source.events
    assert turn.kind == "turn" and turn.start_step < turn.step < turn.end_step
    assert math.degrees(turn.size) == pytest.approx(degrees, rel=0.1)
    assert turn.wave_speed == pytest.approx(speed, rel=0.15)
    assert np.linalg.norm(start[turn.first] - start[first]) < 4
    return turn


@pytest.mark.parametrize(
    ("start", "degrees", "speed", "fps", "lasting", "tilt"),
    [
        (START, 100, 20, 10, 1.0, (0, 0, 0)),
        (START, 60, 35, 170, 2.0, (0, 0, 2)),
        (START, -150, 12, 25, 0.4, (1.57, 0, 0)),
        (START[:30], 150, 35, 5, 1.5, (0.4, -1, 0.3)),
        (TWO_LOBES, 60, 12, 30, 0.5, (0, 0.5, 0)),
        (START, 270, 20, 10, 3.0, (0, 0, 0)),
    ],
)
def test_a_staged_turn_is_found_once_with_its_angle_speed_and_origin(
    start, degrees, speed, fps, lasting, tilt
):
    first = int(start[:, 1].argmax())
    source = played(filmed(turning(start, degrees, speed, first, fps, lasting), 0.005, tilt), fps)
    turn = assert_one_turn(source, start, abs(degrees), speed, first)
    over = 2 + lasting + np.linalg.norm(start - start[first], axis=1).max() / speed
    assert (turn.start_step / fps, turn.end_step / fps) == pytest.approx((2, over), abs=0.5)


def test_a_turn_is_timed_through_gaps_and_in_birds_that_come_and_go():
    positions, random = filmed(turning(START, 100, 20, TIP)), np.random.default_rng(2)
    positions[random.random(positions.shape[:2]) < 0.05] = positions[95:100] = np.nan
    others = np.delete(np.arange(200), TIP)
    positions[:68, others[:30]] = positions[110:, others[30:60]] = positions[:, others[60]] = np.nan
    source = played(positions, 30)
    wave = turn_wave(source, assert_one_turn(source, START, 100, 20, TIP))
    assert np.isnan(wave.times[others[60]]) and np.isfinite(wave.times[others[:30]]).sum() > 20
    np.testing.assert_allclose(
        wave.distances[others[:30]], np.linalg.norm(START - START[TIP], axis=1)[others[:30]], atol=1
    )


def test_a_flat_turn_across_a_periodic_wall_has_its_speed_in_the_tracks_own_units():
    flat = START * (1, 1, 0)
    positions = turning(flat, 90, 25, TIP, fps=20)
    assert_one_turn(played(positions, 1, 2, "frame", box=90.0), flat, 90, 25 / 20, TIP)


def test_each_birds_time_and_distance_lie_on_the_line_of_the_event():
    source = played(filmed(turning(START, 100, 20, TIP)), 30)
    wave, distances = turn_wave(source, source.events[0]), np.linalg.norm(START - START[TIP], axis=1)
    np.testing.assert_allclose(wave.times, 2.5 + distances / 20, atol=0.03)
    np.testing.assert_allclose(wave.distances, distances, atol=0.2)
    assert wave.origin == TIP and 1 / wave.line.slope == pytest.approx(source.events[0].wave_speed)
    assert abs(wave.line.intercept) < 0.02 and wave.line.explained > 0.99


@pytest.mark.parametrize(("scatter", "noise"), [(0, 0), (0, 0.005), (0.8, 0.005)])
def test_a_flock_that_turns_all_at_once_or_in_no_order_has_no_wave(scatter, noise):
    delays = np.random.default_rng(3).random(200) * scatter
    source = played(filmed(flown(START, lambda t: 2 * ease(t - 2 - delays), 6, 20), noise), 20)
    (turn,) = source.events
    assert turn.size == pytest.approx(2, rel=0.02) and (turn.first, turn.wave_speed) == (None, None)
    assert turn_wave(source, turn).line is None and turn.wave_text("m/s") == "no wave fits"


def test_a_turn_and_the_turn_back_are_two_and_the_last_counts_though_the_tracks_end_with_it():
    source = played(filmed(flown(START, lambda t: 1.5 * ease(t - 1) - 1.2 * ease(t - 2), 3.2, 30)), 30)
    assert [turn.size for turn in source.events] == pytest.approx([1.5, 1.2], rel=0.1)


@pytest.mark.parametrize("rate", [0.2, 1.0])
def test_a_steady_circle_is_no_string_of_turns(rate):
    assert played(filmed(flown(START[:40], lambda t: rate * t, 30, 10)), 10).events == []
    three_laps = flown(START[:40], lambda t: np.clip(t - 2, 0, 6 * np.pi), 24, 10)
    assert [turn.size for turn in played(filmed(three_laps), 10).events] == pytest.approx(
        [6 * np.pi], rel=0.02
    )


def test_each_bird_has_its_own_rate_of_turning():
    rates = np.linspace(-1, 1, 20)
    positions = flown(START[:20], lambda t: rates * t, 2, 50)
    positions[30:42, 3] = positions[50:, 5] = np.nan
    source = played(positions, 50)
    frame, expected = source.frame_at(52), np.outer(rates, (0, 0, 1))
    expected[3] = np.nan
    np.testing.assert_allclose(bird_turning(source, frame), expected[frame.animals], atol=1e-3)
    assert np.isnan(bird_turning(source, source.frame_at(0))).all()


@pytest.mark.parametrize(
    ("start", "factor", "fps", "lasting"),
    [
        (START, 1.8, 10, 2.0),
        (START, 2.2, 60, 1.0),
        (START * (1, 1, 0), 1.8, 25, 1.0),
        (START[:25], 3, 30, 0.3),
    ],
)
def test_a_staged_burst_is_found_once(start, factor, fps, lasting):
    events = played(filmed(bursting(start, factor, fps, lasting)), fps).events
    (burst,) = [event for event in events if event.kind != "split"]
    assert burst.kind == "explosion" and burst.size == pytest.approx(factor, rel=0.1)
    assert 3 < burst.time < 3.1 + lasting


def test_slow_swelling_stretching_and_losing_birds_are_no_bursts():
    times = np.arange(120)[:, None, None] / 10
    along, thinned = START * (1 + [0, 5, 0] * ease(times - 3)), START + 0 * times
    thinned[40:, 30:] = np.nan
    for positions in (START * (1 + 2 * ease(times / 12)), along, thinned):
        events = played(filmed(positions + times * [SPEED, 0, 0]), 10).events
        assert [event for event in events if event.kind != "split"] == []


def test_captions_are_for_big_events_and_five_seconds_apart():
    def event(kind, time, degrees=90):
        return Event(kind, 0, time - 1, math.radians(degrees), found_at=time)

    small, turn, soon, burst, crowded, late = events = [
        event("turn", 1, 35),
        event("turn", 2),
        event("turn", 4),
        event("explosion", 5),
        event("split", 6),
        event("turn", 12),
    ]
    assert captions(events) == [(2, turn), (7, burst), (12, late)]
    assert not small.worth_a_look and soon.worth_a_look and crowded.worth_a_look


def test_the_range_of_a_wave_speed_holds_the_true_one_and_widens_with_scatter_in_the_delays():
    def event(scatter):
        delays = np.linalg.norm(START - START[TIP], axis=1) / 20
        delays += np.random.default_rng(0).normal(0, scatter, len(START))
        positions = flown(START, lambda t: np.radians(60) * ease(t - 2 - delays), 9.0, 30)
        (turn,) = played(positions, 30).events
        return turn

    sharp, scattered = event(0.0), event(0.15)
    for turn in (sharp, scattered):
        assert 14 < turn.wave_speed_low < min(20.2, turn.wave_speed)
        assert max(19.8, turn.wave_speed) <= turn.wave_speed_high < 28
    assert scattered.wave_speed_high - scattered.wave_speed_low > sharp.wave_speed_high - sharp.wave_speed_low
    shown = Event("turn", 1, 0.1, 1.0, 0, 2, 0, 17.5, wave_speed_low=11.7, wave_speed_high=21.2)
    assert shown.wave_text("m/s") == "spread at 17.5 m/s (11 to 22)"


def test_tracks_that_begin_as_a_flock_spreads_out_have_no_explosion():
    def explosions(first_frame):
        events = played(filmed(bursting(START, 3.0, fps=10))[first_frame:], 10).events
        return sum(event.kind == "explosion" for event in events)

    # The burst begins at frame 30.
    assert explosions(31) == 0 and explosions(27) == 1
