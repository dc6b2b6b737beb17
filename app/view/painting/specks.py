"""Far animals as specks that add up to darkness.

Each animal hides the sky by the area that it shows to the eye. Those areas are added up in every pixel as an
optical depth τ, and exp(−τ) of the sky shows through. Folds in a flock, and the banking that runs through it
in a turn, then appear as dark bands. This is several times faster than a software renderer's sprites, and
needs no sorting.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flockcore.base.arrays import Floats
from flockcore.kernels.jit import inlined, kernel

from ...desktop.theme import Rgb

# The picture is worked on in bands of this many rows, each only as wide as the specks in it.
BAND = 16
# Animals that span more pixels than this are left to OpenGL. Each changes over at its own size in this
# range, so that a flock that comes nearer changes its look gradually.
LARGEST_SPECK = 11.5, 14.0
_REACH = 7  # No part of a speck is more pixels than this from its middle, so it lies in at most two bands.
_BORDER = 32  # pixels round the picture, which take the specks that are partly outside it

Singles = NDArray[np.float32]
Speck = tuple[float, float, tuple[float, float, float]]  # its column, its row and its colour


class Sight(NamedTuple):
    """How the animals are seen. The names are those of the uniforms in shaders/pose.glsl."""

    camera: Floats  # row vectors times this are clip coordinates
    eye: Floats
    focal: float
    span: float
    least: float
    time: float
    haze: Floats
    horizon: float
    pale: Floats
    areas: Floats  # of the body and the wings, in square spans; then the least share of the wings that shows


@inlined
def _wave(turns: float) -> float:
    """Nearly sin(2π turns), and much cheaper."""
    part = 2.0 * (turns - np.floor(turns)) - 1.0
    return -4.0 * part * (1.0 - abs(part))


@inlined
def _ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0.0), 1.0)


@inlined
def _add(depths: Singles, speck: Speck, across: float, up: float, area: float) -> None:
    """Share part of a speck's area among the four pixels round it, so that it moves smoothly between them."""
    x, y, colour = speck
    x += min(max(across, -_REACH), _REACH)
    y += min(max(up, -_REACH), _REACH)
    column, row = np.uint64(x), np.uint64(y)
    right, upper = x - column, y - row
    for above in range(2):
        in_row = area * (upper if above else 1.0 - upper)
        for beside in range(2):
            share = np.float32(in_row * (right if beside else 1.0 - right))
            pixel = row + np.uint64(above), column + np.uint64(beside)
            depths[pixel[0], pixel[1], 0] += share
            if depths.shape[2] > 1:
                for channel in range(3):
                    depths[pixel[0], pixel[1], 1 + channel] += share * np.float32(colour[channel])


