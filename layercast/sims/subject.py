"""What the laboratory needs of a thing that is sent, be it a picture or a clip.

A `Subject` travels to a worker, which opens it as a `Bench`, and makes an `Experiment` for each way to send
it. Nothing here may depend on the order of calls: a trial's measures hang on its generator alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from layercast.core.channel import ChannelModel, Condition
from layercast.core.picture import Array

Measures = Mapping[str, float]
"""What one trial gave: always `error`, `mean_psnr` and `outage`.

Each becomes a score, its mean over the trials that have it. Those named `...error` are squared errors on a
scale where white is 255, and become `...psnr`. A name such as `region_error/3` is one of a series.
"""


@dataclass(frozen=True, eq=False)
class Setup:
    """One way to send a subject, and to judge it."""

    sending: Mapping[str, Any]
    """The fields of `SendOptions`."""

    coding: Mapping[str, Any]
    """The codec's options."""

    regions: Array | None = None
    """Labels to score apart, whether or not the codec is told of them."""

    rate: float | None = None
    """Bits a second or, on a modem, symbols a second."""


class Experiment(Protocol):
    """One transmission, to be tried over channels many times."""

    def facts(self) -> dict[str, Any]:
        """Ready for JSON: `plan`, `predicted_psnr`, `seconds`, and `bytes` by what they are spent on."""

    def trial(self, model: ChannelModel, rng: np.random.Generator, timed: bool) -> Measures:
        """A `timed` trial also follows quality along the way, which costs more."""

    def picture(self, model: ChannelModel, rng: np.random.Generator) -> Array:
        """Pixels that show how that trial ended."""

    def bound(self, conditions: Sequence[Condition]) -> float | None:
        """The PSNR of the same codec at the channel's capacity, with no overhead."""


class Bench(Protocol):
    """Holds what experiments can share. One thread uses it, always with the same `coding` and `regions`."""

    def experiment(self, setup: Setup) -> Experiment: ...


class Subject(Protocol):
    """It is pickled for workers that share no disk, so it holds contents and not paths."""

    @property
    def name(self) -> str: ...

    @property
    def digest(self) -> str:
        """Of the contents, in hexadecimal. It keys saved results, and seeds the channel."""

    def open(self) -> Bench: ...
