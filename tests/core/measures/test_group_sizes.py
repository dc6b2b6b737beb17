import numpy as np
import pytest

from flockcore.measures import group_sizes as module
from flockcore.measures.grouping import groups


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 1, 0.3), (1, 1, 0)])
@pytest.mark.parametrize("link", [0.6, 0.9, 1.1, 3.0])
def test_joining_cubes_finds_the_same_groups_as_following_links(shape, link, monkeypatch):
    # These links span the range from lone birds to one group.
    x = np.random.default_rng(1).normal(size=(1500, 3)) * shape * (4 if shape[2] else 12) - 1e4
    monkeypatch.setattr(module, "MOST_CUBES_PER_BIRD", 1000)
    monkeypatch.setattr(module, "groups", None)
    assert np.array_equal(module.group_sizes(x, link, None), groups(x, link).sizes)


def test_a_bird_far_away_does_not_ask_for_a_huge_grid():
    x = np.vstack([np.random.default_rng(1).random((1500, 3)), [1e90, 1e90, 1e90]])
    assert module.group_sizes(x, 1.0, None).tolist() == [1500, 1]
