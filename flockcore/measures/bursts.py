"""Two detectors of explosions: one for MTI, which looks for their cause, and one for any flock that swells."""

import math
from collections import deque
from operator import attrgetter

import numpy as np

from .sampling import Episode, Sample

# In samples: the time that a release may take, the least time to the next, and the longest wait for the explosion.
RELEASE_TIME, RELEASE_MUTE, EXPLOSION_WAIT = 20, 50, 30
RELEASE_Q_FALL, RELEASE_SHARE_RISE, EXPLOSION_GROWTH = 5.0, 0.3, 1.2

# Within QUICK seconds, the spacing and the width along two axes grow by these factors.
QUICK, SPACING_GROWTH, WIDTH_GROWTH = 2.0, 1.35, 1.5
# A burst is over when it has not grown by FURTHER for LULL seconds.
FURTHER, LULL = 1.02, 0.5


class ReleaseFinder:
    """MTI's explosion: a release (zones shrink as birds turn topological), then a growth of the spacing."""

    def __init__(self) -> None:
        self._recent: deque[Sample] = deque(maxlen=RELEASE_TIME + 2)
        self._shares: deque[float] = deque(maxlen=RELEASE_TIME + 1)
        self._since_release, self._spacing_before = RELEASE_MUTE, math.nan

    def see(self, now: Sample) -> float:
        """The growth of the spacing if the flock explodes now, or else 0."""
        self._recent.append(now)
        if len(self._recent) < 2 or math.isnan(now.mean_q):
            return 0.0
        last = self._recent[-2]
        self._shares.append((now.topological_steps - last.topological_steps) / (now.step - last.step))
        self._since_release += 1
        if len(self._shares) > RELEASE_TIME and self._since_release >= RELEASE_MUTE:
            before = self._recent[-RELEASE_TIME - 1]
            shrunk = before.mean_q - now.mean_q >= RELEASE_Q_FALL
            if shrunk and max(self._shares) - self._shares[0] >= RELEASE_SHARE_RISE:
                self._since_release, self._spacing_before = 0, before.nearest_distance
        if (
            self._since_release <= EXPLOSION_WAIT
            and now.nearest_distance >= EXPLOSION_GROWTH * self._spacing_before > 0
        ):
            growth, self._spacing_before = now.nearest_distance / self._spacing_before, math.nan
            return growth
        return 0.0


class BurstFinder:
    """A quick swelling. A rolling turn or a split stretches a flock too, but along one axis only."""

    def __init__(self) -> None:
        self._recent: deque[Sample] = deque()
        self._burst: Episode | None = None
        self._grown = (0.0, 0.0)  # the time and the spacing when it last grew

    def see(self, now: Sample) -> list[Episode]:
        if not 0 < now.spacing < math.inf:
            return []
        if self._burst:
            if now.spacing > self._burst.end.spacing:
                self._burst = self._burst._replace(end=now, size=now.spacing / self._burst.start.spacing)
            if now.spacing > FURTHER * self._grown[1]:
                self._grown = now.time, now.spacing
            return self.finish() if now.time - self._grown[0] > LULL - 1e-6 else []
        recent = self._recent
        recent.append(now)
        while now.time - recent[0].time > QUICK + 1e-6:
            recent.popleft()
        tightest = min(recent, key=attrgetter("spacing")).spacing
        if now.spacing >= SPACING_GROWTH * tightest:
            start = next(sample for sample in reversed(recent) if sample.spacing <= FURTHER * tightest)
            if _second_stretch(start, now) >= WIDTH_GROWTH:
                self._burst = Episode(start, now, now, now.spacing / start.spacing)
                self._grown = now.time, now.spacing
        return []

    def finish(self) -> list[Episode]:
        burst, self._burst = self._burst, None
        self._recent.clear()
        return [burst] if burst else []


def _second_stretch(before: Sample, after: Sample) -> float:
    """The second largest of the three factors by which the flock has been stretched."""
    old, new = before.covariance, after.covariance
    if not (np.abs([old, new]) < 1e200).all() or not (floor := 1e-3 * np.trace(old)) > 1e-100:
        return 0.0
    # The floor gives a flat flock some thickness, so that noise across it is no stretch.
    squares, axes = np.linalg.eigh(old)
    axes /= np.sqrt(np.maximum(squares, floor))
    return math.sqrt(max(np.linalg.eigvalsh(axes.T @ new @ axes)[1], 0.0))
