"""Both pages in real Chromium, served by the real commands."""

import base64
import io
import os
import pty
import re
import shutil
import signal
import socket
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import layercast as lc

PATIENCE_MS = 180_000
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
DEMO = "demo photo.png --packets 24 --packet-size 100 --rate 256k --regions mask.png"
PIXELS = """image => {
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""
DROP = """([name, data]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(data)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@pytest.fixture(scope="module")
def browser():
    if (program := shutil.which("chromium")) is None:
        pytest.skip("Chromium is missing: apt-get install chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    """It fails its test if a script fails, or if it asks for anything but its own server."""
    faults, servers = [], set()
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        page.on("request", lambda request: servers.add(urlsplit(request.url).netloc))
        yield page
    assert (faults, len(servers)) == ([], 1)


@pytest.fixture
def attended(start, monkeypatch):
    """Start a command on a terminal that has no screen."""
    for name in "DISPLAY", "WAYLAND_DISPLAY":
        monkeypatch.delenv(name, raising=False)
    ours, theirs = pty.openpty()
    yield lambda line: start(line, stdin=theirs, stdout=theirs)
    os.close(ours)
    os.close(theirs)


def url_of(process):
    return process.line_with("the page is at").split()[-1]


def interrupt(process):
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1].decode()
    assert (process.returncode, "Traceback" in errors) == (0, False), errors


def expect_picture(page, pane, pixels):
    image = page.locator(f".pane[data-name={pane}] .picture img")
    for _ in range(PATIENCE_MS // 100):
        shown = Image.open(io.BytesIO(base64.b64decode(image.evaluate(PIXELS).partition(",")[2])))
        if np.array_equal(shown.convert("RGB"), pixels):
            return
        page.wait_for_timeout(100)
    pytest.fail("the page never showed that picture")


@contextmanager
def one_more_race(page):
    earlier = page.locator("#earlier li")
    before = earlier.count()
    yield
    expect(earlier).to_have_count(before + 1)
    expect(page.locator("#status")).to_have_text("Sent")


def expect_to_fit(page):
    for width in 320, 390, 800, 1440:
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_receivers_page_follows_each_stream(page, start, small_photo):
    receive = start("receive --from udp://127.0.0.1:0 -o out.png --view --expect clean")
    page.goto(url_of(receive))
    target = ("127.0.0.1", urlsplit(receive.address()).port)
    expect(page.locator("h1")).to_have_text("Waiting for packets")

    def deliver(packets, twin):
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            for packet in packets:
                link.sendto(packet, target)
                twin.feed(packet)
        expect_picture(page, "received", twin.picture().pixels)

    mask, twin = lc.read_regions("mask.png", small_photo), lc.Receiver()
    packets = list(lc.Sender(small_photo, packets=30, packet_size=100, regions=mask, expect="loss:0.2"))
    deliver(packets[:5], twin)
    expect(page.locator("tbody tr").last).not_to_contain_text("arrived")
    deliver([b"some other station's packet", *packets[8:]], twin)
    expect(page.locator(".counts")).to_have_text(f"27 received, 3 lost, {twin.counts.repaired} repaired")
    expect(page.locator("tbody tr").last).to_contain_text("arrived")
    expect(page.locator("#subline")).to_contain_text("1 rejected: bad checksum")
    expect(page.locator(".outlines img")).to_be_visible()
    page.get_by_label("Outlines").uncheck()
    expect(page.locator(".outlines img")).to_be_hidden()

    deliver(lc.Sender(small_photo[::-1], packets=12, regions=None), other := lc.Receiver())
    page.get_by_role("button", name=f"Stream {twin.newest.name}").click()
    expect_picture(page, "received", twin.picture().pixels)
    page.get_by_role("button", name="Back to the newest").click()
    expect_picture(page, "received", other.picture().pixels)
    expect_to_fit(page)
    interrupt(receive)
    expect(page.locator("#status")).to_have_text("Disconnected")


def test_a_capture_stays_on_view_on_a_terminal_and_its_name_stays_text(page, attended, run):
    run("send photo.png --to <i>sent.kiss --packets 12 --regions none")
    receive = attended("receive --from <i>sent.kiss -o out.png --view")
    page.goto(receive.line_with("the page stays at").split()[4])
    expect_picture(page, "received", lc.read_image("out.png"))
    expect(page.locator("#subline")).to_contain_text("<i>sent.kiss")
    interrupt(receive)


def test_the_demos_page(page, attended, small_photo):
    """One visit, since starting the demo costs more than all that is then done with it."""
    demo = attended(DEMO)
    page.goto(url_of(demo))
    demo.line_with("the page stays at")
    expect(page.locator("#status")).to_have_text("Sent")
    expect_picture(page, "unequal", lc.read_image("demo-output/received.png"))
    expect(page.locator(".pane h2")).to_have_text(["Unequal protection", "Equal protection", "No protection"])
    assert len({text.rpartition(",")[0] for text in page.locator(".counts").all_inner_texts()}) == 1
    expect(page.locator("#plot .curve")).to_have_count(3)
    expect(page.locator("h1")).to_have_text(
        re.compile(r"Time to \d+ dB: unequal 0\.\d+ s, equal .*, none .*")
    )
    use_the_keyboard(page)
    use_the_mouse(page)
    bring_pictures(page, small_photo)
    expect_to_fit(page)
    interrupt(demo)


def use_the_keyboard(page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab", "Tab", "Home", "ArrowRight", "ArrowRight")
    expect(page.locator(".counts").first).to_have_text("2 received, 0 lost, 0 repaired")
    with one_more_race(page):
        press("Tab", "Enter")
    press("Tab", "Enter", "Tab", "ArrowLeft", "Tab", "Home", "Tab", "ArrowLeft", "Tab", "Space")
    link = "128 kbit/s · 9% loss in bursts of 1 · planned for 10% loss in bursts of 4 · seed 3"
    expect(page.locator("#subline")).to_contain_text(link)
    expect(page.locator("#status")).to_have_text("Sent")
    with one_more_race(page):
        press("Tab", "Tab", "Enter", "ArrowUp", "Shift+ArrowRight", "Enter")
    assert drawn_bounds(page) == pytest.approx([0.35, 0.325, 0.675, 0.625])
    expect(page.locator("#draw")).to_be_focused()


def drawn_bounds(page):
    corners = np.array([each.split(",") for each in page.get_attribute("#region", "points").split()], float)
    return [*corners.min(axis=0), *corners.max(axis=0)]


def use_the_mouse(page):
    box = page.locator("#sketch").bounding_box()
    for place, (x, y) in enumerate([(0.5, 0.1), (0.7, 0.4), (0.5, 0.7), (0.2, 0.4)]):
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
        if place == 0:
            page.mouse.down()
    with one_more_race(page):
        page.mouse.up()
    assert drawn_bounds(page) == pytest.approx([0.2, 0.1, 0.7, 0.7], abs=0.01)
    expect(page.locator(".badge").first).to_contain_text("dB in your region")
    with one_more_race(page):
        page.get_by_role("button", name="Clear the region").click()
    expect(page.locator(".badge").first).to_be_hidden()


def bring_pictures(page, photo):
    page.evaluate(DROP, ["notes.txt", list(b"no picture")])
    expect(page.get_by_role("alert")).to_contain_text("notes.txt")
    Image.fromarray(photo[:40, :64]).save(file := io.BytesIO(), "PNG")
    files, name = set(Path().rglob("*")), "../<b>mine</b>.png"
    with one_more_race(page):
        page.evaluate(DROP, [name, list(file.getvalue())])
    expect(page.locator(".hint.name")).to_have_text(f"{name} 64 × 40")  # noqa: RUF001
    expect(page.get_by_role("alert")).to_be_hidden()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a picture").click()
    with one_more_race(page):
        chooser.value.set_files("mask.png")
    expect(page.locator("#earlier .title").first).to_have_text(name)
    assert set(Path().rglob("*")) == files


def test_off_a_terminal_the_demo_ends_by_itself_with_its_page_open(page, start):
    demo = start(f"{DEMO} --link mqtt --json")
    page.goto(url_of(demo))
    outcome = demo.outcome()
    assert outcome.status == 0, outcome.err
    assert "channel | ready: listening on mqtt://127.0.0.1:" in outcome.err
    assert outcome.report["send"]["sent"] == outcome.report["channel"]["received"] == 24
    assert outcome.report["channel"]["sent"] == outcome.report["receive"]["received"]
    expect(page.locator("#status")).to_have_text("Disconnected")


def test_the_demo_plays_a_clip_under_each_protection(attended, page, small_clip):
    lc.write_clip("clip.y4m", small_clip)
    demo = attended("demo clip.y4m --bitrate 30k --gop 4 --box 8,8,20,16")
    page.goto(url_of(demo))
    demo.line_with("the page stays")
    originals = np.array([lc.to_rgb(frame, small_clip.format) for frame in small_clip.frames], float)
    film, seen = page.locator(".pane[data-name=unequal] canvas.film"), set()
    for _ in range(PATIENCE_MS // 50):
        address = film.evaluate("canvas => canvas.toDataURL()")
        shown = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGB")
        errors = np.abs(originals - shown.resize((48, 32), Image.Resampling.BOX)).mean(axis=(1, 2, 3))
        seen |= {errors.argmin()} if errors.min() < 8 else set()
        if len(seen) == 6:
            break
        page.wait_for_timeout(50)
    assert len(seen) == 6
    expect(page.locator(".score")).to_have_text([re.compile(r"\d\d\.\d")] * 3)
    interrupt(demo)
    assert lc.read_clip("demo-output/received.y4m").count == 20
    assert lc.read_image("demo-output/received.png").shape == (32, 48, 3)
