"""Machine-vector types for kernels, with ordinary arithmetic.

`Vec` is one 3D vector. `Lanes` is one number for each of eight birds, `Vecs` one vector for each, and
`Words` one 64-bit integer for each. Comparing lanes gives a `Mask`. In a mixed sum the narrower side is
repeated, so the same formula serves one bird or eight, with the same result to the last bit.

LLVM maps them onto whatever registers the processor has. Numba would vectorise a sum only if allowed
to reorder it; spelling the lanes out keeps the order of every sum fixed. A product and a sum are never
fused into one instruction, because a processor that lacks it would round them differently.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import float64, int64, intp, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from .jit import ANY, inlined, instruction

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


VEC = Simd("Vec", float64, ir.DoubleType(), 3)
VECS = Simd("Vecs", float64, ir.DoubleType(), WIDTH)  # three registers: x, y and z
LANES = Simd("Lanes", float64, ir.DoubleType(), WIDTH)
WORDS = Simd("Words", types.uint64, I64, WIDTH)
MASK = Simd("Mask", types.boolean, ir.IntType(1), WIDTH)


@register_model(Simd)
class _SimdModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Simd) -> None:
        super().__init__(manager, kind, ir.ArrayType(kind.register, 3) if kind == VECS else kind.register)


def pack(builder: Any, values: list[Any]) -> Any:
    """One register that holds these LLVM values."""
    packed = ir.Constant(ir.VectorType(values[0].type, len(values)), None)
    for index, value in enumerate(values):
        packed = builder.insert_element(packed, value, I32(index))
    return packed


def unpack(builder: Any, register: Any) -> list[Any]:
    return [builder.extract_element(register, I32(index)) for index in range(register.type.count)]


def shuffle(builder: Any, one: Any, other: Any, picks: Sequence[int]) -> Any:
    """A register of the chosen numbers of two others, which are counted as if they were joined."""
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(I32, len(picks)), list(picks)))


def repeat(builder: Any, value: Any, count: int = WIDTH) -> Any:
    single = pack(builder, [value])
    return shuffle(builder, single, single, [0] * count)


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Call a function of LLVM or of the C library by its name."""
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _widest(*kinds: Any) -> Any:
    wide = [kind for kind in (VECS, LANES, WORDS, VEC) if kind in kinds]
    if wide or MASK in kinds:
        return wide[0] if wide else LANES
    return float64 if any(isinstance(kind, types.Float) for kind in kinds) else int64


def registers(context: Any, builder: Any, value: Any, kind: Any, wide: Any) -> list[Any]:
    """A value widened to a type, as that type's one or three registers."""
    if kind == VECS:
        return [builder.extract_value(value, axis) for axis in range(3)]
    if kind == VEC and wide == VECS:
        return [repeat(builder, number) for number in unpack(builder, value)]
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


def _is_vecs(value: Any) -> bool:
    return isinstance(value.type, ir.ArrayType)


def _reduced(builder: Any, values: Any, to_number: Callable[[Any], Any]) -> Any:
    """One number from a register, or a Vec from the three registers of Vecs."""
    if _is_vecs(values):
        return pack(builder, [to_number(builder.extract_value(values, axis)) for axis in range(3)])
    return to_number(values)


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


def _arithmetic(name: str) -> Callable[..., Any]:
    """LLVM's operation of this name for Words, and its floating-point form for all else."""
    return lambda builder, a, b: getattr(builder, name if a.type == WORDS.register else f"f{name}")(a, b)


def _comparison(symbol: Any, text: str) -> None:
    _operator([symbol], lambda builder, left, right: builder.fcmp_ordered(text, left, right), MASK)


_operator([operator.add, operator.iadd], _arithmetic("add"))
_operator([operator.sub, operator.isub], _arithmetic("sub"))
_operator([operator.mul], _arithmetic("mul"))
_operator([operator.truediv], ir.IRBuilder.fdiv)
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


