"""The kernels under `ReedSolomon`: division, Berlekamp-Massey, Chien's search and Forney's formula.

A word's first byte is its highest power. Every other polynomial has its lowest power first.
"""

import numpy as np

from layercast.core.kernel import kernel, lean_kernel, step
from layercast.core.picture import Array
from layercast.protection.codes.field import ORDER

FAILED = -1
_WORDS_AT_ONCE = 8


@lean_kernel
def divide_words(words: Array, length: int, feedback: Array, registers: Array) -> None:
    """Shift each word's first bytes through its parity register, which has a spare zero at its end."""
    for first in range(0, len(words), _WORDS_AT_ONCE):
        for position in range(length):
            # A register waits on its own last step, so several words take turns.
            for word in range(first, min(first + _WORDS_AT_ONCE, len(words))):
                register = registers[word]
                added = feedback[np.uint8(register[0] ^ words[word, position])]
                for part in range(len(added)):
                    shifted = register[part] >> np.uint64(8) | register[part + 1] << np.uint64(56)
                    register[part] = shifted ^ added[part]


@step
def _evaluate(polynomial: Array, terms: int, times_point: Array) -> np.uint8:
    value = np.uint8(0)
    for power in range(terms - 1, -1, -1):
        value = times_point[value] ^ polynomial[power]
    return value


@step
def _product_term(locator: Array, degree: int, syndromes: Array, power: int, product: Array) -> np.uint8:
    term = np.uint8(0)
    for index in range(min(degree, power) + 1):
        term ^= product[locator[index], syndromes[power - index]]
    return term


@step
def _locate_erasures(erased: Array, locator: Array, product: Array, powers: Array) -> int:
    """Start the locator from the erased bytes, and count them."""
    for power in range(len(locator)):
        locator[power] = power == 0
    count = 0
    for position in range(len(erased)):
        if erased[position]:
            count += 1
            times_place = product[powers[len(erased) - 1 - position]]
            for power in range(count, 0, -1):
                locator[power] ^= times_place[locator[power - 1]]
    return count


@step
def _locate_errors(
    syndromes: Array, erasures: int, locator: Array, former: Array, product: Array, inverse: Array
) -> int:
    """Extend the locator by Berlekamp-Massey, and give its degree."""
    for power in range(len(locator)):
        former[power] = locator[power]
    degree = erasures
    for done in range(erasures, len(syndromes)):
        discrepancy = _product_term(locator, degree, syndromes, done, product)
        grows = discrepancy != 0 and 2 * degree <= done + erasures
        times, over = product[discrepancy], product[inverse[discrepancy]]
        for power in range(done + 1, -1, -1):
            shifted = former[power - 1] if power else np.uint8(0)
            former[power] = over[locator[power]] if grows else shifted
            locator[power] ^= times[shifted]
        if grows:
            degree = done + 1 + erasures - degree
    return degree


@step
def _find_roots(locator: Array, degree: int, places: Array, product: Array, powers: Array) -> int:
    """List the powers at which a word of len(places) bytes is wrong, and count them."""
    for place in range(len(places)):
        places[place] = 0
    for power in range(degree + 1):
        times, exponent = product[locator[power]], 0
        for place in range(len(places)):
            places[place] ^= times[powers[exponent]]
            exponent = exponent - power + (ORDER if exponent < power else 0)
    count = 0
    for place in range(len(places)):
        if places[place] == 0:
            places[count] = place
            count += 1
    return count


@kernel
def correct_words(
    words: Array, remainders: Array, erased: Array, product: Array, powers: Array, inverse: Array
) -> Array:
    """Correct words in place, given their remainders by the generator. Count the bytes changed in each."""
    length, parity = words.shape[1], remainders.shape[1]
    corrected = np.empty(len(words), np.int64)
    scratch = np.empty((5, ORDER + 1), np.uint8)
    syndromes, places = scratch[0][:parity], scratch[1][:length]
    locator, evaluator, slope = scratch[2], scratch[3], scratch[4]
    for word in range(len(words)):
        damaged = False
        for root in range(parity):
            syndromes[root] = 0
            damaged |= remainders[word, root] != 0
        erasures = _locate_erasures(erased[word], locator, product, powers)
        corrected[word] = FAILED if damaged or erasures > parity else 0
        if not damaged or erasures > parity:
            continue
        for index in range(parity):
            for root in range(parity):
                syndromes[root] = product[powers[root], syndromes[root]] ^ remainders[word, index]
        degree = _locate_errors(syndromes, erasures, locator, slope, product, inverse)
        if 2 * degree - erasures > parity or _find_roots(locator, degree, places, product, powers) != degree:
            continue
        for power in range(degree):
            evaluator[power] = _product_term(locator, degree, syndromes, power, product)
            slope[power] = 0 if power % 2 else locator[power + 1]
        corrected[word] = 0
        for index in range(degree):
            place = powers[places[index]]
            times_root = product[inverse[place]]
            over_slope = inverse[_evaluate(slope, degree, times_root)]
            error = product[product[place, over_slope], _evaluate(evaluator, degree, times_root)]
            words[word, length - 1 - places[index]] ^= error
            corrected[word] += error != 0
    return corrected
