"""The commands over brokers, with keys, in loops and from folders; and transmissions that go wrong."""

import binascii
import filecmp
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

import layercast as lc
from layercast.links import KissFraming, split_capture

OPTIONS = "--packets 20 --packet-size 100 --regions none"
SEND = f"send photo.png {OPTIONS}"
KEY = "a key of more than sixteen bytes"


def frames_of(path):
    return split_capture(Path(path).read_bytes())


def write_capture(path, frames):
    Path(path).write_bytes(b"".join(map(KissFraming().wrap, frames)))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def udp():
    """A socket on loopback, and the name of the link to it."""
    with socket.socket(type=socket.SOCK_DGRAM) as endpoint:
        endpoint.bind(("127.0.0.1", 0))
        endpoint.settimeout(120)
        yield endpoint, f"udp://127.0.0.1:{endpoint.getsockname()[1]}"


def test_a_broker_and_a_capture_merge_and_what_arrived_is_recorded(run, start, mosquitto):
    topic = f"mqtt://{mosquitto.start()}/pictures"
    run(f"{SEND} --scheme none --to all.kiss")  # So the picture is whole only with every packet.
    run("receive --from all.kiss -o expected.png")
    write_capture("odd.kiss", frames_of("all.kiss")[1::2])
    write_capture("even.kiss", frames_of("all.kiss")[::2])
    receiver = start(
        f"receive --from {topic} --from odd.kiss -o out.png --record heard.kiss --expect clean --json"
    )
    receiver.address()
    run(f"channel --from even.kiss --to {topic} --model clean")
    wait_until(lambda: Path("out.png").exists() and filecmp.cmp("out.png", "expected.png", shallow=False))
    receiver.send_signal(signal.SIGINT)
    assert receiver.outcome().report["received"] == 20
    assert sorted(frames_of("heard.kiss")) == sorted(frames_of("all.kiss"))


def test_a_broker_that_drops_all_in_silence_is_not_reported_as_delivery(run, start, mosquitto):
    Path("rules").write_text("topic read pictures\n")
    topic = f"mqtt://{mosquitto.start('allow_anonymous true', f'acl_file {Path.cwd()}/rules')}/pictures"
    receiver = start(f"receive --from {topic} -o out.png --expect clean --json")
    sent = run(f"{SEND} --to {receiver.address()} --json")
    receiver.send_signal(signal.SIGINT)
    heard = receiver.outcome()
    assert (sent.report["sent"], heard.report["received"], heard.status) == (20, 0, 1)
    assert not any(word in sent.out + sent.err for word in ("deliver", "received"))


def test_ctrl_c_ends_a_relay_whose_broker_has_gone(start, mosquitto):
    relay = start(f"channel --from udp://:0 --to mqtt://{mosquitto.start()}/pictures --model clean")
    port = int(relay.address().rpartition(":")[2])
    mosquitto.kill()
    relay.line_with("reconnecting")
    with socket.socket(type=socket.SOCK_DGRAM) as endpoint:
        endpoint.sendto(b"never flushed", ("127.0.0.1", port))
    relay.send_signal(signal.SIGINT)
    outcome = relay.outcome()
    assert outcome.status == 0  # Waiting for the broker would have ended in failure, after a minute.
    assert "the link was stalled" in outcome.err


def test_a_key_from_a_file_or_the_environment_keeps_other_pictures_out(run, monkeypatch, psnr, small_photo):
    Path("key").write_bytes(b"\xef\xbb\xbf" + KEY.encode() + b"\r\n")
    Image.fromarray(255 - small_photo).save("other.png")
    run(f"{SEND} --key-file key --to ours.kiss")
    run(f"send other.png {OPTIONS} --to plain.kiss")
    monkeypatch.setenv("LAYERCAST_KEY", "not the key that we agreed on")
    run(f"send other.png {OPTIONS} --to wrong.kiss")
    monkeypatch.setenv("LAYERCAST_KEY", KEY)
    report = run("receive --from ours.kiss --from plain.kiss --from wrong.kiss -o out.png --json").report
    assert report["reasons"] == {"sent without a key": 20, "wrong key or forged": 20}
    assert (len(report["pictures"]), psnr("out.png") > 20) == (1, True)


def test_an_empty_key_is_refused_and_not_ignored(run, monkeypatch):
    monkeypatch.setenv("LAYERCAST_KEY", " ")
    assert "LAYERCAST_KEY is empty" in run(f"{SEND} --to a.kiss", status=2).err
    assert "no such file" in run(f"{SEND} --key-file gone --to a.kiss", status=2).err


