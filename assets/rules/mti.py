import numpy as np

from flockcore import rule, slider, unit


@rule(like="mti", modes=("metric", "q"))
def mti(
    birds,
    threshold=slider(0.05, 0.0, np.pi / 2),
    neighbours=slider(6, 1, 20),
    speed=slider(3.0, 2.1, 10.0),
    speed_variation=slider(2.0, 0.0, 2.9),
):
    """Each bird turns metric when its neighbours agree, and topological when they do not.

    Niizato and Gunji's model. Here all birds move together, as its equations are printed; in the built-in
    rule they move one after another, unless update = "together". Like that rule, this one adds neighbours
    up where the paper averages them: change `sum` to `mean` in c, a and s for the printed form.
    """
    h, metric, q = unit(birds.velocities), birds.remember("metric"), birds.remember("q")
    is_metric = metric == 1
    R1, R2, R3 = 80 + 3 * q, 100 + 5 * q, 100 + 7.5 * q

    few = birds.nearest(neighbours)
    few = few.where(~is_metric[few.bird])
    near = birds.within(R3 * is_metric)
    near = near.where(near.distances > 0)
    r, i = near.distances, near.bird
    repel, align, attract = (
        near.where(r < R1[i]),
        near.where((r >= R1[i]) & (r < R2[i])),
        near.where(r >= R2[i]),
    )

    c = birds.pull("cohesion", attract.sum(unit(attract.offsets)))
    a = birds.pull("alignment", few.sum(h[few.other]) + align.sum(h[align.other]))
    s = birds.pull("separation", -repel.sum(unit(repel.offsets)))
    new = unit(h + c + a + s)
    # For noise with a slider, delete the "# " below.
    # new = unit(new + birds.slider("noise", 0.02, 0.0, 1.0) * birds.random_directions())

    # A topological bird turns metric if each neighbour heads within the threshold of their mean heading.
    mean = unit(few.sum(h[few.other]))
    agree = ~is_metric & (few.where(angle(h[few.other], mean[few.bird]) >= threshold).count == 0)
    furthest = few.where(few.rank == few.count[few.bird])
    metric[agree] = 1
    q[agree] = np.floor(np.maximum(furthest.sum(furthest.distances) - 100, 0) / 5)[agree]

    # A metric bird turns topological if two random birds within R2 differ by over twice the threshold.
    pool = near.where(r < R2[i])
    asks = np.flatnonzero(pool.count >= 2)
    size, first = pool.count[asks], (np.cumsum(pool.count) - pool.count)[asks]
    one = birds.random.integers(size)
    other = (one + birds.random.integers(1, size)) % size
    metric[asks] = angle(h[pool.other[first + one]], h[pool.other[first + other]]) <= 2 * threshold

    new = np.where(new.any(axis=1, keepdims=True), new, h)  # With no heading, keep the old one.
    return new * (speed - speed_variation * new[:, 2:])


def angle(a, b):
    """The angle between unit vectors."""
    return np.arccos(np.clip((a * b).sum(axis=1), -1, 1))
