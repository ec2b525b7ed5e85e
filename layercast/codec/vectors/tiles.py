"""The restoring filter's arithmetic, on points in a row with LANES float32 features each.

Along the row it convolves by Winograd's F(4, 3): a group of four points takes six products, not twelve.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from layercast.codec.vectors.builder import WORD, Vectors, operation

LANES = 16
GROUP, TERMS = 4, 6
SUMS = 8
"""That are kept in registers at once: of points in `damp_tile`, and of groups in `convolve_tile`."""

FEATURES = ir.VectorType(ir.FloatType(), LANES)
FUSED = ["contract"]

# Polynomials are multiplied by their values at 0, 1, -1, 2, -2 and infinity.
_VALUES = np.vander([0, 1, -1, 2, -2], TERMS, increasing=True)
_SIZES = np.array([4, 6, 6, 24, 24, 1])[:, None]
TAPS_TO_TERMS = np.vstack([_VALUES[:, :3], np.eye(3)[-1]]) / _SIZES
_POINTS_TO_TERMS = np.rint(np.linalg.inv(np.vstack([_VALUES, np.eye(TERMS)[-1]])).T * _SIZES)
_TERMS_TO_POINTS = np.vstack([_VALUES[:, :GROUP], np.eye(GROUP)[-1]]).T


@operation
def expand_group(vectors: Vectors, points: Any, at: Any, terms: Any, to: Any) -> None:
    """A group's terms, from its points and the one on each side."""
    window = [vectors.load(points, vectors.offset(at, WORD(LANES), each), LANES) for each in range(TERMS)]
    for number, factors in enumerate(_POINTS_TO_TERMS):
        vectors.store(terms, vectors.offset(to, WORD(LANES), number), _combined(vectors, window, factors))


@operation
def convolve_tile(
    vectors: Vectors, terms: Any, rows: Any, inputs: Any, weights: Any, target: Any, at: Any
) -> None:
    """A 3x3 convolution of SUMS groups into `target[at:]`, with weights by row, term, input and output.

    `rows` gives where the first group's terms start in each row. Only the first `inputs` features are read.
    """
    code = vectors.ir
    products = cgutils.alloca_once(code, ir.FloatType(), SUMS * TERMS * LANES)
    with cgutils.for_range(code, WORD(TERMS)) as term:
        sums, place = _new_sums(vectors), code.mul(term.index, WORD(LANES))
        for row, start in enumerate(cgutils.unpack_tuple(code, rows)):
            taps = code.gep(weights, [code.mul(vectors.offset(place, WORD(TERMS * LANES), row), WORD(LANES))])
            _accumulate(vectors, code.gep(terms, [code.add(start, place)]), TERMS * LANES, inputs, taps, sums)
        for group, total in enumerate(sums):
            vectors.store(products, vectors.offset(place, WORD(TERMS * LANES), group), code.load(total))
    with cgutils.for_range(code, WORD(SUMS)) as loop:
        first, out = (
            vectors.offset(WORD(0), loop.index, TERMS * LANES),
            vectors.offset(at, loop.index, GROUP * LANES),
        )
        own = [
            vectors.load(products, vectors.offset(first, WORD(LANES), each), LANES) for each in range(TERMS)
        ]
        for point, factors in enumerate(_TERMS_TO_POINTS):
            vectors.store(target, vectors.offset(out, WORD(LANES), point), _combined(vectors, own, factors))


@operation
def damp_tile(vectors: Vectors, features: Any, at: Any, dampers: Any, floors: Any, first: Any) -> None:
    """Multiply SUMS points of `features[at:]` by floor / (floor + squares @ dampers), each with its floor."""
    code, sums = vectors.ir, _new_sums(vectors)
    places = [vectors.offset(at, WORD(LANES), point) for point in range(SUMS)]
    values = [vectors.load(features, place, LANES) for place in places]
    squares = cgutils.alloca_once(code, ir.FloatType(), SUMS * LANES)
    for point, value in enumerate(values):
        vectors.store(squares, WORD(point * LANES), code.fmul(value, value))
    _accumulate(vectors, squares, LANES, WORD(LANES), dampers, sums)
    for point, value in enumerate(values):
        floor = vectors.repeat(code.load(code.gep(floors, [code.add(first, WORD(point))])), value)
        share = code.fdiv(floor, code.fadd(floor, code.load(sums[point])))
        vectors.store(features, places[point], code.fmul(value, share))


def _new_sums(vectors: Vectors) -> list[Any]:
    return [cgutils.alloca_once_value(vectors.ir, FEATURES(None)) for _ in range(SUMS)]


def _accumulate(
    vectors: Vectors, samples: Any, stride: int, inputs: Any, weights: Any, sums: list[Any]
) -> None:
    """Add to each sum its own `inputs` samples times the matrix of weights."""
    code = vectors.ir
    with cgutils.for_range(code, inputs) as loop:
        taps = vectors.load(weights, code.mul(loop.index, WORD(LANES)), LANES)
        for number, total in enumerate(sums):
            sample = code.load(code.gep(samples, [vectors.offset(loop.index, WORD(stride), number)]))
            product = code.fmul(vectors.repeat(sample, taps), taps, flags=FUSED)
            code.store(code.fadd(code.load(total), product, flags=FUSED), total)


def _combined(vectors: Vectors, values: Sequence[Any], factors: Sequence[float]) -> Any:
    code = vectors.ir
    products = [
        code.fmul(value, FEATURES([float(factor)] * LANES), flags=FUSED)
        for value, factor in zip(values, factors, strict=True)
        if factor
    ]
    return reduce(lambda total, product: code.fadd(total, product, flags=FUSED), products)
