"""A disk cache of compiled kernels that cannot stop the program. It builds on Numba's private names.

Numba's own cache raises an error on a damaged file, and can mix up two processes' kernels.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ..base.files import replacing


class _SignatureFiles:
    """One function's compiled code: a file for each signature, named after it and written whole.

    Numba numbers these files in an index. Two processes that each add a signature at once take the same
    number, and one of them is then given the other's machine code.
    """

    def __init__(self, stem: Path, source_stamp: Any) -> None:
        self._stem, self._source_stamp = stem, source_stamp

    def _path(self, key: Any) -> Path:
        return Path(f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def load(self, key: Any) -> Any:
        with self._path(key).open("rb") as file:
            return pickle.load(file) if pickle.load(file) == (self._source_stamp, key) else None

    def save(self, key: Any, code: Any) -> None:
        with replacing(self._path(key), disposable=True) as scratch:
            scratch.write_bytes(dumps((self._source_stamp, key)) + dumps(_lighter(code)))


def _lighter(code: tuple[Any, ...]) -> tuple[Any, ...]:
    """Numba's saved form without the empty environments of its own array functions.

    Machine code never reads them, but loading one imports much of the compiler.
    """
    *rest, environments = code
    needed = (
        each for each in environments if each.consts or not each.globals["__name__"].startswith("numba.")
    )
    return *rest, tuple(needed)


class ForgivingCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stem = Path(self._cache_path, self._impl.filename_base)
        self._load = self._load_overload  # If Numba renames this, fail now rather than never load.
        self._cache_file = _SignatureFiles(stem, self._impl.locator.get_source_stamp())

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Loading needs only Numba's runtime. The stock method first imports its whole compiler
        # and SciPy's linear algebra, which takes longer than everything else at start-up.
        try:
            rtsys.initialize(context)
            return self._load(signature, context)
        except Exception:  # The file is absent, or damaged in any way; compiling mends both.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A full or read-only disk only costs the next start some time.
            super().save_overload(signature, compiled)
