"""A picture as packets, for any radio. No sockets, clocks or random numbers."""

import logging
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layercast.codec import StreamEncoder
from layercast.codec.options import CodecOptions
from layercast.core.errors import BudgetError, InputError, unknown_name
from layercast.core.scheme import Allocation, Budget
from layercast.core.stream import Stream
from layercast.protection import find_scheme, most_bytes
from layercast.sender.options import SendOptions, check_count

DEFAULT_BITS_A_PIXEL = 0.75
LOSSLESS_ROOM = 1.6
"""With no budget given, a lossless stream gets this many times its size, for headers and parity."""

_log = logging.getLogger(__name__)


class Sender:
    """Iterate over it for packets, as bytes. The same picture and options always give the same packets.

    It takes the fields of `SendOptions` and the options of `encode`. In place of a picture it also takes a
    `StreamEncoder`, so that several senders can share one analysis.
    """

    def __init__(self, image: ArrayLike | StreamEncoder, **keywords: Any) -> None:
        names = [each.name for options in (SendOptions, CodecOptions) for each in fields(options)]
        if unknown := [name for name in keywords if name not in names]:
            raise unknown_name("option", unknown[0], names)
        options = SendOptions.taken_from(keywords)
        self._scheme, self._goal, self._conditions = (
            find_scheme(options.scheme),
            options.goal,
            options.conditions(),
        )
        if isinstance(image, StreamEncoder) and keywords:
            raise InputError(f"a StreamEncoder has its options already, so {min(keywords)} cannot be given")
        encoder = (
            image if isinstance(image, StreamEncoder) else StreamEncoder(image, CodecOptions(**keywords))
        )

        pixels = encoder.shape[0] * encoder.shape[1]
        default_size = pixels * DEFAULT_BITS_A_PIXEL / 8
        if encoder.options.lossless and not options.has_budget:
            default_size = LOSSLESS_ROOM * len(encoder.stream(None).data)
        budget = options.budget(pixels, self._conditions, int(default_size))
        try:
            self.stream, self._allocation = self._allocate(encoder, budget)
        except _NoPictureError:
            raise self._too_small(encoder, budget) from None

        self.plan = self._allocation.forecast(self.stream)
        self._packets = self._allocation.packets(self.stream)
        if (chance := self.plan.layers[0].chance) is not None and chance < 0.5 and self.plan.scheme != "none":
            _log.warning(
                f"on the expected channel even the first layer arrives only {chance:.0%} of the time"
            )

    def __iter__(self) -> Iterator[bytes]:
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

    def _allocate(self, encoder: StreamEncoder, budget: Budget) -> tuple[Stream, Allocation]:
        """A stream made for its size beats a longer one cut short, but its size comes from the plan."""
        stream = _encoded(encoder, most_bytes(budget))
        for _ in range(2):
            allocation = self._scheme.allocate(stream, budget, self._conditions, self._goal)
            if allocation.capacity >= len(stream.data):
                break
            planned_on, stream = stream, _encoded(encoder, allocation.capacity)
            if _alike(planned_on, stream):
                break
        return stream, allocation

    def _too_small(self, encoder: StreamEncoder, budget: Budget) -> BudgetError:
        def works(amount: int) -> bool:
            try:
                self._allocate(
                    encoder,
                    replace(budget, symbols=amount) if budget.symbols else replace(budget, packets=amount),
                )
            except _NoPictureError:
                return False
            return True

        given = enough = budget.symbols or budget.packets or 1
        while not works(enough := 2 * enough):
            pass
        least = bisect_left(range(enough), True, lo=enough // 2 + 1, key=works)
        unit = "symbols" if budget.symbols else f"packets of {budget.packet_size} bytes"
        return BudgetError(f"the budget is too small for this picture: it takes {least} {unit}, not {given}")


class _NoPictureError(Exception):
    """The codec cannot make a stream as short as the plan carries."""


def _encoded(encoder: StreamEncoder, size: int) -> Stream:
    try:
        return encoder.stream(size)
    except BudgetError as error:
        raise _NoPictureError from error


def _alike(longer: Stream, shorter: Stream) -> bool:
    """Whether a plan made for one suits the other: within about 0.1 dB all the way."""
    lengths = np.linspace(0, len(shorter.data), 17)
    return np.allclose(longer.distortion(lengths), shorter.distortion(lengths), rtol=0.025)
