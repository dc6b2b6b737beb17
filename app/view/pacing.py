"""When pictures are drawn, and which moment each shows, so that a heavy flock still moves evenly."""

import math
from collections.abc import Sequence

from ..playback.side import Status

# The birds are drawn at most so many seconds of flight from where their frame has them.
LONGEST_LEAD = 0.06
# A flock of so many birds that has lately fallen behind the clock gets about 30 pictures a second, which leaves
# the processor to its steps.
LARGE_FLOCK, LATELY, SPARING_GAP = 5000, 20.0, 0.028
# Every flock is behind for a moment as it starts, so it must stay behind for so many seconds.
LONG_BEHIND = 1.5


class Pacing:
    def __init__(self) -> None:
        self._shown, self._behind_for, self._since_behind = 0.0, 0.0, math.inf
        self._ahead = 0.0  # seconds by which the picture leads the flocks' clock
        self.least_gap = 0.0  # seconds from one picture to the next

    def next_picture(self, statuses: Sequence[Status], speed: float, elapsed: float) -> None:
        """Steps arrive in uneven batches. The picture has a clock of its own, which runs at their mean pace."""
        if not statuses:
            return
        status, most = statuses[0], LONGEST_LEAD * min(speed, 1.0)
        ahead = (self._shown + elapsed * min(status.pace, speed) - status.clock) * math.exp(-elapsed / 0.25)
        self._ahead = min(max(ahead, -most), most) if status.playing and abs(ahead) < 3 * most else 0.0
        self._shown = status.clock + self._ahead
        behind = status.playing and status.pace < 0.95 * min(speed, 1.0)
        self._behind_for = self._behind_for + elapsed if behind else 0.0
        self._since_behind = 0.0 if self._behind_for > LONG_BEHIND else self._since_behind + elapsed
        large = sum(len(each.frame.positions) for each in statuses) > LARGE_FLOCK
        self.least_gap = SPARING_GAP if large and self._since_behind < LATELY else 0.0

    def lead(self, status: Status) -> float:
        """How many steps beyond its frame a side is to be drawn."""
        return 0.0 if status.waiting else status.lead + self._ahead / status.source.step_length(status.frame)
