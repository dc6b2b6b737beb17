"""Moving lanes to and from tables: C-ordered arrays with a row for each quantity and a column for each bird.

Nothing is checked, so a table carries WIDTH spare columns. A table of float64 holds Lanes, and one of
uint32 holds Words. Vecs take three rows, from the one named.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..base.arrays import Floats
from .jit import inlined
from .simd import (
    I32,
    I64,
    LANES,
    VEC,
    VECS,
    WIDTH,
    WORDS,
    Lanes,
    Vecs,
    Words,
    lanes,
    pack,
    registers,
    repeat,
    vec,
    whole,
)

_KINDS = {types.float64: LANES, types.uint32: WORDS}
_SLOTS = ir.VectorType(I32, WIDTH)
RECORD = 4
_RECORD = ir.VectorType(ir.DoubleType(), RECORD)
_CACHE_LINE = 64


def new_table(rows: int, columns: int, dtype: Any = np.float64) -> NDArray[Any]:
    """Zeros, with at least so many columns. Each row starts a cache line, so that no load straddles two."""
    size = np.dtype(dtype).itemsize
    columns += -columns % WIDTH
    room = np.zeros(rows * columns + _CACHE_LINE // size, dtype)
    skipped = -room.ctypes.data % _CACHE_LINE // size
    return room[skipped : skipped + rows * columns].reshape(rows, columns)


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any, column: Any) -> Any:
    fields = context.data_model_manager[kind]
    columns = builder.extract_value(fields.get(builder, table, "shape"), kind.ndim - 1)
    start = builder.gep(fields.get(builder, table, "data"), [builder.mul(row, columns)])
    return builder.gep(start, [column])


def _as_block(builder: Any, address: Any, block: Any) -> Any:
    return builder.bitcast(address, block.as_pointer())


@intrinsic
def scratch(typing: Any, shape: Any, like: Any) -> Any:
    """`np.empty` for numbers like the one given, in a kernel: each use of that adds 0.1 s to compiling."""
    kind = types.Array(like, len(shape) if isinstance(shape, types.BaseTuple) else 1, "C")

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        from numba.np.arrayobj import populate_array  # slow to import, and a warm start never gets here

        sizes, element = (
            cgutils.unpack_tuple(builder, given[0]) if kind.ndim > 1 else [given[0]],
            context.get_data_type(like),
        )
        strides = [I64(context.get_abi_sizeof(element))]
        for size in reversed(sizes):
            strides.insert(0, builder.mul(strides[0], size))
        memory = context.nrt.meminfo_alloc_aligned(builder, strides[0], 64)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), element.as_pointer())
        array = context.make_array(kind)(context, builder)
        return populate_array(array, data, sizes, strides[1:], strides[-1], memory)._getvalue()

    return kind(types.UniTuple(types.intp, kind.ndim) if kind.ndim > 1 else types.intp, like), generate


@intrinsic
def load(typing: Any, table: Any, row: Any, start: Any) -> Any:
    """table[row, start:start + WIDTH]"""
    kind = _KINDS[table.dtype]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        address = _address(context, builder, table, *given)
        if kind == WORDS:
            return builder.zext(builder.load(_as_block(builder, address, _SLOTS), align=4), kind.register)
        return builder.load(_as_block(builder, address, kind.register), align=4)

    return kind(table, types.intp, types.intp), generate


@intrinsic
def store(typing: Any, table: Any, row: Any, start: Any, values: Any) -> Any:
    """table[row, start:start + WIDTH] = values"""
    kind = VECS if values == VECS else _KINDS[table.dtype]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        for below, block in enumerate(registers(context, builder, given[3], values, kind)):
            if kind == WORDS:
                block = builder.trunc(block, _SLOTS)
            address = _address(context, builder, table, given[0], builder.add(given[1], I64(below)), given[2])
            builder.store(block, _as_block(builder, address, block.type), align=4)
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp, values), generate


@intrinsic
def columns_in(typing: Any, table: Any, row: Any) -> Any:
    """`load(table, row, 0)` for uint32, read one by one, which is how `gather` will want them."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        start = _address(context, builder, table, given[0], given[1], I64(0))
        return pack(
            builder, [builder.zext(builder.load(builder.gep(start, [I64(k)])), I64) for k in range(WIDTH)]
        )

    return WORDS(table, types.intp), generate


@intrinsic
def gather(typing: Any, table: Any, row: Any, columns: Any) -> Any:
    """table[row, columns], for Words. Many processors' own instruction for this is slower."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        start = _address(context, builder, table, given[0], given[1], I64(0))
        columns = [builder.extract_element(given[2], I32(k)) for k in range(WIDTH)]
        return pack(builder, [builder.load(builder.gep(start, [column])) for column in columns])

    return LANES(table, types.intp, WORDS), generate


@intrinsic
def vec_at(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """table[row:row + 3, column], as a Vec."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        rows = [builder.add(given[1], I64(axis)) for axis in range(3)]
        return pack(
            builder, [builder.load(_address(context, builder, table, given[0], r, given[2])) for r in rows]
        )

    return VEC(table, types.intp, types.intp), generate


