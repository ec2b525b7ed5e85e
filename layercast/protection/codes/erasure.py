"""Parity across packets: a Reed-Solomon code in Cauchy form, which can be extended at any time.

Sources are numbered from 0. A parity row has a number of its own, above those of the sources that it
covers. Any n rows numbered below 256 repair any n sources that they all cover. The field has no more
Cauchy rows than that, so later rows are pseudo-random, and about one repair in 256 needs a row more.
"""

from collections.abc import Sequence
from hashlib import shake_128
from typing import NamedTuple

import numpy as np

from layercast.core.kernel import lean_kernel, step
from layercast.core.picture import Array
from layercast.protection.codes.field import INVERSE, ORDER, PRODUCT
from layercast.protection.codes.vector import MULTIPLES, VECTOR_SIZE, add_vector_multiple

MAX_ROWS = 256

_CAUCHY = INVERSE[np.bitwise_xor.outer(np.arange(MAX_ROWS), np.arange(MAX_ROWS))]


class Cover(NamedTuple):
    """A parity row's number, and the sources from `first` up to `end` that it covers."""

    row: int
    first: int
    end: int


def make_parity(sources: Array, covers: Sequence[Cover]) -> Array:
    """One row of parity for each cover, from uint8 sources (count, width)."""
    width = sources.shape[1]
    parity = np.zeros((len(covers), _whole_vectors(width)), np.uint8)
    _add_products(parity, _coefficients(covers, len(sources)), _padded(sources), MULTIPLES)
    return parity[:, :width]


def repair(sources: Array, known: Array, covers: Sequence[Cover], parity: Array) -> None:
    """Fill in every source that the parity determines, and mark it known. The others must be zero."""
    coefficients = _coefficients(covers, len(sources))
    missing = np.flatnonzero(~known)
    start, width = _whole_vectors(len(missing)), sources.shape[1]
    remainders = _padded(parity)
    _add_products(remainders, coefficients, _padded(sources), MULTIPLES)
    system = np.concatenate([_padded(coefficients[:, missing]), remainders], axis=1)
    _eliminate(system, len(missing), MULTIPLES, PRODUCT, INVERSE)
    solved = system[np.count_nonzero(system[:, :start], axis=1) == 1]
    found = missing[solved[:, :start].nonzero()[1]]
    sources[found], known[found] = solved[:, start : start + width], True


def _coefficients(covers: Sequence[Cover], count: int) -> Array:
    matrix = np.zeros((len(covers), count), np.uint8)
    for target, (row, first, end) in zip(matrix, covers, strict=True):
        target[first:end] = (_CAUCHY[row] if row < MAX_ROWS else _random_row(row))[first:end]
    return matrix


def _random_row(row: int) -> Array:
    return np.frombuffer(shake_128(row.to_bytes(4)).digest(MAX_ROWS), np.uint8) % ORDER + 1


def _whole_vectors(width: int) -> int:
    return -(-width // VECTOR_SIZE) * VECTOR_SIZE


def _padded(rows: Array) -> Array:
    padded = np.zeros((len(rows), _whole_vectors(rows.shape[1])), np.uint8)
    padded[:, : rows.shape[1]] = rows
    return padded


@step
def _add_multiple(target: Array, source: Array, multiples: Array) -> None:
    for offset in range(0, len(target), VECTOR_SIZE):
        add_vector_multiple(target, source, multiples, offset)


@lean_kernel
def _add_products(targets: Array, coefficients: Array, sources: Array, multiples: Array) -> None:
    for source in range(len(sources)):
        for target in range(len(targets)):
            factor = coefficients[target, source]
            if factor:
                _add_multiple(targets[target], sources[source], multiples[factor])


@lean_kernel
def _eliminate(system: Array, unknowns: int, multiples: Array, product: Array, inverse: Array) -> None:
    """Gauss-Jordan elimination on the first columns."""
    rank = 0
    for column in range(unknowns):
        donor = rank
        while donor < len(system) and system[donor, column] == 0:
            donor += 1
        if donor == len(system):
            continue
        pivot = system[rank]
        # Adding a multiple of the donor, even to itself, brings the pivot to 1 with no swap.
        factor = product[pivot[column] ^ 1, inverse[system[donor, column]]]
        _add_multiple(pivot, system[donor], multiples[factor])
        for row in range(len(system)):
            if row != rank and system[row, column]:
                _add_multiple(system[row], pivot, multiples[system[row, column]])
        rank += 1
