"""A picture as packets, for any radio. No sockets, clocks or random numbers."""

import logging
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from numpy.typing import ArrayLike

from layercast.codec import StreamEncoder
from layercast.codec.options import CodecOptions
from layercast.core.errors import InputError, check_count, unknown_name
from layercast.core.stream import StreamSource
from layercast.protection import (
    Collector,
    Key,
    KeyedBudget,
    PluggedScheme,
    Transmission,
    find_scheme,
    has_own_packets,
    remedy,
)
from layercast.sender.fitting import Planner, fit
from layercast.sender.options import SendOptions

DEFAULT_BITS_A_PIXEL = 0.75
HOPELESS_CHANCE = 0.5
LOSSLESS_ROOM = 1.6
"""With no budget given, a lossless stream gets this many times its size, for headers and parity."""

_log = logging.getLogger(__name__)


class Sender:
    """Iterate over it for packets, as bytes. The same picture and options always give the same packets.

    It takes the fields of `SendOptions` and the options of `encode`. In place of a picture it also takes a
    `StreamSource`, such as a `StreamEncoder` whose analysis several senders share. A `key` gives each packet
    a tag, out of the budget, which a `Receiver` with the same key checks.
    """

    def __init__(
        self, image: ArrayLike | StreamSource, *, key: str | bytes | None = None, **keywords: Any
    ) -> None:
        names = [each.name for options in (SendOptions, CodecOptions) for each in fields(options)]
        if unknown := [name for name in keywords if name not in names]:
            raise unknown_name("option", unknown[0], [*names, "key"])
        options = SendOptions.taken_from(keywords)
        scheme, conditions = find_scheme(options.scheme), options.conditions()
        shared, encoder = Key.optional(key), _encoder(image, keywords)
        self.plugins: tuple[object, ...] = getattr(encoder, "plugins", ())
        """Those that a `Receiver` needs for these packets."""
        if has_own_packets(scheme):
            self.plugins, scheme = (*self.plugins, scheme), PluggedScheme(scheme)
        pixels = encoder.shape[0] * encoder.shape[1]
        default_size = pixels * DEFAULT_BITS_A_PIXEL / 8
        if isinstance(encoder, StreamEncoder) and encoder.options.lossless and not options.has_budget:
            default_size = LOSSLESS_ROOM * len(encoder.stream(None).data)
        budget = options.budget(pixels, conditions, int(default_size))
        if shared is not None:
            budget = KeyedBudget(**vars(budget), key=shared)
        self.stream, self._allocation = fit(encoder, budget, Planner(scheme, conditions, options.goal))
        self.plan = self._allocation.forecast(self.stream)
        self._packets = self._allocation.packets(self.stream)
        if shared is not None:
            _check_tagged(self._packets[0], shared)

        self.obstacle: str | None = None
        """Why no picture is likely to arrive, and what would help. A simulation still wants the packets."""
        chance = self.plan.layers[0].chance
        if chance is not None and chance < HOPELESS_CHANCE and self.plan.scheme != "none":
            needed = remedy(budget, conditions)
            self.obstacle = f"the first layer has a {chance:.0%} chance on that channel: it needs {needed}"

    def __iter__(self) -> Iterator[bytes]:
        if self.obstacle:  # Not sooner, so that a caller who refuses such a plan says it only once.
            _log.warning(self.obstacle)
        return iter(self._packets)

    def __len__(self) -> int:
        return len(self._packets)

    @property
    def packet_size(self) -> int:
        """That of the largest packet. They differ only where a radio's mode changes by layer."""
        return self.plan.packet_size

    def extra(self, count: int, skip: int = 0) -> list[bytes]:
        """Fresh parity, of which any packet makes up for any that was lost.

        `skip` is the number of extra packets already sent, so that these are new too.
        """
        check_count("the number of extra packets", count, 0)
        check_count("skip", skip, 0)
        return self._allocation.extra(self.stream, int(count), int(skip))


def _check_tagged(packet: bytes, key: Key) -> None:
    """A plug-in scheme may know nothing of keys, and must not leave its user thinking otherwise."""
    if Collector(Transmission, key=key).feed(packet) is None:
        raise InputError("this scheme does not tag its packets, so it cannot be used with a key")


def _encoder(image: ArrayLike | StreamSource, keywords: dict[str, Any]) -> StreamSource:
    if not isinstance(image, StreamSource):
        return StreamEncoder(image, CodecOptions(**keywords))
    if keywords:
        raise InputError(f"an encoder has its options already, so {min(keywords)} cannot be given")
    return image
