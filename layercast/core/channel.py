"""The channel model contract: what a link does to packets, and what a planner may assume of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from layercast.core.picture import Array


@dataclass(frozen=True, eq=False)
class SoftFrame:
    """A packet's bits, most significant first, as int8 log-likelihood ratios. Positive means 0."""

    ratios: Array


Frame = bytes | SoftFrame


class Arrival(NamedTuple):
    frame: Frame
    delay: float = 0.0
    """Seconds that the link holds the frame back."""


@dataclass(frozen=True)
class PacketLoss:
    """Gilbert-Elliott loss, started in its stationary state. The default loses nothing."""

    to_bad: float = 0.0
    to_good: float = 1.0
    loss_when_bad: float = 1.0
    loss_when_good: float = 0.0

    @property
    def rate(self) -> float:
        bad = self.to_bad / (self.to_bad + self.to_good)
        return bad * self.loss_when_bad + (1 - bad) * self.loss_when_good


@dataclass(frozen=True)
class BitErrors:
    rate: float
    burst_length: float = 1.0
    """The mean run of flipped bits; 1 means that errors are independent."""


@dataclass(frozen=True)
class Radio:
    """A modem over Gaussian noise, perhaps with fading."""

    snr: float
    """Mean Es/N0 in dB."""


@dataclass(frozen=True)
class Condition:
    """One state of a link that lasts for a whole transmission, and its chance."""

    chance: float = 1.0
    loss: PacketLoss = PacketLoss()
    bits: BitErrors | None = None
    radio: Radio | None = None


class ChannelRun(Protocol):
    """One transmission's passage through a channel. However frames are batched, the result is the same."""

    def carry(self, frames: Sequence[Frame]) -> list[Arrival]:
        """What comes out, in order, once these frames have gone in."""

    def flush(self) -> list[Arrival]:
        """Whatever is still held back when the transmission ends."""


class ChannelModel(Protocol):
    def start(self, rng: np.random.Generator) -> ChannelRun:
        """Begin a transmission. Ranges are drawn here."""

    def conditions(self) -> tuple[Condition, ...]:
        """The statistics to plan for. The chances add up to 1; a range is cut into many conditions."""
