"""Keeps other sites away from the page, and the page away from other sites.

Any site that the user visits can aim requests at loopback, or point a name of its own there. The browser
tells on both, in Origin and Sec-Fetch-Site, and in Host.
"""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK_NAMES = {"localhost", "127.0.0.1", "::1"}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, host: str) -> None:
        """`host` is the name under which the user asked for the page."""
        self._app, self._names = app, {host, *LOOPBACK_NAMES}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        reason = self._objection(scope) if scope["type"] == "http" else None
        await (PlainTextResponse(reason, 403) if reason else self._app)(scope, receive, send_with_headers)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host, own = headers.get("host", ""), f"http://{headers.get('host')}"
        if _name_in(host) not in {*self._names, scope["server"][0]}:
            return "the page does not answer to that host name"
        follows_a_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        if headers.get("origin", own) != own or (from_elsewhere and not follows_a_link):
            return "the page does not answer to other sites"
        return None


def _name_in(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname
    except ValueError:
        return None