def _function(name: str) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        kind = value.type
        full_name = f"llvm.{name}.{f'v{kind.count}' if isinstance(kind, ir.VectorType) else ''}f64"
        return call(builder, full_name, kind, value)

    @intrinsic
    def apply(typing: Any, values: Any) -> Any:
        return values(values), _by_register(values, emit)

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
    part = LANES if LANES in (x, y, z) else float64

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = [
            registers(context, builder, *pair, part)[0] for pair in zip(given, signature.args, strict=True)
        ]
        return _joined(builder, values) if part == LANES else pack(builder, values)

    return (VECS if part == LANES else VEC)(x, y, z), generate


@instruction(
    lambda kind: types.UniTuple(LANES, 3) if kind == VECS else types.UniTuple(float64, kind.count), ANY
)
def parts(builder: Any, values: Any) -> Any:
    """The numbers in a Vec or in Lanes, or the three Lanes in Vecs, as a tuple."""
    return values if _is_vecs(values) else cgutils.pack_array(builder, unpack(builder, values))


@intrinsic
def lanes(typing: Any, value: Any) -> Any:
    """The same number or Vec in every lane."""
    wide = VECS if value == VEC else LANES
    return wide(value), _by_register(wide, lambda builder, register: register)


@instruction(lambda kind: VEC if kind == VECS else kind.number, ANY, intp)
def lane(builder: Any, values: Any, index: Any) -> Any:
    """What one lane holds: a number, or a Vec of Vecs."""
    return _reduced(builder, values, lambda register: builder.extract_element(register, index))


@instruction(LANES, LANES, intp, float64)
def with_lane(builder: Any, values: Any, index: Any, number: Any) -> Any:
    """The Lanes with one of them replaced."""
    return builder.insert_element(values, number, index)


@intrinsic
def whole(typing: Any, values: Any) -> Any:
    """An integer as an unsigned one, or Lanes that hold birds' numbers as Words."""
    if values != LANES:
        return types.uint64(types.uint64), lambda context, builder, _, given: given[0]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.zext(builder.fptosi(given[0], ir.VectorType(I32, WIDTH)), WORDS.register)

    return WORDS(values), generate


@instruction(lambda kind: WORDS if kind == LANES else LANES, ANY)
def recast(builder: Any, values: Any) -> Any:
    """The same bits: Lanes as Words, or Words as Lanes."""
    return builder.bitcast(values, WORDS.register if values.type == LANES.register else LANES.register)


@instruction(MASK, int64)
def first(builder: Any, count: Any) -> Any:
    """A mask of the first `count` lanes."""
    # The numbers are as wide as the lanes that the mask will serve, or every use would have to convert it.
    return builder.icmp_signed("<", ir.Constant(WORDS.register, list(range(WIDTH))), repeat(builder, count))


@instruction(int64, MASK)
def bits(builder: Any, mask: Any) -> Any:
    """A mask as an integer, lane 0 in the lowest bit."""
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), I64)


@instruction(int64, int64)
def count_bits(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@instruction(int64, int64)
def lowest_bit(builder: Any, word: Any) -> Any:
    """The place of the lowest bit that is set. `word &= word - 1` clears it."""
    return builder.cttz(word, cgutils.false_bit)


@inlined
def clamped(values: Any, low: Any, high: Any) -> Any:
    return lesser(greater(values, low), high)


@inlined
def how_many(mask: Mask) -> int:
    """The number of lanes in which the mask holds."""
    return count_bits(bits(mask))


@inlined
def first_bits(count: int) -> int:
    """`bits(first(count))` for a positive count, without the vector unit."""
    return (1 << lesser(count, WIDTH)) - 1


@instruction(lambda kind: VEC if kind == VECS else float64, ANY)
def total(builder: Any, values: Any) -> Any:
    """The sum of the lanes: a number, or a Vec of Vecs. The upper half is added to the lower, again and again."""

    def summed(value: Any) -> Any:
        while half := value.type.count // 2:
            value = builder.fadd(*(shuffle(builder, value, value, range(k, k + half)) for k in (0, half)))
        return builder.extract_element(value, I32(0))

    return _reduced(builder, values, summed)
