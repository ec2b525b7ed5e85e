"""How soon a new layer reaches the page, and how soon Ctrl-C ends a command that a browser is watching.

    python benchmarks/page.py PICTURE

It needs Chromium on PATH, and the kernels compiled by an earlier run of `layercast demo`.
"""

import argparse
import os
import pty
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

import layercast as lc

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
RATES = 9600, 64_000, 512_000
STOPS = 3

# A task queued from an animation frame runs once that frame has been rendered.
NOTE_PICTURES = """holder => {
    window.shown = [];
    new MutationObserver(() => {
        const image = holder.firstChild;
        requestAnimationFrame(() => setTimeout(() => shown.push([Date.now() / 1000, image])));
    }).observe(holder, {childList: true});
}"""
DIGESTS = """() => Promise.all(shown.map(async ([time, image]) => {
    const context = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
    context.drawImage(image, 0, 0);
    const {data} = context.getImageData(0, 0, image.naturalWidth, image.naturalHeight);
    return [time, [...new Uint8Array(await crypto.subtle.digest("SHA-256", data))]];
}))"""


class Command(subprocess.Popen[str]):
    def last_word_of(self, text: str) -> str:
        return next(line for line in self.stderr or () if text in line).split()[-1]

    def seconds_to_stop(self) -> float:
        began = time.perf_counter()
        os.killpg(self.pid, signal.SIGINT)
        self.communicate()
        return time.perf_counter() - began


@contextmanager
def watched(browser: Browser, line: str) -> Iterator[tuple[Command, Page]]:
    """A command on a terminal without a screen, and its page."""
    ours, theirs = pty.openpty()
    environment = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
    streams = {"stdin": theirs, "stdout": theirs, "stderr": subprocess.PIPE, "text": True}
    arguments = [sys.executable, "-m", "layercast", *line.split()]
    with (
        TemporaryDirectory() as folder,
        Command(arguments, cwd=folder, env=environment, start_new_session=True, **streams) as command,
        browser.new_page(viewport={"width": 1440, "height": 900}) as page,
    ):
        try:
            page.goto(command.last_word_of("the page is at"))
            yield command, page
        finally:
            command.kill()
            os.close(ours)
            os.close(theirs)


def pictures_by_packet(packets: list[bytes]) -> list[bytes | None]:
    """A digest of the picture after each packet."""
    receiver, digests = lc.Receiver(), []
    for packet in packets:
        receiver.feed(packet)
        picture = receiver.picture()
        digests.append(picture and sha256(Image.fromarray(picture.pixels).convert("RGBA").tobytes()).digest())
    return digests


def deliver(packets: list[bytes], port: int, rate: int) -> list[float]:
    """Gives the time at which each packet went."""
    due, times = time.time(), []
    with socket.socket(type=socket.SOCK_DGRAM) as link:
        for packet in packets:
            time.sleep(max(due - time.time(), 0))
            times.append(time.time())
            link.sendto(packet, ("127.0.0.1", port))
            due += 8 * len(packet) / rate
    return times


def measure_receiver(browser: Browser, packets: list[bytes], digests: list[bytes | None], rate: int) -> None:
    """A packet's delay runs from its sending until the page shows its picture, or a later one."""
    with watched(browser, "receive --from udp://127.0.0.1:0 -o out.png --view") as (receive, page):
        port = urlsplit(receive.last_word_of("ready")).port
        page.locator(".picture").evaluate(NOTE_PICTURES)
        sent = deliver(packets, port, rate)
        page.wait_for_timeout(2000)
        shown = [(at, digests.index(bytes(digest))) for at, digest in page.evaluate(DIGESTS)]
        stop = receive.seconds_to_stop()
    news = [place for place, digest in enumerate(digests) if digest and digests.index(digest) == place]
    delays = [1000 * (min(at for at, upto in shown if upto >= place) - sent[place]) for place in news]
    median, most, worst = np.percentile(delays, [50, 95, 100])
    print(
        f"receive --view at {rate:,} bit/s: {len(delays)} new pictures, in {median:.0f} ms at the median, "
        f"{most:.0f} ms for 95%, {worst:.0f} ms at worst; Ctrl-C in {stop:.2f} s"
    )


def measure_demo(browser: Browser, running: bool) -> float:
    with watched(browser, "demo") as (demo, page):
        if running:
            demo.last_word_of("receive | packets")
        else:
            demo.last_word_of("the page stays")
            page.get_by_role("button", name="New losses").click()
            page.wait_for_timeout(1000)
        return demo.seconds_to_stop()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("picture", help="8 bits deep and opaque, of at most 2,048 pixels a side")
    packets = list(lc.Sender(lc.read_image(parser.parse_args().picture), packets=96, regions=5))
    digests = pictures_by_packet(packets)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for rate in RATES:
            measure_receiver(browser, packets, digests, rate)
        for running, moment in (True, "while its three processes run"), (False, "during a later race"):
            worst = max(measure_demo(browser, running) for _ in range(STOPS))
            print(f"demo, {moment}: Ctrl-C in {worst:.2f} s at worst of {STOPS}")


if __name__ == "__main__":
    main()
