"""Motion compensation's arithmetic, on patches of SIDE by SIDE float32 samples."""

from functools import reduce
from typing import Any

from llvmlite import ir

from layercast.codec.vectors.builder import LANE, WORD, Vectors, operation

SIDE = 8
TAPS = 8
FUSED = ["contract"]


@operation
def interpolate_patch(
    vectors: Vectors, source: Any, index: Any, stride: Any, taps: Any, down: Any, across: Any, patch: Any
) -> None:
    """Filter the samples from `index` into `patch`, with rows `down` and `across` of `taps`."""
    starts = [vectors.offset(index, stride, row) for row in range(SIDE + TAPS - 1)]
    lines = [
        [vectors.load(source, vectors.offset(start, WORD(1), tap), SIDE) for tap in range(TAPS)]
        for start in starts
    ]
    sideways = _spread_taps(vectors, taps, across, lines[0][0])
    _filter_down(vectors, [_dot(vectors, line, sideways) for line in lines], taps, down, patch)


@operation
def interpolate_down(
    vectors: Vectors, source: Any, index: Any, stride: Any, taps: Any, down: Any, patch: Any
) -> None:
    """The same for a source that has been filtered across already."""
    rows = [vectors.load(source, vectors.offset(index, stride, row), SIDE) for row in range(SIDE + TAPS - 1)]
    _filter_down(vectors, rows, taps, down, patch)


@operation
def patch_error(
    vectors: Vectors, target: Any, weights: Any, index: Any, stride: Any, first: Any, second: Any
) -> Any:
    """The sum of (target - weights * (first + second)) ** 2, rounded down."""
    code, errors = vectors.ir, []
    for row in range(SIDE):
        at, own = vectors.offset(index, stride, row), WORD(row * SIDE)
        both = code.fadd(vectors.load(first, own, SIDE), vectors.load(second, own, SIDE))
        guess = code.fmul(vectors.load(weights, at, SIDE), both, flags=FUSED)
        errors.append(code.fsub(vectors.load(target, at, SIDE), guess, flags=FUSED))
    return _total(vectors, _dot(vectors, errors, errors))


@operation
def patch_distance(vectors: Vectors, first: Any, index: Any, second: Any, other: Any, stride: Any) -> Any:
    """The sum of squared differences between a patch of each, rounded down."""
    errors = [
        vectors.ir.fsub(
            vectors.load(first, vectors.offset(index, stride, row), SIDE),
            vectors.load(second, vectors.offset(other, stride, row), SIDE),
        )
        for row in range(SIDE)
    ]
    return _total(vectors, _dot(vectors, errors, errors))


@operation
def add_patch(
    vectors: Vectors, sums: Any, index: Any, stride: Any, patch: Any, ramps: Any, down: Any, across: Any
) -> None:
    """Add `patch` to `sums`, weighted by `ramps[down:]` down it and by `ramps[across:]` across it."""
    code, sideways = vectors.ir, vectors.load(ramps, across, SIDE)
    for row in range(SIDE):
        at = vectors.offset(index, stride, row)
        height = vectors.repeat(code.load(code.gep(ramps, [vectors.offset(down, WORD(1), row)])), sideways)
        term = code.fmul(
            code.fmul(height, sideways), vectors.load(patch, WORD(row * SIDE), SIDE), flags=FUSED
        )
        vectors.store(sums, at, code.fadd(vectors.load(sums, at, SIDE), term, flags=FUSED))


def _filter_down(vectors: Vectors, rows: list[Any], taps: Any, phase: Any, patch: Any) -> None:
    downwards = _spread_taps(vectors, taps, phase, rows[0])
    for row in range(SIDE):
        vectors.store(patch, WORD(row * SIDE), _dot(vectors, rows[row : row + TAPS], downwards))


def _spread_taps(vectors: Vectors, taps: Any, phase: Any, like: Any) -> list[Any]:
    code = vectors.ir
    places = [vectors.offset(WORD(tap), phase, TAPS) for tap in range(TAPS)]
    return [vectors.repeat(code.load(code.gep(taps, [place])), like) for place in places]


def _dot(vectors: Vectors, values: list[Any], factors: list[Any]) -> Any:
    code = vectors.ir
    products = [code.fmul(value, factor, flags=FUSED) for value, factor in zip(values, factors, strict=True)]
    return reduce(lambda total, product: code.fadd(total, product, flags=FUSED), products)


def _total(vectors: Vectors, row: Any) -> ir.Value:
    for half in (4, 2, 1):
        row = vectors.ir.fadd(
            vectors.pick(row, row, range(half)), vectors.pick(row, row, range(half, 2 * half))
        )
    return vectors.ir.fptosi(vectors.ir.extract_element(row, LANE(0)), WORD)
