"""The starling scorecard of a scene."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from ..base.checks import whole_number
from ..base.files import Progress, no_progress
from ..base.frame import Frame
from ..base.parameters import Values
from ..measures.running.scores import SETTLING, SNAPSHOTS, Scorecard, sampled_scorecard
from ..measures.scorecard import INTERVAL, VELOCITY_INTERVAL
from ..models import Model
from ..scenes.describing import scene_provenance
from ..scenes.library import scene_of
from ..scenes.scene import Scene
from .scene_runs import frames_at


def score(
    scene: Scene | Model,
    settings: Values | None = None,
    *,
    seed: int | None = None,
    snapshots: int = SNAPSHOTS,
    threads: int | None = 1,
    progress: Progress = no_progress,
) -> Scorecard:
    """Fly a scene and return its starling scorecard. Of a result's methods, that has only `as_json()`.

    The JSON has `score` (the rows that hold), `applicable`, `rigid_cloud_score`, `snapshots`, `notes` and
    `rows`. Each row has `value`, `error`, `low`, `high`, `holds`, `reason`, `source` and `second_hand`, with
    None for an open end or a row that does not apply.
    """
    times = SETTLING + INTERVAL * np.arange(whole_number("snapshots", snapshots, 1, 10_000))
    card = score_at(scene := scene_of(scene, settings, seed=seed), times.tolist(), threads, progress)
    return replace(card, provenance=scene_provenance(scene).adding(snapshots=len(times)))


def score_at(
    scene: Scene, times: Sequence[float], threads: int | None = 1, progress: Progress = no_progress
) -> Scorecard:
    """The times must be whole half seconds apart. Only the frames of one snapshot are held at once."""
    half_seconds = (times[0] + VELOCITY_INTERVAL * index for index in count())
    stream = enumerate(
        frames_at(scene, half_seconds, threads, lambda now: progress(now / (times[-1] + INTERVAL)))
    )
    held: dict[int, Frame] = {}

    def frame_at(time: float) -> Frame:
        while (wanted := round((time - times[0]) / VELOCITY_INTERVAL)) not in held:
            index, held[index] = next(stream)
            held.pop(index - round(INTERVAL / VELOCITY_INTERVAL) - 1, None)
        return held[wanted]

    return sampled_scorecard(frame_at, times)
