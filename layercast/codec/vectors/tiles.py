"""The restoring filter's arithmetic, on tiles of POINTS points in a row with LANES float32 features each."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils

from layercast.codec.vectors.builder import WORD, Vectors, operation

POINTS, LANES = 8, 16
FEATURES = ir.VectorType(ir.FloatType(), LANES)
FUSED = ["contract"]


@operation
def convolve_tile(
    vectors: Vectors, source: Any, rows: Any, inputs: Any, weights: Any, target: Any, at: Any
) -> None:
    """A 3x3 convolution into `target[at:]`, with weights by row, column, input and output.

    A point holds `inputs` floats in `source`. `rows` gives where the first point's window starts in each row.
    """
    sums = _new_sums(vectors)
    for row, start in enumerate(cgutils.unpack_tuple(vectors.ir, rows)):
        taps = vectors.ir.gep(weights, [vectors.offset(WORD(0), inputs, 3 * row * LANES)])
        _accumulate(vectors, vectors.ir.gep(source, [start]), inputs, taps, 3, sums)
    for point, total in enumerate(sums):
        vectors.store(target, vectors.offset(at, WORD(LANES), point), vectors.ir.load(total))


@operation
def damp_tile(vectors: Vectors, features: Any, at: Any, dampers: Any, floors: Any, first: Any) -> None:
    """Multiply `features[at:]` by floor / (floor + squares @ dampers), with a floor for each point."""
    code, sums = vectors.ir, _new_sums(vectors)
    places = [vectors.offset(at, WORD(LANES), point) for point in range(POINTS)]
    values, squares = (
        [vectors.load(features, place, LANES) for place in places],
        cgutils.alloca_once(code, ir.FloatType(), POINTS * LANES),
    )
    for point, value in enumerate(values):
        vectors.store(squares, WORD(point * LANES), code.fmul(value, value))
    _accumulate(vectors, squares, WORD(LANES), dampers, 1, sums)
    for point, value in enumerate(values):
        floor = vectors.repeat(code.load(code.gep(floors, [code.add(first, WORD(point))])), value)
        share = code.fdiv(floor, code.fadd(floor, code.load(sums[point])))
        vectors.store(features, places[point], code.fmul(value, share))


def _new_sums(vectors: Vectors) -> list[Any]:
    return [cgutils.alloca_once_value(vectors.ir, FEATURES(None)) for _ in range(POINTS)]


def _accumulate(
    vectors: Vectors, samples: Any, inputs: Any, weights: Any, columns: int, sums: list[Any]
) -> None:
    """Add one row of a convolution to each point's sum. Each sample is read once, for all its columns."""
    code = vectors.ir
    with cgutils.for_range(code, inputs) as loop:
        taps = [
            vectors.load(weights, code.mul(vectors.offset(loop.index, inputs, column), WORD(LANES)), LANES)
            for column in range(columns)
        ]
        row = [
            vectors.repeat(code.load(code.gep(samples, [vectors.offset(loop.index, inputs, point)])), taps[0])
            for point in range(POINTS + columns - 1)
        ]
        for column, tap in enumerate(taps):
            for point, total in enumerate(sums):
                product = code.fmul(row[point + column], tap, flags=FUSED)
                code.store(code.fadd(code.load(total), product, flags=FUSED), total)
