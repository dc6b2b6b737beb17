"""The window in the hands of a random user. FLOCKVIEW_ACTIONS and FLOCKVIEW_SEED make it longer or different."""

import os

import numpy as np
import pytest
from random_user import RandomUser

ACTIONS = int(os.environ.get("FLOCKVIEW_ACTIONS", 300))
SEED = int(os.environ.get("FLOCKVIEW_SEED", 1))


@pytest.mark.timeout(300 + ACTIONS)
def test_a_random_user_loses_no_value_and_meets_no_bug_hang_or_nan(user, tmp_path, monkeypatch, bugs):
    user.open("metric")
    someone = RandomUser(user, tmp_path, monkeypatch, SEED)
    user.window.resize(900, 560)
    for count in range(1, ACTIONS + 1):
        someone.act()
        # Without a pause, the next action comes before the window has heard of this one.
        if someone.random.random() < 0.4:
            user.qtbot.wait(someone.random.choice([1, 1, 1, 20]))
        if someone.random.random() < (0.4 if len(someone.given) > 1 else 0.08):
            someone.check_values()
        assert all(np.isfinite(status.frame.positions).all() for status in user.workspace.statuses)
        assert not user.window.canvas.failure and not bugs, someone.done[-20:]
        assert not [text for text in user.said if "after an error" in text], someone.done[-20:]
        if count % 250 == 0:
            print(f"{count} actions, {someone.checked} values checked", flush=True)
    assert someone.checked > ACTIONS / 50
    user.workspace.open("mti-steady")
    user.window.documents.save_film(
        str(tmp_path / "last.mp4"), (320, 180), user.frame.time - 0.3, user.frame.time
    )
    user.window.close()
    user.workspace.cancel_jobs()
    user.window.shut_down()
    assert not list(tmp_path.glob(".*partial*"))
