"""Events as `measure` prints them."""

import json
import math

import numpy as np
import pytest
from staged_flocks import ellipsoid, filmed, turning

from flockview.cli import main


def test_a_turn_in_a_file_is_printed_with_its_wave(tmp_path, capsys):
    start = ellipsoid(40)
    first = int(start[:, 1].argmax())
    np.save(tmp_path / "turn.npy", filmed(turning(start, 100, 20, first, fps=10, seconds=6)))
    command = ["measure", str(tmp_path / "turn.npy"), "--fps", "10", "--from", "58"]
    assert main([*command, "--json"]) == 0
    (turn,) = json.loads(capsys.readouterr().out)["events"]
    assert list(turn) == [
        "kind",
        "step",
        "size",
        "start_step",
        "end_step",
        "first",
        "wave_speed",
        "wave_speed_low",
        "wave_speed_high",
    ]
    assert (math.degrees(turn["size"]), turn["wave_speed"]) == pytest.approx((100, 20), rel=0.05)
    assert turn["first"] == first and main(command) == 0
    assert f"Turn 100°, spread at {turn['wave_speed']:.3g} units/s (" in capsys.readouterr().out
