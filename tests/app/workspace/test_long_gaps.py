"""A recording whose frames are very far apart never holds up the player."""

import threading
import time

import pytest
from long_flights import far_apart

from flockcore.flights import flight
from flockview.playback.flocks import Flocks
from flockview.playback.player import Player
from flockview.playback.side import Side

STEPS = 200_000


def test_seeking_or_stepping_back_into_a_long_gap_shows_the_frame_before_it():
    flocks = Flocks(side := Side(flight.Flight(far_apart(STEPS))))
    flocks.seek(900.0, pytest.fail)
    assert side.frame.step == 0 and flocks.clock == 0
    flocks.seek(1.0, pytest.fail)
    assert side.frame.step == 200
    flocks.seek(1000.0, pytest.fail)
    flocks.step(0, -1, pytest.fail)
    assert side.frame.step == 0


def test_closing_stops_a_flight_between_frames(monkeypatch, no_thread_left):
    flying, flown, go_towards = threading.Event(), [], flight.ScheduledFlock.go_towards

    def watched(scheduled, goal, changes):
        flown.append(goal)
        flying.set()
        while not player._closing:  # However quick the machine, the flight must still be under way.
            time.sleep(0.001)
        return go_towards(scheduled, goal, changes)

    monkeypatch.setattr(flight, "REACH", 10**12)
    monkeypatch.setattr(flight.ScheduledFlock, "go_towards", watched)
    player = Player(2**20, lambda key, step: None)
    player.load(Flocks(Side(flight.Flight(far_apart(STEPS)))), playing=False)
    player.seek(999.0)
    assert flying.wait(120)
    player.close()
    assert len(flown) == 1 and flown[0] < 999 * 200
