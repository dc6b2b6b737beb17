"""flydra's MATLAB and HDF5 files. The Kalman filter's estimates are the tracks, in metres."""

import re

from ..sightings import Sightings, TrackFile
from ..tables.matrices import matrix_sightings

_TABLES = {
    "kalman_obj_id": "kalman",
    "kalman_estimates.obj_id": "kalman_estimates",
    "trajectories.covariance_x": "trajectories",
}


def read(source: TrackFile) -> Sightings | None:
    variables = source.variables or {}
    table = next((table for mark, table in _TABLES.items() if mark in variables), None)
    if table is None:
        return None
    if table == "kalman":  # In a MATLAB file, the columns of two tables lie side by side.
        variables = {
            re.sub(r"^(kalman|observation)_", r"\1.", name): array for name, array in variables.items()
        }
    found = matrix_sightings(variables, source, table)
    found.length_unit = found.length_unit or "m"
    return found
