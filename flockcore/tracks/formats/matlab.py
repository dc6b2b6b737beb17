"""MATLAB files of every version, and HDF5."""

from ..isolated import converted
from ..sightings import Sightings, TrackFile
from .npy import read_npz

_HDF5 = b"\x89HDF\r\n\x1a\n"


def read(source: TrackFile) -> Sightings | None:
    start = source.start
    matlab = start.startswith((b"MATLAB 5.0", b"MATLAB 7.3"))
    version4 = source.path.suffix.lower() == ".mat" and 0 in start[:128]
    # A block of the writer's own may come first, as in flydra's files.
    if not (matlab or version4 or any(start.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048))):
        return None
    with converted(source.during(0, 0.8), "matlab") as folder:
        variables = read_npz(folder / "variables.npz")
    return source.during(0.8, 1).holding(variables)
