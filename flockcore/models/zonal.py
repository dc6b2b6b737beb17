"""Boids with three zones, over metric or topological neighbours: two of Sakamoto and Takahashi's models."""

import math

from ..base.arrays import Floats
from ..base.parameters import Parameter, Values
from ..kernels.cruise import cruise, turned
from ..kernels.draws import branch, step_key
from ..kernels.jit import kernel
from ..kernels.probe import ALIGNMENT, APPROACHED, AVOIDED, COHESION, FOLLOWED, SEPARATION, Probe
from ..kernels.vectors import put, zero
from ..neighbours.grid import Grid, bird_in, offset, position, velocity
from ..neighbours.search import k_nearest, new_search
from ..neighbours.sums import note_zones, sums_by_zone
from .plane import SHARED, VIEW_RADIUS, PlaneRule
from .rule import Numbers, Zone, neighbours_parameter


@kernel
def _metric_step(grid: Grid, x: Floats, v: Floats, seed: int, step: int, p: Numbers, probe: Probe) -> None:
    search, shares = new_search(grid.size), (1.0 / p.speed, 1.0 / p.speed, 1.0 / p.speed)
    # These zones include their outer edge, and none reaches beyond the view.
    edge = 1.0 + 2.0**-52
    view = p.view_radius * edge
    radii = min(p.separation_radius * edge, view), min(p.alignment_radius * edge, view), view
    for slot in range(grid.size):
        # Separation, alignment and cohesion: one for each zone.
        steering, _ = sums_by_zone(grid, search, slot, radii, shares, 0.0, False)
        bird = bird_in(grid, slot)
        cruise(x, v, bird, turned(velocity(grid, slot), steering), branch(step_key(seed, step), bird), p)
        if bird == probe.bird:
            note_zones(grid, slot, radii, shares, probe)


@kernel
def _topological_step(
    grid: Grid, x: Floats, v: Floats, seed: int, step: int, p: Numbers, probe: Probe
) -> None:
    search, r = new_search(grid.size), 0.0
    for slot in range(grid.size):
        bird, to_close, flow, to_far = bird_in(grid, slot), zero(), zero(), zero()
        found = k_nearest(grid, search, slot, min(p.neighbours, grid.size - 1), 1.2 * r, 0.0, False)
        for rank in range(found):
            other, r = search.ranked[rank], math.sqrt(search.squares[rank])
            direction = offset(grid, position(grid, slot), other) / r
            if r <= p.separation_radius:
                to_close, role = to_close + direction, AVOIDED
            elif r <= p.alignment_radius:
                flow, role = flow + velocity(grid, other), FOLLOWED
            else:
                to_far, role = to_far + direction, APPROACHED
            if bird == probe.bird:
                probe.roles[bird_in(grid, other)] = role
        separation, alignment, cohesion = to_close / -p.speed, flow / p.speed, to_far / p.speed
        heading = turned(velocity(grid, slot), separation + alignment + cohesion)
        cruise(x, v, bird, heading, branch(step_key(seed, step), bird), p)
        if bird == probe.bird:
            put(probe.pulls, COHESION, cohesion)
            put(probe.pulls, ALIGNMENT, alignment)
            put(probe.pulls, SEPARATION, separation)


_ZONES = (
    Parameter(
        "separation_radius",
        20.0,
        "A bird steers away from neighbours within this distance.",
        (0.0, 1e5),
        slider=(5, 80),
        symbol="Rs",
        main=True,
    ),
    Parameter(
        "alignment_radius",
        100.0,
        "A bird aligns with neighbours out to this distance, and approaches those beyond it.",
        (0.0, 1e5),
        slider=(5, 400),
        symbol="Ra",
        main=True,
    ),
)


class ZonalTopological(PlaneRule):
    name = "zonal-topological"
    title = "Zonal Boids, topological"
    summary = "Avoid, align or approach, by distance, each of the six nearest birds."
    own_parameters = (*_ZONES, neighbours_parameter(main=True), *SHARED)
    step_kernel = _topological_step

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [
            Zone("separation radius", self.values["separation_radius"], AVOIDED),
            Zone("alignment radius", self.values["alignment_radius"], FOLLOWED),
        ]


class ZonalMetric(ZonalTopological):
    name = "zonal-metric"
    title = "Zonal Boids, metric"
    summary = "Avoid, align or approach, by distance, every bird in view."
    own_parameters = (*_ZONES, VIEW_RADIUS, *SHARED)
    spacing = 10.0
    step_kernel = _metric_step

    def zones(self, memory: Values, bird: int) -> list[Zone]:
        return [*super().zones(memory, bird), Zone("view radius", self.values["view_radius"], APPROACHED)]
