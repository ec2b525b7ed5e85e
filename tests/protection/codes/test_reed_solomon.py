import numpy as np
import pytest
import reedsolo

import layercast as lc

SHAPES = [(255, 223), (255, 254), (255, 1), (51, 40), (2, 1), (128, 61)]


def damage(words, errors, erasures, rng):
    damaged, erased = words.copy(), np.zeros(words.shape, bool)
    for word, mask in zip(damaged, erased, strict=True):
        places = rng.choice(len(word), errors + erasures, replace=False)
        word[places] ^= rng.integers(1, 256, len(places), dtype=np.uint8)
        mask[places[errors:]] = True
    return damaged, erased


@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_words_match_reedsolo(n, k):
    messages = np.random.default_rng(n).integers(0, 256, (11, k), dtype=np.uint8)
    reference = reedsolo.RSCodec(n - k)
    words = lc.ReedSolomon(n, k).encode(messages)
    assert [bytes(word) for word in words] == [reference.encode(bytes(message)) for message in messages]


@pytest.mark.parametrize(("n", "k"), SHAPES)
def test_every_mix_of_errors_and_erasures_within_capacity_is_corrected(n, k):
    rng, code = np.random.default_rng(k), lc.ReedSolomon(n, k)
    messages = rng.integers(0, 256, (6, k), dtype=np.uint8)
    for errors in range((n - k) // 2 + 1):
        for erasures in {0, n - k - 2 * errors}:
            damaged, erased = damage(code.encode(messages), errors, erasures, rng)
            decoded, corrected = code.decode(damaged, erased=erased)
            assert np.array_equal(decoded, messages)
            assert (corrected == errors + erasures).all()


@pytest.mark.parametrize(("errors", "erasures"), [(17, 0), (1, 31), (0, 33), (0, 255), (200, 0)])
def test_damage_past_capacity_fails_and_is_handed_back(errors, erasures):
    rng, code = np.random.default_rng(0), lc.ReedSolomon(255, 223)
    damaged, erased = damage(code.encode(rng.integers(0, 256, (50, 223))), errors, erasures, rng)
    decoded, corrected = code.decode(damaged, erased=erased)
    assert (corrected == -1).all()
    assert np.array_equal(decoded, damaged[:, :223])


def test_whatever_a_weak_code_accepts_is_a_word_within_its_reach():
    code = lc.ReedSolomon(100, 96)
    noise = np.random.default_rng(0).integers(0, 256, (3000, 100), dtype=np.uint8)
    decoded, corrected = code.decode(noise)
    accepted = corrected >= 0
    assert accepted.any()
    assert corrected.max() == 2
    assert np.array_equal((code.encode(decoded) != noise).sum(axis=1)[accepted], corrected[accepted])


def test_an_erased_byte_that_was_right_is_not_counted_and_the_input_is_untouched():
    code = lc.ReedSolomon(10, 6)
    word = code.encode(b"layers")
    word[0] ^= 1
    word.flags.writeable = False
    message, corrected = code.decode(word, erased=np.arange(10) < 3)
    assert (bytes(message), corrected, word[0]) == (b"layers", 1, ord("l") ^ 1)


@pytest.mark.parametrize("batch", [(), (0,), (2, 3)])
def test_any_batch_shape_and_memory_order_is_kept(batch):
    code = lc.ReedSolomon(12, 8)
    messages = np.asfortranarray(np.random.default_rng(0).integers(0, 256, (*batch, 8)))
    decoded, corrected = code.decode(np.asfortranarray(code.encode(messages)))
    assert np.array_equal(decoded, messages)
    assert corrected.shape == batch


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: lc.ReedSolomon(256, 223),
        lambda: lc.ReedSolomon(10, 10),
        lambda: lc.ReedSolomon(10.0, 5),
        lambda: lc.ReedSolomon(4, 2).encode([[1, 2, 3]]),
        lambda: lc.ReedSolomon(4, 2).encode([[1, 2], [3]]),
        lambda: lc.ReedSolomon(4, 2).encode([[1, 256]]),
        lambda: lc.ReedSolomon(4, 2).encode([[1.5, 2]]),
        lambda: lc.ReedSolomon(4, 2).decode([[1, 2, 3, 4]], erased=[0, 1]),
    ],
)
def test_mistakes_are_refused(mistake):
    with pytest.raises(lc.InputError):
        mistake()
