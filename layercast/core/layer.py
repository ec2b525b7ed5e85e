"""The layer contract: what a source codec hands to protection."""

from dataclasses import dataclass

ROOT_CHAIN = 0
MAX_CHAINS = 16


@dataclass(frozen=True)
class Layer:
    """A run of bytes that improves the picture, even when cut short.

    Layers form chains. A layer needs the earlier layers of its own chain and of the root chain, and
    no others, so a loss in one chain spares the rest.
    """

    data: bytes
    """Never empty."""

    gains: tuple[tuple[int, float], ...]
    """Rising (bytes of this layer, weighted mean squared error that they remove); linear in between."""

    label: str
    chain: int = ROOT_CHAIN

    @property
    def gain(self) -> float:
        return self.gains[-1][1] if self.gains else 0.0
