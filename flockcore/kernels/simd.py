"""Machine-vector types for kernels, with ordinary arithmetic.

`Vec` is one 3D vector. `Lanes` is one number for each of eight birds, `Vecs` one vector for each, and
`Words` one 64-bit integer for each. Comparing lanes gives a `Mask`. In a mixed sum the narrower side is
repeated, so the same formula serves one bird or eight, with the same result to the last bit.

LLVM maps them onto whatever registers the processor has. Numba would vectorise a sum only if allowed
to reorder it; spelling the lanes out keeps the order of every sum fixed. A product and a sum are never
fused into one instruction, because a processor that lacks it would round them differently.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from .jit import inlined

WIDTH = 8

# For annotations: these values exist only inside compiled code.
Vec = Any
Vecs = Any
Lanes = Any
Words = Any
Mask = Any

# `int`, under a name that compiles at once.
integer: Any = np.int64

I32, I64 = ir.IntType(32), ir.IntType(64)


class Simd(types.Type):
    def __init__(self, name: str, number: Any, element: Any, count: int) -> None:
        self.number, self.count, self.register = number, count, ir.VectorType(element, count)
        super().__init__(name)


VEC = Simd("Vec", types.float64, ir.DoubleType(), 3)
VECS = Simd("Vecs", types.float64, ir.DoubleType(), WIDTH)  # three registers: x, y and z
LANES = Simd("Lanes", types.float64, ir.DoubleType(), WIDTH)
WORDS = Simd("Words", types.uint64, I64, WIDTH)
MASK = Simd("Mask", types.boolean, ir.IntType(1), WIDTH)


@register_model(Simd)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Simd) -> None:
        super().__init__(manager, kind, ir.ArrayType(kind.register, 3) if kind == VECS else kind.register)


def pack(builder: Any, values: list[Any]) -> Any:
    packed = ir.Constant(ir.VectorType(values[0].type, len(values)), None)
    for index, value in enumerate(values):
        packed = builder.insert_element(packed, value, I32(index))
    return packed


def repeat(builder: Any, value: Any, count: int = WIDTH) -> Any:
    single = pack(builder, [value])
    return builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(I32, count), None))


def _widest(*kinds: Any) -> Any:
    wide = [kind for kind in (VECS, LANES, WORDS, VEC) if kind in kinds]
    if wide or MASK in kinds:
        return wide[0] if wide else LANES
    return types.float64 if any(isinstance(kind, types.Float) for kind in kinds) else types.int64


def registers(context: Any, builder: Any, value: Any, kind: Any, wide: Any) -> list[Any]:
    """A value widened to a type, as that type's one or three registers."""
    if kind == VECS:
        return [builder.extract_value(value, axis) for axis in range(3)]
    if kind == VEC and wide == VECS:
        return [repeat(builder, builder.extract_element(value, I32(axis))) for axis in range(3)]
    if not isinstance(wide, Simd):
        return [context.cast(builder, value, kind, wide)]
    if not isinstance(kind, Simd):
        value = repeat(builder, context.cast(builder, value, kind, wide.number), wide.count)
    return [value] * (3 if wide == VECS else 1)


