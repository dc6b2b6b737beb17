"""Other people's track files in, ours out. pandas, SciPy and h5py load only when a file needs them."""

from .export import write_csv, write_xyz
from .reader import read_tracks
from .result import Tracks
from .table import AmbiguousColumns

__all__ = ["AmbiguousColumns", "Tracks", "read_tracks", "write_csv", "write_xyz"]
