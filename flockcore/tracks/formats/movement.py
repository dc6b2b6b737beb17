"""The netCDF files of the movement package: `position` along time, space, individuals and perhaps keypoints."""

import numpy as np

from ...base.errors import UserError
from ..sightings import Sightings, TrackFile
from ..tables.stated import set_rate
from .sleap import best_node, names_of

_AXES = ("keypoint", "individual", "time", "space")


def read(source: TrackFile) -> Sightings | None:
    variables = source.variables or {}
    stored = {axis: name for axis in _AXES for name in (axis, f"{axis}s") if name in variables}
    if "position" not in variables or not {"time", "space"} <= stored.keys() or source.options.table:
        return None
    position, times = variables["position"], variables["time"]
    # netCDF numbers the dimensions, and lists those of each variable. Failing that, the package's order holds.
    numbered = {str(variables.get(f"{name}@_Netcdf4Dimid")): axis for axis, name in stored.items()}
    order = [numbered.get(str(k), "") for k in np.ravel(variables.get("position@_Netcdf4Coordinates", []))]
    order = order or ["time", "space", *(["keypoint"] if position.ndim == 4 else []), "individual"]
    if len(set(order) & set(_AXES)) != position.ndim or len(order) != position.ndim or position.ndim > 4:
        raise UserError("its position does not lie along the axes time, space, keypoints and individuals")
    order += [axis for axis in _AXES if axis not in order]
    nodes = position.reshape(position.shape + (1,) * (4 - position.ndim)).transpose(
        [*map(order.index, _AXES)]
    )
    parts, ids = (names_of(variables, stored.get(_AXES[k], ""), nodes.shape[k]) for k in (0, 1))
    found = best_node(nodes, parts, ids, "A dataset of the movement package.")
    if times.shape == nodes.shape[2:3] and times.dtype.kind != "U":
        clock = np.tile(times.astype(np.float64), len(ids))
        if str(variables.get("@time_unit")) == "seconds":
            found.times, found.tick = clock, 1.0
        else:
            found.frames = clock
    if (rate := variables.get("@fps")) is not None and rate.size == 1 and rate.dtype.kind != "U":
        set_rate(found, float(rate.item()), "The file")
    return found
