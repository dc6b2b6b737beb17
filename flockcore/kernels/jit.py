"""Three decorators: `kernel` for what Python calls, `inlined` for its parts, and `instruction` for raw LLVM.

Numba's cache misses a change to a callee in another file. Ours lives in a folder named after the sources
of `kernels/` and `neighbours/`, so only those two packages may hold compiled code that another file calls.

`pieces.py` and `disk_cache.py` shorten compiling and loading by using Numba's private names. If a release
of Numba lacks one, we warn and use its public functions, which give the same results.
"""

import hashlib
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba import types
from numba.extending import intrinsic, register_jitable
from platformdirs import user_cache_path

SHARED_PACKAGES = ("kernels", "neighbours")
ANY = object()  # an operand of an `instruction` that keeps the type which the caller gives it


@cache
def cache_folder() -> Path:
    """Where compiled kernels are kept; NUMBA_CACHE_DIR moves it."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(numba.__version__.encode())
    for name in SHARED_PACKAGES:
        for source in sorted((package / name).glob("*.py")):
            digest.update(source.read_bytes())
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("flockview", appauthor=False))
    return root / "kernels" / digest.hexdigest()[:12]


@cache
def _warn_of_plain_numba(cause: str) -> None:
    warnings.warn(
        f"Numba {numba.__version__} differs from the releases that Flockview was tested with ({cause}). "
        "Flights are the same, but starting and stepping may be slower.",
        RuntimeWarning,
        stacklevel=1,
    )


def inlined(function: Callable[..., Any]) -> Any:
    """Mark a part of a kernel. It may not allocate, which spares inner loops all reference counting.

    Python may call it too, if it does nothing that only compiled code can.
    """
    try:
        from .pieces import as_piece
    except (ImportError, AttributeError) as error:
        _warn_of_plain_numba(str(error))
        return register_jitable(error_model="numpy")(function)
    return as_piece(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    options = {"nogil": True, "error_model": "numpy"}
    compiled = numba.njit(**options, no_cfunc_wrapper=True, _nrt=True)(function)
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder())
    try:
        with suppress(RuntimeError, OSError):  # Nowhere is writable.
            try:
                from .disk_cache import ForgivingCache

                compiled._cache = ForgivingCache(function)
            except (ImportError, AttributeError, TypeError) as error:
                _warn_of_plain_numba(str(error))
                compiled = numba.njit(**options, cache=True)(function)
    finally:
        numba.config.CACHE_DIR = usual_folder
    return compiled


class ArrayOperand(NamedTuple):
    """A C-ordered array of one or two dimensions, as the body of an `instruction` receives it."""

    builder: Any
    data: Any
    columns: Any
    dtype: Any

    @classmethod
    def of(cls, context: Any, builder: Any, kind: Any, array: Any) -> "ArrayOperand":
        fields = context.data_model_manager[kind]
        columns = builder.extract_value(fields.get(builder, array, "shape"), kind.ndim - 1)
        return cls(builder, fields.get(builder, array, "data"), columns, kind.dtype)

    def at(self, row: Any, column: Any, block: Any = None) -> Any:
        """A pointer to an entry, or to a value of the LLVM type `block` that begins there. Nothing is checked."""
        entry = self.builder.gep(self.builder.gep(self.data, [self.builder.mul(row, self.columns)]), [column])
        return entry if block is None else self.builder.bitcast(entry, block.as_pointer())


def instruction(result: Any, *operands: Any) -> Any:
    """Mark an operation for kernels whose body writes LLVM code, given an IRBuilder and the operands' values.

    The operands are first converted to the types given here. `result` is a type, or a function that gives one
    from the first operand's type. An operation that needs more of Numba than this is a plain `intrinsic`.
    """

    def declare(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            values = (
                ArrayOperand.of(context, builder, kind, value) if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, given, strict=True)
            )
            return emit(builder, *values) or context.get_dummy_value()

        @wraps(emit)
        def typed(typing: Any, *kinds: Any) -> Any:
            wanted = (kind if own is ANY else own for kind, own in zip(kinds, operands, strict=True))
            return (result if isinstance(result, types.Type) else result(kinds[0]))(*wanted), generate

        return intrinsic(typed)

    return declare
