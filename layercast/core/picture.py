"""What a decoder shows."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Array
    """(H, W) or (H, W, channels), uint8 or uint16, as the sender's picture was."""

    regions: Array
    """(H, W) labels as far as the outlines have arrived, with the sender's values; zeros if it had none."""
