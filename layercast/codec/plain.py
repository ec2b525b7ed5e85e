"""The source codec contract for a codec that only turns 8-bit pixels into a file and back.

The stream holds the picture's shape and then the file, so limits are checked before the codec sees a byte.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from struct import Struct

import numpy as np

from layercast.codec.measuring import Mark, even_marks, measure
from layercast.core.errors import BudgetError, FormatError, InputError
from layercast.core.layer import ROOT_CHAIN, Layer
from layercast.core.limits import check_picture_size
from layercast.core.picture import Array, Picture
from layercast.core.pixels import MOST_CHANNELS, reduced
from layercast.core.source import Encoding, Shape
from layercast.core.stream import PREAMBLE_SIZE

SHAPE = Struct(">HHB")
OVERHEAD = PREAMBLE_SIZE + SHAPE.size

Decode = Callable[[bytes, Shape], Array | None]


class PlainEncoder(ABC):
    def __init__(self, pixels: Array, name: str, decode: Decode) -> None:
        if pixels.dtype != np.uint8:
            raise InputError(f"the {name} codec holds 8 bits a sample, and this picture has 16")
        self.pixels, self.name, self._decode = pixels, name, decode

    @abstractmethod
    def file(self, room: int | None) -> bytes:
        """The best file of at most `room` bytes. A longer one is cut."""

    def marks(self, file: bytes) -> list[Mark]:
        return even_marks(len(file))

    def encode(self, size: int | None) -> Encoding:
        room = None if size is None else size - OVERHEAD
        if room is not None and room < 1:
            raise BudgetError(f"a size of {size} bytes is too small for the {self.name} codec")
        file, shape = self.file(room)[:room], SHAPE.pack(*self.pixels.shape)
        if not file:
            raise BudgetError(f"the {self.name} codec gave no bytes for a size of {size}")
        body = measure(self.pixels, file, lambda data: _shown(shape + data, self._decode), self.marks(file))
        return Encoding((Layer(shape, (), "header"), *body.layers), body.blank_distortion, embedded=False)


class PlainDecoder:
    def __init__(self, decode: Decode) -> None:
        self._decode = decode
        self._pixels: Array | None = None

    def update(self, chains: Mapping[int, bytes]) -> None:
        if (pixels := _shown(chains.get(ROOT_CHAIN, b""), self._decode)) is not None:
            self._pixels = pixels

    def picture(self, scale: int = 1) -> Picture | None:
        if self._pixels is None:
            return None
        pixels = np.array(reduced(self._pixels, scale))
        regions = np.zeros(pixels.shape[:2], np.uint8)
        return Picture(pixels[..., 0] if pixels.shape[2] == 1 else pixels, regions)


def _shown(data: bytes, decode: Decode) -> Array | None:
    if len(data) <= SHAPE.size:
        return None
    height, width, channels = shape = SHAPE.unpack_from(data)
    check_picture_size(height, width)
    if not 1 <= channels <= MOST_CHANNELS:
        raise FormatError(f"the stream is damaged: it claims {channels} channels")
    if (decoded := decode(data[SHAPE.size :], shape)) is None:
        return None
    pixels = np.atleast_3d(decoded)
    if pixels.shape != shape or pixels.dtype != np.uint8:
        raise FormatError(
            f"the codec gave {pixels.dtype} pixels of shape {pixels.shape}, not uint8 of {shape}"
        )
    return pixels
