import io
import json
import socket
from contextlib import closing, suppress
from http.client import HTTPConnection
from threading import Thread
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

from layercast.core.errors import InputError
from layercast.receiver.view import Address, Board, routes, serving
from layercast.receiver.view.board import KEPT
from layercast.receiver.view.stills import picture_still

FACTS = {"title": "", "caption": "", "panes": [{"picture": None}]}


class Site:
    def __init__(self):
        self.board, self.taken, self.port = Board(mode="receive"), [], None

    def take(self, body, query):
        if body == b"bad":
            raise InputError("that will not do")
        self.taken.append((body, dict(query)))

    def ask(self, path, body=None, **headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("GET" if body is None else "POST", path, body, named)
            response = connection.getresponse()
            response.body = response.read()
            return response


@pytest.fixture(scope="module")
def site():
    site = Site()
    with serving(site.board, Address(), {"take": site.take}) as url:
        assert urlsplit(url).hostname == "127.0.0.1"
        site.port = urlsplit(url).port
        yield site


def test_the_page_may_load_nothing_from_outside(site):
    response = site.ask("/")
    assert b"<title>layercast</title>" in response.body
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    assert site.ask("/static/main.js").headers["Content-Type"].startswith("text/javascript")


@pytest.mark.parametrize(
    "path",
    ["/static/../routes.py", "/static/..%2Froutes.py", "/static/..", "/pictures/1/..", "/pictures/x/y"],
)
def test_a_request_chooses_no_path(site, path):
    assert site.ask(path).status == 404


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "localhost.elsewhere.test"},
        {"Host": "[broken"},
        {"Host": "elsewhere.test", "Origin": "http://elsewhere.test"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "document"},
    ],
    ids=str,
)
def test_other_host_names_and_origins_are_refused(site, headers):
    before = len(site.taken)
    assert site.ask("/notice", **headers).status == site.ask("/take", b"", **headers).status == 403
    assert len(site.taken) == before


def test_its_own_names_and_a_link_from_elsewhere_are_let_in(site):
    host = f"localhost:{site.port}"
    assert site.ask("/take?name=a%2Fb", b"hello", Host=host, Origin=f"http://{host}").status == 204
    assert site.taken[-1] == (b"hello", {"name": "a/b"})
    assert site.ask("/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document").status == 200


def test_a_refusal_is_plain_text(site):
    response = site.ask("/take", b"bad")
    assert (response.status, response.body) == (400, b"that will not do")
    assert response.headers["Content-Type"].startswith("text/plain")


@pytest.mark.parametrize("wrap", [bytes, lambda data: iter([data[:60], data[60:]])], ids=["sized", "chunked"])
def test_uploads_have_a_limit(site, monkeypatch, wrap):
    monkeypatch.setattr(routes, "UPLOAD_LIMIT", 100)
    assert site.ask("/take", wrap(bytes(100))).status == 204
    before = len(site.taken)
    # The refusal may close the connection before the last chunk has gone.
    with suppress(ConnectionError):
        assert site.ask("/take", wrap(bytes(101))).status == 413
    assert len(site.taken) == before


def test_a_notice_waits_for_a_change(site):
    version, answers = json.loads(site.ask("/notice").body)["version"], []
    asking = Thread(target=lambda: answers.append(json.loads(site.ask(f"/notice?after={version}").body)))
    asking.start()
    site.ask("/")
    site.board.set(phase="changed")
    asking.join()
    assert answers[0]["phase"] == "changed"


def test_a_picture_comes_exactly_and_as_a_thumbnail(site):
    pixels = np.random.default_rng(0).integers(0, 256, (200, 384, 3), np.uint8)
    site.board.post(1, FACTS, {"it": picture_still(pixels)})
    assert np.array_equal(Image.open(io.BytesIO(site.ask("/pictures/1/it").body)), pixels)
    assert Image.open(io.BytesIO(site.ask("/pictures/1/it?thumbnail").body)).size == (192, 100)


def test_the_board_keeps_the_showings_that_changed_last():
    board = Board()
    for number in range(2, 100):
        board.post(number, FACTS, {})
        board.post(1, FACTS, {})
    assert [each["number"] for each in board.notice()["showings"]] == [*range(99, 100 - KEPT, -1), 1]
    assert [board.notice(chosen=number)["showing"]["number"] for number in (None, 1, 2)] == [99, 1, 99]


def test_a_browser_that_stops_reading_does_not_hold_up_the_end():
    board, noise = Board(), np.random.default_rng(0).integers(0, 256, (2048, 2048, 3), np.uint8)
    board.post(1, FACTS, {"it": picture_still(noise)})
    with socket.socket() as browser, serving(board, Address()) as url:  # The server ends first.
        browser.connect(("127.0.0.1", urlsplit(url).port))
        browser.sendall(b"GET /pictures/1/it HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert browser.recv(12) == b"HTTP/1.1 200"


@pytest.mark.parametrize(
    ("text", "url"),
    [
        ("8000", "http://127.0.0.1:8000/"),
        (":8000", "http://127.0.0.1:8000/"),
        ("localhost", "http://localhost:0/"),
        ("[::1]:80", "http://[::1]:80/"),
        ("0.0.0.0:80", "http://127.0.0.1:80/"),
    ],
)
def test_addresses(text, url):
    assert Address.parse(text).url == url


@pytest.mark.parametrize("text", ["localhost:port", "99999", "http://localhost:80", "[::1", "me@localhost"])
def test_bad_addresses(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        Address.parse(text)


def test_a_port_in_use_is_refused(site):
    with pytest.raises(InputError, match=f"127.0.0.1:{site.port}: address already in use$"):
        Address(port=site.port).listen()
