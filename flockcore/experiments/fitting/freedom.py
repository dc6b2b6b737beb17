"""Which parameters the data determine, judged by halving and doubling each, and by independent searches."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...base.arrays import Floats

# Independent searches agree on a parameter if the largest of their values is at most this many times the smallest.
AGREEMENT = 1.5
PINNED, TIED, FREE, UNKNOWN = "pinned", "tied", "free", "unknown"
MEANINGS = {
    PINNED: "halving or doubling it matters, no other parameter makes up for that, and separate searches agree on it",
    UNKNOWN: "halving or doubling it matters, but nothing shows that this is the only value that fits",
    TIED: "other parameters can make up for halving or doubling it",
    FREE: "it can be halved or doubled, and no row moves by more than its tolerance",
}


def _can_cancel(move: Floats, others: list[Floats]) -> bool:
    from scipy.optimize import lsq_linear  # slow to import

    return bool(others) and np.abs(lsq_linear(np.array(others).T, -move, (0.0, 1.0)).fun).max() <= 1


def freedoms(moves: Mapping[str, Sequence[Floats]]) -> dict[str, str]:
    """`moves` holds, for each parameter and each way that it could go, how far every row moved, in tolerances."""
    found = {}
    for name, own in moves.items():
        others = [move for other, each in moves.items() if other != name for move in each]
        if not own or any(np.abs(move).max() <= 1 for move in own):
            found[name] = FREE
        else:
            found[name] = TIED if any(_can_cancel(move, others) for move in own) else PINNED
    return found


def confirmed(freedom: Mapping[str, str], searches: Sequence[Mapping[str, float]]) -> dict[str, str]:
    """Probes see only the neighbourhood of one answer, so a parameter stays pinned only if several searches agree."""

    def agreed(name: str) -> bool:
        values = [each[name] for each in searches]
        return len(values) > 1 and max(values) <= AGREEMENT * min(values)

    return {name: UNKNOWN if held == PINNED and not agreed(name) else held for name, held in freedom.items()}
