"""A few vector operations that Numba does not find by itself.

They are written as plain LLVM vectors, which compile for any processor. Indices count elements of a
contiguous array and are not checked: callers keep a margin.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

INDEX = ir.IntType(32)
WORD = ir.IntType(64)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    element = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    return builder.bitcast(element, ir.VectorType(context.get_data_type(kind.dtype), lanes).as_pointer())


def _load(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int) -> Any:
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.load(_address(context, builder, kind, array, index, lanes), align=1, typ=vector)


def _load_block(context: Any, builder: Any, kind: Any, array: Any, first: Any, stride: Any) -> Any:
    rows = [
        _load(context, builder, kind, array, builder.add(first, builder.mul(stride, WORD(row))), 4)
        for row in range(4)
    ]
    halves = [_shuffle(builder, upper, lower, list(range(8))) for upper, lower in (rows[:2], rows[2:])]
    return _shuffle(builder, halves[0], halves[1], list(range(16)))


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INDEX, len(lanes)), lanes))


def _repeat(builder: Any, value: Any, like: Any) -> Any:
    """A vector of `like`'s type with `value` in every lane."""
    if value.type != like.type.element:
        value = builder.trunc(value, like.type.element)
    blank = ir.Constant(like.type, None)
    return _shuffle(builder, builder.insert_element(blank, value, INDEX(0)), blank, [0] * like.type.count)


@intrinsic  # type: ignore[untyped-decorator]
def block_within(_: Any, array: Any, index: Any, stride: Any, least: Any, most: Any) -> Any:
    """A bit for each cell of a 4x4 block of unsigned integers, row by row, that lies from `least` to `most`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells, first, step, low, high = arguments
        block = _load_block(context, builder, array, cells, first, step)
        above = builder.sub(block, _repeat(builder, low, block))
        within = builder.icmp_unsigned("<=", above, _repeat(builder, builder.sub(high, low), block))
        return builder.zext(builder.bitcast(within, ir.IntType(16)), WORD)

    return types.int64(array, *[types.int64] * 4), generate


@intrinsic  # type: ignore[untyped-decorator]
def block_sum(_: Any, array: Any, index: Any, stride: Any, chosen: Any) -> Any:
    """The wrapping sum of those cells of a 4x4 block of uint32 that have a bit in `chosen`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells, first, step, bits = arguments
        block = _load_block(context, builder, array, cells, first, step)
        flags = builder.bitcast(builder.trunc(bits, ir.IntType(16)), ir.VectorType(ir.IntType(1), 16))
        block = builder.select(flags, block, block.type(None))
        for half in (8, 4, 2, 1):
            lanes = list(range(2 * half))
            block = builder.add(
                _shuffle(builder, block, block, lanes[:half]), _shuffle(builder, block, block, lanes[half:])
            )
        return builder.zext(builder.extract_element(block, INDEX(0)), WORD)

    return types.int64(array, *[types.int64] * 3), generate


@intrinsic  # type: ignore[untyped-decorator]
def add_where(
    _: Any, target: Any, index: Any, terms: Any, shift: Any, keys: Any, key_index: Any, key: Any
) -> Any:
    """`target[index + i] += terms[i] << shift` for each i below 8 at which `keys[key_index + i] == key`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, at, addends, places, tags, tag_at, wanted = arguments
        lanes = _load(context, builder, terms, addends, WORD(0), 8)
        found = _load(context, builder, keys, tags, tag_at, 8)
        chosen = builder.icmp_unsigned("==", found, _repeat(builder, wanted, found))
        lanes = builder.select(chosen, builder.shl(lanes, _repeat(builder, places, lanes)), lanes.type(None))
        total = builder.add(_load(context, builder, target, sums, at, 8), lanes)
        builder.store(total, _address(context, builder, target, sums, at, 8), align=1)

    return types.void(target, types.int64, terms, types.int64, keys, types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def count_ones(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(
        arguments[0]
    )


@intrinsic  # type: ignore[untyped-decorator]
def lowest_one(_: Any, word: Any) -> Any:
    """The position of the lowest set bit."""
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.cttz(
        arguments[0], ir.IntType(1)(0)
    )


@intrinsic  # type: ignore[untyped-decorator]
def bit_length(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(WORD(64), builder.ctlz(arguments[0], ir.IntType(1)(0)))

    return types.int64(types.int64), generate


TILE_POINTS, TILE_LANES = 8, 16


@intrinsic  # type: ignore[untyped-decorator]
def convolve_tile(_: Any, source: Any, rows: Any, inputs: Any, weights: Any, target: Any, at: Any) -> Any:
    """TILE_LANES outputs of a square convolution at each of TILE_POINTS points in a row, from `target[at]`.

    A point holds `inputs` floats in `source`. `rows` gives where each row of the first point's window
    starts. Weights are by row, column, input and output.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        samples, starts, depth, taps, results, place = arguments
        data = context.make_array(source)(context, builder, samples).data
        vector, span = ir.VectorType(ir.FloatType(), TILE_LANES), builder.mul(depth, WORD(len(rows)))
        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in range(TILE_POINTS)]
        for row, start in enumerate(cgutils.unpack_tuple(builder, starts)):
            with cgutils.for_range(builder, span) as loop:
                tap = builder.mul(builder.add(builder.mul(span, WORD(row)), loop.index), WORD(TILE_LANES))
                factors = _load(context, builder, weights, taps, tap, TILE_LANES)
                for point, total in enumerate(sums):
                    index = builder.add(builder.add(start, loop.index), builder.mul(depth, WORD(point)))
                    sample = _repeat(builder, builder.load(builder.gep(data, [index])), factors)
                    product = builder.fmul(sample, factors, flags=["contract"])
                    builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        for point, total in enumerate(sums):
            index = builder.add(place, WORD(point * TILE_LANES))
            builder.store(
                builder.load(total), _address(context, builder, target, results, index, TILE_LANES), align=1
            )

    whole = types.int64
    return types.void(source, types.UniTuple(whole, len(rows)), whole, weights, target, whole), generate
