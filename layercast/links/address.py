"""The URL of a link, taken apart. Every mistake in one is answered with the right form."""

import re
from collections.abc import Sequence
from urllib.parse import unquote, urlsplit

from layercast.core.errors import unknown_name
from layercast.links.contract import UnusableLinkError

LOOPBACK = "127.0.0.1"


def without_password(name: str) -> str:
    return re.sub(r"(://[^:/@\[]*):.*@", r"\1:...@", name)


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class Address:
    """`form` completes the sentence that a malformed name gets. `options` are those that may follow a `?`."""

    def __init__(self, name: str, form: str, options: Sequence[str]) -> None:
        self.name, self._form = without_password(name), form
        place, _, query = name.partition("?")
        self.place = unquote(place.partition("://")[2])
        self.options: dict[str, str] = {}
        for key, _, value in (pair.partition("=") for pair in query.split("&") if pair):
            if key not in options:
                raise unknown_name("link option", key, options)
            if not value:
                raise self.malformed()
            self.options[key] = unquote(value)
        self._url = place

    def network(self, usual_port: int | None = None) -> tuple[str, int]:
        """The host and port of a name that has nothing else. No host means loopback."""
        user, host, port, path = self.parts(usual_port)
        if user is not None or path:
            raise self.malformed()
        return host, port

    def parts(self, usual_port: int | None = None) -> tuple[str | None, str, int, str]:
        """User, host, port and path."""
        try:
            url = urlsplit(self._url, allow_fragments=False)  # In a topic, # is a wildcard.
            port = usual_port if url.port is None else url.port
        except ValueError:
            raise self.malformed() from None
        if port is None or url.password is not None:
            raise self.malformed()
        return url.username and unquote(url.username), url.hostname or LOOPBACK, port, unquote(url.path[1:])

    def number(self, option: str, default: int, least: int, most: int) -> int:
        text = self.options.get(option, str(default))
        if not (re.fullmatch(r"[0-9]{1,9}", text) and least <= int(text) <= most):
            raise UnusableLinkError(f"{option} must be a whole number from {least} to {most}, not {text!r}")
        return int(text)

    def malformed(self) -> UnusableLinkError:
        return UnusableLinkError(f"{self._form}, not {self.name!r}")
