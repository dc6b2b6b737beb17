"""In the child: the plain numbers and text of a MATLAB or HDF5 file, as variables.npz.

A field is named "name.field", an element of a cell or struct array "name(1)", an attribute "name@attribute".
"""

import math
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

Named = Iterator[tuple[str, Any]]

_COMPRESSED = 15
_MOST_VARIABLES = 200_000
_LONGEST_TEXT = 100
_INTEGERS = {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_NUMERIC = {"double", "single", "logical", *_INTEGERS}


def convert(source: Path, folder: Path, most_numbers: int) -> None:
    total = 0

    def count(numbers: int) -> None:
        nonlocal total
        if (total := total + numbers) > most_numbers:
            raise ValueError(
                f"it is too large: it holds {total:,} numbers, and the limit is {most_numbers:,}"
            )

    with source.open("rb") as file:
        start = file.read(2056)
    is_hdf5 = any(start.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048))
    if not is_hdf5 and start[126:128] in (b"IM", b"MI"):
        _refuse_expansion(source, "<" if start[126:128] == b"IM" else ">", 8 * most_numbers)
    arrays = _hdf5(source, count, start.startswith(b"MATLAB")) if is_hdf5 else _version5(source, count)
    written: set[str] = set()
    has_rows = False
    with zipfile.ZipFile(folder / "variables.npz", "w") as archive:
        for name, array in arrays:
            if name not in written:
                written.add(name)
                has_rows |= array.size > 1 and array.dtype.kind != "U"
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    npy.write_array(member, array, allow_pickle=False)
            if len(written) > _MOST_VARIABLES:
                raise ValueError(f"it holds too many variables: the limit is {_MOST_VARIABLES:,}")
    if not has_rows:
        raise ValueError(
            "it has no rows: it holds no plain numeric matrix. Export MATLAB's tables (with writetable) "
            "and pandas or DeepLabCut data as CSV"
        )


def _plain(name: str, value: Any) -> Named:
    """Numbers, text, and the fields of a compound table. Anything else is passed over."""
    array = np.asarray(value)
    if array.dtype.names:
        for field in array.dtype.names:
            yield from _plain(f"{name}.{field}", array[field])
    elif array.dtype.kind in "fiub":
        kind = np.dtype("u1" if array.dtype.kind == "b" else array.dtype.str)  # This drops h5py's metadata.
        yield name, array.view(kind)
    elif array.dtype.kind in "SUO" and all(isinstance(text, bytes | str) for text in array.flat):
        texts = [text.decode(errors="replace") if isinstance(text, bytes) else text for text in array.flat]
        yield name, np.array([text[:_LONGEST_TEXT] for text in texts], dtype=str).reshape(array.shape)


def _version5(path: Path, count: Callable[[int], None]) -> Named:
    from scipy.io import loadmat, whosmat

    listing = whosmat(str(path), appendmat=False)
    shapes = {name: shape for name, shape, kind in listing if kind in {*_NUMERIC, "struct", "cell", "char"}}
    count(sum(math.prod(shape) for shape in shapes.values()))
    for name, value in loadmat(str(path), appendmat=False, variable_names=list(shapes)).items():
        yield from _unnested(name, value)


def _refuse_expansion(path: Path, order: str, most: int) -> None:
    """A compressed variable states its full size in its first bytes, whatever a struct hides inside."""
    total = 0
    with path.open("rb") as file:
        file.seek(128)
        while len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            end = file.tell() + size
            if kind == _COMPRESSED:
                _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))
            total += size
            file.seek(end)
    if total > most:
        raise ValueError(f"it is too large or damaged: it claims {total:,} bytes; the limit is {most:,}")


def _unnested(name: str, value: Any) -> Named:
    if not isinstance(value, np.ndarray):
        return
    if not value.dtype.hasobject:
        yield from _plain(name, value)
        return
    for field in value.dtype.names or [""]:
        items = list((value[field] if field else value).ravel(order="F"))
        yield from _elements(name, (f".{field}" if field else ""), items, _unnested)


def _elements(name: str, field: str, items: list[Any], read: Callable[[str, Any], Named]) -> Named:
    """The cells of a cell array, or one field of a struct array. Single values make a column."""
    if len(items) == 1:
        yield from read(name + field, items[0])
        return
    found = [pair for place, item in enumerate(items, 1) for pair in read(f"{name}({place}){field}", item)]
    if found and len(found) == len(items) and all(array.size == 1 for _, array in found):
        yield name + field, np.concatenate([array.ravel() for _, array in found])
    else:
        yield from found


def _hdf5(path: Path, count: Callable[[int], None], from_matlab: bool) -> Named:
    import h5py

    def attributes(name: str, item: Any) -> Named:
        for key in item.attrs:
            if not str(key).startswith("MATLAB") and math.prod(item.attrs.get_id(key).shape or ()) <= 4:
                # An attribute of an exotic type is no reason to refuse the file.
                with suppress(OSError, TypeError):
                    yield from _plain(f"{name}@{key}", item.attrs[key])

    def members(name: str, group: Any, depth: int) -> Named:
        for key in group:
            # Links may lead to other files, or in circles; "#refs#" holds the insides of cells.
            if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink):
                yield from walk(f"{name}.{key}".lstrip("."), group[key], depth + 1)

    def walk(name: str, item: Any, depth: int) -> Named:
        count(1000)
        kind = np.bytes_(item.attrs.get("MATLAB_class", b"")).decode()
        if depth > 12 or "MATLAB_empty" in item.attrs or "pandas_type" in item.attrs:
            return
        yield from attributes(name, item)
        if isinstance(item, h5py.Group):
            yield from members(name, item, depth)
        # External and virtual datasets would read other files.
        elif isinstance(item, h5py.Dataset) and item.size and not (item.external or item.is_virtual):
            count(item.size * max(1, item.dtype.itemsize // 8) * (8 if item.dtype.kind in "SO" else 1))
            if h5py.check_ref_dtype(item.dtype) is h5py.Reference and from_matlab:
                count(1000 * item.size)
                # A struct array is a group of references with no class; a cell array is a dataset of them.
                owner, dot, field = (name, "", "") if kind else name.rpartition(".")
                targets = [file[reference] for reference in item[()].flat]
                yield from _elements(
                    owner, dot + field, targets, lambda n, target: walk(n, target, depth + 1)
                )
            elif kind == "char" and item.size <= _LONGEST_TEXT:
                yield name, np.array("".join(map(chr, item[()].flat)))
            elif not kind or kind in _NUMERIC:
                # MATLAB stores its axes in reverse.
                yield from _plain(name, np.asarray(item[()]).T if kind else item[()])

    with h5py.File(path, "r") as file:
        yield from walk("", file, 0)