@kernel
def _add_up(rows: Singles, sight: Sight, depths: Singles, bands: NDArray[np.int64], larger: Singles) -> None:
    """Add the specks to `depths` and widen `bands`. `larger` gets the distance of each larger animal in view."""
    m, eye = sight.camera, sight.eye
    half_width, half_height = depths.shape[1] / 2 - _BORDER, depths.shape[0] / 2 - _BORDER
    for bird in range(len(rows)):
        x, y, z, own = rows[bird, 0], rows[bird, 1], rows[bird, 2], rows[bird, 3]
        distance = x * m[0, 3] + y * m[1, 3] + z * m[2, 3] + m[3, 3]
        larger[bird] = 0.0
        if not distance > 0.8 * sight.span:
            continue
        nearness = 1.0 / distance
        pixels = max(sight.span * sight.focal * nearness, sight.least)
        across = (x * m[0, 0] + y * m[1, 0] + z * m[2, 0] + m[3, 0]) * nearness
        up = (x * m[0, 1] + y * m[1, 1] + z * m[2, 1] + m[3, 1]) * nearness
        reach = 0.6 * pixels
        if not (
            abs(across) * half_width < half_width + reach and abs(up) * half_height < half_height + reach
        ):
            continue
        marked = rows[bird, 11] > 1.0  # A bird that is singled out must not be lost in the crowd.
        if marked or pixels > LARGEST_SPECK[0] + own * (LARGEST_SPECK[1] - LARGEST_SPECK[0]):
            larger[bird] = distance
            continue

        # The body's axes: the heading h, the way l to the left wing, and the wings' normal n.
        hx, hy, hz, bank = rows[bird, 4], rows[bird, 5], rows[bird, 6], rows[bird, 7]
        level = math.sqrt(hx * hx + hy * hy) + 1e-6
        sx, sy = -hy / level, hx / level
        sine, cosine = bank * (1 - bank * bank * 0.156), 1 - bank * bank * (0.5 - bank * bank * 0.039)
        lx, ly, lz = sx * cosine + hz * sy * sine, sy * cosine - hz * sx * sine, -level * sine
        nx, ny, nz = hy * lz - hz * ly, hz * lx - hx * lz, hx * ly - hy * lx
        ex, ey, ez = x - eye[0], y - eye[1], z - eye[2]
        to_unit = 1.0 / math.sqrt(ex * ex + ey * ey + ez * ez)
        facing = max(abs(nx * ex + ny * ey + nz * ez) * to_unit, sight.areas[2])
        if math.isnan(nx + ny + nz):  # A pose that is not a number must not become an index.
            continue

        # The rows of the camera that turn a direction, one span long, into pixels to the right and upward.
        wide, tall = pixels * half_width / sight.focal, pixels * half_height / sight.focal
        rx, ry, rz = m[0, 0] - across * m[0, 3], m[1, 0] - across * m[1, 3], m[2, 0] - across * m[2, 3]
        ux, uy, uz = m[0, 1] - up * m[0, 3], m[1, 1] - up * m[1, 3], m[2, 1] - up * m[2, 3]
        nose = (hx * rx + hy * ry + hz * rz) * wide, (hx * ux + hy * uy + hz * uz) * tall
        left = (lx * rx + ly * ry + lz * rz) * wide, (lx * ux + ly * uy + lz * uz) * tall
        back = (nx * rx + ny * ry + nz * rz) * wide, (nx * ux + ny * uy + nz * uz) * tall
        effort = _ramp(_wave((sight.time * (1.3 + own) + own * 91.0) / math.tau), -0.7, -0.2)
        lift = 0.1 + 0.6 * effort * _wave((sight.time * (27.0 + 8.0 * own) + own * 517.0 - 0.4) / math.tau)

        colour = rows[bird, 8], rows[bird, 9], rows[bird, 10]
        # A larger speck covers whole pixels, which exp(−τ) alone would leave a third clear.
        solid = rows[bird, 11] * (1.0 - 0.3 * _ramp(distance, sight.haze[0], sight.haze[1]))
        solid *= pixels * pixels * (1.25 + 0.04 * pixels)
        x, y = (across + 1.0) * half_width + (_BORDER - 0.5), (up + 1.0) * half_height + (_BORDER - 0.5)
        speck, points = (x, y, colour), 1 + int(pixels / 3.8)  # along the body, and along each wing
        for point in range(points):
            along = (point + 0.5) / points
            ahead = (0.45 + 4 * sight.areas[0]) * (along - 0.5)  # The more body an animal has, the longer.
            _add(depths, speck, nose[0] * ahead, nose[1] * ahead, solid * sight.areas[0] / points)
            # A wing tapers, sweeps back, and beats.
            area, out = solid * sight.areas[1] * facing * (0.75 - 0.5 * along) / points, 0.44 * along
            root = back[0] * lift - nose[0] * 0.25 * along, back[1] * lift - nose[1] * 0.25 * along
            for side in (-1.0, 1.0):
                _add(depths, speck, (root[0] + side * left[0]) * out, (root[1] + side * left[1]) * out, area)
        for band in ((int(y) - _REACH) // BAND, (int(y) + _REACH + 1) // BAND):
            bands[band, 0] = min(bands[band, 0], int(x) - _REACH)
            bands[band, 1] = max(bands[band, 1], int(x) + _REACH + 2)


@inlined
def _opacity_per_depth(depth: np.float32) -> np.float32:
    """255 (1 − exp(−τ)) / τ, from the first terms of the series for exp(τ)."""
    one = np.float32(1.0)
    series = one + depth * (np.float32(1 / 2) + depth * (np.float32(1 / 6) + depth * np.float32(1 / 20)))
    return np.float32(255.0) * series / (one + depth * series)


@inlined
def _packed(red: np.float32, green: np.float32, blue: np.float32, alpha: np.float32) -> np.int32:
    return np.int32(red) | np.int32(green) << 8 | np.int32(blue) << 16 | np.int32(alpha) << 24


@kernel
def _develop(depths: Singles, bands: NDArray[np.int64], inks: Singles, picture: NDArray[np.uint32]) -> None:
    """Turn the bands' optical depths into colours times opacity, and empty them for the next picture."""
    for row in range(len(picture)):
        first, last = bands[row // BAND, 0], bands[row // BAND, 1]
        if first >= last:
            continue
        sums, pixels = depths[row, first:last].reshape(-1), picture[row, first:last]
        if depths.shape[2] == 1:
            red, green, blue = inks[row, 0], inks[row, 1], inks[row, 2]
            for at in range(len(pixels)):
                alpha = sums[at] * _opacity_per_depth(sums[at])
                pixels[at] = _packed(red * alpha, green * alpha, blue * alpha, alpha)
        else:
            for at in range(len(pixels)):
                depth, red, green, blue = sums[4 * at], sums[4 * at + 1], sums[4 * at + 2], sums[4 * at + 3]
                gain = _opacity_per_depth(depth)
                pixels[at] = _packed(red * gain, green * gain, blue * gain, depth * gain)
        for at in range(len(sums)):
            sums[at] = 0.0


class Developed(NamedTuple):
    pixels: NDArray[np.uint8]  # RGBA, with the colours multiplied by alpha; the bottom row is first
    corner: tuple[int, int]  # the picture's column and row of its first pixel
    boxes: NDArray[np.int64]  # left, bottom, right and top of the parts of it that hold specks
    larger: Singles  # for each animal that is in view and too large for a speck, its distance; otherwise 0


class Specks:
    """The buffers for one size of picture."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size, shape = size, (size[1] + 2 * _BORDER, size[0] + 2 * _BORDER)
        self._depths, self._picture = np.zeros(4 * math.prod(shape), np.float32), np.zeros(shape, np.uint32)

    def develop(self, rows: Singles, sight: Sight, ink: Rgb | None) -> Developed:
        """Each of `rows` has an animal's place, pose and colour, as shaders/pose.glsl takes them.

        An `ink` is the colour of all of them, which spares three quarters of the sums.
        """
        (height, width), channels = self._picture.shape, 1 if ink else 4
        depths = self._depths[: height * width * channels].reshape(height, width, channels)
        bands, larger = np.tile([width, 0], (height // BAND + 1, 1)), np.empty(len(rows), np.float32)
        _add_up(rows, sight, depths, bands, larger)
        below_horizon = sight.horizon + 1 - (np.arange(height) - _BORDER) * 2 / self.size[1]
        pale = np.clip(below_horizon / 0.04, 0, 1)[:, None] * sight.pale[3]
        inks = (1 - pale) * (ink or 0.0) + pale * sight.pale[:3]
        _develop(depths, bands, inks.astype(np.float32), self._picture)
        used = np.flatnonzero(bands[:, 1])
        boxes = np.column_stack([bands[used, 0], used * BAND, bands[used, 1], (used + 1) * BAND])
        boxes = boxes.clip(max=(width, height, width, height))
        left, bottom = boxes[:, :2].min(axis=0, initial=max(width, height))
        right, top = boxes[:, 2:].max(axis=0, initial=0)
        pixels = np.ascontiguousarray(self._picture[bottom:top, left:right])[..., None].view(np.uint8)
        return Developed(pixels, (left - _BORDER, bottom - _BORDER), boxes - (left, bottom) * 2, larger)


def compile_specks() -> None:
    sight = Sight(np.eye(4), np.zeros(3), 1.0, 1.0, 1.0, 0.0, np.ones(2), 0.0, np.zeros(4), np.zeros(3))
    Specks((1, 1)).develop(np.zeros((0, 12), np.float32), sight, None)
