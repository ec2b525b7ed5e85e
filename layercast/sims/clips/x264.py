"""The conventional baseline: H.264 by x264, a closed group at a time, under equal protection.

It gets every fair advantage: preset medium tuned for PSNR, a rate factor sought anew to fill each group's
budget, no SEI, the best split between picture and parity, and FFmpeg's own concealment of a cut frame.

A stream is its group's number, and then each coded frame after its number and length. These take the place
of the start code, so the stream is no longer than Annex B would be, but for the first four bytes.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import log2
from typing import Any

import numpy as np

from layercast.codec.video import Group, Place
from layercast.core.clip import Clip, ClipFormat, VideoFrame
from layercast.core.errors import BudgetError, InputError
from layercast.core.stream import Span, Stream
from layercast.media.clips.ffmpeg import as_av_frame, failing_as, import_av, pixel_format, planes_of
from layercast.protection import find_scheme
from layercast.receiver import Reception
from layercast.sender.clips import ClipSender, Ration

START_CODE = b"\0\0\0\1"
SEI = re.compile(rb"\x00{2,3}\x01\x06.*?(?=\x00{2,3}\x01)", re.DOTALL)
WORD, LENGTH_BITS = 4, 24
SETTINGS = "keyint=infinite:scenecut=0:threads=1:cpu-independent=1:log=-1"

FIRST_FACTOR, FINEST, COARSEST = 26.0, 1.0, 51.0
FACTORS_A_HALVING = 6
MOST_TRIES, FULL_ENOUGH = 7, 0.99


def check_format(format: ClipFormat) -> None:
    import_av("the x264 baseline")
    down, across = format.halvings[-1]
    if format.height % (1 << down) or format.width % (1 << across):
        raise InputError(f"x264 needs frames with even sides, not {format.width}x{format.height}")
    if format.bits not in (8, 10):
        raise InputError(f"x264 needs samples of 8 or 10 bits, not {format.bits}")


class X264Sender(ClipSender):
    def __init__(self, clip: Clip, **options: Any) -> None:
        if find_scheme(options.get("scheme", "auto")) == find_scheme("auto"):
            options["scheme"] = "equal"
        super().__init__(clip, **options)

    def code(self, ration: Ration, every: int = 1, hurried: bool = False) -> "Encoder":
        return Encoder(ration.group)


class Encoder:
    def __init__(self, group: Group) -> None:
        self._group, self.shape = group, group.place.format.shapes[0]
        self._coded, self.stream = cache(self._code), cache(self._fitted)

    def _fitted(self, size: int | None) -> Stream:
        factor = FINEST if size is None else self._filling_factor(size)
        if size is not None and (least := self._size_at(factor)) > size:
            raise BudgetError(f"x264 needs at least {least} bytes for a group, not {size}")
        return self._measured(self._coded(factor))

    def _filling_factor(self, size: int) -> float:
        """Guesses follow the usual law of size, and fall back on halving what is left of the range."""
        fitting, low, high, factor = [], FINEST, COARSEST, FIRST_FACTOR
        for _ in range(MOST_TRIES):
            share = self._size_at(factor) / size
            fitting += [factor] * (share <= 1)
            if FULL_ENOUGH <= share <= 1:
                break
            low, high = (factor, high) if share > 1 else (low, factor)
            step = FACTORS_A_HALVING * log2(2 * share / (1 + FULL_ENOUGH))
            guess = min(max(factor + step, FINEST), COARSEST)
            is_open = low < guess < high or guess in (FINEST, COARSEST)
            factor = round(guess if is_open else (low + high) / 2, 2)
        return max(fitting, key=self._size_at, default=COARSEST)

    def _size_at(self, factor: float) -> int:
        return sum(map(len, self._coded(factor)))

    def _code(self, factor: float) -> list[bytes]:
        place, format = self._group.place, self._group.place.format
        with failing_as(f"x264 cannot code {format.width}x{format.height} {pixel_format(format)}"):
            codec = import_av("the x264 baseline").CodecContext.create("libx264", "w")
            codec.width, codec.height, codec.pix_fmt = format.width, format.height, pixel_format(format)
            codec.framerate, codec.time_base = format.frame_rate, 1 / Fraction(format.frame_rate)
            codec.options = {"preset": "medium", "tune": "psnr", "crf": str(factor), "x264-params": SETTINGS}
            pictures = [as_av_frame(frame, format) for frame in self._group.frames]
            for number, picture in enumerate(pictures):
                picture.pts = number
            packets = [packet for picture in [*pictures, None] for packet in codec.encode(picture)]
        bare = [(packet.pts, SEI.sub(b"", bytes(packet)).removeprefix(START_CODE)) for packet in packets]
        parts = [(number << LENGTH_BITS | len(data)).to_bytes(WORD) + data for number, data in bare]
        return [(place.first // place.gop).to_bytes(WORD, "little") + parts[0], *parts[1:]]

    def _measured(self, parts: list[bytes]) -> Stream:
        """A prefix shows its whole frames, each held until the next."""
        data, format, originals = b"".join(parts), self._group.place.format, self._group.frames
        decoded, order = _decoded(data, format), [number for number, _ in _coded_frames(data)]
        lumas = np.array([frame.planes[0] for frame in originals], np.float32)

        def error(shown: Any) -> float:
            return float(np.mean(np.square(lumas - shown))) * (255 / format.peak) ** 2

        errors = [error(format.peak / 2)]
        for count in range(1, len(order) + 1):
            held = _held({number: decoded[number] for number in order[:count]}, len(originals))
            errors.append(error(np.array([frame.planes[0] for frame in held])))
        ends = list(accumulate(map(len, parts)))
        lengths = np.array([0, *(length for end in ends for length in (end - 1, end))], float)
        distortions = np.minimum.accumulate(np.repeat(errors, 2)[:-1])
        return Stream(data, (Span("H.264", 0, 0, len(data)),), lengths, distortions, embedded=False)


class Reader:
    """It is told where each group belongs, which the native codec has to send."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._places = places

    def place_of(self, reception: Reception) -> Place | None:
        return None if reception.kind is None else self._place(reception.pieces()[0].data)

    def decode(self, data: bytes) -> Group | None:
        place = self._place(data)
        decoded = _decoded(data, place.format)
        return Group(place, _held(decoded, place.count)) if 0 in decoded else None

    def _place(self, data: bytes) -> Place:
        return self._places[int.from_bytes(data[:WORD], "little")]


def _coded_frames(data: bytes) -> Iterator[tuple[int, bytes]]:
    start = 2 * WORD
    while start < len(data):
        number, length = divmod(int.from_bytes(data[start - WORD : start]), 1 << LENGTH_BITS)
        yield number, START_CODE + data[start : start + length]
        start += length + WORD


def _decoded(data: bytes, format: ClipFormat) -> dict[int, VideoFrame]:
    av, pictures = import_av("the x264 baseline"), []
    codec = av.CodecContext.create("h264", "r")
    codec.thread_count = 1
    for number, coded in _coded_frames(data):
        packet = av.Packet(coded)
        packet.pts = number
        with suppress(av.InvalidDataError):  # A frame that is cut short may be past concealing.
            pictures += codec.decode(packet)
    return {picture.pts: VideoFrame(planes_of(picture, format)) for picture in [*pictures, *codec.decode()]}


def _held(decoded: dict[int, VideoFrame], count: int) -> tuple[VideoFrame, ...]:
    return tuple(
        accumulate(range(1, count), lambda last, number: decoded.get(number, last), initial=decoded[0])
    )
