"""The clock that the player keeps."""

import pytest

from flockcore.scenes.scene import Scene
from flockview.playback.player import LONGEST_DEBT, Player
from flockview.workspace.opening import open_flocks


@pytest.mark.parametrize(("stall", "made_up"), [(0.2, 0.2), (5.0, LONGEST_DEBT)])
def test_a_short_stall_is_made_up_and_a_long_one_is_let_go(stall, made_up):
    player, flocks = Player(2**20, lambda *_: None), open_flocks(Scene(model="metric", n=20), 1)
    player.close()
    player._advance(flocks, stall)  # Until a step has been timed, a batch is one step.
    assert flocks.clock < 0.01
    for _ in range(60):
        player._advance(flocks, 0.0)
    assert flocks.clock == pytest.approx(made_up)
