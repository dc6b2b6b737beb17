"""Coordinates made Cartesian, with z up."""

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UserError

_EQUATOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3

# The file's axes that become x, y and z, counted from 1 and signed. In 3D, none mirrors the flock.
_UPRIGHT = {
    "z": (1, 2, 3),
    "y": (1, -3, 2),
    "x": (2, 3, 1),
    "-z": (1, -2, -3),
    "-y": (1, 3, -2),
    "-x": (3, 2, -1),
}
_UPRIGHT_IN_PLANE = {"z": (1, 2), "y": (1, 2), "x": (-2, 1), "-z": (1, -2), "-y": (1, -2), "-x": (2, -1)}


def upright(vectors: Floats, up: str) -> Floats:
    """Turn (rows, axes) vectors so that the file's `up` axis points up; in 2D, up the screen."""
    axes = np.array(_UPRIGHT[up] if vectors.shape[1] == 3 else _UPRIGHT_IN_PLANE[up])
    return vectors[:, np.abs(axes) - 1] * np.sign(axes)


def project(positions: Floats) -> str:
    """Turn longitude and latitude, in place, into metres east and north of their middle; returns a note.

    The points go onto the plane that touches the WGS 84 ellipsoid there. Heights stay as they are.
    """
    if (np.abs(positions[:, :2]) > (360, 90)).any():
        raise UserError("its longitudes and latitudes are not decimal degrees (within ±360 and ±90)")
    longitude, latitude = np.radians(positions[:, :2]).T
    # The mean direction is right on both sides of the date line.
    lon = np.arctan2(np.nanmean(np.sin(longitude)), np.nanmean(np.cos(longitude)))
    lat = np.nanmedian(latitude)
    cosines = np.sin(lat) * np.sin(latitude) + np.cos(lat) * np.cos(latitude) * np.cos(longitude - lon)
    if (cosines < 0.5).any():
        raise UserError("its positions span too much of the globe for one flat map; keep one region")
    outward, east, polar = _earth_centred(longitude - lon, latitude)
    centre = _earth_centred(np.zeros(1), np.array([lat]))
    positions[:, 0] = east
    positions[:, 1] = np.cos(lat) * (polar - centre[2]) - np.sin(lat) * (outward - centre[0])
    middle = f"latitude {np.degrees(lat):.4f}, longitude {np.degrees(lon):.4f}"
    note = f"Degrees became metres east and north of {middle}"
    reach = np.nanmax(np.hypot(positions[:, 0], positions[:, 1])) / _EQUATOR
    shrinkage = 1 - np.sqrt(1 - reach**2)
    return note + (f"; distances at the edge are up to {shrinkage:.1%} short." if shrinkage > 0.001 else ".")


def _earth_centred(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats, Floats]:
    normal = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    radius = normal * np.cos(latitude)
    polar = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return radius * np.cos(longitude), radius * np.sin(longitude), polar
