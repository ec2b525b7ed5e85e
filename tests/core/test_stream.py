import numpy as np
import pytest

from layercast import FormatError
from layercast.core.layer import Layer
from layercast.core.segments import WINDOW
from layercast.core.source import Encoding
from layercast.core.stream import Piece, pack, packed_size, unpack


def random_layers(rng, chains, count, longest):
    sizes, owners = rng.integers(1, longest, count), rng.integers(chains, size=count)
    return [
        Layer(rng.bytes(size), ((size, 1.0),), "", int(chain))
        for size, chain in zip(sizes, owners, strict=True)
    ]


def joined(layers):
    return {
        chain: b"".join(each.data for each in layers if each.chain == chain)
        for chain in {each.chain for each in layers}
    }


def test_one_chain_costs_only_the_preamble():
    stream = pack(5, Encoding((Layer(b"abc", (), "one"), Layer(b"de", (), "two")), 1.0))
    assert stream.data == b"LY\x01\x05abcde"
    assert [(span.label, span.end) for span in stream.spans] == [("one", 7), ("two", 9)]


@pytest.mark.parametrize("longest", [4, 60, 900])
def test_chains_come_back_whole(longest):
    layers = random_layers(np.random.default_rng(longest), 16, 300, longest)
    data = pack(3, Encoding(tuple(layers), 0.0)).data
    assert len(data) == packed_size(layers)
    assert unpack([Piece(0, data)]) == (3, joined(layers))


@pytest.mark.parametrize("seed", range(60))
def test_holes_never_put_wrong_bytes_in_a_chain(seed):
    rng = np.random.default_rng(seed)
    layers = random_layers(rng, rng.integers(2, 9), 200, rng.choice([8, 100, 400]))
    data, whole, size = (
        pack(0, Encoding(tuple(layers), 0.0)).data,
        joined(layers),
        int(rng.choice([30, 244, 2100])),
    )
    pieces = [
        Piece(at, data[at : at + size]) for at in range(0, len(data), size) if at == 0 or rng.random() > 0.15
    ]
    for chain, received in unpack(pieces)[1].items():
        assert whole[chain].startswith(received)


def test_a_hole_in_one_chain_spares_the_others():
    rng = np.random.default_rng(0)
    layers = [Layer(rng.bytes(900), (), "", chain) for chain in (0, 2, 3, 2, 3)]
    stream, whole = pack(0, Encoding(tuple(layers), 0.0)), joined(layers)
    hole = stream.spans[1].start + 100
    chains = unpack([Piece(hole + WINDOW, stream.data[hole + WINDOW :]), Piece(0, stream.data[:hole])])[1]
    assert chains[3] == whole[3]
    assert 0 < len(chains[2]) < 100


def test_distortion_falls_along_each_layer():
    layers = Layer(bytes(6), ((6, 50.0),), ""), Layer(bytes(20), ((10, 30.0), (20, 40.0)), "")
    stream = pack(0, Encoding(layers, 100.0), size=25)
    assert len(stream.data) == stream.spans[-1].end == 25
    assert stream.distortion([0, 10, 15, 20, 25]).tolist() == [100, 50, 35, 20, 15]


def test_nothing_is_read_without_the_preamble():
    assert unpack([Piece(0, b"LY\x01")]) is None
    assert unpack([Piece(4, b"abc")]) is None


@pytest.mark.parametrize(
    ("data", "message"), [(b"\x89PNG", "not a layercast stream"), (b"LY\x07\x00", "version 7")]
)
def test_foreign_streams_are_refused_by_name(data, message):
    with pytest.raises(FormatError, match=message):
        unpack([Piece(0, data)])
