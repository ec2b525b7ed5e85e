"""Finding where packets end in a raw capture, which has no marks between them."""

from layercast.receiver import Receiver

SIZES = (256, *range(12, 1025))
"""The usual size comes first: ruling out a wrong one means trying every inner code on it."""

PACKETS_TRIED = 4


def find_packet_size(opening: bytes, last_chance: bool) -> int | None:
    """The size at which packets pass their checksums. One might by luck, so two must if there are two."""
    for size in SIZES:
        starts = range(0, len(opening) - size + 1, size)[:PACKETS_TRIED]
        needed = 1 if last_chance and len(opening) == size else 2
        if len(starts) >= needed:
            receiver = Receiver()
            for start in starts:
                receiver.feed(opening[start : start + size])
            if len(starts) - receiver.counts.rejected >= needed:
                return size
    return None
