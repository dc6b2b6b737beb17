"""Reading and writing track files. `formats` reads a file with the help of `tables`, and `cleaning` tidies it."""

from .export import write_csv, write_xyz
from .reader import read_tracks
from .result import Tracks
from .tables.questions import AmbiguousColumns

__all__ = ["AmbiguousColumns", "Tracks", "read_tracks", "write_csv", "write_xyz"]
