"""The source codec contract: a picture to layers, and any of those layers back to a picture."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from layercast.core.layer import Layer
from layercast.core.picture import Array, Picture

Shape = tuple[int, int, int]
"""Height, width and channels."""


@dataclass(frozen=True)
class Encoding:
    layers: tuple[Layer, ...]
    """In order of importance."""

    blank_distortion: float
    """The weighted mean squared error of showing mid-grey, on a scale where white is 255."""

    embedded: bool = True
    """Whether a prefix is about as good as a stream made for its size. If not, senders seek the best size."""


class SourceEncoder(Protocol):
    """Made for one picture, so that it does once the work that serves every size."""

    def encode(self, size: int | None) -> Encoding:
        """Layers for a stream of `size` bytes. Whatever does not fit is cut from the end."""


class SourceDecoder(Protocol):
    def update(self, chains: Mapping[int, bytes]) -> None:
        """Take all that has arrived of each chain: its layers joined, up to the first missing byte."""

    def picture(self, scale: int = 1) -> Picture | None:
        """The best picture so far, `scale` times smaller each way; None if too little has arrived."""


@runtime_checkable
class SourceCodec(Protocol):
    """A plug-in that makes its own layers. Its `options`, if it has any, name those that it honours."""

    def encoder(self, pixels: Array, options: Any) -> SourceEncoder:
        """For (H, W, channels) pixels, uint8 or uint16, and the options of `encode` as attributes."""

    def decoder(self) -> SourceDecoder: ...


@runtime_checkable
class PlainCodec(Protocol):
    """A plug-in that only makes a file. Its layers are found by decoding prefixes of that."""

    def encode(self, pixels: Array, size: int | None) -> bytes:
        """(H, W, channels) uint8 pixels in `size` bytes, or at their best. A longer file is cut."""

    def decode(self, data: bytes, shape: Shape) -> Array | None:
        """The uint8 pixels that a file or any prefix of it shows; None if it shows none."""


Codec = SourceCodec | PlainCodec
