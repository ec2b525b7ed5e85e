"""Reed-Solomon words that correct errors and erasures, byte for byte as reedsolo makes them."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from layercast.core.errors import InputError
from layercast.core.picture import Array
from layercast.protection.codes.correction import correct_words, divide_words
from layercast.protection.codes.field import INVERSE, ORDER, POWER, PRODUCT

_REGISTER_BYTES = 8


class ReedSolomon:
    """A code of `n` bytes a word, of which the first `k` are the message. Below 255 it is shortened.

    A word survives when twice its errors plus its erasures come to n - k at most. Past that, decoding
    may return a wrong message with no sign, so keep a checksum in the message.
    """

    def __init__(self, n: int, k: int) -> None:
        if not (all(isinstance(size, int | np.integer) for size in (n, k)) and 0 < k < n <= ORDER):
            raise InputError(
                f"a Reed-Solomon code needs whole numbers 0 < k < n <= 255, not n={n!r}, k={k!r}"
            )
        self.n, self.k = int(n), int(k)
        self._feedback = _feedback(self.n - self.k)

    def __repr__(self) -> str:
        return f"ReedSolomon({self.n}, {self.k})"

    def encode(self, messages: ArrayLike) -> Array:
        """Bytes (..., k) to uint8 words (..., n)."""
        given = _as_bytes(messages, self.k, "message")
        words = np.empty((*given.shape[:-1], self.n), np.uint8)
        words[..., : self.k] = given
        rows = words.reshape(-1, self.n)
        rows[:, self.k :] = self._parity(rows)
        return words

    def decode(self, words: ArrayLike, erased: ArrayLike | None = None) -> tuple[Array, Array]:
        """Words (..., n) to messages (..., k), and the bytes changed in each word, or -1 where it failed.

        `erased` is true at bytes known to be bad. A message that failed comes back as it was given.
        """
        given = _as_bytes(words, self.n, "word")
        rows = np.array(given, order="C").reshape(-1, self.n)
        mask = np.zeros(given.shape, np.bool_)
        if erased is not None:
            if np.shape(erased) not in (given.shape, (self.n,)):
                raise InputError(f"erased must be a mask of shape {given.shape}, not {np.shape(erased)}")
            mask[...] = erased
        remainders = self._parity(rows) ^ rows[:, self.k :]
        corrected = correct_words(rows, remainders, mask.reshape(rows.shape), PRODUCT, POWER, INVERSE)
        batch = given.shape[:-1]
        return rows[:, : self.k].reshape(*batch, self.k), corrected.reshape(batch)

    def _parity(self, words: Array) -> Array:
        registers = np.zeros((len(words), self._feedback.shape[1] + 1), "<u8")
        divide_words(words, self.k, self._feedback, registers)
        return registers.view(np.uint8)[:, : self.n - self.k]


@cache
def _feedback(parity: int) -> Array:
    """The generator polynomial times each byte, as the 64-bit parts of a register."""
    generator = np.ones(1, np.uint8)
    for root in POWER[:parity]:
        generator = np.pad(generator, (0, 1)) ^ np.pad(PRODUCT[root, generator], (1, 0))
    products = np.pad(PRODUCT[:, generator[1:]], ((0, 0), (0, -parity % _REGISTER_BYTES)))
    return np.ascontiguousarray(products).view("<u8")


def _as_bytes(given: ArrayLike, length: int, what: str) -> Array:
    try:
        array = np.frombuffer(given, np.uint8) if isinstance(given, bytes) else np.asarray(given)
    except ValueError:
        raise InputError(f"each {what} must have {length} bytes, but their lengths differ") from None
    if array.shape[-1:] != (length,):
        raise InputError(f"each {what} must have {length} bytes, but the array has shape {array.shape}")
    if array.dtype != np.uint8 and (array.dtype.kind not in "iu" or ((array < 0) | (array > 255)).any()):
        raise InputError(f"a {what} must hold whole numbers from 0 to 255")
    return array.astype(np.uint8, copy=False)
