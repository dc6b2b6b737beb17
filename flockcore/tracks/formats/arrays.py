"""The arrays of a NumPy, MATLAB or HDF5 file that no tool claims."""

from ..sightings import Sightings, TrackFile
from ..tables.matrices import matrix_sightings


def read(source: TrackFile) -> Sightings | None:
    return None if source.variables is None else matrix_sightings(source.variables, source)
