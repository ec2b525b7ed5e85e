"""A channel of your own: `layercast simulate photo.png --channel examples/own_channel.py:Tumbling:period=20`.

A tumbling satellite's antenna points away for a part of each turn, and the packets sent then are lost.
"""

from dataclasses import dataclass
from itertools import count
from types import SimpleNamespace

from layercast.core.channel import Condition, PacketLoss


@dataclass
class Tumbling:
    period: float = 16  # Packets in a turn.
    away: float = 2  # Of those, the ones that are lost.

    def start(self, rng):
        """One transmission. Everything random must come from `rng`."""
        clock = count(rng.uniform(0, self.period))
        return SimpleNamespace(
            carry=lambda frames: [f for f in frames if next(clock) % self.period >= self.away]
        )

    def conditions(self):
        """What a sender may plan for: bursts with the same mean rate and length."""
        return [Condition(loss=PacketLoss(to_bad=1 / (self.period - self.away), to_good=1 / self.away))]
