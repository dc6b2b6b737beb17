"""Looking inside one bird: whom it reacts to in its next step, and how each rule pulls it."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.frame import Frame
from ..kernels.probe import new_probe
from ..models import model_named
from ..models.python_rules.running import RuleError
from ..models.rule import PULLS, Zone
from ..scenes.scene import Scene
from .flock import Flock


@dataclass(frozen=True, eq=False)
class Inspection:
    bird: int
    neighbours: Ints
    roles: Ints  # for each neighbour; see `kernels.probe`
    weights: Floats
    pulls: Floats  # a row for each of `pull_names`
    zones: list[Zone]
    mode: str  # "topological", "metric", "turning round" or ""
    pull_names: tuple[str, ...] = PULLS  # a rule in Python may have others, and "" for an unused row


def inspect(scene: Scene, frame: Frame, bird: int | None) -> Inspection | None:
    """Take the frame's next step on a copy, and have the rule's own kernel note what it used.

    None if the rule cannot take that step, or if there is no such bird: one picked before a restart may be gone.
    """
    if bird is None or not 0 <= bird < len(frame.positions) or not model_named(frame.model).can_run():
        return None
    flock = Flock.resumed(frame, scene.seed, scene.warm_up + frame.step, threads=1)
    probe = new_probe(bird, len(frame.positions))
    try:
        flock.step(1, probe)
    except RuleError:  # The flight reports it when it gets there.
        return None
    used, mode = np.flatnonzero(probe.roles), ""
    if "topological" in frame.memory:
        mode = "topological" if frame.memory["topological"][bird] else "metric"
    elif "turning" in frame.memory and flock.birds.memory["turning"][bird]:
        mode = "turning round"
    zones = flock.rule.zones(frame.memory, bird)
    roles, weights = probe.roles[used].astype(np.int64), probe.weights[used]
    return Inspection(bird, used, roles, weights, probe.pulls, zones, mode, flock.rule.pull_names)
