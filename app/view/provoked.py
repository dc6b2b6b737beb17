"""Provocations in the picture: where a click aims one, and how the pillar is drawn."""

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats, lengths, units
from flockcore.flights.provoking import UP
from flockcore.models.evasion import across, left_of
from flockcore.models.provocations import Pillar, pillar_in

from ..desktop.theme import Theme, rgb
from ..playback.provoking import Aim
from .camera import Lens
from .placed_flock import PlacedFlock
from .strokes import Strokes, lines

NEAR_THE_POINTER = 12  # birds
STEEP = 0.8  # the sine of a climb
# The pillar's stone in shade and in the light, which comes from the viewer's left.
_STONE = {"dusk": ("#2b2840", "#bfb0b4"), "daylight": ("#59606f", "#e4e0d8")}
_PIECES = 12  # along its length


def aim(kind: str, placed: PlacedFlock, lens: Lens, pixel: tuple[float, float] | None) -> Aim:
    """What a click at a pixel means; with no pixel, the place is left to the flock."""
    ray = lens.axes[2] if pixel is None else lens.ray(*pixel)
    # Along the line of sight, a hawk's tunnel through the flock is seen as a hole. It comes from above.
    direction = units(ray if ray[2] < 0 else -ray) if kind == "dive" else None
    if kind == "pillar":
        direction = UP
        if pixel is None and abs(_heading(placed)[2]) > STEEP:  # It would never come to one that stood ahead.
            bird = int(lengths(placed.places - placed.heart).argmin())
            return Aim(bird, np.zeros(3), direction)
    if pixel is None or not len(placed.places):
        return Aim(direction=direction)
    pixels, depths = lens.project(placed.places)
    near = np.argsort(np.where(depths > 0, lengths(pixels - pixel), np.inf))[:NEAR_THE_POINTER]
    bird = int(near[np.argsort(depths[near])[len(near) // 2]])
    depth = depths[bird]
    if placed.frame.space.dimensions == 2:
        depth = lens.distance
    elif kind == "pillar":
        depth = _depth_of_course(placed, lens, ray)
    offset = (lens.eye + depth * ray - placed.places[bird]) * placed.frame.space.spacing
    return Aim(bird, offset, direction)


def _heading(placed: PlacedFlock) -> Floats:
    return units(np.nan_to_num(placed.frame.velocities[placed.members]).sum(axis=0))


def _depth_of_course(placed: PlacedFlock, lens: Lens, ray: Floats) -> float:
    """How far along a ray the flock's straight course comes closest to it."""
    course = placed.heart + np.linspace(0, 3 * placed.radius, 30)[:, None] * _heading(placed) - lens.eye
    nearest = course[lengths(across(course, units(ray))).argmin()]
    return float(nearest @ ray / (ray @ ray))


def placed_pillar(placed: PlacedFlock) -> Pillar | None:
    """The pillar in the picture's coordinates, with its point level with the flock."""
    if (pillar := pillar_in(placed.frame.memory)) is None:
        return None
    point = placed.heart + across(placed.place(pillar.point) - placed.heart, pillar.axis)
    axis = pillar.axis if pillar.axis[2] >= 0 else -pillar.axis
    return Pillar(point, axis, pillar.radius / placed.frame.space.spacing)


def _ends(pillar: Pillar, placed: PlacedFlock) -> tuple[float, float]:
    """Where the endless pillar is cut off for drawing. An upright one ends just above the flock."""
    if placed.frame.space.dimensions == 2:
        return -1e-3, 0.0
    return -14 * placed.radius, (1.15 if pillar.axis[2] > 0.9 else 14) * placed.radius


def pillar_strokes(
    pillar: Pillar, placed: PlacedFlock, lens: Lens, theme: Theme, scale: float, dim: bool
) -> list[Strokes]:
    """Slices from left to right, each shaded as that part of a round column would be."""
    point, axis, radius = pillar
    front = units(across(lens.eye - point, axis))
    front = front if front.any() else left_of(axis)
    side, (low, high) = np.cross(axis, front), _ends(pillar, placed)

    def pixels(points: Floats) -> Floats:
        return lens.focal / scale / np.maximum(lens.project(points)[1], radius)

    count = int(np.clip(2 * radius * pixels(point[None])[0], 24, 96))
    u = (np.arange(count) + 0.5) * 2 / count - 1
    depth = np.sqrt(1 - u**2)[:, None] * front * radius
    middles, width = point + u[:, None] * side * radius, 2 * radius / count
    shade, light = (np.array(rgb(colour)) for colour in _STONE[theme.name])
    light = (light + rgb(theme.line) + rgb(theme.muted)) / 3 if dim else light
    lit = np.clip(0.62 * np.sqrt(1 - u**2) - 0.6 * u, 0.0, 1.0) ** 1.4
    stone = shade + (light - shade) * lit[:, None]
    # Pieces are shortest near the top, where they are largest in the picture.
    heights = high + (low - high) * np.linspace(1, 0, _PIECES + 1) ** 2
    solid = np.clip((heights - low) / (0.5 * (high - low)), 0.0, 1.0)
    pieces = []
    for at in range(_PIECES):
        below, above = (middles + depth + height * axis for height in heights[at : at + 2])
        if min(lens.project(np.array([below[0], above[0]]))[1]) > 2 * radius:
            widths = np.column_stack([pixels(below), pixels(above)]) * width + 1
            pieces.append(lines(below, above, stone, solid[at : at + 2], widths))
    if (lens.eye - point) @ axis > high:
        near, far = middles + high * axis + depth, middles + high * axis - depth
        widths = np.column_stack([pixels(near), pixels(far)]) * width + 1
        pieces.append(lines(near, far, 0.15 * shade + 0.85 * light, 1.0, widths))
    return pieces


def behind_pillar(pillar: Pillar, placed: PlacedFlock, lens: Lens, places: Floats) -> NDArray[np.bool_]:
    """Which places it hides. Nothing is depth-tested, and birds are drawn over every stroke."""
    point, axis, radius = pillar
    eye, sights = across(lens.eye - point, axis), across(places - lens.eye, axis)
    squares = np.maximum(lengths(sights) ** 2, 1e-12)
    closest = -(sights @ eye) / squares
    inside = radius**2 - lengths(eye + closest[:, None] * sights) ** 2
    leaves = closest + np.sqrt(np.maximum(inside, 0.0) / squares)
    height = (lens.eye - point) @ axis + leaves * ((places - lens.eye) @ axis)
    return (inside > 0) & (leaves > 0) & (leaves < 1) & (height < _ends(pillar, placed)[1])
