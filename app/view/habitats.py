"""How each kind of animal is drawn, and the colours of the place that it lives in."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..desktop.theme import Theme


class Build(NamedTuple):
    title: str
    size: float  # against a bird's wingspan
    near_pixels: float  # larger than this on the screen, it is drawn in its detailed shape
    areas: tuple[float, float]  # in square spans: what it shows from every side, and what its wings add


ANIMALS = {
    "bird": Build("Birds", 1.0, 20, (0.028, 0.16)),
    "fish": Build("Fish", 1.9, 14, (0.11, 0.0)),
    "insect": Build("Insects", 1.1, 20, (0.09, 0.02)),
}

# Zenith, sky, horizon, glow, ground and the animals. Fish have the bright surface above them, and sand below.
_COLOURS = {
    ("fish", "dusk"): ("#b5ecec", "#62bccb", "#3f9db8", "#9adfe0", "#0a2c3d", "#04141f"),
    ("fish", "daylight"): ("#ffffff", "#dcf5f7", "#b9e3ee", "#f2fdfd", "#cfe3dc", "#00131f"),
    ("insect", "dusk"): ("#4f7f96", "#b4c9b4", "#f3d48e", "#fff3c4", "#14231a", "#100d06"),
    ("insect", "daylight"): ("#d9ecf7", "#f0f7ee", "#fffdf0", "#ffffff", "#aecb94", "#000000"),
}


@cache
def habitat(theme: Theme, animal: str) -> Theme:
    """The theme with the colours of an animal's scenery. Birds use the theme as it is."""
    if animal == "bird":
        return theme
    zenith, sky, horizon, glow, ground, body = _COLOURS[animal, theme.name]
    return replace(theme, zenith=zenith, sky=sky, horizon=horizon, glow=glow, ground=ground, bird=body)
