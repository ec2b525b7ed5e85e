"""The live processes against their targets: `python benchmarks/live.py PICTURE [rate] [memory] [interrupt]`.

Everything runs as real commands on loopback. This script is the far end of each link.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from PIL import Image

import layercast as lc
from layercast.protection.packet import read_packet, write_packet

READY = "ready: listening on "
BURSTS = ((5_000, 20_000), (20_000, 20_000), (5_000, 100_000))
"""Packets a second, and packets. The last goes on long enough to show whether the decoder keeps up."""

PICTURES = 1000


class Command(subprocess.Popen[str]):
    def wait_for(self, text: str) -> str:
        return next(line for line in self.stderr if text in line).strip()

    def port(self) -> int:
        return int(self.wait_for(READY).rpartition(":")[2])

    def interrupt(self) -> tuple[float, dict[str, Any]]:
        """The seconds from Ctrl-C to the end, and the command's report."""
        if self.poll() is not None:
            raise RuntimeError(f"{self.args} had ended already: {self.stderr.read()}")
        start = time.perf_counter()
        self.send_signal(signal.SIGINT)
        printed, _ = self.communicate()
        return time.perf_counter() - start, json.loads(printed or "{}")


@contextmanager
def running(line: str, **environment: str) -> Iterator[Command]:
    command, pipe = [sys.executable, "-m", "layercast", *line.split(), "--json"], subprocess.PIPE
    with Command(command, stdout=pipe, stderr=pipe, text=True, env=os.environ | environment) as process:
        try:
            yield process
        finally:
            process.kill()


def pour(packets: Sequence[bytes], port: int, rate: float, watched: Path | None = None) -> tuple[float, int]:
    """Send so many packets a second. Gives the rate reached, and how often the watched file changed."""
    versions, start, sent = set(), time.perf_counter(), 0
    with socket.socket(type=socket.SOCK_DGRAM) as endpoint:
        while sent < len(packets):
            time.sleep(0.001)
            due = int((time.perf_counter() - start) * rate)
            for packet in packets[sent:due]:
                endpoint.sendto(packet, ("127.0.0.1", port))
            sent = due
            if watched is not None and watched.exists():
                versions.add(watched.stat().st_mtime_ns)
    return len(packets) / (time.perf_counter() - start), len(versions)


def rate(image: np.ndarray) -> None:
    """The picture starts again as a new stream every 1,000 packets, so there is always more to draw."""
    sent = [read_packet(packet) for packet in lc.Sender(image, packets=1000, regions=None)]
    streams = range(max(count for _, count in BURSTS) // len(sent))
    packets = [write_packet(packet._replace(stream_id=stream), 256) for stream in streams for packet in sent]
    for each, count in BURSTS:
        Path(folder := f"{count}-at-{each}").mkdir()
        offered = packets[:count]
        with running(f"receive --from udp://:0 -o {folder}/out.png") as receiver:
            reached, redraws = pour(offered, receiver.port(), each, Path(folder, "out.png"))
            time.sleep(0.5)
            report = receiver.interrupt()[1]
        lost = len(offered) - report["received"]
        print(f"{reached:7,.0f} packets a second: {lost:,} of {len(offered):,} lost, {redraws} redraws")


def memory(image: np.ndarray) -> None:
    """Distinct pictures from a watched folder, through a channel, into a receiver."""
    Path("inbox").mkdir()
    rng, (height, width) = np.random.default_rng(0), image.shape[:2]
    with ExitStack() as stack:
        receiver = stack.enter_context(running("receive --from udp://:0 -o pictures"))
        onward = f"--to udp://:{receiver.port()} --model loss:0.05 --seed 0"
        relay = stack.enter_context(running(f"channel --from udp://:0 {onward}"))
        sender = stack.enter_context(
            running(
                f"send inbox --watch --packets 24 --scheme equal --regions none --to udp://:{relay.port()}"
            )
        )
        processes = {"send": sender, "channel": relay, "receive": receiver}
        for number in range(1, PICTURES + 1):
            top, left = rng.integers(height - 192), rng.integers(width - 256)
            crop = image[top : top + 192, left : left + 256].copy()
            crop[:8, :8] = rng.integers(256, size=3)
            Image.fromarray(crop).save(f"inbox/{number:04}.png", compress_level=0)
            if number % 100 == 0:
                sender.wait_for(f"{number:04}.png: ")
                sizes = {name: psutil.Process(each.pid).memory_info().rss for name, each in processes.items()}
                print(
                    f"{number:5} pictures:", *(f"{name} {size / 1e6:.1f} MB" for name, size in sizes.items())
                )
        time.sleep(1)
        print(f"{len(receiver.interrupt()[1]['pictures'])} pictures were saved")


def interrupt(image: np.ndarray) -> None:
    def show(what: str, command: Command, after: float = 0.5) -> None:
        time.sleep(after)
        print(f"{command.interrupt()[0]:5.2f} s  {what}")

    Image.fromarray(image).save("picture.png")
    Image.fromarray(np.tile(image, (6, 6, 1))).save("large.png", compress_level=0)
    os.mkfifo("pipe")
    with (
        running("receive --from udp://:0 -o out.png") as receiver,
        running(f"channel --from udp://:0 --to udp://:{receiver.port()} --model loss:0.1") as relay,
        running(f"send picture.png --loop --rate 64k --to udp://:{relay.port()}") as sender,
    ):
        sender.wait_for("packets sent")
        show("receive, while redrawing", receiver)
        show("channel, while relaying", relay)
        show("send, while looping", sender)
    far, device = os.openpty()
    with socket.create_server(("127.0.0.1", 0)) as mute:
        server, serial = f"127.0.0.1:{mute.getsockname()[1]}", f"serial://{os.ttyname(device)}?baud=1000000"
        for what, line in {
            "receive, on a quiet serial port": f"receive --from {serial} -o out.png",
            "receive, on a quiet TNC": f"receive --from kiss://{server} -o out.png",
            "receive, waiting for a named pipe": "receive --from pipe -o out.png",
            "receive, waiting for a mute broker": f"receive --from mqtt://{server}/topic -o out.png",
            "send, in a TLS handshake that hangs": f"send picture.png --to mqtts://{server}/topic",
            "send, looping into a full serial port": f"send picture.png --loop --to {serial}",
            "send, encoding a large picture": "send large.png --to out.kiss",
            "encode, on a large picture": "encode large.png -o out.lyc",
            "simulate": "simulate picture.png --channel loss:0.1 --trials 1000000",
            "demo": "demo picture.png",
        }.items():
            with running(line) as command:
                show(what, command, after=5)
    os.close(far)
    os.close(device)
    for line in "receive --from udp://:0 -o out.png", "send picture.png --to out.kiss":
        with tempfile.TemporaryDirectory() as cache, running(line, NUMBA_CACHE_DIR=cache) as command:
            command.wait_for("compiling")
            show(f"{line.split()[0]}, compiling its kernels", command, after=2)


def main() -> None:
    picture, *chosen = sys.argv[1:]
    image = lc.read_image(picture)
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for part in rate, memory, interrupt:
            if part.__name__ in chosen or not chosen:
                part(image)


if __name__ == "__main__":
    main()
