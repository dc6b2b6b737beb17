"""NumPy's .npy and .npz files. Headers are checked first, and nothing is ever unpickled."""

import math
import zipfile
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ...base.errors import UserError
from ...base.file_kinds import is_recording
from ..limits import check_numbers
from ..sightings import Sightings, TrackFile, Variables
from .archive import DAMAGE, ZIP, zip_listing

PICKLED = (
    "it holds pickled Python objects (idtracker.ai writes these), which are never loaded because they "
    "can run code. If you trust the file, convert it in Python: "
    "np.save('plain.npy', np.load(FILE, allow_pickle=True).item()['trajectories'])"
)
# NumPy raises ValueError for an array that is cut short, and the others for a header that it cannot parse.
_DAMAGE = (*DAMAGE, ValueError, SyntaxError, TypeError, TokenError)


def read(source: TrackFile) -> Sightings | None:
    if source.start.startswith(b"\x93NUMPY"):
        return source.holding(_read_npy(source.path))
    if source.start.startswith(ZIP):
        if is_recording(source.path):
            raise UserError("it holds a Flockview recording, which must be opened by its own name")
        arrays = [member.filename.endswith(".npy") for member in zip_listing(source.path)]
        if all(arrays) or (any(arrays) and source.path.suffix.lower() == ".npz"):
            return source.holding(read_npz(source.path))
    return None


def _read_npy(path: Path) -> Variables:
    with path.open("rb") as file:
        size, dtype = _header(file)
        if dtype.hasobject:
            raise UserError(PICKLED)
        check_numbers(size)
        if size * dtype.itemsize > path.stat().st_size - file.tell():
            raise UserError("it is cut short: it holds less than its header promises")
        if not _is_plain(dtype) or dtype.kind in "SU":
            raise UserError(f"it holds values of type {dtype}, not real numbers")
        file.seek(0)
        return _read_array("", file)


def _is_plain(dtype: np.dtype[Any]) -> bool:
    return not dtype.hasobject and dtype.itemsize > 0 and (dtype.kind in "fiubU" or bool(dtype.names))


def _read_array(name: str, file: IO[bytes]) -> Variables:
    """An array, or the fields of a structured one."""
    array = npy.read_array(file, allow_pickle=False)
    if not array.dtype.names:
        return {name: array}
    fields = {f"{name}.{field}".lstrip("."): array[field] for field in array.dtype.names}
    texts = {key: np.char.decode(v, "utf-8", "replace") for key, v in fields.items() if v.dtype.kind == "S"}
    return texts | {key: values for key, values in fields.items() if values.dtype.kind in "fiubU"}


def read_npz(path: Path) -> Variables:
    try:
        with zipfile.ZipFile(path) as archive:
            headers = {}
            for name in (name for name in archive.namelist() if name.endswith(".npy")):
                with archive.open(name) as member:
                    headers[name] = _header(member)
            plain = {name: (size, dtype) for name, (size, dtype) in headers.items() if _is_plain(dtype)}
            sizes = {name: size * max(1, dtype.itemsize // 8) for name, (size, dtype) in plain.items()}
            if max(sizes.values(), default=0) <= 1 and any(dtype.hasobject for _, dtype in headers.values()):
                raise UserError(PICKLED)
            check_numbers(sum(sizes.values()))
            variables: Variables = {}
            for name in sizes:
                with archive.open(name) as member:
                    variables |= _read_array(name.removesuffix(".npy"), member)
            return variables
    except UserError:
        raise
    except _DAMAGE as error:
        raise UserError(f"it is a damaged or encrypted archive ({error})") from error


def _header(file: IO[bytes]) -> tuple[int, np.dtype[Any]]:
    try:
        major, minor = npy.read_magic(file)
        shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(file)
        if major not in (1, 2, 3) or minor or not all(0 <= size <= 2**62 for size in shape):
            raise ValueError("an unknown version or an impossible shape")
    except _DAMAGE as error:
        raise UserError("its NumPy header is damaged") from error
    return math.prod(shape), dtype
