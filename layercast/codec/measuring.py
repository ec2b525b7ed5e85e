"""Layers for a codec that says nothing of its own quality: prefixes of its file are decoded and scored."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from layercast.core.errors import BudgetError
from layercast.core.layer import Layer
from layercast.core.picture import Array
from layercast.core.source import Encoding

MID_GREY = 128
SHORTEST_PREFIX = 64

Show = Callable[[bytes], Array | None]


class Mark(NamedTuple):
    """A length at which a file is scored, and the label of the bytes that lead up to it."""

    end: int
    label: str


def measure(pixels: Array, file: bytes, show: Show, marks: Iterable[Mark]) -> Encoding:
    """The last mark is the file's end. The first picture comes all at once, at the first mark that shows one.

    No prefix is credited with less error than a longer one has.
    """
    seen = _as_seen(pixels)
    blank = _mean_square(seen - MID_GREY)
    scored: list[tuple[Mark, float]] = []
    for mark in sorted(marks, reverse=True):
        if (shown := show(file[: mark.end])) is None:
            break
        least = scored[-1][1] if scored else 0.0
        scored.append((mark, min(max(_mean_square(seen - _as_seen(shown)), least), blank)))
    if not scored:
        raise BudgetError(f"the size is too small for this codec: its {len(file)} bytes show no picture")
    layers: list[Layer] = []
    start, before = 0, blank
    for (end, label), error in reversed(scored):
        gains = [(end - start, before - error)] if layers else [(end - 1, 0.0), (end, before - error)]
        layers.append(Layer(file[start:end], tuple(gains), label))
        start, before = end, error
    return Encoding(tuple(layers), blank)


def even_marks(length: int) -> list[Mark]:
    """Two to each halving of the length, for a file whose parts are not known."""
    count = 1 + int(2 * np.log2(max(length / SHORTEST_PREFIX, 1)))
    ends = [round(length / 2 ** (step / 2)) for step in range(count)]
    return [Mark(end, f"byte {end:,}") for end in ends]


def squared_error(pixels: Array, shown: Array) -> float:
    return _mean_square(_as_seen(pixels) - _as_seen(shown))


def _as_seen(pixels: Array) -> Array:
    """Colours where white is 255. Transparency is judged over mid-grey, so hidden colours do not count."""
    samples: Array = np.atleast_3d(pixels) * np.float32(255 / np.iinfo(pixels.dtype).max)
    if samples.shape[2] % 2:
        return samples
    return np.asarray(MID_GREY + (samples[..., :-1] - MID_GREY) * samples[..., -1:] / 255)


def _mean_square(errors: Array) -> float:
    return float(np.mean(np.square(errors), dtype=np.float64))
