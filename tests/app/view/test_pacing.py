from types import SimpleNamespace

import numpy as np

from flockview.view.pacing import Pacing


def status_at(clock, birds=100, pace=1.0, playing=True):
    frame, source = SimpleNamespace(positions=range(birds)), SimpleNamespace(step_length=lambda _: 0.005)
    return SimpleNamespace(
        clock=clock, pace=pace, playing=playing, lead=0.0, waiting="", frame=frame, source=source
    )


def test_steps_that_arrive_in_batches_are_shown_evenly_and_a_pause_shows_the_frame_itself():
    pacing, shown = Pacing(), []
    for wall in np.arange(100) * 0.016:
        pacing.next_picture([status := status_at(wall // 0.04 * 0.04)], 1.0, 0.016)
        shown.append(status.clock + 0.005 * pacing.lead(status))
    assert np.abs(np.diff(shown[30:]) - 0.016).max() < 0.003
    for status in (status_at(1.59, playing=False), status_at(30.0)):
        pacing.next_picture([status], 1.0, 0.016)
        assert pacing.lead(status) == 0


def test_only_a_large_flock_that_has_lately_lagged_gets_fewer_pictures():
    pacing, gaps = Pacing(), []
    for birds, pace, elapsed in [
        (20_000, 1, 1),
        (20_000, 0.6, 1),
        (20_000, 0.6, 1),
        (3000, 0.6, 1),
        (20_000, 1, 5),
        (20_000, 1, 30),
    ]:
        pacing.next_picture([status_at(0.0, birds, pace)], 1.0, elapsed)
        gaps.append(pacing.least_gap > 0)
    assert gaps == [False, False, True, False, True, False]
