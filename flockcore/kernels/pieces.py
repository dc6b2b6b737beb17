"""Pieces of kernels: small functions that compile quickly, because they never get machine code of their own.

Numba optimises every `njit` function and turns it into machine code, then does both again in each caller,
and once for each constant that it is called with. That was most of the wait at a first start. A piece is
only translated to LLVM's language, once for each set of types; the kernel that uses it does the rest.

Private names are imported one by one, so that `jit.py` learns at once if one is gone.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.imputils import builtin_registry, impl_ret_borrowed
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.core.utils import pysignature


class _Unoptimised(JITCodeLibrary):
    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self) -> list[Any]:
        return list(dict.fromkeys([self, *self._linking_libraries]))


# Methods and fields of Numba's classes that are used above and below.
for _owner, _names in (
    (JITCodeLibrary, "add_llvm_module finalize"),
    (Flags, "no_compile no_cpython_wrapper no_cfunc_wrapper forceinline error_model nrt"),
    (type(cpu_target), "typing_context target_context"),
    (AbstractTemplate, "get_impl_key"),
):
    for _name in _names.split():
        getattr(_owner, _name)
if not {"_final_module", "_linking_libraries"} <= set(JITCodeLibrary.finalize.__code__.co_names):
    raise ImportError("JITCodeLibrary has other fields")


def _translate(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    target, flags = cpu_target, Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.forceinline = True
    flags.error_model, flags.nrt = "numpy", False
    library = _Unoptimised(target.target_context.codegen(), function.__qualname__)
    return compile_extra(
        target.typing_context, target.target_context, function, arguments, None, flags, {}, library
    )


def as_piece(function: Callable[..., Any]) -> Any:
    """Let kernels call the function, and return it unchanged."""

    @cache
    def translated(arguments: tuple[Any, ...]) -> tuple[Any, Any]:
        result = _translate(function, arguments)

        def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs(result.library.with_callees())
            returned = context.call_internal(builder, result.fndesc, signature, values)
            # Any array in it is one of the arguments, and a piece has not counted the new reference.
            return impl_ret_borrowed(context, builder, signature.return_type, returned)

        builtin_registry.lower(call, *arguments)(call)
        return result.signature.replace(pysig=pysignature(function)), call

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return translated(tuple(map(types.unliteral, arguments)))[0]

        def get_impl_key(self, signature: Any) -> Any:
            return translated(signature.args)[1]

    infer_global(function, types.Function(Template))
    return function
