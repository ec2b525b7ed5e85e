"""Operations on blocks of four by four integers, and on masks with a bit for each cell, row by row."""

from typing import Any

from llvmlite import ir

from layercast.codec.vectors.builder import LANE, WORD, Vectors, operation

BIT = ir.IntType(1)
MASK = ir.IntType(16)


@operation
def block_within(vectors: Vectors, array: Any, index: Any, stride: Any, least: Any, most: Any) -> Any:
    """The mask of the cells from `least` to `most`."""
    code, block = vectors.ir, _load_block(vectors, array, index, stride)
    above = code.sub(block, vectors.repeat(least, block))
    within = code.icmp_unsigned("<=", above, vectors.repeat(code.sub(most, least), block))
    return code.zext(code.bitcast(within, MASK), WORD)


@operation
def block_sum(vectors: Vectors, array: Any, index: Any, stride: Any, mask: Any) -> Any:
    """The sum of the masked cells, wrapping as their unsigned type does."""
    code, block = vectors.ir, _load_block(vectors, array, index, stride)
    block = code.select(code.bitcast(code.trunc(mask, MASK), ir.VectorType(BIT, 16)), block, block.type(None))
    for half in (8, 4, 2, 1):
        block = code.add(
            vectors.pick(block, block, range(half)), vectors.pick(block, block, range(half, 2 * half))
        )
    return code.zext(code.extract_element(block, LANE(0)), WORD)


@operation
def add_where(
    vectors: Vectors, sums: Any, index: Any, terms: Any, shift: Any, keys: Any, key_index: Any, key: Any
) -> None:
    """`sums[index + i] += terms[i] << shift` for each i below 8 at which `keys[key_index + i] == key`."""
    code, lanes, found = vectors.ir, vectors.load(terms, WORD(0), 8), vectors.load(keys, key_index, 8)
    chosen = code.icmp_unsigned("==", found, vectors.repeat(key, found))
    lanes = code.select(chosen, code.shl(lanes, vectors.repeat(shift, lanes)), lanes.type(None))
    vectors.store(sums, index, code.add(vectors.load(sums, index, 8), lanes))


@operation
def count_ones(vectors: Vectors, word: Any) -> Any:
    return vectors.ir.ctpop(word)


@operation
def lowest_one(vectors: Vectors, word: Any) -> Any:
    return vectors.ir.cttz(word, BIT(0))


@operation
def bit_length(vectors: Vectors, word: Any) -> Any:
    return vectors.ir.sub(WORD(64), vectors.ir.ctlz(word, BIT(0)))


def _load_block(vectors: Vectors, array: Any, index: Any, stride: Any) -> Any:
    rows = [vectors.load(array, vectors.offset(index, stride, row), 4) for row in range(4)]
    upper, lower = vectors.pick(rows[0], rows[1], range(8)), vectors.pick(rows[2], rows[3], range(8))
    return vectors.pick(upper, lower, range(16))
