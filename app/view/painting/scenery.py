"""The sky, the hills and the ground, worked out once for each theme and animal.

Birds have a marsh, insects a meadow ringed with trees, and fish shafts of light over a reef and sand.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats

from ...desktop.theme import Theme, rgb
from ..shot import Pixels

SUN_BEARING = np.radians(98)
SKY_SIZE = (160, 768)
# In heights of the eye. Beyond the last, all is haze, which the foot of the hills supplies.
RINGS = np.array([0.0, 1, 2, 3, 4.5, 6.5, 9, 13, 18, 26, 36, 50])


class Place(NamedTuple):
    tile: float  # the spacings after which the ground repeats
    sight: float  # how far one sees over it, in heights of the eye
    clouds: tuple[float, float]  # how many fit up the sky, and round it
    ridges: tuple[tuple[float, float, float], ...]  # each one's height, darkness and number of peaks


PLACES = {
    "bird": Place(1500.0, 21.0, (13, 5), ((0.026, 0.05, 7), (0.012, 0.3, 13))),
    "fish": Place(260.0, 6.0, (0.7, 45), ((0.06, 0.05, 16), (0.025, 0.12, 30))),
    "insect": Place(500.0, 30.0, (9, 7), ((0.06, 0.22, 45), (0.04, 0.6, 40))),
}


def _noise(shape: tuple[int, int], waves: tuple[float, float], seed: int, roughness: float = 2.0) -> Floats:
    """Noise of mean 0 and deviation 1 that tiles, with features about `waves` to the side on each axis."""
    fy, fx = np.fft.fftfreq(shape[0], 1 / shape[0])[:, None], np.arange(shape[1] // 2 + 1)
    strength = (1 + (fy / waves[0]) ** 2 + (fx / waves[1]) ** 2) ** (-roughness / 1.6)
    phases = np.random.default_rng(seed).random(strength.shape, np.float32) * np.float32(2 * np.pi)
    field = np.fft.irfft2(strength * (np.cos(phases) + 1j * np.sin(phases)), shape)
    return (field - field.mean()) / field.std()


def _mix(one: Floats, other: Floats | tuple[float, ...], share: Floats | float) -> Floats:
    return one + (np.asarray(other) - one) * np.asarray(share)[..., None]


def _quietened(colours: Floats, theme: Theme, dim: bool) -> Floats:
    return _mix(colours, rgb(theme.window), 0.8) if dim else colours


def _from_sun(bearing: Floats) -> Floats:
    return np.abs((bearing - SUN_BEARING + np.pi) % (2 * np.pi) - np.pi)


def _clear_sky(theme: Theme, bearing: Floats, height: Floats) -> Floats:
    """The sky's colour at a bearing and an elevation, in radians."""
    sunward = np.exp(-((_from_sun(bearing) / 1.5) ** 2))
    colour = _mix(np.array(rgb(theme.zenith)), rgb(theme.sky), np.exp(-((height / 0.52) ** 2)))
    colour = _mix(colour, rgb(theme.horizon), (0.62 + 0.38 * sunward) * np.exp(-((height / 0.24) ** 1.5)))
    return _mix(colour, rgb(theme.glow), np.exp(-((_from_sun(bearing) / 0.55) ** 2) - height / 0.11))


@cache
def _sky(theme: Theme, habitat: str) -> Floats:
    rows, columns = SKY_SIZE
    # Rows crowd towards the horizon, where the eye is and where clouds are thin.
    height = (np.linspace(0, 1, rows) ** 2 * np.pi / 2)[:, None]
    bearing = (np.arange(columns) + 0.5) * 2 * np.pi / columns
    cloud = np.clip(_noise(SKY_SIZE, PLACES[habitat].clouds, 4) - 0.35, 0, 2) / 2
    if habitat == "fish":
        shafts = cloud * -np.expm1(-height / 0.3) * np.cos(height) ** 2
        return _mix(_clear_sky(theme, bearing, height), rgb(theme.zenith), shafts)
    cloud *= np.exp(-(((height - 0.17) / 0.3) ** 2))
    lit = np.exp(-((_from_sun(bearing) / 1.3) ** 2) - height / 0.7)
    tint = _mix(
        np.array(rgb(theme.sky)), (np.array(rgb(theme.horizon)) + rgb(theme.glow)) / 2, 0.35 + 0.65 * lit
    )
    return _mix(_clear_sky(theme, bearing, height), tint, 0.75 * cloud)


def sky_picture(theme: Theme, habitat: str) -> Pixels:
    picture = np.full((*SKY_SIZE, 4), 255, np.uint8)
    picture[..., :3] = _sky(theme, habitat) * 255 + 0.5
    return picture


def grid_triangles(rows: int, columns: int) -> NDArray[np.uint32]:
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    return (corner + np.array([0, 1, columns, 1, columns + 1, columns])).astype(np.uint32).ravel()


def _directions(bearing: Floats, height: Floats) -> Floats:
    level = np.cos(height)
    return np.stack(
        np.broadcast_arrays(level * np.cos(bearing), level * np.sin(bearing), np.sin(height)), axis=-1
    )


