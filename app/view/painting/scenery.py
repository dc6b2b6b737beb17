"""The sky, the hills and the ground, worked out once for each theme and animal.

Birds have a marsh, insects a meadow ringed with trees, and fish shafts of light over a reef and sand.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats

from ...desktop.theme import Rgb, Theme, rgb
from ..shot import Pixels

SUN_BEARING, SUN_HEIGHT = np.radians(98), 0.03
# The radius and the opacity of each ring of the sun and its halo.
_SUN = (0, 1), (0.0095, 1), (0.0108, 0.55), (0.017, 0.36), (0.03, 0.2), (0.05, 0.08), (0.08, 0)
SKY_SIZE = (192, 1024)  # above the horizon. A third as many rows below it make both sides powers of two.
# The radii of the rings of the ground's mesh, in heights of the eye. The last is hidden by the foot of the hills.
RINGS = np.array([0.0, 1, 2, 3, 4.5, 6.5, 9, 13, 18, 26, 36, 50, 75, 120, 400])


class Place(NamedTuple):
    tile: float  # the spacings after which the ground repeats
    sight: float  # how far one sees over it, in heights of the eye
    clouds: tuple[float, float]  # how many fit up the sky, and round it
    ridges: tuple[tuple[float, float, float], ...]  # each one's height, darkness and number of peaks or trees


PLACES = {
    "bird": Place(900.0, 70.0, (13, 5), ((0.026, 0.02, 7), (0.015, 0.25, 13), (0.022, 0.8, 2200))),
    "fish": Place(260.0, 6.0, (0.7, 45), ((0.06, 0.05, 16), (0.025, 0.12, 30))),
    "insect": Place(500.0, 30.0, (9, 7), ((0.075, 0.25, 1200), (0.055, 0.65, 900))),
}


def _noise(shape: tuple[int, int], waves: tuple[float, float], seed: int, roughness: float = 2.0) -> Floats:
    """Noise of mean 0 and deviation 1 that tiles, with features about `waves` to the side on each axis."""
    fy, fx = np.fft.fftfreq(shape[0], 1 / shape[0])[:, None], np.arange(shape[1] // 2 + 1)
    strength = (1 + (fy / waves[0]) ** 2 + (fx / waves[1]) ** 2) ** (-roughness / 1.6)
    phases = np.random.default_rng(seed).random(strength.shape, np.float32) * np.float32(2 * np.pi)
    field = np.fft.irfft2(strength * (np.cos(phases) + 1j * np.sin(phases)), shape)
    return (field - field.mean()) / field.std()


def _mix(one: Floats | Rgb, other: Floats | Rgb, share: Floats | float) -> Floats:
    return one + np.subtract(other, one) * np.asarray(share)[..., None]


def _quietened(colours: Floats, theme: Theme, dim: bool) -> Floats:
    return _mix(colours, rgb(theme.window), 0.8) if dim else colours


def _from_sun(bearing: Floats) -> Floats:
    return np.abs((bearing - SUN_BEARING + np.pi) % (2 * np.pi) - np.pi)


def _clear_sky(theme: Theme, bearing: Floats, height: Floats) -> Floats:
    """The sky's colour at a bearing and an elevation, in radians."""
    sunward = np.exp(-((_from_sun(bearing) / 1.5) ** 2))
    colour = _mix(rgb(theme.zenith), rgb(theme.sky), np.exp(-((height / 0.68) ** 2)))
    colour = _mix(colour, rgb(theme.horizon), (0.62 + 0.38 * sunward) * np.exp(-((height / 0.33) ** 1.5)))
    return _mix(colour, rgb(theme.glow), np.exp(-((_from_sun(bearing) / 0.55) ** 2) - height / 0.13))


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
    tint = _mix(rgb(theme.sky), np.add(rgb(theme.horizon), rgb(theme.glow)) / 2, 0.35 + 0.65 * lit)
    return _mix(_clear_sky(theme, bearing, height), tint, 0.75 * cloud)


