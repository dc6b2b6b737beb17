"""idtracker.ai: a session's folder, its trajectories as CSV or HDF5, and the calibration kept with them."""

import re
from pathlib import Path

from ..sightings import Sightings, TrackFile
from ..tables.layouts import table_sightings
from ..tables.matrices import matrix_sightings
from ..tables.stated import heed, side_text
from ..tables.table import shown
from ..tables.text import text_table

# In the order in which idtracker.ai itself looks. Its .npy is a pickle, so that comes last, to be refused.
_NAMES = ("trajectories", "validated", "without_gaps", "with_gaps", "trajectories_wo_gaps")
_FILES = [name + ending for name in _NAMES for ending in (".h5", "_csv/trajectories.csv", "_tidy.csv")]
_ATTRIBUTES = {"trajectories.csv": "attributes.json", "trajectories_tidy.csv": "attributes_tidy.json"}


def read(source: TrackFile) -> Sightings | None:
    variables, path = source.variables, source.path
    if variables and "trajectories" in variables and "@length_unit" in variables:
        pixels = variables["@length_unit"]
        calibrated = pixels.size == 1 and pixels.dtype.kind != "U"
        return _calibrated(matrix_sightings(variables, source), pixels.item() if calibrated else 0, source)
    attributes = _ATTRIBUTES.get(path.name)
    if source.head and attributes and (text := side_text(path.with_name(attributes))):
        found = table_sightings(text_table(source), source)
        heed(found, text, shown(attributes))
        stated = re.search(r'"length_unit": *(\d+(\.\d+)?([eE][+-]?\d+)?)', text)
        return _calibrated(found, float(stated[1]) if stated else 0, source)
    if not source.options.table and path.is_dir() and (file := _trajectories(path)):
        found = source.open(file)
        found.notes.insert(0, f"An idtracker.ai folder; the tracks are from {shown(file.name)}.")
        return found
    return None


def _trajectories(folder: Path) -> Path | None:
    if (folder / "trajectories.csv").is_file() and (folder / "id_probabilities.csv").exists():
        return folder / "trajectories.csv"
    places = [folder / "trajectories", folder] if folder.name == "trajectories" else [folder / "trajectories"]
    files = (place / name for place in places for name in (*_FILES, "trajectories.npy"))
    return next((file for file in files if file.is_file()), None)


def _calibrated(found: Sightings, pixels: float, source: TrackFile) -> Sightings:
    """`pixels` make one of the user's units, which the file does not name."""
    if 1e-12 < pixels < 1e12 and not source.options.scale:
        found.positions = found.positions / pixels
        found.notes.append(f"Pixels were divided by {pixels:g}, the session's calibration of length.")
    return found
