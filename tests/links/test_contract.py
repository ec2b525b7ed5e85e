"""What every link must do. A new kind of link adds its name to the `carry` fixture."""

import os
from functools import partial

import numpy as np
import pytest
import trio

from layercast.core.channel import SoftFrame
from layercast.links import parse_link


async def send_all(name, frames):
    async with parse_link(name).outlet() as outlet:
        for frame in frames:
            await outlet.send(frame)


async def through(name, frames):
    link, arrived = parse_link(name), []
    with trio.fail_after(20):
        async with trio.open_nursery() as nursery:
            if not link.live:
                await send_all(name, frames)
            elif "://" not in name:  # A named pipe opens only once both ends are there.
                nursery.start_soon(send_all, name, frames)
            async with link.inlet() as inlet:
                if "://" in name:
                    nursery.start_soon(send_all, inlet.address, frames)
                while len(arrived) < len(frames):
                    arrived += await inlet.receive()
    return arrived


@pytest.fixture(params=["capture", "pipe", "udp://127.0.0.1:0"])
def carry(request, tmp_path):
    name = request.param if "://" in request.param else str(tmp_path / request.param)
    if request.param == "pipe":
        os.mkfifo(name)
    return partial(through, name)


async def test_packets_arrive_whole_and_in_order(carry):
    rng = np.random.default_rng(0)
    packets = [rng.bytes(size) for size in rng.integers(1, 600, 60)]
    assert await carry(packets) == packets


async def test_no_byte_value_is_special(carry):
    packets = [bytes(range(256)), b"\xc0", b"\xdb\xdc\xdb\xdd\xc0\xc0\xdb", b"\0", b"\r\n"]
    assert await carry(packets) == packets


async def test_soft_frames_stay_soft_among_packets(carry):
    ratios = np.random.default_rng(0).integers(-128, 128, 8192, np.int8)
    before, soft, after = await carry([b"before", SoftFrame(ratios), b"after"])
    assert (before, after) == (b"before", b"after")
    np.testing.assert_array_equal(soft.ratios, ratios, strict=True)
