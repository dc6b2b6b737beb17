"""Moving lanes to and from tables: C-ordered arrays with a row for each quantity and a column for each bird.

Nothing is checked, so a table carries WIDTH spare columns. A table of float64 holds Lanes, and one of
uint32 holds Words. Vecs take three rows, from the one named.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import intp, types, uint32, void
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..base.arrays import Floats
from .jit import ANY, ArrayOperand, inlined, instruction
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
    call,
    lanes,
    pack,
    registers,
    repeat,
    shuffle,
    unpack,
    vec,
    whole,
)

_KINDS = {types.float64: LANES, uint32: WORDS}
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


@intrinsic
def scratch(typing: Any, shape: Any, like: Any) -> Any:
    """`np.empty` for numbers like the one given, in a kernel: each use of that adds 0.1 s to compiling."""
    kind = types.Array(like, len(shape) if isinstance(shape, types.BaseTuple) else 1, "C")

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        from numba.np.arrayobj import populate_array  # slow to import, and a warm start never gets here

        sizes = cgutils.unpack_tuple(builder, given[0]) if kind.ndim > 1 else [given[0]]
        element = context.get_data_type(like)
        strides = [I64(context.get_abi_sizeof(element))]
        for size in reversed(sizes):
            strides.insert(0, builder.mul(strides[0], size))
        memory = context.nrt.meminfo_alloc_aligned(builder, strides[0], 64)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), element.as_pointer())
        array = context.make_array(kind)(context, builder)
        return populate_array(array, data, sizes, strides[1:], strides[-1], memory)._getvalue()

    return kind(types.UniTuple(intp, kind.ndim) if kind.ndim > 1 else intp, like), generate


@instruction(lambda table: _KINDS[table.dtype], ANY, intp, intp)
def load(builder: Any, table: ArrayOperand, row: Any, start: Any) -> Any:
    """table[row, start:start + WIDTH]"""
    if table.dtype == uint32:
        return builder.zext(builder.load(table.at(row, start, _SLOTS), align=4), WORDS.register)
    return builder.load(table.at(row, start, LANES.register), align=4)


@intrinsic
def store(typing: Any, table: Any, row: Any, start: Any, values: Any) -> Any:
    """table[row, start:start + WIDTH] = values"""
    kind = VECS if values == VECS else _KINDS[table.dtype]

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        target = ArrayOperand.of(context, builder, table, given[0])
        for below, block in enumerate(registers(context, builder, given[3], values, kind)):
            if kind == WORDS:
                block = builder.trunc(block, _SLOTS)
            builder.store(block, target.at(builder.add(given[1], I64(below)), given[2], block.type), align=4)
        return context.get_dummy_value()

    return void(table, intp, intp, values), generate


@instruction(WORDS, ANY, intp)
def columns_in(builder: Any, table: ArrayOperand, row: Any) -> Any:
    """`load(table, row, 0)` for uint32, read one by one, which is how `gather` will want them."""
    return pack(builder, [builder.zext(builder.load(table.at(row, I64(k))), I64) for k in range(WIDTH)])


@instruction(LANES, ANY, intp, WORDS)
def gather(builder: Any, table: ArrayOperand, row: Any, columns: Any) -> Any:
    """table[row, columns], for Words. Many processors' own instruction for this is slower."""
    return pack(builder, [builder.load(table.at(row, column)) for column in unpack(builder, columns)])


@instruction(VEC, ANY, intp, intp)
def vec_at(builder: Any, table: ArrayOperand, row: Any, column: Any) -> Any:
    """table[row:row + 3, column], as a Vec."""
    return pack(builder, [builder.load(table.at(builder.add(row, I64(axis)), column)) for axis in range(3)])


@instruction(void, ANY, intp, intp, VEC)
def put_at(builder: Any, table: ArrayOperand, row: Any, column: Any, value: Any) -> None:
    """table[row:row + 3, column] = a Vec"""
    for axis, number in enumerate(unpack(builder, value)):
        builder.store(number, table.at(builder.add(row, I64(axis)), column))


# The steps of a transposition, as every processor has them: interleave numbers, then interleave pairs.
_EVENS, _ODDS = (0, 8, 2, 10, 4, 12, 6, 14), (1, 9, 3, 11, 5, 13, 7, 15)
_EVEN_PAIRS, _ODD_PAIRS = (0, 1, 4, 5, 8, 9, 12, 13), (2, 3, 6, 7, 10, 11, 14, 15)


@instruction(types.Tuple([VECS, LANES]), ANY, intp, WORDS)
def gather_records(builder: Any, table: ArrayOperand, row: Any, slots: Any) -> Any:
    """The vectors and the fourth numbers of some slots, from a row that holds a record of four for each slot.

    One load fetches a whole record, where `gather_vecs` takes three.
    """
    start = table.at(row, I64(0), _RECORD)
    records = [builder.load(builder.gep(start, [slot]), align=8) for slot in unpack(builder, slots)]
    a, b, c, d = (shuffle(builder, records[k], records[k + 2], range(WIDTH)) for k in (0, 1, 4, 5))
    x, y, z, fourth = (
        shuffle(builder, shuffle(builder, a, b, half), shuffle(builder, c, d, half), pairs)
        for pairs in (_EVEN_PAIRS, _ODD_PAIRS)
        for half in (_EVENS, _ODDS)
    )
    return cgutils.make_anonymous_struct(builder, [cgutils.pack_array(builder, [x, y, z]), fourth])


@instruction(void, ANY, intp, intp, VECS, LANES)
def store_records(builder: Any, table: ArrayOperand, row: Any, slot: Any, vectors: Any, fourth: Any) -> None:
    """Write the records of WIDTH slots, for `gather_records`."""
    x, y, z = cgutils.unpack_tuple(builder, vectors)
    front, back = shuffle(builder, x, y, range(2 * WIDTH)), shuffle(builder, z, fourth, range(2 * WIDTH))
    picks = [k + WIDTH * number for k in range(WIDTH) for number in range(RECORD)]
    records = shuffle(builder, front, back, picks)
    builder.store(records, table.at(row, builder.mul(slot, I64(RECORD)), records.type), align=8)


@instruction(void, ANY, intp, intp)
def prefetch(builder: Any, table: ArrayOperand, row: Any, column: Any) -> None:
    """Ask the processor to bring table[row, column] into its cache. Any column is safe."""
    options = I32(0), I32(2), I32(1)  # for reading, into the second level, as data
    call(builder, "llvm.prefetch.p0", ir.VoidType(), table.at(row, column, ir.IntType(8)), *options)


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


@instruction(void, ANY, intp, ANY, intp, uint32)
def copy_shifted(
    builder: Any, target: ArrayOperand, start: Any, table: ArrayOperand, row: Any, shift: Any
) -> None:
    """target[start:start + WIDTH] = table[row] + shift, for uint32 arrays and a table WIDTH wide."""
    source = builder.load(table.at(I64(0), builder.mul(row, I64(WIDTH)), _SLOTS), align=4)
    builder.store(builder.add(source, repeat(builder, shift)), target.at(I64(0), start, _SLOTS), align=4)