@intrinsic
def put_at(typing: Any, table: Any, row: Any, column: Any, value: Any) -> Any:
    """table[row:row + 3, column] = a Vec"""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        for axis in range(3):
            address = _address(context, builder, table, given[0], builder.add(given[1], I64(axis)), given[2])
            builder.store(builder.extract_element(given[3], I32(axis)), address)
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp, VEC), generate


def _shuffled(builder: Any, one: Any, other: Any, picks: Sequence[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(I32, len(picks)), list(picks)))


# The steps of a transposition, as every processor has them: interleave numbers, then interleave pairs.
_EVENS, _ODDS = (0, 8, 2, 10, 4, 12, 6, 14), (1, 9, 3, 11, 5, 13, 7, 15)
_EVEN_PAIRS, _ODD_PAIRS = (0, 1, 4, 5, 8, 9, 12, 13), (2, 3, 6, 7, 10, 11, 14, 15)


@intrinsic
def gather_records(typing: Any, table: Any, row: Any, slots: Any) -> Any:
    """The vectors and the fourth numbers of some slots, from a row that holds a record of four for each slot.

    One load fetches a whole record, where `gather_vecs` takes three.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        start = _as_block(builder, _address(context, builder, table, given[0], given[1], I64(0)), _RECORD)
        records = [
            builder.load(builder.gep(start, [builder.extract_element(given[2], I32(k))]), align=8)
            for k in range(WIDTH)
        ]
        a, b, c, d = (_shuffled(builder, records[k], records[k + 2], range(WIDTH)) for k in (0, 1, 4, 5))
        x, y, z, fourth = (
            _shuffled(builder, _shuffled(builder, a, b, half), _shuffled(builder, c, d, half), pairs)
            for pairs in (_EVEN_PAIRS, _ODD_PAIRS)
            for half in (_EVENS, _ODDS)
        )
        vectors = cgutils.pack_array(builder, [x, y, z])
        return context.make_tuple(builder, signature.return_type, [vectors, fourth])

    return types.Tuple([VECS, LANES])(table, types.intp, WORDS), generate


@intrinsic
def store_records(typing: Any, table: Any, row: Any, slot: Any, vectors: Any, fourth: Any) -> Any:
    """Write the records of WIDTH slots, for `gather_records`."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        x, y, z = registers(context, builder, given[3], VECS, VECS)
        front, back = (
            _shuffled(builder, x, y, range(2 * WIDTH)),
            _shuffled(builder, z, given[4], range(2 * WIDTH)),
        )
        picks = [k + WIDTH * number for k in range(WIDTH) for number in range(RECORD)]
        records = _shuffled(builder, front, back, picks)
        address = _address(context, builder, table, given[0], given[1], builder.mul(given[2], I64(RECORD)))
        builder.store(records, _as_block(builder, address, records.type), align=8)
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp, VECS, LANES), generate


@intrinsic
def prefetch(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """Ask the processor to bring table[row, column] into its cache. Any column is safe."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        address = builder.bitcast(_address(context, builder, table, *given), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, I32, I32, I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(
            function, [address, I32(0), I32(2), I32(1)]
        )  # for reading, into the second level, as data
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp), generate


@inlined
def load_vecs(table: Floats, row: int, start: int) -> Vecs:
    return vec(load(table, row, start), load(table, row + 1, start), load(table, row + 2, start))


@inlined
def gather_vecs(table: Floats, row: int, columns: Words) -> Vecs:
    return vec(gather(table, row, columns), gather(table, row + 1, columns), gather(table, row + 2, columns))


@inlined
def for_birds(table: Floats, row: int, birds: Lanes) -> Lanes:
    """What a row holds for each of these birds. A table of one column serves all alike."""
    return lanes(table[row, 0]) if table.shape[1] == 1 else gather(table, row, whole(birds))


@intrinsic
def copy_shifted(typing: Any, target: Any, start: Any, table: Any, row: Any, shift: Any) -> Any:
    """target[start:start + WIDTH] = table[row] + shift, for uint32 arrays and a table WIDTH wide."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        source = _address(context, builder, table, given[2], I64(0), builder.mul(given[3], I64(WIDTH)))
        shifted = builder.add(
            builder.load(_as_block(builder, source, _SLOTS), align=4), repeat(builder, given[4])
        )
        address = _address(context, builder, target, given[0], I64(0), given[1])
        builder.store(shifted, _as_block(builder, address, _SLOTS), align=4)
        return context.get_dummy_value()

    return types.none(target, types.intp, table, types.intp, types.uint32), generate
