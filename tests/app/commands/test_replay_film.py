"""`render --replay`, on tracks whose turn is known."""

import av
import numpy as np
from staged_flocks import ellipsoid, filmed, turning

from flockview.cli import main


def test_a_replay_is_filmed_slowly_from_before_the_turn_to_after_it(tmp_path, capsys):
    start = ellipsoid(150)
    np.save(tracks := tmp_path / "turn.npy", filmed(turning(start, 100, 20, int(start[:, 1].argmax()), 10)))
    words = ["render", str(tracks), "--fps", "10", "--size", "240x160", "--out", str(tmp_path / "a.mp4")]
    assert main([*words, "--replay", "split"]) == 2 and "no split to replay" in capsys.readouterr().err
    assert main([*words, "--replay", "turn"]) == 0
    with av.open(tmp_path / "a.mp4") as film:
        pictures = [frame.to_ndarray(format="rgb24").astype(int) for frame in film.decode(video=0)]
    # The turn takes about 3 s. Birds light up in warm colours as it reaches them.
    lit = [(picture[30:100, :, 0] - picture[30:100, :, 2] > 40).sum() for picture in pictures]
    assert len(pictures) > 2 * 3.5 * 30 and lit[-1] > lit[0] + 30
