"""KISS over TCP and over a serial port, as the TNC sees it."""

import socket
import sys
import termios

import pytest
import trio

import layercast as lc
from layercast.links import parse_link


async def read_exactly(stream, size):
    data = b""
    with trio.fail_after(60):
        while len(data) < size:
            data += await stream.receive_some()
    return data


@pytest.fixture
async def server():
    """The name of a listening socket, and a way to accept its client."""
    (listener,) = await trio.open_tcp_listeners(0, host="127.0.0.1")
    async with listener:
        yield f"kiss://127.0.0.1:{listener.socket.getsockname()[1]}", listener.accept


@pytest.mark.parametrize(("port", "command"), [(0, b"\x00"), (1, b"\x10"), (12, b"\xdb\xdc")])
async def test_a_frame_names_the_radio_port(terminal, port, command):
    name, far = terminal()
    async with parse_link(f"{name}&port={port}").outlet() as outlet:
        await outlet.send(b"a\n")
    assert await read_exactly(far, 4 + len(command)) == b"\xc0" + command + b"a\n\xc0"


async def test_the_serial_port_is_set_up_and_holds_the_sender_to_its_speed(terminal):
    name, far = terminal()
    link = parse_link(name.replace("115200", "1200&flow=rtscts"))
    async with link.inlet():
        _, _, control, _, speed, *_ = termios.tcgetattr(far.fileno())
    assert (speed, bool(control & termios.CRTSCTS), link.safe_rate) == (termios.B1200, True, 960)


async def test_an_unplugged_device_is_an_error(terminal):
    name, far = terminal()
    async with parse_link(name).inlet() as inlet:
        far.close()
        with pytest.raises(lc.LinkError, match="cannot read serial://"):
            await inlet.receive()


async def test_a_device_that_takes_nothing_can_be_given_up(terminal):
    name, _ = terminal()
    with trio.move_on_after(0.2) as scope:
        async with parse_link(name).outlet() as outlet:
            await outlet.send(bytes(1 << 20))
    assert scope.cancelled_caught


async def test_what_is_no_serial_port_is_named(tmp_path):
    (tmp_path / "file").touch()
    for device, cause in ("gone", "no such file"), ("file", "it is no serial port"):
        with pytest.raises(lc.InputError, match=f"{device}: {cause}"):
            await parse_link(f"serial://{tmp_path}/{device}").inlet().__aenter__()


def test_a_missing_extra_names_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    with pytest.raises(lc.InputError, match=r'pip install "layercast\[serial\]"'):
        parse_link("serial://device")


async def test_an_inlet_ends_when_the_tnc_hangs_up(server):
    name, accept = server
    async with parse_link(name).inlet() as inlet:
        async with await accept() as tnc:
            await tnc.send_all(b"\xc0\x00last\xc0")
        assert [await inlet.receive(), await inlet.receive()] == [[b"last"], []]


async def test_a_talkative_tnc_gets_every_frame(server, nursery):
    name, accept = server

    async def send():
        async with parse_link(name).outlet() as outlet:
            for _ in range(200):
                await outlet.send(bytes(997))

    nursery.start_soon(send)
    size = 0
    async with await accept() as tnc:
        while chunk := await tnc.receive_some(1000):
            size += len(chunk)
            await tnc.send_all(b"\xc0\x00overheard\xc0")
    assert size == 200_000


async def test_a_sender_learns_that_the_tnc_has_gone(server):
    name, accept = server
    with pytest.raises(lc.LinkError, match="hung up"), trio.fail_after(60):
        async with parse_link(name).outlet() as outlet:
            await (await accept()).aclose()
            while True:
                await outlet.send(b"packet")


async def test_a_tnc_that_is_not_there_is_named():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        name = f"kiss://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(lc.InputError, match=f"cannot connect to {name}: connection refused"):
            await parse_link(name).inlet().__aenter__()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("kiss://127.0.0.1", "kiss://HOST:PORT"),
        ("kiss://127.0.0.1:8001?port=16", "from 0 to 15"),
        ("serial://", "serial://DEVICE"),
        ("serial://device?baud=fast", "baud must be a whole number"),
        ("serial://device?baud", "serial://DEVICE"),
        ("serial://device?bauds=9600", "did you mean 'baud'"),
        ("serial://device?flow=xonxoff", "none, rtscts"),
    ],
)
def test_a_mistake_in_the_name_is_explained(name, message):
    with pytest.raises(lc.InputError, match=message):
        parse_link(name)
