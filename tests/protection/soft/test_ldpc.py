import numpy as np
import pytest

from layercast.channel.constellation import transmit
from layercast.core.channel import STEPS_PER_NAT
from layercast.protection.soft import ldpc
from layercast.protection.soft.graph import FAMILIES, lifted_graph


def checks_of(graph):
    """For each row of the base graph, the bits in each of its checks: (lift, edges of that row)."""
    bits = graph.columns * graph.lift + (np.arange(graph.lift)[:, None] + graph.shifts) % graph.lift
    return np.split(bits, graph.row_starts[1:-1], axis=1)


def belief_propagation(graph, beliefs, iterations):
    """The textbook decoder, in floating point."""
    rows = checks_of(graph)
    messages = [np.zeros(row.shape) for row in rows]
    for _ in range(iterations):
        for row, message in zip(rows, messages, strict=True):
            incoming = beliefs[row] - message
            halves = np.tanh(np.where(incoming == 0, 1e-9, incoming) / 2)
            message[:] = 2 * np.arctanh((halves.prod(axis=1, keepdims=True) / halves) * (1 - 1e-12))
            beliefs[row] = incoming + message
    return beliefs < 0


@pytest.mark.parametrize("size", [*(2 * family for family in FAMILIES), 256, 960, 4096])
def test_code_words_satisfy_every_check(size):
    bits = np.random.default_rng(size).integers(0, 2, 8 * size, np.uint8)
    graph = lifted_graph(len(bits), 3 * len(bits))
    word = np.concatenate((bits[: 2 * graph.lift], ldpc.encode(bits, 3 * len(bits))))
    assert np.array_equal(word[: len(bits)], bits)
    assert not any((word[row].sum(axis=1) % 2).any() for row in checks_of(graph))


@pytest.mark.parametrize("size", [128, 176, 240, 1024])
def test_no_two_checks_share_two_bits(size):
    rows = checks_of(lifted_graph(8 * size, 24 * size))
    pairs = np.concatenate(
        [row[:, np.transpose(np.triu_indices(row.shape[1], 1))].reshape(-1, 2) for row in rows]
    )
    assert len(np.unique(pairs, axis=0)) == len(pairs)


def test_min_sum_fails_about_as_seldom_as_belief_propagation():
    rng, graph, ours, textbook = np.random.default_rng(0), lifted_graph(512, 1024), 0, 0
    for _ in range(120):
        bits = rng.integers(0, 2, 512, np.uint8)
        ratios = transmit(ldpc.encode(bits, 1024), 1, np.full(1024, 0.77), rng)
        ours += not np.array_equal(ldpc.decode(ratios, 512), bits)
        beliefs = np.concatenate((np.zeros(2 * graph.lift), ratios / STEPS_PER_NAT))
        textbook += not np.array_equal(belief_propagation(graph, beliefs, 30)[:512], bits)
    assert textbook >= 15
    assert ours <= textbook + 2 * np.sqrt(textbook)


# BPSK's capacity reaches these rates at Eb/N0 of -0.50, 0.19 and 2.36 dB.
@pytest.mark.parametrize(("sent_bits", "limit"), [(24576, -0.5), (16384, 0.19), (9832, 2.36)])
def test_1024_bytes_decode_within_a_decibel_of_capacity_and_never_below_it(sent_bits, limit):
    rng = np.random.default_rng(0)

    def decoded(ebn0):
        bits = rng.integers(0, 2, 8192, np.uint8)
        amplitude = np.full(sent_bits, np.sqrt(10 ** (ebn0 / 10) * 8192 / sent_bits))
        found = ldpc.decode(transmit(ldpc.encode(bits, sent_bits), 1, amplitude, rng), 8192)
        return None if found is None else np.array_equal(found, bits)

    assert {decoded(limit + 0.9) for _ in range(100)} == {True}
    assert {decoded(limit - 0.2) for _ in range(20)} == {None}
