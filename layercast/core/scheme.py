"""The scheme contract: a stream to packets for an expected channel, and any of those packets back."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import log10
from typing import Any, Literal, Protocol, runtime_checkable

from layercast.core.channel import Condition, Frame
from layercast.core.stream import Piece, Stream

Goal = Literal["progress", "final"]
InnerFamily = Literal["auto", "ldpc", "convolutional"]

LEAST_DISTORTION = 1e-4
"""Added to a distortion before its logarithm is taken, so that an exact picture has a finite score."""


@dataclass(frozen=True)
class Budget:
    """A number of packets or, on a radio, of complex symbols. Every byte counts."""

    packet_size: int | None
    """No packet is larger. A budget of symbols may leave the size to the scheme."""

    packets: int | None = None
    symbols: int | None = None
    inner: InnerFamily = "auto"
    """The soft-decision codes that may be used on a radio."""

    @property
    def amount(self) -> int:
        return self.symbols or self.packets or 0


@dataclass(frozen=True)
class LayerPlan:
    """A run of the stream that is protected alike."""

    label: str
    start: int
    size: int
    parity: int
    """Bytes of parity across packets that cover it. Under a window they also cover all before it."""

    inner: str
    """The code inside its packets, or "" for none."""

    chance: float | None
    """That it arrives whole, with all that comes before it. A receiver cannot tell."""


@dataclass(frozen=True)
class Plan:
    """Where a transmission's bytes go, and what is expected of them."""

    scheme: str
    packets: int
    packet_size: int
    source_bytes: int
    layers: tuple[LayerPlan, ...]
    distortion: float | None
    """The expected weighted mean squared error of the last picture. A receiver cannot tell."""

    @property
    def psnr(self) -> float | None:
        return None if self.distortion is None else 10 * log10(255**2 / (self.distortion + LEAST_DISTORTION))

    def describe(self) -> dict[str, Any]:
        return asdict(self) | {"layers": [asdict(layer) for layer in self.layers], "psnr": self.psnr}


class Allocation(Protocol):
    """A budget, shared out. It carries the first `capacity` bytes of whatever stream it is given.

    A plug-in with packets of its own may leave out `extra` and `forecast`.
    """

    @property
    def capacity(self) -> int: ...

    def packets(self, stream: Stream) -> list[bytes]:
        """In the order of sending."""

    def extra(self, stream: Stream, count: int, skip: int) -> list[bytes]:
        """Fresh parity for those packets, leaving out the first `skip` such."""

    def forecast(self, stream: Stream) -> Plan: ...


class PacketCollector(Protocol):
    def feed(self, frame: Frame) -> object:
        """Take one frame, in any order and any state. It never raises. False counts it as rejected."""

    def pieces(self) -> tuple[Piece, ...]:
        """The bytes of the stream that are known to be right, in order."""


@runtime_checkable
class Scheme(Protocol):
    def allocate(
        self, stream: Stream, budget: Budget, conditions: Sequence[Condition], goal: Goal
    ) -> Allocation:
        """Share out the budget for the best expected quality. The same arguments give the same answer."""

    def collector(self) -> PacketCollector:
        """A new receiving end, which is told nothing in advance."""