def test_a_loop_repeats_the_same_packets_until_ctrl_c(run, start, udp):
    endpoint, link = udp
    run(f"{SEND} --to once.kiss")
    sender = start(f"{SEND} --loop --rate 100k --to {link} --json")
    assert [endpoint.recv(100) for _ in range(60)] == frames_of("once.kiss") * 3
    sender.send_signal(signal.SIGINT)
    outcome = sender.outcome()
    assert (outcome.status, outcome.report["passes"] >= 2) == (0, True)


def test_a_watched_folder_outlasts_a_bad_file(run, start, udp):
    endpoint, link = udp
    run(f"{SEND} --to once.kiss")
    Path("inbox").mkdir()
    sender = start(f"send inbox --watch {OPTIONS} --to {link}")
    sender.line_with("ready: watching")
    Path("inbox/broken.png").write_bytes(Path("photo.png").read_bytes()[:100])
    sender.line_with("skipped broken.png")
    os.link("photo.png", "inbox/new.png")
    assert [endpoint.recv(100) for _ in range(20)] == frames_of("once.kiss")
    sender.terminate()
    assert sender.outcome().status == 0


def test_a_folder_is_sent_picture_by_picture(run):
    assert run(f"send . {OPTIONS} --to both.kiss --json").report["passes"] == 2
    assert len(run("receive --from both.kiss -o pictures --json").report["pictures"]) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--loop", "needs a live link"),
        ("--watch", "needs a folder"),
        ("--expect bits:0.3", "it needs a bit error"),
    ],
)
def test_a_send_that_cannot_work_is_refused(run, flags, message):
    assert message in run(f"{SEND} {flags} --to a.kiss", status=2).err.splitlines()[-1]
    assert not Path("a.kiss").exists()


def test_a_relay_does_not_feed_itself(run):
    assert "the same link" in run("channel --from udp://:0 --to udp://:0 --model clean", status=2).err


def test_when_the_last_packets_never_come_the_timeout_saves_the_rest(run, start, psnr):
    run(f"{SEND} --to all.kiss")
    read, write = os.pipe()
    with os.fdopen(write, "wb") as open_link:
        open_link.write(b"".join(map(KissFraming().wrap, frames_of("all.kiss")[:8])))
        open_link.flush()
        outcome = start("receive --from - -o out.png --timeout 1 --expect clean --json", stdin=read).outcome()
    os.close(read)
    assert (outcome.status, outcome.report["received"], outcome.report["pictures"][0]["complete"]) == (
        0,
        8,
        False,
    )
    assert psnr("out.png") > 15


def test_damaged_foreign_and_later_packets_each_have_their_reason(run):
    run(f"{SEND} --to all.kiss")
    run("receive --from all.kiss -o expected.png")
    packets = frames_of("all.kiss")
    later = bytes([packets[0][0] & 0x3F]) + packets[0][1:-2]
    later += binascii.crc_hqx(later, 0xFFFF).to_bytes(2)
    write_capture("mixed.kiss", [later, packets[1][:50] + bytes(50), b"hello", *packets])
    report = run("receive --from mixed.kiss -o out.png --json").report
    assert report["reasons"] == {"another format version": 1, "bad checksum": 1, "impossible size": 1}
    assert Path("out.png").read_bytes() == Path("expected.png").read_bytes()


def test_a_capture_cut_at_any_byte_keeps_its_whole_packets(run):
    run(f"{SEND} --to all.kiss")
    capture, received = Path("all.kiss").read_bytes(), []
    for length in range(350):
        receiver = lc.Receiver()
        for frame in split_capture(capture[:length]):
            receiver.feed(frame)
        received.append(receiver.counts.received)
        assert (receiver.picture() is not None) == (received[-1] > 0)
    assert received == sorted(received)
    assert received[-1] == 3


@pytest.mark.parametrize("size", [51, 200, 233])
@pytest.mark.parametrize("expect", ["loss:0.1", "bits:1e-3", "awgn:snr=8"])
def test_no_packet_is_larger_than_the_radio_takes(small_photo, size, expect):
    sender = lc.Sender(small_photo, packets=12, packet_size=size, expect=expect, regions=None, key=KEY)
    assert max(map(len, [*sender, *sender.extra(2)])) <= size


def test_the_udp_radio_example_passes_packets_on(run, udp):
    endpoint, link = udp
    example = Path(__file__).parents[2] / "examples/udp_radio.py"
    command = [sys.executable, example, "0", link.rpartition(":")[2]]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as radio:
        try:
            run(f"{SEND} --to {radio.stdout.readline().split()[-1]}")
            heard = {endpoint.recv(100) for _ in range(12)}
        finally:
            radio.kill()
    run(f"{SEND} --to all.kiss")
    assert len(heard & {*frames_of("all.kiss")}) == 12
