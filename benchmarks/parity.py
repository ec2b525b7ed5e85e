"""The speed of both Reed-Solomon codes beside their peers, in MB of message a second on one core.

    python benchmarks/parity.py
    NUMBA_CPU_NAME=generic NUMBA_CPU_FEATURES= python benchmarks/parity.py    # the portable path

It needs the `bench` extra, for zfec, and Debian's libfec0. libfec's time includes one ctypes call a word.
"""

import ctypes
import timeit
from functools import partial

import numpy as np
import zfec

import layercast as lc
from layercast.protection.codes.erasure import Cover, make_parity, repair

WORDS = 4096


def show(name, size, ours, peer, theirs):
    ours(), theirs()
    rounds = [[timeit.timeit(action, number=1) for action in (ours, theirs)] for _ in range(25)]
    fast, slow = size / np.min(rounds, axis=0) / 1e6
    print(f"{name:44} {fast:7.0f}   {peer} {slow:5.1f}   {fast / slow:5.1f} times")


def compare_words(rng):
    fec = ctypes.CDLL("libfec.so.0")
    fec.init_rs_char.restype = ctypes.c_void_p
    peer, code = ctypes.c_void_p(fec.init_rs_char(8, 0x11D, 0, 1, 32, 0)), lc.ReedSolomon(255, 223)
    messages = rng.integers(0, 256, (WORDS, 223), dtype=np.uint8)
    block = np.pad(messages, ((0, 0), (0, 32)))
    rows = [(ctypes.c_void_p(row.ctypes.data), ctypes.c_void_p(row[223:].ctypes.data)) for row in block]

    def peer_encode():
        for row in rows:
            fec.encode_rs_char(peer, *row)

    def peer_decode():
        block[:] = damaged
        for word, _ in rows:
            fec.decode_rs_char(peer, word, None, 0)

    show("RS(255,223), encode", messages.size, partial(code.encode, messages), "libfec", peer_encode)
    assert np.array_equal(code.encode(messages), block)
    damaged = block.copy()
    for word in damaged:
        word[rng.choice(255, 16, replace=False)] ^= rng.integers(1, 256, 16, dtype=np.uint8)
    show("RS(255,223), decode 16 errors", messages.size, partial(code.decode, damaged), "libfec", peer_decode)
    assert np.array_equal(code.decode(damaged)[0], messages)


def compare_erasures(rng, k, n, width):
    sources, covers = (
        rng.integers(0, 256, (k, width), dtype=np.uint8),
        [Cover(row, 0, k) for row in range(k, n)],
    )
    blocks, wanted, name = tuple(map(bytes, sources)), tuple(range(k, n)), f"{k} + {n - k} packets of {width}"
    peer_encode = partial(zfec.Encoder(k, n).encode, blocks, wanted)
    show(f"{name}, encode", sources.size, partial(make_parity, sources, covers), "zfec  ", peer_encode)

    parity, arrived = make_parity(sources, covers), np.arange(k) >= n - k
    holed, decoder, peer_blocks = (
        sources * arrived[:, None],
        zfec.Decoder(k, n),
        [*peer_encode(), *blocks[n - k :]],
    )

    def decode():
        held = holed.copy()
        repair(held, arrived.copy(), covers, parity)
        return held

    def peer_decode():
        return decoder.decode(tuple(peer_blocks), (*wanted, *range(n - k, k)))

    show(f"{name}, repair {n - k}", sources.size, decode, "zfec  ", peer_decode)
    assert decode().tobytes() == b"".join(peer_decode()) == sources.tobytes()


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    compare_words(generator)
    for shape in ((50, 64, 248), (200, 250, 248), (200, 250, 1400)):
        compare_erasures(generator, *shape)
