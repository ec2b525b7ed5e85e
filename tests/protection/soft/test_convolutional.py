from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from layercast.channel import parse_channel
from layercast.protection import ReedSolomon
from layercast.protection.soft.convolutional import PUNCTURING, decode, encode

HALF = Fraction(1, 2)
WORDS = 800


def test_an_impulse_gives_the_ccsds_polynomials_with_the_second_inverted():
    first, second = encode(np.array([1], np.uint8), HALF).reshape(-1, 2).T
    assert int("".join(map(str, first)), 2) == 0o171
    assert int("".join(map(str, 1 - second)), 2) == 0o133


@pytest.mark.parametrize(("rate", "free_distance"), [*zip(PUNCTURING, (10, 6, 5, 4, 3), strict=True)])
def test_each_puncturing_has_the_free_distance_that_is_published_for_it(rate, free_distance):
    silence = encode(np.zeros(12, np.uint8), rate)
    messages = np.array(list(product((0, 1), repeat=12)), np.uint8)[1:]
    assert min((encode(message, rate) ^ silence).sum() for message in messages) == free_distance


@pytest.mark.parametrize("rate", PUNCTURING)
def test_viterbi_finds_the_word_that_a_search_of_all_words_finds(rate):
    messages = np.array(list(product((0, 1), repeat=9)), np.uint8)
    signs = 1 - 2 * np.array([encode(message, rate) for message in messages], int)
    for ratios in np.random.default_rng(0).integers(-128, 128, (50, signs.shape[1]), np.int8):
        found = 1 - 2 * encode(decode(ratios, 9, rate), rate).astype(int)
        assert found @ ratios == (signs @ ratios).max()


def through_bpsk(bits, symbol_snr, rng):
    run = parse_channel(f"awgn:snr={symbol_snr},modulation=bpsk").start(rng)
    return run.carry([np.packbits(bits).tobytes()])[0].frame.ratios


def word_error_rate(ebn0, *, inner):
    """Of RS(255,223) on BPSK, with or without the convolutional code inside it."""
    rng, outer = np.random.default_rng(0), ReedSolomon(255, 223)
    messages = rng.integers(0, 256, (WORDS, 223), np.uint8)
    bits = np.unpackbits(outer.encode(messages))
    snr = ebn0 + 10 * np.log10(223 / 255)
    if inner:
        bits = decode(through_bpsk(encode(bits, HALF), snr - 10 * np.log10(2), rng), len(bits), HALF)
    else:
        bits = through_bpsk(bits, snr, rng) < 0
    decoded, _ = outer.decode(np.packbits(bits).reshape(-1, 255))
    return (decoded != messages).any(axis=1).mean()


def four_standard_errors(rate):
    return 4 * np.sqrt(rate * (1 - rate) / WORDS)


# CCSDS 130.1-G-3, figure 6-8 (no interleaving), as tabulated in cascade-space-co/spacelink.
# The points were taken from a plot, so they are allowed 0.05 dB either way.
@pytest.mark.parametrize(("ebn0", "rate"), [(1.6, 0.792), (2.0, 0.231), (2.2, 0.0778)])
def test_under_reed_solomon_it_follows_the_ccsds_curve(ebn0, rate):
    assert word_error_rate(ebn0 + 0.05, inner=True) < rate + four_standard_errors(rate)
    assert word_error_rate(ebn0 - 0.05, inner=True) > rate - four_standard_errors(rate)


# aff3ct/error_rate_references, RS_N255_K223_algebraic_T16.txt.
@pytest.mark.parametrize(("ebn0", "rate"), [(5.0, 0.685), (5.4, 0.216), (5.6, 0.0812)])
def test_reed_solomon_alone_follows_the_aff3ct_curve(ebn0, rate):
    assert word_error_rate(ebn0, inner=False) == pytest.approx(rate, abs=four_standard_errors(rate))
