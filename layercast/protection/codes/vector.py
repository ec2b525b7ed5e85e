"""One vector operation for kernels: add a multiple of one row of bytes to another, in GF(256).

With AVX2, 32 bytes take two shuffles. Elsewhere they take eight masked additions, which LLVM fits to any
processor. Numba keys its cache by processor, so the choice is made when a kernel compiles.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from layercast.protection.codes.field import PRODUCT

VECTOR_SIZE = 32

_NIBBLES = np.tile(np.arange(16), 2)
MULTIPLES = np.ascontiguousarray(PRODUCT[:, np.concatenate([_NIBBLES, _NIBBLES << 4])])
"""For each factor, two vectors: its products with the 16 low nibbles, twice, and with the high ones."""

_VECTOR = ir.VectorType(ir.IntType(8), VECTOR_SIZE)


def _repeated(value: int) -> Any:
    return ir.Constant(_VECTOR, [value] * VECTOR_SIZE)


def _by_shuffles(builder: Any, table: Any, nibbles: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR, _VECTOR])
    shuffle = cgutils.get_or_insert_function(builder.module, signature, "llvm.x86.avx2.pshuf.b")
    return builder.call(shuffle, [table, nibbles])


def _by_masks(builder: Any, table: Any, nibbles: Any) -> Any:
    total = _repeated(0)
    for bit in (1, 2, 4, 8):
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), VECTOR_SIZE), [bit] * VECTOR_SIZE)
        is_set = builder.icmp_unsigned("==", builder.and_(nibbles, _repeated(bit)), _repeated(bit))
        product = builder.shuffle_vector(table, table, everywhere)
        total = builder.xor(total, builder.and_(product, builder.sext(is_set, _VECTOR)))
    return total


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    target, source, multiples = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args, arguments, strict=True)
    )
    size = target.nitems.type

    def address(array: Any, offset: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer())

    def load(array: Any, offset: Any) -> Any:
        return builder.load(address(array, offset), align=1, typ=_VECTOR)

    _, _, features = context.codegen().magic_tuple()
    look_up = _by_shuffles if "+avx2" in features.split(",") else _by_masks
    low_table, high_table = load(multiples, size(0)), load(multiples, size(VECTOR_SIZE))
    with cgutils.for_range_slice(builder, size(0), source.nitems, size(VECTOR_SIZE)) as (offset, _):
        given = load(source, offset)
        low = look_up(builder, low_table, builder.and_(given, _repeated(15)))
        high = look_up(builder, high_table, builder.lshr(given, _repeated(4)))
        builder.store(
            builder.xor(load(target, offset), builder.xor(low, high)), address(target, offset), align=1
        )


def _type(_context: Any, target: Any, source: Any, multiples: Any) -> Any:
    return types.void(target, source, multiples), _emit


add_multiple = intrinsic(_type)
"""(target, source, a row of MULTIPLES): contiguous uint8. The source is whole vectors; the target no less."""
