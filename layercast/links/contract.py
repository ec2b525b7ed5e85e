"""The link contract. A link moves whole frames, and knows nothing of what they hold.

A link's contexts hold no nursery, so that a caller may enter one inside a scope that ends sooner.
"""

from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager, contextmanager
from typing import Protocol

import trio

from layercast.core.channel import Frame
from layercast.core.errors import InputError, LinkError
from layercast.core.files import cause

NETWORK_RATE = 2_000_000.0
"""Bits a second for a link on which nothing tells a sender that some queue further on is full."""


class Inlet(Protocol):
    @property
    def address(self) -> str:
        """The name under which a sender reaches this inlet, with any free port filled in."""

    async def receive(self) -> list[Frame]:
        """Wait for a frame, and return all that are ready. An empty list means that the link has ended.

        Cancelling the wait may lose frames: wait through `listening` to give up safely.
        """


class Outlet(Protocol):
    async def send(self, frame: Frame) -> None:
        """Hand one frame to the link, which may still lose it."""


class Link(Protocol):
    @property
    def live(self) -> bool:
        """Whether the other end runs at the same time, so that timing matters. A capture file's does not."""

    @property
    def safe_rate(self) -> float | None:
        """Bits a second to keep to when the user names no rate; None if the link holds a fast sender back."""

    def inlet(self) -> AbstractAsyncContextManager[Inlet]: ...

    def outlet(self) -> AbstractAsyncContextManager[Outlet]:
        """Leaving the block without an error flushes all that was sent."""


class UnusableLinkError(LinkError, InputError):
    """A link that cannot be opened as the user named it."""


@contextmanager
def failing_as(kind: type[LinkError], action: str) -> Iterator[None]:
    """Turn the operating system's errors into ours: "cannot <action>: <cause>"."""
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise kind(f"cannot {action}: {cause(error)}") from error
    except trio.BrokenResourceError as error:
        raise kind(f"cannot {action}: the other end hung up") from error
