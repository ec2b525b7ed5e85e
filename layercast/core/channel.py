"""The channel model contract: what a link does to packets, and what a planner may assume of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np

from layercast.core.picture import Array

STEPS_PER_NAT = 8
"""The unit of a soft frame: a ratio of 8 says that 0 is e times as likely as 1."""


@dataclass(frozen=True, eq=False)
class SoftFrame:
    """A packet's bits, most significant first, as int8 log-likelihood ratios. Positive means 0."""

    ratios: Array


Frame = bytes | SoftFrame


def harden(frame: Frame) -> bytes:
    """The likeliest bytes of a frame, taking each bit on its own."""
    return np.packbits(frame.ratios < 0).tobytes() if isinstance(frame, SoftFrame) else frame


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

    @classmethod
    def independent(cls, rate: float) -> "PacketLoss":
        return cls(to_bad=rate, to_good=1 - rate)

    @property
    def bad_share(self) -> float:
        return self.to_bad / (self.to_bad + self.to_good)

    @property
    def rate(self) -> float:
        return self.bad_share * self.loss_when_bad + (1 - self.bad_share) * self.loss_when_good

    @property
    def covariance(self) -> float:
        """Between the fates of two packets in a row; 0 when losses are independent."""
        variance = self.bad_share * (1 - self.bad_share) * (self.loss_when_bad - self.loss_when_good) ** 2
        return variance * (1 - self.to_bad - self.to_good)

    def joined(self, other: "PacketLoss") -> "PacketLoss":
        """Both in series. Exact unless both have bursts: then only the rate and the mean run are."""
        if self.rate == 0 or other.rate == 0:
            return other if self.rate == 0 else self
        plain, bursty = sorted((self, other), key=lambda loss: abs(loss.covariance))
        kept = (1 - self.rate) * (1 - other.rate)
        if abs(bursty.covariance) < 1e-12:
            return PacketLoss.independent(1 - kept)
        if abs(plain.covariance) < 1e-12:
            bad, good = (
                1 - (1 - plain.rate) * (1 - x) for x in (bursty.loss_when_bad, bursty.loss_when_good)
            )
            return PacketLoss(bursty.to_bad, bursty.to_good, bad, good)
        both_kept = ((1 - self.rate) ** 2 + self.covariance) * ((1 - other.rate) ** 2 + other.covariance)
        changing = max(kept - both_kept, 1e-12 * kept * (1 - kept))  # Endless runs would round it to nothing.
        return PacketLoss(to_bad=changing / kept, to_good=changing / (1 - kept))


@dataclass(frozen=True)
class BitErrors:
    rate: float
    burst_length: float = 1.0
    """The mean run of flipped bits; 1 means that errors are independent."""


@dataclass(frozen=True)
class Radio:
    """A modem over Gaussian noise, perhaps with fading."""

    snr: float
    """Mean Es/N0 in dB, or Eb/N0 if `per_bit`."""

    per_bit: bool = False
    modulation: str | None = None
    """None lets each frame's prefix choose."""

    fading: Literal["none", "symbol", "packet", "doppler"] = "none"
    """How often the gain changes. A gain that lasts a whole transmission is a spread of conditions."""

    k_factor: float = 0.0
    """The power of the direct path over that of the scattered ones; 0 is Rayleigh fading."""

    doppler: float = 0.0
    """The greatest Doppler shift times the symbol time."""

    def symbol_snr(self, efficiency: float) -> float:
        """Es/N0 in dB, for frames that carry `efficiency` bits of packet a symbol."""
        return self.snr + 10 * math.log10(efficiency) if self.per_bit else self.snr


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
