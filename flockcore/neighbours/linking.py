"""Groups of birds joined by chains of short links."""

import numpy as np

from ..base.arrays import Floats, Ints
from ..kernels.jit import kernel
from ..kernels.simd import bits, first
from ..kernels.tables import scratch
from ..kernels.vectors import dot, length, put, row
from .grid import Grid, bird_in, cover, offset, offsets, position
from .search import append_slots, new_search, within


@kernel
def flood(grid: Grid, link: float) -> tuple[Ints, Floats]:
    """Each bird's group number, and its position unwrapped along the links that reached it."""
    labels, unwrapped = scratch(grid.size, 0), scratch((grid.size, 3), 0.0)
    # Bit b of waiting[s] is set while slot s + b has no group, so that a block is skipped by one test.
    waiting = scratch(grid.size + 16, np.uint8(0))
    for index in range(len(waiting)):
        waiting[index] = 255
    queue, search = scratch(grid.size, 0), new_search(grid.size)
    head = tail = groups = 0
    for seed in range(grid.size):
        if not waiting[seed + 8] & 1:
            continue
        queue[tail] = seed
        tail += 1
        put(unwrapped, bird_in(grid, seed), position(grid, seed))
        for lane in range(8):
            waiting[seed + 8 - lane] &= ~(1 << lane)
        while head < tail:
            own = queue[head]
            head += 1
            bird, point = bird_in(grid, own), position(grid, own)
            labels[bird] = groups
            if tail == grid.size:
                continue
            found = 0
            for block in range(cover(grid, point, link, search.blocks)):
                slot, real = search.blocks[block, 0], first(search.blocks[block, 1])
                if waiting[slot + 8] & bits(real):
                    towards = offsets(grid, point, slot)
                    linked = real & (dot(towards, towards) < link * link)
                    if waiting[slot + 8] & bits(linked):
                        found = append_slots(search.found, found, slot, bits(linked))
            for index in range(found):
                other = np.int64(search.found[index])
                if waiting[other + 8] & 1:
                    for lane in range(8):
                        waiting[other + 8 - lane] &= ~(1 << lane)
                    queue[tail] = other
                    tail += 1
                    put(unwrapped, bird_in(grid, other), row(unwrapped, bird) + offset(grid, point, other))
        groups += 1
    return labels, unwrapped


@kernel
def winds_round(grid: Grid, link: float, labels: Ints, unwrapped: Floats) -> bool:
    """Whether two linked birds of group 0 were unwrapped to different images of the box."""
    search = new_search(grid.size)
    for own in range(grid.size):
        bird = bird_in(grid, own)
        if labels[bird] == 0:
            for index in range(within(grid, search, own, link, 0.0, False)):
                other = bird_in(grid, search.found[index])
                apart = row(unwrapped, other) - row(unwrapped, bird)
                direct = offset(grid, position(grid, own), search.found[index])
                if labels[other] == 0 and length(apart - direct) > grid.box / 2:
                    return True
    return False
