"""Where the camera stands: following the flock, on the ground, overhead, or still for a replay.

Each moves the placed flock's origin to the point that it looks at, and gives the lens.
"""

import math
from dataclasses import replace

import numpy as np

from flockcore.base.arrays import Floats, lengths, units
from flockcore.base.frame import Space
from flockcore.flights.provoking import UP
from flockcore.models.evasion import across

from ..playback.replay import Stage
from .camera import HALF_VIEW, START_PITCH, START_YAW, Camera, Lens
from .flock_path import FlockPath
from .placed_flock import SMALLEST_RADIUS, PlacedFlock

CAMERAS = {"follow": "Following", "ground": "Ground", "above": "From above", "whole": "Everything"}

# The following camera's eye and gaze catch up in so many seconds, and it pans at most so many radians a second.
LAG_SECONDS, FASTEST_PAN = (7.0, 1.2), 0.14
# It rises to keep the flock this share of the picture's height below the top, and takes so many seconds to do so.
HEADROOM, RISING_SECONDS = 0.06, 0.4
# A watcher stands so many framing distances away, or so many seconds of flight, and finds a new place once
# the flock is this many times nearer or farther than that.
STAND_OFF, STAND_SECONDS, RESIZED = 1.8, 16.0, 2.5
# The flock's size against the usual framing, and how much of its coming and going the watcher's zoom makes up.
GROUND_FILL, ZOOMING = 0.8, 0.5
# The flock's height over the horizon, in half-pictures: at first, at least and at most.
USUAL_HEIGHT, LOWEST, HIGHEST = 0.8, 0.68, 0.92
HORIZON = 0.76  # It is kept within this many half-pictures below the middle.
# The picture from above has room for so many seconds of path, within these multiples of the flock's radius.
OVERHEAD_SECONDS, OVERHEAD_RADII = 1.8, (1.5, 3.5)
# A replay frames at most this many of the flock's radii. If the path is longer, the camera pans.
REPLAY_RADII, REPLAY_FILL = 2.0, 0.85


def _within(offset: Floats, most: float) -> Floats:
    """The offset, eased to stay shorter than a limit."""
    return units(offset) * most * math.tanh(float(lengths(offset)) / most)


class Follower:
    """A camera that trails the flock and pans to keep it in view, as someone filming would.

    One that kept its place beside the flock would show a still sky, and a turn would look like a change of shape.
    """

    def __init__(self) -> None:
        self._flock = np.zeros(3)  # where it last was over the ground
        self._lags = np.zeros((2, 3))  # of the eye and of the gaze, in distances from the flock
        self._speed, self._rise = 0.0, 0.0

    def lens(self, usual: Lens, placed: PlacedFlock, rigid: bool, elapsed: float) -> Lens:
        move, self._flock = (placed.ground_position - self._flock) * (1, 1, 0), placed.ground_position
        if rigid:
            self._lags *= math.exp(-elapsed / 0.4)
        elif passed := abs(placed.passed):
            self._speed += (float(lengths(move)) / passed - self._speed) * -math.expm1(-passed)
            # Close to a small flock the eye travels with it for part of the way, or the pan would be dizzying.
            self._lags -= move / max(usual.distance, self._speed / FASTEST_PAN, float(lengths(move)))
            self._lags *= np.exp(-passed / np.array(LAG_SECONDS))[:, None]
        if placed.frame.space.dimensions == 2 or not self._lags.any():
            return usual
        level = 1 - usual.axes[2, 2] ** 2  # From above, a pan would spin the picture.
        eye = usual.eye + _within(self._lags[0], 0.7) * usual.distance * level
        # The flock grows a little as it comes nearer, and the horizon stays where it is.
        eye[2] *= math.hypot(*eye[:2]) / math.hypot(*usual.eye[:2])
        eye *= (usual.distance / lengths(eye)) ** 0.7
        placed.centre_on(_within(0.5 * self._lags[1], 0.07) * usual.distance)
        lens = usual.moved_to(eye, UP, 1.0)
        wanted = 0.0 if rigid else _rise_for_headroom(lens, placed)
        self._rise += (wanted - self._rise) * -math.expm1(-elapsed / RISING_SECONDS)
        placed.centre_on(self._rise * lens.axes[1])
        return lens


