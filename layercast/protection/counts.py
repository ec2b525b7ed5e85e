"""What became of the packets."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Counts:
    received: int = 0
    """Sound packets, each counted once."""

    corrected: int = 0
    """Those of them in which an inner code mended bit errors."""

    repaired: int = 0
    """Source packets that never came, but were rebuilt from parity."""

    lost: int = 0
    """Positions missing before the last one received, whether or not they were repaired."""

    duplicates: int = 0
    reasons: Mapping[str, int] = field(default_factory=dict)
    """How many frames were rejected, by cause."""

    @property
    def rejected(self) -> int:
        return sum(self.reasons.values())

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.received + other.received,
            self.corrected + other.corrected,
            self.repaired + other.repaired,
            self.lost + other.lost,
            self.duplicates + other.duplicates,
            dict(Counter(self.reasons) + Counter(other.reasons)),
        )

    def describe(self) -> dict[str, Any]:
        return asdict(self) | {"rejected": self.rejected}
