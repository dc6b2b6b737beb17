from flockcore.kernels.pool import LAST_CORE, core_count


def test_the_window_keeps_its_core_for_a_frame_and_lends_it_in_between(user, monkeypatch):
    lent, tick = [], user.window.canvas.tick
    monkeypatch.setattr(user.window.canvas, "tick", lambda: (lent.append(LAST_CORE.lent.is_set()), tick()))
    user.until(lambda: len(lent) > 2)
    assert not any(lent) and LAST_CORE.lent.is_set() and not LAST_CORE.recalled[0]
    assert user.workspace._threads == core_count()
