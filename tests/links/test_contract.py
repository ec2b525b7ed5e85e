"""What every link must do. A new kind of link adds its two ends to the `ends` fixture.

Multicast and IPv6 run the same tests in a network namespace of their own, which nothing can leave.
"""

import os
import shutil
import subprocess
import sys
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import numpy as np
import pytest
import trio

from layercast.core.channel import SoftFrame
from layercast.links import listening, parse_link
from layercast.sims.demo.broker import running_broker

KINDS = ["capture", "pipe", "udp://127.0.0.1:0", "kiss", "serial", "amqtt", "qos=0", "qos=1", "qos=2"]
GROUPS = [
    "udp://239.1.2.3:0",
    "udp://239.1.2.3:0?interface=lo&ttl=0",
    "udp://[ff15::1:2]:0",
    "udp://[ff02::1:2]:0?interface=lo",
    "udp://[ff02::1:2%lo]:0",
]
NAMESPACE = """
ip link set lo up multicast on
ip route add 224.0.0.0/4 dev lo
ip -6 route add local ff00::/8 dev lo table local
exec "$@"
"""


def network():
    return str(Path("/proc/self/ns/net").readlink())


ISOLATED = "OUTER_NETWORK" in os.environ and os.environ["OUTER_NETWORK"] != network()


async def pour(source, sink):
    async for chunk in source:
        await sink.send_all(chunk)


@pytest.fixture(params=["udp://[::1]:0", *GROUPS] if ISOLATED else KINDS)
async def ends(request, tmp_path, nursery, tnc, terminal):
    """The names of an inlet and of its outlet. None stands for the inlet's own address."""
    kind = request.param
    async with AsyncExitStack() as stack:
        if kind in ("capture", "pipe"):
            if kind == "pipe":
                os.mkfifo(tmp_path / kind)
            yield str(tmp_path / kind), str(tmp_path / kind)
        elif kind == "serial":
            (inlet, heard), (outlet, sent) = terminal(), terminal()
            nursery.start_soon(pour, sent, heard)
            yield inlet, outlet
        elif kind == "amqtt":
            yield f"{await stack.enter_async_context(running_broker())}/a/topic", None
        elif kind.startswith("qos"):
            yield f"mqtt://{request.getfixturevalue('mosquitto').start()}/a/topic?{kind}", None
        else:
            yield tnc.name if kind == "kiss" else kind, None


async def send_all(name, frames):
    async with parse_link(name).outlet() as outlet:
        for frame in frames:
            await outlet.send(frame)


@asynccontextmanager
async def hearing(ends, frames):
    """An inlet towards which a sender sends these frames, and then leaves at once."""
    link, target = parse_link(ends[0]), ends[1]
    with trio.fail_after(60):
        async with trio.open_nursery() as nursery:
            if not link.live:
                await send_all(target, frames)
            elif "://" not in ends[0]:  # A named pipe opens only once both ends are there.
                nursery.start_soon(send_all, target, frames)
            async with link.inlet() as inlet:
                if "://" in ends[0]:
                    nursery.start_soon(send_all, target or inlet.address, frames)
                yield inlet


async def take(inlet, count):
    arrived = []
    while len(arrived) < count:
        batch = await inlet.receive()
        assert batch
        arrived += batch
    return arrived


async def carry(ends, frames):
    async with hearing(ends, frames) as inlet:
        return await take(inlet, len(frames))


async def test_packets_arrive_whole_and_in_order_from_a_sender_that_exits_at_once(ends):
    rng = np.random.default_rng(0)
    packets = [rng.bytes(size) for size in rng.integers(1, 600, 60)]
    assert await carry(ends, packets) == packets


async def test_no_byte_value_is_special(ends):
    packets = [bytes(range(256)), b"\xc0", b"\xdb\xdc\xdb\xdd\xc0\xc0\xdb", b"\0", b"\r\n", b"\x03\x11\x13"]
    assert await carry(ends, packets) == packets


async def test_the_largest_packet_fits_and_soft_frames_stay_soft(ends):
    ratios, largest = np.random.default_rng(0).integers(-128, 128, 8192, np.int8), bytes(range(256)) * 64
    before, soft, after = await carry(ends, [largest, SoftFrame(ratios), b"after"])
    assert (before, after) == (largest, b"after")
    np.testing.assert_array_equal(soft.ratios, ratios, strict=True)


async def test_a_stop_ends_the_wait_for_more(ends):
    stop = trio.Event()
    async with hearing(ends, [b"only"]) as inlet, listening([inlet], stop) as batches:
        assert await batches.receive() == [b"only"]
        stop.set()
        assert [batch async for batch in batches] == []


if ISOLATED:

    @pytest.mark.parametrize("group", GROUPS)
    async def test_members_of_a_group_share_its_port_and_all_hear(group):
        with trio.fail_after(60):
            async with parse_link(group).inlet() as first, parse_link(first.address).inlet() as second:
                await send_all(first.address, [b"to all"])
                assert [await first.receive(), await second.receive()] == [[b"to all"]] * 2

    async def test_another_group_on_the_same_port_is_not_heard():
        with trio.fail_after(60):
            async with (
                parse_link(GROUPS[0]).inlet() as ours,
                parse_link(ours.address.replace("239.1.2.3", "239.1.2.4")).inlet() as theirs,
            ):
                await send_all(theirs.address, [b"theirs"])
                assert await theirs.receive() == [b"theirs"]
                await send_all(ours.address, [b"ours"])
                assert await ours.receive() == [b"ours"]

elif "OUTER_NETWORK" not in os.environ:

    def test_multicast_and_ipv6_keep_the_contract_in_a_namespace():
        environment = os.environ | {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
        if not all(shutil.which(tool, path=environment["PATH"]) for tool in ("unshare", "ip")):
            pytest.skip("a network namespace needs Linux's unshare and ip: apt-get install iproute2")
        unshare = ["unshare", "--net", *(["--map-root-user"] if os.getuid() else [])]
        if (trial := subprocess.run([*unshare, "true"], capture_output=True, text=True)).returncode:
            pytest.skip(f"no network namespace can be made here: {trial.stderr.strip()}")
        tests = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__]
        inner = subprocess.run(
            [*unshare, "sh", "-ec", NAMESPACE, "sh", *tests],
            env=environment | {"OUTER_NETWORK": network()},
            capture_output=True,
            text=True,
        )
        assert inner.returncode == 0, inner.stdout + inner.stderr
