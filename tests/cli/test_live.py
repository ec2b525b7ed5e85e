"""send, channel and receive as real processes, joined by UDP on loopback and by pipes."""

import signal
import socket
from pathlib import Path

import pytest

SEND = "send photo.png --packets 40 --packet-size 100 --regions none"
ANY_PORT = "udp://127.0.0.1:0"


def test_three_processes_over_udp_do_what_captures_do(run, start):
    model = "--model burst:loss=0.1,length=3+awgn:snr=8 --seed 4"
    run(f"{SEND} --expect awgn:snr=8+loss:0.1 --to a.kiss")
    run(f"channel --from a.kiss --to b.kiss {model}")
    expected = run("receive --from b.kiss -o expected.png --json").report

    receiver = start(f"receive --from {ANY_PORT} -o live.png --json")
    relay = start(f"channel --from {ANY_PORT} --to {receiver.address()} {model} --json")
    run(f"{SEND} --expect awgn:snr=8+loss:0.1 --to {relay.address()}")
    relay.terminate()
    assert relay.outcome().report["received"] == 40
    receiver.send_signal(signal.SIGINT)
    outcome = receiver.outcome()
    assert outcome.status == 0
    assert outcome.report["received"] == expected["received"] < 40
    assert Path("live.png").read_bytes() == Path("expected.png").read_bytes()


def test_ctrl_c_half_way_saves_the_picture_so_far(start, psnr):
    receiver = start(f"receive --from {ANY_PORT} -o out.png --json")
    sender = start(f"{SEND} --rate 800 --to {receiver.address()}")
    receiver.line_with("received")
    for process in sender, receiver:
        process.send_signal(signal.SIGINT)
    stopped, saved = sender.outcome(), receiver.outcome()
    assert (stopped.status, stopped.err.splitlines()[-1]) == (1, "layercast: interrupted")
    assert (saved.status, saved.report["pictures"][0]["complete"]) == (0, False)
    assert psnr("out.png") > 12


def test_three_processes_in_a_pipeline(start, psnr):
    sender = start(f"{SEND} --to -")
    relay = start("channel --from - --to - --model duplicate:0.2+shuffle:depth=4", stdin=sender.stdout)
    assert start("receive --from - -o out.png --json", stdin=relay.stdout).outcome().report["received"] == 40
    assert psnr("out.png") > 24


def test_a_receiver_that_hears_nothing_ends_by_its_timeout(run):
    assert "no picture" in run(f"receive --from {ANY_PORT} -o out.png --timeout 50ms", status=1).err


@pytest.mark.parametrize("line", ["receive -o out.png", "channel --to out.png --model clean"])
def test_a_port_in_use_is_bad_input(run, line):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        (message,) = run(f"{line} --from udp://127.0.0.1:{taken.getsockname()[1]}", status=2).err.splitlines()
    assert "in use" in message
    assert not Path("out.png").exists()
