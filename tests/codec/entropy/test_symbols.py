from contextlib import suppress

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import entropy

from layercast.codec.entropy.model import CERTAIN, CHANCES, REACH, Model
from layercast.codec.entropy.range_coder import codeword, new_decoder, new_encoder, refill
from layercast.codec.entropy.symbols import NUMBER_CONTEXTS, StarvedError, Symbols


def symbols_on(coder):
    return Symbols(coder, Model(np.zeros(NUMBER_CONTEXTS, np.int32), 200))


def written(bits):
    writer = symbols_on(new_encoder(len(bits)))
    for bit in bits:
        writer.flag(0, bit)
    return codeword(writer.coder)


def read_until_starved(reader, bits, most):
    with suppress(StarvedError):
        while len(bits) < most:
            bits.append(reader.flag(0, False))
    return bits


def test_chances_follow_the_logistic_curve():
    assert np.abs(CHANCES - CERTAIN * expit(np.arange(-REACH, REACH + 1) * np.log(64 / 63))).max() <= 1
    assert CHANCES.min() > 0


@pytest.mark.parametrize("chance", [0.02, 0.2, 0.5, 0.9])
def test_size_is_near_the_entropy(chance):
    bits = (np.random.default_rng(1).random(40_000) < chance).tolist()
    data, ideal = written(bits), len(bits) * entropy([np.mean(bits), 1 - np.mean(bits)], base=2) / 8
    assert ideal < len(data) < 1.01 * ideal + 50
    assert read_until_starved(symbols_on(new_decoder(data)), [], len(bits)) == bits


def test_a_decoder_fed_byte_by_byte_gives_only_true_bits_and_lags_little():
    bits = (np.random.default_rng(2).random(3000) < 0.5).tolist()
    data, reader, read = written(bits), symbols_on(new_decoder()), []
    for size in range(len(data) + 1):
        reader.coder = refill(reader.coder, data[:size])
        read_until_starved(reader, read, len(bits))
        assert read == bits[: len(read)]
        assert len(read) >= 8 * size - 40
    assert read == bits


def test_numbers_come_back():
    values, writer = [0, 1, -1, 7, -300, 2**31, -(2**31)], symbols_on(new_encoder(200))
    for value in values:
        writer.signed(0, value)
        writer.below(abs(value) + 1, abs(value) // 2)
    reader = symbols_on(new_decoder(codeword(writer.coder)))
    assert [(reader.signed(0, 0), reader.below(abs(value) + 1, 0)) for value in values] == [
        (value, abs(value) // 2) for value in values
    ]
