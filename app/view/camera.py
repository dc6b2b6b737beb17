"""A camera that orbits its target, which is the origin."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flockcore.base.arrays import Floats, lengths, units

HALF_VIEW = math.radians(21)  # across the canvas's shorter side
# From a little below, dark birds stand against the sky.
START_YAW, START_PITCH = math.radians(-100), math.radians(-15.5)
STEEPEST = math.radians(88)
ZOOM_PER_NOTCH = 1.15


def _cross(a: Floats, b: Floats) -> Floats:
    """The cross product of two single vectors, at a twentieth of the cost of NumPy's."""
    (x, y, z), (u, v, w) = a.tolist(), b.tolist()
    return np.array([y * w - z * v, z * u - x * w, x * v - y * u])


@dataclass(frozen=True, eq=False)
class Lens:
    size: tuple[int, int]
    axes: Floats  # rows: right, up, and forward from the eye
    distance: float
    shift: tuple[float, float] = (0.0, 0.0)  # of the target from the middle, right and up, in half-canvases
    power: float = 1.0  # how much it magnifies, like a pair of binoculars

    @property
    def eye(self) -> Floats:
        return -self.distance * self.axes[2]

    @property
    def focal(self) -> float:
        """Pixels across one unit of length, one unit away."""
        return self.power * min(self.size) / 2 / math.tan(HALF_VIEW)

    @property
    def bearing(self) -> float:
        """The direction in which it looks, in radians anticlockwise from +x."""
        return math.atan2(self.axes[0, 0], -self.axes[0, 1])

    @property
    def slope(self) -> float:
        """How steeply it looks upward, as rise over run."""
        return float(self.axes[2, 2] / max(math.hypot(*self.axes[2, :2]), 0.05))

    def matrix(self, from_eye: bool = False) -> Floats:
        """Row vectors times this are clip coordinates. Nothing is depth-tested, so z only clips what is behind."""
        matrix = np.zeros((4, 4))
        matrix[:3, :2] = self.axes[:2].T * (2 * self.focal / np.array(self.size))
        matrix[:3, 2] = matrix[:3, 3] = self.axes[2]
        matrix[3, 2:] = np.array([-0.02, 0.0]) + (0.0 if from_eye else self.distance)
        matrix[:, :2] += np.outer(matrix[:, 3], self.shift)
        return matrix

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Pixels from the top left, and distances in front of the eye."""
        seen = points @ self.axes.T
        depth = seen[:, 2] + self.distance
        offsets = seen[:, :2] * (self.focal / np.maximum(depth, 1e-6))[:, None]
        return self._target_pixel + offsets * (1, -1), depth

    def ray(self, x: float, y: float) -> Floats:
        """The way from the eye through a pixel, scaled to go one unit forward."""
        return np.array([*((x, y) - self._target_pixel) * (1, -1) / self.focal, 1.0]) @ self.axes

    @property
    def _target_pixel(self) -> Floats:
        return np.array(self.size) / 2 * (1 + np.multiply(self.shift, (1, -1)))

    def moved_to(self, eye: Floats, up: Floats, power: float) -> "Lens":
        """This lens on the same target, from another place."""
        forward = units(-eye)
        right = units(_cross(forward, up))
        axes = np.array([right, _cross(right, forward), forward])
        return replace(self, axes=axes, distance=float(lengths(eye)), power=power)


class Camera:
    def __init__(self) -> None:
        self.radius = math.nan  # of what is framed
        self.framings = 0  # how many times the view has been reset
        self.reframe()

    def reframe(self) -> None:
        self.yaw, self.pitch, self.zoom = START_YAW, START_PITCH, 1.0
        self._hurry, self.framings = 1.5, self.framings + 1

    def stand_towards(self, way: Floats) -> None:
        """Put the eye in a direction from the target."""
        self.yaw, self.pitch = math.atan2(way[1], way[0]), 0.0
        self.orbit(0.0, math.atan2(way[2], math.hypot(way[0], way[1])))

    def hurry(self) -> None:
        """Reach the next framing quickly, because the user asked for it."""
        self._hurry = 1.5

    def orbit(self, across: float, up: float) -> None:
        self.yaw -= across
        self.pitch = min(max(self.pitch + up, -STEEPEST), STEEPEST)

    def zoom_by(self, notches: float) -> None:
        self.zoom = min(max(self.zoom * ZOOM_PER_NOTCH**notches, 0.05), 30.0)

    def fit(self, radius: float, elapsed: float) -> None:
        """Ease towards framing a sphere. It is slow, so that a flock is seen to swell or shrink."""
        if math.isnan(self.radius):
            self.radius, self._hurry = radius, 0.0
        misfit = abs(math.log(radius / self.radius))
        # It backs away sooner than it closes in, since a flock that bursts must not leave the picture.
        usual, haste = (4.0, 20.0) if radius > self.radius else (6.0, 0.7)
        seconds = 0.3 if self._hurry > 0 else usual / (1 + haste * misfit**2)
        self._hurry -= elapsed
        self.radius *= (radius / self.radius) ** -math.expm1(-elapsed / seconds)

    @property
    def distance(self) -> float:
        """The distance from which the framed sphere fills the picture."""
        return 1.27 * self.radius / math.sin(HALF_VIEW)

    def lens(self, size: tuple[int, int], flat: bool, zoom: float, shift: tuple[float, float]) -> Lens:
        distance = self.distance / (self.zoom * zoom)
        if flat:
            return Lens(size, np.diag([1.0, 1.0, -1.0]), distance, shift)
        level = math.cos(self.pitch)
        forward = -np.array([level * math.cos(self.yaw), level * math.sin(self.yaw), math.sin(self.pitch)])
        right = np.array([-math.sin(self.yaw), math.cos(self.yaw), 0.0])
        return Lens(size, np.array([right, _cross(right, forward), forward]), distance, shift)
