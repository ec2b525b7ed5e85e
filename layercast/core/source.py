"""The source codec contract: a picture to layers, and any of those layers back to a picture."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from layercast.core.layer import Layer
from layercast.core.picture import Picture


@dataclass(frozen=True)
class Encoding:
    layers: tuple[Layer, ...]
    """In order of importance."""

    blank_distortion: float
    """The weighted mean squared error of showing mid-grey, on a scale where white is 255."""


class SourceEncoder(Protocol):
    """Made for one picture, so that it does once the work that serves every size."""

    def encode(self, size: int | None) -> Encoding:
        """Layers for a stream of `size` bytes. Whatever does not fit is cut from the end."""


class SourceDecoder(Protocol):
    def update(self, chains: Mapping[int, bytes]) -> None:
        """Take all that has arrived of each chain: its layers joined, up to the first missing byte."""

    def picture(self, scale: int = 1) -> Picture | None:
        """The best picture so far, `scale` times smaller each way; None if too little has arrived."""
