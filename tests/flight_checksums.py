"""Checksums of flights, which must be equal on every computer.

    python tests/flight_checksums.py [NAME...]            compares them with flight_checksums.json
    python tests/flight_checksums.py --write [NAME...]    stores them there, after a deliberate change

Every rule of the registry is included. Another flight is one more line in FLIGHTS.
This file needs no pytest, so scripts/other_computers.py can run it on imitated computers.
"""

import hashlib
import json
import sys
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np

from flockcore import Simulation
from flockcore.flights.flight import Flight
from flockcore.models import MODELS
from flockcore.models.provocations import KINDS, Provocation
from flockcore.scenes.scene import Scene
from flockcore.scenes.scene_files import read_scene, varied

STORED = Path(__file__).with_suffix(".json")
STEPS = 600


def rule(name, n=130, steps=STEPS, **parameters):
    flock = Simulation(name, n, seed=3, threads=1, **parameters)
    flock.step(steps)
    return flock


def scene(name, n=200, steps=STEPS):
    [path] = Path(str(files("flockview.assets") / "scenes")).glob(f"??_{name}.toml")
    flight = Flight.begin(varied(read_scene(path), {"n": n}, warm_up=0), 1)
    flight.advance(steps)
    return flight.latest


def switches(*names):
    flock = rule(names[0], steps=60)
    for name in names[1:]:
        flock.switch(name)
        flock.step(60)
    return flock


def provoked(name):
    flight = Flight.begin(Scene(model=name, n=130, seed=3), 1)
    for kind in KINDS:
        if kind != "dive" or flight.latest.space.dimensions == 3:
            flight.provoke(Provocation(kind))
            flight.advance(STEPS // 5)
    return flight.latest


FLIGHTS = {
    **{name: partial(rule, name) for name in MODELS},
    "large-start": lambda: rule("topological", n=100_000, steps=0, headings="random"),
    "weight-spread": lambda: rule("metric", weight_spread=0.4, headings="random"),
    "roost-and-hawk": lambda: rule("topological", roost=True, hawk=True),
    "roost-and-hawk-in-a-box": lambda: rule("mti", roost=True, hawk=True),
    "noise-in-3d": lambda: rule("zonal-metric", noise=0.05, dimensions=3),
    "switches-in-3d": lambda: switches("mti", "metric", "topological", "mti"),
    "switches-in-2d": lambda: switches("mtc", "eyesight", "limited"),
    "provoked": lambda: provoked("topological"),
    "provoked-in-2d": lambda: provoked("eyesight"),
    "wheeling-metric": lambda: rule("metric", steps=1200, wheeling=True, roost_radius=10.0),
    "wheeling-mti": lambda: rule("mti", start="compact", wheeling=True, hawk=True),
    "scene-evening": lambda: scene("evening", steps=1800),
    "scene-dusk": lambda: scene("dusk"),
    "scene-explosion": lambda: scene("explosion"),
}


def checksum(name):
    end = FLIGHTS[name]()
    state = np.array([end.positions, end.velocities])
    assert np.isfinite(state).all()
    return hashlib.sha256(state.astype("<f8").tobytes()).hexdigest()[:16]


def stored():
    return json.loads(STORED.read_text(encoding="utf-8"))


def main(words):
    found = {name: checksum(name) for name in [word for word in words if word != "--write"] or FLIGHTS}
    if "--write" in words:
        kept = {name: value for name, value in (stored() | found).items() if name in FLIGHTS}
        STORED.write_text(json.dumps(kept, indent=2, sort_keys=True) + "\n", encoding="utf-8")
    differing = [name for name, value in found.items() if stored().get(name) != value]
    print(f"{len(found) - len(differing)} of {len(found)} flights have their stored checksum.")
    return f"These differ: {', '.join(differing)}" if differing else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
