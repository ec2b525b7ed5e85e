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
from layercast.protection.codes.field import INVERSE, PRODUCT
from layercast.protection.codes.vector import MULTIPLES, VECTOR_SIZE, add_multiple

MAX_ROWS = 256

_CAUCHY = [INVERSE[row ^ np.arange(MAX_ROWS)].tobytes() for row in range(MAX_ROWS)]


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
    """Fill in every source that the parity determines, and mark it known. Unknown ones must be zero."""
    missing, width = (~known).nonzero()[0], sources.shape[1]
    # Each row of the system is the parity, and then its coefficients for the missing sources.
    system = np.zeros((len(covers), _whole_vectors(width) + _whole_vectors(len(missing))), np.uint8)
    system[:, :width] = parity
    padded, known_now = _padded(sources), known.copy()
    _solve(
        system, _coefficients(covers, len(sources)), padded, known_now, missing, MULTIPLES, PRODUCT, INVERSE
    )
    sources[:], known[:] = padded[:, :width], known_now


def _coefficients(covers: Sequence[Cover], count: int) -> Array:
    rows = [
        (bytes(first) + (_CAUCHY[row] if row < MAX_ROWS else _random_row(row))[first:end]).ljust(count, b"\0")
        for row, first, end in covers
    ]
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(covers), count)


def _random_row(row: int) -> bytes:
    return shake_128(row.to_bytes(4)).digest(MAX_ROWS).replace(b"\0", b"\1")


def _whole_vectors(width: int) -> int:
    return -(-width // VECTOR_SIZE) * VECTOR_SIZE


def _padded(rows: Array) -> Array:
    padded = np.zeros((len(rows), _whole_vectors(rows.shape[1])), np.uint8)
    padded[:, : rows.shape[1]] = rows
    return padded


@lean_kernel
def _add_products(targets: Array, coefficients: Array, sources: Array, multiples: Array) -> None:
    for source in range(len(sources)):
        for target in range(len(targets)):
            factor = coefficients[target, source]
            if factor:
                add_multiple(targets[target], sources[source], multiples[factor])


@step
def _eliminate(system: Array, columns: range, multiples: Array, product: Array, inverse: Array) -> None:
    """Gauss-Jordan elimination on these columns."""
    rank = 0
    for column in columns:
        donor = rank
        while donor < len(system) and system[donor, column] == 0:
            donor += 1
        if donor == len(system):
            continue
        pivot = system[rank]
        # Adding a multiple of the donor, even to itself, brings the pivot to 1 with no swap.
        factor = product[pivot[column] ^ 1, inverse[system[donor, column]]]
        add_multiple(pivot, system[donor], multiples[factor])
        for row in range(len(system)):
            if row != rank and system[row, column]:
                add_multiple(system[row], pivot, multiples[system[row, column]])
        rank += 1


@lean_kernel
def _solve(
    system: Array,
    coefficients: Array,
    sources: Array,
    known: Array,
    missing: Array,
    multiples: Array,
    product: Array,
    inverse: Array,
) -> None:
    width = sources.shape[1]
    _add_products(system, coefficients, sources, multiples)
    for row in range(len(system)):
        for index in range(len(missing)):
            system[row, width + index] = coefficients[row, missing[index]]
    _eliminate(system, range(width, width + len(missing)), multiples, product, inverse)
    for row in range(len(system)):
        unknowns = source = 0
        for index in range(len(missing)):
            if system[row, width + index]:
                unknowns, source = unknowns + 1, missing[index]
        if unknowns == 1:
            add_multiple(sources[source], system[row][:width], multiples[1])
            known[source] = True