def sky_picture(theme: Theme, habitat: str, dim: bool) -> Pixels:
    """The panorama that shaders/sky.frag reads. Below the horizon, haze gives way to plain land."""
    rows, columns = SKY_SIZE
    dips = (np.linspace(1, 0, rows // 3) ** 2 * np.pi / 2)[:, None]
    haze = _haze(theme, np.arange(columns) * 2 * np.pi / columns)
    land = _mix(haze, rgb(theme.ground), -np.expm1(-dips / 0.06))
    picture = np.full((rows + len(land), columns, 4), 255, np.uint8)
    picture[..., :3] = _quietened(np.concatenate([land, _sky(theme, habitat)]), theme, dim) * 255 + 0.5
    return picture


def grid_triangles(rows: int, columns: int) -> NDArray[np.uint32]:
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1)
    return (corner + np.array([0, 1, columns, 1, columns + 1, columns])).astype(np.uint32).ravel()


def _directions(bearing: Floats, height: Floats) -> Floats:
    level = np.cos(height)
    return np.column_stack([level * np.cos(bearing), level * np.sin(bearing), np.sin(height)])


def _haze(theme: Theme, bearing: Floats) -> Floats:
    low_sky = _clear_sky(theme, bearing, np.array(0.02))
    return _mix(_mix(low_sky, rgb(theme.sky), 0.45), rgb(theme.ground), 0.3)


def _trees(columns: int, count: int, tallest: float, seed: int) -> Floats:
    """The height of woods all round the horizon: round crowns in clumps, with a low hedge between them."""
    random, crest = np.random.default_rng(seed), np.zeros(columns)
    woods = _noise((2, columns), (1, 22), seed, 1.6)[0]
    places = random.integers(columns, size=(count, 1))
    canopy = tallest * np.clip(0.4 + 0.25 * woods[places], 0.1, 0.85)
    heights = canopy * random.uniform(0.55, 1.1, (count, 1)) ** 2
    radii = np.ceil(tallest * random.uniform(0.08, 0.25, (count, 1)) * columns / (2 * np.pi))
    across = np.arange(-int(radii.max()), int(radii.max()) + 1)
    crowns = heights + (np.sqrt(np.abs(radii**2 - across**2)) - radii) * 2 * np.pi / columns
    np.maximum.at(crest, (places + across) % columns, np.where(np.abs(across) <= radii, crowns, 0.0))
    return crest + 0.05 * tallest


def skyline(theme: Theme, habitat: str, dim: bool) -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    """The setting sun, and before it ridges and woods. They show a camera's pan, and so a flock's travel."""
    directions, colours, triangles = list[Floats](), list[Floats](), list[NDArray[np.uint32]]()

    def add(*rows: tuple[Floats, Floats | float, Floats, float]) -> None:
        """A sheet through rows of bearings, heights, colours and opacities."""
        count = len(rows[0][0])
        triangles.append(grid_triangles(len(rows), count) + sum(map(len, directions)))
        for bearing, height, colour, alpha in rows:
            directions.append(_directions(bearing, np.broadcast_to(height, count)))
            shade = np.broadcast_to(_quietened(colour, theme, dim), (count, 3))
            colours.append(np.column_stack([shade, np.full(count, alpha)]))

    if habitat != "fish" and theme.name == "dusk" and not dim:
        turns, light = np.linspace(0, 2 * np.pi, 33), np.array([1.0, 0.97, 0.86])
        add(*((SUN_BEARING + r * np.cos(turns), SUN_HEIGHT + r * np.sin(turns), light, a) for r, a in _SUN))
    for seed, (tallest, darkness, peaks) in enumerate(PLACES[habitat].ridges):
        wooded = peaks > 100
        bearing = np.linspace(0, 2 * np.pi, columns := 2881 if wooded else 241)
        if wooded:
            crest = _trees(columns - 1, int(peaks), tallest, seed)
        else:
            profile = _noise((2, columns - 1), (1, peaks), seed, 1.5)[0]
            crest = tallest * np.clip(0.55 + 0.27 * profile, 0.05, None)
        haze, foot = _haze(theme, bearing), -0.0035 * seed
        ridge = _mix(_mix(haze, rgb(theme.zenith), 0.16), rgb(theme.ground), darkness)
        crest = np.append(crest, crest[0]) + foot
        # Each has a clear edge above it, for smoothness, and mist at its foot.
        misty = _mix(ridge, haze, 0.2)
        add(
            (bearing, crest + 0.0012, ridge, 0), (bearing, crest, ridge, 1), (bearing, foot - 0.004, misty, 1)
        )
    # The nearest fades into the ground, like a reflection.
    some = slice(None, None, 24)
    add(
        (bearing[some], foot - 0.003, misty[some], 1),
        (bearing[some], 2 * foot - 0.008 - crest[some], misty[some], 0),
    )
    corners = {"a_direction": np.concatenate(directions), "a_colour": np.concatenate(colours)}
    return corners, np.concatenate(triangles)


def ground(theme: Theme, habitat: str, dim: bool) -> tuple[dict[str, Floats], NDArray[np.uint32]]:
    bearing, reach = np.linspace(0, 2 * np.pi, 49), RINGS[:, None]
    haze, mist = _haze(theme, bearing), -np.expm1(-((reach / PLACES[habitat].sight) ** 1.3))
    mist[-1] = 1.0
    land = _mix(rgb(theme.ground), haze, mist)
    mirrored = _clear_sky(theme, bearing, np.arctan2(1, reach))
    water = _mix(_mix(mirrored, rgb(theme.ground), 0.1 + 0.75 * np.exp(-reach / 9)), haze, mist)
    points = np.stack([reach * np.cos(bearing), reach * np.sin(bearing)], axis=-1)
    colours = {"a_land": _quietened(land, theme, dim), "a_water": _quietened(water, theme, dim)}
    return {"a_point": points, **colours}, grid_triangles(len(RINGS), len(bearing))


@cache
def floor(habitat: str) -> Pixels:
    """Red is the land's height, which only the marsh has low enough to flood, and green its tone."""
    picture = np.full((256, 256, 4), 255, np.uint8)
    height, tone = (_noise((256, 256), (waves, waves), seed, 2.6) for seed, waves in enumerate((7, 14)))
    light = 0.5 + 0.17 * tone
    if habitat == "bird":
        picture[..., 0] = np.clip(0.5 + 0.17 * height, 0, 1) * 255
    elif habitat == "fish":  # Ripples gather the light on sand into a net of bright lines.
        light = 0.25 + 0.08 * tone + 0.5 * np.exp(-np.abs(height) / 0.3)
    picture[..., 1] = np.clip(light, 0, 1) * 255
    return picture
