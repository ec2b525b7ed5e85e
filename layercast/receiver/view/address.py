"""Where the page listens."""

import socket
from typing import NamedTuple, Self
from urllib.parse import urlsplit

from layercast.core.errors import InputError
from layercast.core.files import cause

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    host: str = LOOPBACK
    port: int = 0
    """0 takes a free one."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """From HOST:PORT, or either alone."""
        where = f":{text}" if text.isdecimal() else text
        try:
            parts = urlsplit(f"//{where}")
            if parts.netloc == where and parts.username is None:
                return cls(parts.hostname or LOOPBACK, parts.port or 0)
        except ValueError:
            pass
        raise InputError(f"the page's address is HOST:PORT, as in 127.0.0.1:8000, not {text!r}")

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def url(self) -> str:
        """A browser cannot go to "every address", so it is given loopback for that."""
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host)
        return f"http://{self._replace(host=host)}/"

    def listen(self) -> socket.socket:
        try:
            return socket.create_server(self, family=socket.AF_INET6 if ":" in self.host else socket.AF_INET)
        except (OSError, TypeError) as error:  # A name that cannot be encoded is a TypeError.
            reason = cause(error).partition(" (while")[0]
            raise InputError(f"cannot serve the page at {self}: {reason}") from error