def dome() -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    rows, columns = 17, 49
    v, u = np.meshgrid(np.linspace(0, 1, rows), np.linspace(0, 1, columns), indexing="ij")
    places = np.stack([u, (v * (SKY_SIZE[0] - 1) + 0.5) / SKY_SIZE[0]], axis=-1)
    directions = _directions(2 * np.pi * u, v**2 * (np.pi / 2 + 0.01) - 0.01)
    return {"a_direction": directions, "a_place": places}, grid_triangles(rows, columns)


def quiet_dome(theme: Theme, habitat: str) -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    """The dimmed sky, as colours at the corners of the same dome."""
    corners, triangles = dome()
    u, v = np.moveaxis(corners["a_place"], -1, 0)
    colours = _sky(theme, habitat)[(v * SKY_SIZE[0]).astype(int), (u * SKY_SIZE[1]).astype(int) % SKY_SIZE[1]]
    opaque = np.dstack([_quietened(colours, theme, True), np.ones_like(u)])
    return {"a_direction": corners["a_direction"], "a_colour": opaque}, triangles


def _haze(theme: Theme, bearing: Floats) -> Floats:
    return _mix(
        _mix(_clear_sky(theme, bearing, np.array(0.02)), rgb(theme.sky), 0.45), rgb(theme.ground), 0.3
    )


def hills(theme: Theme, habitat: str, dim: bool) -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    """Ridges one before another. Each has a clear edge above it, for smoothness, and mist at its foot."""
    columns, directions, colours = 1441 if habitat == "insect" else 481, [], []
    bearing = np.linspace(0, 2 * np.pi, columns)
    haze = _haze(theme, bearing)
    for seed, (tallest, darkness, peaks) in enumerate(PLACES[habitat].ridges):
        profile = _noise((2, columns - 1), (1, peaks), seed, 1.5)[0]
        if habitat == "insect":  # the round crowns of trees
            profile = 1.5 * np.sqrt(np.abs(profile)) - 0.6
        crest = tallest * np.clip(0.55 + 0.27 * np.append(profile, profile[0]), 0.05, None)
        ridge = _mix(haze, rgb(theme.ground), darkness)
        for height, colour, alpha in (
            (crest + 0.0012, ridge, 0),
            (crest, ridge, 1),
            (-0.003, haze, 1),
        ):
            directions.append(_directions(bearing, np.broadcast_to(height, columns)))
            colours.append(np.column_stack([_quietened(colour, theme, dim), np.full(columns, alpha)]))
    ridge_triangles = grid_triangles(3, columns)
    # Under the nearer ridge, a skirt of haze reaches the ground's rim.
    directions.append(_directions(bearing, np.full(columns, -1.05 / RINGS[-1])))
    colours.append(colours[-1])
    triangles = np.concatenate([ridge_triangles, grid_triangles(4, columns) + 3 * columns])
    return {"a_direction": np.array(directions), "a_colour": np.array(colours)}, triangles


def ground(theme: Theme, habitat: str, dim: bool) -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    bearing, reach = np.linspace(0, 2 * np.pi, 49), RINGS[:, None]
    haze, mist = _haze(theme, bearing), -np.expm1(-((reach / PLACES[habitat].sight) ** 1.3))
    mist[-1] = 1.0
    land = _mix(np.array(rgb(theme.ground)), haze, mist)
    mirrored = _clear_sky(theme, bearing, np.arctan2(1, reach))
    water = _mix(_mix(mirrored, rgb(theme.ground), 0.3 + 0.5 * np.exp(-reach / 3)), haze, mist)
    points = np.stack([reach * np.cos(bearing), reach * np.sin(bearing)], axis=-1)
    colours = {"a_land": _quietened(land, theme, dim), "a_water": _quietened(water, theme, dim)}
    return {"a_point": points, **colours}, grid_triangles(len(RINGS), len(bearing))


@cache
def floor(habitat: str) -> Pixels:
    """Red is the land's height, which only the marsh has low enough to flood, and green its tone."""
    picture = np.full((256, 256, 4), 255, np.uint8)
    height, tone = (_noise((256, 256), (waves, waves), seed, 2.6) for seed, waves in enumerate((7, 14)))
    if habitat == "bird":
        picture[..., 0] = np.clip(0.5 + 0.17 * height, 0, 1) * 255
    # Ripples gather the light on sand into a net of bright lines.
    light = (
        0.25 + 0.08 * tone + 0.5 * np.exp(-np.abs(height) / 0.3) if habitat == "fish" else 0.5 + 0.17 * tone
    )
    picture[..., 1] = np.clip(light, 0, 1) * 255
    return picture


@cache
def dry_spot(habitat: str) -> Floats:
    """The place of the highest land in `floor`, as shares of its sides."""
    heights = floor(habitat)[..., 0]
    return (np.array(np.unravel_index(heights.argmax(), heights.shape))[::-1] + 0.5) / len(heights)