def _by_register(wide: Any, emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(given, signature.args, strict=True)
        columns = zip(*(registers(context, builder, *pair, wide) for pair in pairs), strict=True)
        return _joined(builder, [emit(builder, *column) for column in columns])

    return generate


def _joined(builder: Any, results: list[Any]) -> Any:
    return results[0] if len(results) == 1 else cgutils.pack_array(builder, results)


def _operator(symbols: list[Any], emit: Callable[[Any, Any, Any], Any], result: Simd | None = None) -> None:
    def generic(template: Any, arguments: Any, keywords: Any) -> Any:
        if not any(isinstance(kind, Simd) for kind in arguments):
            return None
        return (result or (MASK if MASK in arguments else _widest(*arguments)))(*arguments)

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _by_register(_widest(*signature.args), emit)(context, builder, signature, given)

    for symbol in symbols:
        # Naming the target puts this before all of Numba's own meanings of the symbol, which are slow to fail.
        fields = {"key": symbol, "generic": generic, "metadata": {"target": "cpu"}}
        infer_global(symbol, types.Function(type("SimdOperator", (AbstractTemplate,), fields)))
        for pair in ((Simd, Simd), (Simd, types.Number), (types.Number, Simd)):
            lower_builtin(symbol, *pair)(generate)


def _arithmetic(symbols: list[Any], name: str) -> None:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if left.type == WORDS.register:
            return getattr(builder, name)(left, right)
        return getattr(builder, f"f{name}")(left, right)

    _operator(symbols, emit)


def _comparison(symbol: Any, text: str) -> None:
    _operator([symbol], lambda builder, left, right: builder.fcmp_ordered(text, left, right), MASK)


_arithmetic([operator.add, operator.iadd], "add")
_arithmetic([operator.sub, operator.isub], "sub")
_arithmetic([operator.mul], "mul")
_arithmetic([operator.truediv], "div")
_operator([operator.and_], ir.IRBuilder.and_)
_operator([operator.or_], ir.IRBuilder.or_)
_operator([operator.xor], ir.IRBuilder.xor)
_operator([operator.rshift], ir.IRBuilder.lshr)
_comparison(operator.lt, "<")
_comparison(operator.le, "<=")
_comparison(operator.gt, ">")
_comparison(operator.ge, ">=")
_comparison(operator.eq, "==")
_comparison(operator.ne, "!=")


def _each(instruction: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        name = f"llvm.{instruction}.{f'v{kind.count}' if isinstance(kind, ir.VectorType) else ''}f64"
        signature = ir.FunctionType(kind, [kind] * len(values))
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)

    return emit


def _function(instruction: str) -> Any:
    @intrinsic
    def apply(typing: Any, values: Any) -> Any:
        return values(values), _by_register(values, _each(instruction))

    return apply


# Of one number, or of each number in a Vec, Lanes or Vecs.
roots, rounded, magnitudes = _function("sqrt"), _function("rint"), _function("fabs")


def _extreme(text: str) -> Any:
    def emit(builder: Any, one: Any, other: Any) -> Any:
        compare = builder.icmp_signed if one.type == I64 else builder.fcmp_ordered
        return builder.select(compare(text, one, other), one, other)

    @intrinsic
    def apply(typing: Any, one: Any, other: Any) -> Any:
        wide = _widest(one, other)
        return wide(one, other), _by_register(wide, emit)

    return apply


# Of two numbers, or lane by lane. They also compile much faster than `min` and `max`.
lesser, greater = _extreme("<"), _extreme(">")


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` where the mask holds and `otherwise` elsewhere. The mask may be one truth value."""
    wide = _widest(mask, chosen, otherwise)

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = zip(given[1:], signature.args[1:], strict=True)
        columns = zip(*(registers(context, builder, *pair, wide) for pair in pairs), strict=True)
        return _joined(builder, [builder.select(given[0], *column) for column in columns])

    return wide(mask, chosen, otherwise), generate


@intrinsic
def vec(typing: Any, x: Any, y: Any, z: Any) -> Any:
    """A Vec from three numbers, or Vecs if any of them is Lanes."""
    part = LANES if LANES in (x, y, z) else types.float64

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = [
            registers(context, builder, *pair, part)[0] for pair in zip(given, signature.args, strict=True)
        ]
        return _joined(builder, values) if part == LANES else pack(builder, values)

    return (VECS if part == LANES else VEC)(x, y, z), generate


@intrinsic
def parts(typing: Any, values: Any) -> Any:
    """The numbers in a Vec or in Lanes, or the three Lanes in Vecs, as a tuple."""
    if values == VECS:
        return types.UniTuple(LANES, 3)(values), lambda context, builder, _, given: given[0]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        numbers = [builder.extract_element(given[0], I32(index)) for index in range(values.count)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, values.count)(values), generate


@intrinsic
def lanes(typing: Any, value: Any) -> Any:
    """The same number or Vec in every lane."""
    wide = VECS if value == VEC else LANES
    return wide(value), _by_register(wide, lambda builder, register: register)


@intrinsic
def lane(typing: Any, values: Any, index: Any) -> Any:
    """What one lane holds: a number, or a Vec of Vecs."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        numbers = [
            builder.extract_element(register, given[1])
            for register in registers(context, builder, given[0], values, values)
        ]
        return pack(builder, numbers) if values == VECS else numbers[0]

    return (VEC if values == VECS else values.number)(values, types.intp), generate


@intrinsic
def with_lane(typing: Any, values: Any, index: Any, number: Any) -> Any:
    """The Lanes with one of them replaced."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.insert_element(given[0], given[2], given[1])

    return LANES(LANES, types.intp, types.float64), generate


@intrinsic
def whole(typing: Any, values: Any) -> Any:
    """An integer as an unsigned one, or Lanes that hold birds' numbers as Words."""
    if values != LANES:
        return types.uint64(types.uint64), lambda context, builder, _, given: given[0]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.zext(builder.fptosi(given[0], ir.VectorType(I32, WIDTH)), WORDS.register)

    return WORDS(values), generate


@intrinsic
def recast(typing: Any, values: Any) -> Any:
    """The same bits: Lanes as Words, or Words as Lanes."""
    other = WORDS if values == LANES else LANES
    return other(values), lambda context, builder, _, given: builder.bitcast(given[0], other.register)


@intrinsic
def first(typing: Any, count: Any) -> Any:
    """A mask of the first `count` lanes."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        # As wide as the lanes that it will mask, or every use would have to convert it.
        numbers = ir.Constant(WORDS.register, list(range(WIDTH)))
        return builder.icmp_signed("<", numbers, repeat(builder, given[0]))

    return MASK(types.int64), generate


@intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """A mask as an integer, lane 0 in the lowest bit."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.zext(builder.bitcast(given[0], ir.IntType(WIDTH)), I64)

    return types.int64(mask), generate


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, given: builder.ctpop(given[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The place of the lowest bit that is set. `word &= word - 1` clears it."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.cttz(given[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@inlined
def how_many(mask: Mask) -> int:
    """The number of lanes in which the mask holds."""
    return count_bits(bits(mask))


@inlined
def first_bits(count: int) -> int:
    """`bits(first(count))` for a positive count, without the vector unit."""
    return (1 << lesser(count, WIDTH)) - 1


@intrinsic
def total(typing: Any, values: Any) -> Any:
    """The sum of the lanes, halves first: a number, or a Vec of Vecs."""

    def summed(builder: Any, value: Any) -> Any:
        half = WIDTH // 2
        while half:
            picks = [ir.Constant(ir.VectorType(I32, half), list(range(k, k + half))) for k in (0, half)]
            value = builder.fadd(*(builder.shuffle_vector(value, value, pick) for pick in picks))
            half //= 2
        return builder.extract_element(value, I32(0))

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        sums = [summed(builder, each) for each in registers(context, builder, given[0], values, values)]
        return pack(builder, sums) if values == VECS else sums[0]

    return (VEC if values == VECS else types.float64)(values), generate
