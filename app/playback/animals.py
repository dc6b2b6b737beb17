"""How a source is first shown, and a guess at what animals real tracks follow."""

import re

import numpy as np

from flockcore.flights.source import Source
from flockcore.measures.motion import polarisation
from flockcore.scenes.scene import Animal, View

from .side import Side

# Each may be the start of a word of the file's name.
_WORDS: dict[Animal, str] = {
    "bird": "bird|starling|jackdaw|pigeon|swift|rook|flock|murmuration",
    "fish": r"\w*fish|shoal|school|shiner|gupp|tetra|danio|stickleback|minnow",
    "insect": r"insect|mosquit|midge|locust|drosophila|anopheles|swarm|(fly|flies|bees?|ants?|gnats?)\b",
}
SWARMING = 0.5  # the polarisation below which animals in the air are taken for insects


def guess_animal(source: Source) -> Animal:
    """By the file's name; failing that, fish in a plane, insects in a swarm, and otherwise birds."""
    name = re.sub(r"[\W\d_]+", " ", source.title.lower())
    for animal, words in _WORDS.items():
        if re.search(rf"\b({words})", name):
            return animal
    frames = source.frames[:: 1 + len(source.frames) // 20]
    if frames[0].space.dimensions == 2:
        return "fish"
    known = [frame.velocities[np.isfinite(frame.velocities).all(axis=1)] for frame in frames]
    orders = [polarisation(v) for v in known if len(v) > 2]
    return "insect" if orders and np.mean(orders) < SWARMING else "bird"


def first_view(side: Side) -> View:
    return side.origin.view if side.origin else View(trails=True, animal=guess_animal(side.source))
