"""Files with no region, judged by OpenJPEG."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import layercast as lc
from layercast.codec import CodecOptions, describe, encode_stream
from layercast.codec.jpeg2000.geometry import precincts
from layercast.codec.jpeg2000.markers import TILE_HEADER_SIZE, parse_main_header
from layercast.codec.jpeg2000.packets import PacketCoder
from layercast.core.stream import PREAMBLE_SIZE

encode = partial(lc.encode, codec="jpeg2000")


def blocks_of(data):
    header = parse_main_header(data)
    reader, blocks = PacketCoder(precincts(header.tile), {}), {}
    for layer in reader.read_layers(data[header.size + TILE_HEADER_SIZE :], header.layers):
        for place, (passes, part) in layer.items():
            earlier_passes, earlier = blocks.get(place, (0, b""))
            blocks[place] = earlier_passes + passes, earlier + part
    return blocks


def test_lossless_blocks_have_the_bytes_of_openjpegs(photograph, openjpeg):
    """Only a codeword's last bytes are the encoder's choice."""
    ours, theirs = (
        blocks_of(encode(photograph, lossless=True)),
        blocks_of(openjpeg(photograph, irreversible=False)),
    )
    assert ours.keys() == theirs.keys()
    for place, (passes, data) in ours.items():
        assert passes == theirs[place][0]
        assert theirs[place][1].startswith(data[:-3])


SHAPES = [(1, 1), (1, 97), (97, 1), (2, 3), (129, 67)]
TWO_PRECINCTS_WIDE = (2, 32_769)


@pytest.mark.parametrize(("shape", "channels"), [*product(SHAPES, (1, 2, 3, 4)), (TWO_PRECINCTS_WIDE, 1)])
def test_any_size_and_channels_come_back(shape, channels, opened, psnr):
    noise = np.random.default_rng(0).integers(1, 256, (*shape, channels), np.uint8)
    image = noise[..., 0] if channels == 1 else noise
    assert np.array_equal(opened(encode(image, lossless=True)), image)
    assert psnr(image, opened(encode(image))) > 44


@pytest.mark.parametrize("value", [0, 128, 255])
def test_flat_pictures_are_exact(value, opened):
    image = np.full((40, 50, 3), value, np.uint8)
    assert np.array_equal(opened(encode(image, 400)), image)


def test_sixteen_bits_are_kept_in_grey_and_refused_in_colour(photograph, opened, psnr):
    deep = photograph.astype(np.uint16) * 257
    grey = deep[..., 1] ^ photograph[..., 2]
    assert np.array_equal(opened(encode(grey, lossless=True)), grey)
    assert psnr(grey, lc.decode(encode(grey)).pixels) > 95
    with pytest.raises(lc.Error, match="16 bits to 8"):
        encode(deep)


def test_transparent_colours_leave_no_trace(photograph, inside, opened):
    cutout = np.dstack([photograph, inside * np.uint8(255)])
    other = np.where(inside[..., None], cutout, np.uint8([9, 200, 30, 0]))
    data = encode(cutout, lossless=True)
    assert data == encode(other, lossless=True)
    assert len(data) < len(encode(photograph, lossless=True)) / 3
    assert np.array_equal(opened(data)[inside], cutout[inside])
    assert np.array_equal(opened(data)[..., 3], cutout[..., 3])


@pytest.mark.parametrize("ratio", [48, 12])
def test_a_budget_is_filled_as_well_as_by_openjpeg(photograph, openjpeg, opened, psnr, ratio):
    theirs = openjpeg(photograph, quality_layers=[ratio])
    ours = encode(photograph, len(theirs))
    assert len(theirs) - 16 <= len(ours) <= len(theirs)
    assert describe(ours)["layers"] > 5
    assert psnr(photograph, opened(ours)) > psnr(photograph, opened(theirs)) - 0.1


def test_too_small_a_budget_names_the_least_that_works(photograph, opened):
    with pytest.raises(lc.Error, match=r"50 bytes is too small.* at least \d+") as refusal:
        encode(photograph, 50)
    least = int(str(refusal.value).split()[-1])
    for size in range(least, least + 400, 37):
        assert len(data := encode(photograph, size)) <= size
        assert opened(data).shape == photograph.shape
    with pytest.raises(lc.Error, match="too small"):
        encode(photograph, least - 1)


@pytest.mark.parametrize("lossless", [False, True])
def test_the_curve_foretells_each_layer(photograph, lossless):
    stream = encode_stream(photograph, 8000, CodecOptions(codec="jpeg2000", lossless=lossless))
    for span in stream.spans[1:]:
        error = np.mean((lc.decode(stream.data[: span.end]).pixels - photograph.astype(float)) ** 2)
        assert stream.distortion(span.end) == pytest.approx(error, rel=0.2)


def test_order_of_resolution_is_one_layer_and_weighting_moves_bytes(photograph, opened, psnr):
    assert describe(encode(photograph, 4000, order="resolution", levels=3)).items() >= {
        ("layers", 1),
        ("levels", 3),
    }
    plain, visual = (encode(photograph, 16_000, weighting=weighting) for weighting in ("mse", "visual"))
    assert 0.3 < psnr(photograph, opened(plain)) - psnr(photograph, opened(visual)) < 2


def test_layers_go_through_protection(photograph, disc, inside, psnr):
    sender = lc.Sender(
        photograph, codec="jpeg2000", regions=disc, packets=32, packet_size=200, expect="loss:0.1"
    )
    receiver, scores = lc.Receiver(), []
    for number, packet in enumerate(sender):
        if number % 12 != 2:
            receiver.feed(packet)
        if number % 8 == 7:
            scores.append(psnr(photograph, receiver.picture().pixels, inside))
    assert np.diff(scores).min() > 0
    assert np.array_equal(receiver.picture().pixels, lc.decode(sender.stream.data[PREAMBLE_SIZE:]).pixels)
