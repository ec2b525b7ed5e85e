"""How a file's bit rate is shared among its groups."""

from fractions import Fraction
from math import isqrt

from layercast.codec.video.groups import Place
from layercast.codec.video.numbers import write_numbers
from layercast.core.clip import check_bitrate
from layercast.core.stream import PREAMBLE_SIZE


class Allowance:
    """Bytes come with each frame. What a group leaves goes to the next, up to its own share again.

    A short last group must pay for a whole picture out of few frames' bytes. If the clip's length is known
    from the start, the others save up for it.
    """

    def __init__(self, bitrate: float | None, overhead: int) -> None:
        check_bitrate(bitrate)
        self._bitrate, self._saved = bitrate, Fraction(-overhead)
        self._total = self._bonus = 0

    def size_for(self, place: Place) -> int | None:
        """Of the next group's stream."""
        if self._bitrate is None:
            return None
        if place.first == 0 and place.total:
            short = place.total % place.gop
            self._total, self._bonus = place.total, isqrt(short * place.gop) - short
        frames = Fraction(place.count + self._bonus * (place.first + place.count == self._total))
        if self._bonus:
            frames *= Fraction(self._total, self._total + self._bonus)
        share = Fraction(float(self._bitrate)) * frames / place.format.frame_rate / 8
        self._saved = min(self._saved, share) + share
        room = max(int(self._saved), 0)
        return room - len(write_numbers(room)) + PREAMBLE_SIZE

    def spent(self, stream: bytes) -> bytes:
        """In a file, a group has its length in place of its preamble."""
        size = len(stream) - PREAMBLE_SIZE
        self._saved -= len(write_numbers(size)) + size
        return stream