def _rise_for_headroom(lens: Lens, placed: PlacedFlock) -> float:
    """How far the camera must rise to keep a flock's near end, which looms when seen from below, in the picture.

    It uses only the room that is free under the flock, so a view that the user has zoomed into stays put.
    """
    sample, height = placed.places[:: 1 + len(placed.places) // 300], lens.size[1]
    rows = np.sort(lens.project(sample[lengths(sample) < 2 * placed.framed.radius])[0][:, 1])
    if not len(rows):
        return 0.0
    top, bottom = rows[len(rows) // 200], rows[-1 - len(rows) // 200]
    lacking, spare = HEADROOM * height - top, (1 - HEADROOM) * height - bottom
    return max(min(lacking, spare), 0.0) * lens.distance / lens.focal


class Watcher:
    """A camera that stands on the ground, and pans and zooms. Its places are fixed to the ground."""

    def __init__(self) -> None:
        self._eye, self._gaze = np.zeros(3), np.zeros(3)
        self._speed, self._yaw, self._framing = 0.0, 0.0, -1

    def lens(self, usual: Lens, camera: Camera, placed: PlacedFlock, path: FlockPath) -> Lens:
        flock = placed.ground_position
        # Dragging walks round the flock.
        turn, self._yaw = camera.yaw - self._yaw, camera.yaw
        cos, sin = math.cos(turn), math.sin(turn)
        away = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ (self._eye - flock)
        in_range = 1 / RESIZED < lengths(away) / self._range(camera) < RESIZED
        if camera.framings != self._framing or not in_range:
            self._speed, self._framing, self._gaze = float(lengths(path.velocity)), camera.framings, flock
            rise = math.tan(HALF_VIEW) * USUAL_HEIGHT
            away = self._range(camera) * units(np.array([math.cos(camera.yaw), math.sin(camera.yaw), -rise]))
        # The ground keeps its distance from a flock that dives or climbs for ever.
        half_picture = math.hypot(away[0], away[1]) * math.tan(HALF_VIEW)
        height = min(max(-away[2] / half_picture, LOWEST), HIGHEST)
        away[2] = -height * half_picture
        self._eye, distance = flock + away, float(lengths(away))
        power = GROUND_FILL * distance**ZOOMING * self._range(camera) ** (1 - ZOOMING) / usual.distance
        # A level flock can be larger in a wide picture.
        power *= min(max(usual.size[0] / usual.size[1], 1.0), 1.8) ** 0.3
        # The head lags a little, so that a turn swings the flock across the picture.
        lag = (self._gaze - flock) * math.exp(-abs(placed.passed) / 0.8)
        self._gaze, lag = flock + lag, _within(lag, 0.09 * distance / power)
        placed.centre_on(lag)
        shift = usual.shift[0], max(usual.shift[1], height - HORIZON)
        return replace(usual.moved_to(away - lag, UP, power), shift=shift)

    def _range(self, camera: Camera) -> float:
        return max(STAND_OFF * camera.distance, STAND_SECONDS * self._speed)


def whole_box(space: Space) -> tuple[Floats, float]:
    """In spacings, the box's middle from its corner, and the radius that frames its walls."""
    assert space.side
    half = space.side / space.spacing / 2
    if space.dimensions == 2:
        return np.array([half, half, 0.0]), 0.86 * half
    return np.full(3, half), 1.45 * half


def overhead_radius(placed: PlacedFlock, path: FlockPath) -> float:
    least, most = (share * placed.radius for share in OVERHEAD_RADII)
    return min(max(OVERHEAD_SECONDS * float(lengths(path.velocity)), least), most)


def overhead(usual: Lens, camera: Camera, placed: PlacedFlock, path: FlockPath) -> Lens:
    """Straight down, on a point behind the flock, which leaves room for its path."""
    placed.centre_on(_within(path.behind(1.5) * (1, 1, 0), usual.distance / 7))
    turn = camera.yaw - START_YAW
    north = np.array([-math.sin(turn), math.cos(turn), 0.0])
    return usual if placed.frame.space.dimensions == 2 else usual.moved_to(usual.distance * UP, north, 1.0)


def replay_camera(stage: Stage, usual: Camera) -> Camera:
    """It faces the plane of a turn, and sees any other event from the side nearest the usual view."""
    camera = Camera()
    if stage.axis is not None and stage.axis.any():
        camera.stand_towards(stage.axis if stage.axis[2] > 0 else -stage.axis)
    else:
        camera.radius, camera.yaw, camera.pitch = 1.0, usual.yaw, usual.pitch
        back = camera.lens((1, 1), False, 1.0, (0.0, 0.0)).eye
        camera.stand_towards(across(back, units(stage.centres[-1] - stage.centres[0])))
        camera.radius, camera.pitch = math.nan, min(camera.pitch, START_PITCH)  # against the sky
    return camera


def _extent(stage: Stage) -> tuple[Floats, float, float]:
    """The middle of the path; and in spacings, the path's reach from there and the flock's largest radius."""
    middle, spacing = (stage.centres.min(axis=0) + stage.centres.max(axis=0)) / 2, stage.space.spacing
    reach = float(lengths(stage.centres - middle).max()) / spacing
    return middle, reach, max(float(stage.radii.max()) / spacing, 0.6 * SMALLEST_RADIUS)


def replay_radius(stage: Stage) -> float:
    _, reach, radius = _extent(stage)
    usual = float(np.median(stage.radii)) / stage.space.spacing
    return REPLAY_FILL * min(reach + radius, max(REPLAY_RADII * usual, 1.15 * radius))


def standing_still(usual: Lens, camera: Camera, placed: PlacedFlock, stage: Stage, time: float) -> Lens:
    middle, reach, radius = _extent(stage)
    centre = stage.centre_at(time)
    to_middle = (middle - centre) / stage.space.spacing
    room = max(camera.radius / REPLAY_FILL - radius, 0.0)
    aside = to_middle * min(room / max(reach, 1e-9), 1.0)
    placed.centre_on(placed.place(centre) + aside)
    if stage.space.dimensions == 2:
        return usual
    power = max((reach + radius) / camera.radius, 1.0)
    up = usual.axes[1] if abs(usual.axes[2, 2]) > 0.7 else UP
    return usual.moved_to(to_middle - aside + usual.eye * power, up, power)
