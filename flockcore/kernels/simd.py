"""Two machine-vector types for kernels, with ordinary arithmetic.

`Vec` is one 3D vector. `Lanes` is one number for each of eight birds, and comparing lanes gives a
`Mask`. LLVM maps them onto whatever registers the processor has. Numba would vectorise a sum only if
allowed to reorder it; spelling the lanes out keeps the order of every sum fixed.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from .jit import inlined

WIDTH = 8

# For annotations: these values exist only inside compiled code.
Vec = Any
Lanes = Any
Mask = Any

_DOUBLE, _I32, _I64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class _Simd(types.Type):
    def __init__(self, name: str, count: int, boolean: bool = False) -> None:
        self.count, self.boolean = count, boolean
        super().__init__(name)


@register_model(_Simd)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Simd) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(1) if kind.boolean else _DOUBLE, kind.count))


_VEC, _LANES, _MASK = _Simd("Vec", 3), _Simd("Lanes", WIDTH), _Simd("Mask", WIDTH, boolean=True)


def _pack(builder: Any, values: list[Any]) -> Any:
    packed = ir.Constant(ir.VectorType(values[0].type, len(values)), None)
    for lane, value in enumerate(values):
        packed = builder.insert_element(packed, value, _I32(lane))
    return packed


def _widen(context: Any, builder: Any, value: Any, kind: Any, count: int) -> Any:
    if isinstance(kind, _Simd):
        return value
    return _pack(builder, [context.cast(builder, value, kind, types.float64)] * count)


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    signature = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any], pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array)
    return builder.bitcast(
        cgutils.get_item_pointer(context, builder, kind, data, index), pointee.as_pointer()
    )


def _operator(symbols: list[Any], emit: Callable[[Any, Any, Any], Any], result: _Simd | None = None) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        wide = left if isinstance(left, _Simd) else right

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_widen(context, builder, *pair, wide.count) for pair in pairs))

        return (result or wide)(left, right), generate

    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if isinstance(left, _Simd) or isinstance(right, _Simd) else None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


def _comparison(symbol: Any, text: str) -> None:
    _operator([symbol], lambda builder, left, right: builder.fcmp_ordered(text, left, right), _MASK)


_operator([operator.add, operator.iadd], ir.IRBuilder.fadd)
_operator([operator.sub, operator.isub], ir.IRBuilder.fsub)
_operator([operator.mul], ir.IRBuilder.fmul)
_operator([operator.truediv], ir.IRBuilder.fdiv)
_operator([operator.and_], ir.IRBuilder.and_)
_operator([operator.or_], ir.IRBuilder.or_)
_comparison(operator.lt, "<")
_comparison(operator.le, "<=")
_comparison(operator.gt, ">")
_comparison(operator.ge, ">=")
_comparison(operator.eq, "==")
_comparison(operator.ne, "!=")


def _each(instruction: str) -> Any:
    @intrinsic
    def apply(typing: Any, values: Any) -> Any:
        name = f"llvm.{instruction}.v{values.count}f64"
        return values(values), lambda context, builder, signature, given: _call(builder, name, given[0])

    return apply


roots = _each("sqrt")
rounded = _each("rint")


@intrinsic
def vec(typing: Any, x: Any, y: Any, z: Any) -> Any:
    """A Vec from three numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return _pack(builder, [context.cast(builder, *pair, types.float64) for pair in pairs])

    return _VEC(x, y, z), generate


@intrinsic
def parts(typing: Any, values: Any) -> Any:
    """The numbers in a Vec or in Lanes, as a tuple."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        numbers = [builder.extract_element(given[0], _I32(lane)) for lane in range(values.count)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, values.count)(values), generate


@intrinsic
def lanes(typing: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _LANES(value), lambda context, builder, _, given: _widen(context, builder, given[0], value, WIDTH)


@intrinsic
def load(typing: Any, table: Any, row: Any, start: Any) -> Any:
    """table[row, start:start + WIDTH], unchecked: a table carries WIDTH spare columns."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pointee = ir.VectorType(_DOUBLE, WIDTH)
        return builder.load(_address(context, builder, table, given[0], given[1:], pointee), align=8)

    return _LANES(table, types.intp, types.intp), generate


@intrinsic
def copy_shifted(typing: Any, target: Any, start: Any, table: Any, row: Any, shift: Any) -> Any:
    """target[start:start + WIDTH] = table[row] + shift, for uint32 arrays."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pointee = ir.VectorType(_I32, WIDTH)
        source = _address(context, builder, table, given[2], [given[3], _I64(0)], pointee)
        shifted = builder.add(builder.load(source, align=4), _pack(builder, [given[4]] * WIDTH))
        builder.store(shifted, _address(context, builder, target, given[0], [given[1]], pointee), align=4)
        return context.get_dummy_value()

    return types.none(target, types.intp, table, types.intp, types.uint32), generate


@intrinsic
def first(typing: Any, count: Any) -> Any:
    """A mask of the first `count` lanes."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        numbers = ir.Constant(ir.VectorType(_I32, WIDTH), list(range(WIDTH)))
        return builder.icmp_signed("<", numbers, _pack(builder, [given[0]] * WIDTH))

    return _MASK(types.int32), generate


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Lane by lane, `chosen` where the mask holds and `otherwise` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(given[1:], signature.args[1:], strict=True)
        return builder.select(given[0], *(_widen(context, builder, *pair, WIDTH) for pair in pairs))

    return _LANES(mask, chosen, otherwise), generate


@intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """A mask as an integer, lane 0 in the lowest bit."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.zext(builder.bitcast(given[0], ir.IntType(WIDTH)), _I64)

    return types.int64(mask), generate


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, given: builder.ctpop(given[0])


@inlined
def how_many(mask: Mask) -> int:
    """The number of lanes in which the mask holds."""
    return count_bits(bits(mask))


@inlined
def first_bits(count: int) -> int:
    """`bits(first(count))` for a positive count, without the vector unit."""
    return (1 << min(count, WIDTH)) - 1


@intrinsic
def total(typing: Any, values: Any) -> Any:
    """The sum of the lanes, halves first."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        value, half = given[0], WIDTH // 2
        while half:
            picks = [ir.Constant(ir.VectorType(_I32, half), list(range(k, k + half))) for k in (0, half)]
            value = builder.fadd(*(builder.shuffle_vector(value, value, pick) for pick in picks))
            half //= 2
        return builder.extract_element(value, _I32(0))

    return types.float64(values), generate
