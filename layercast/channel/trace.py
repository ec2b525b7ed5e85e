"""Loss replayed from a recording."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from layercast.channel.stage import Passage, Stage
from layercast.core.channel import Arrival, Condition, PacketLoss
from layercast.core.picture import Array

FITTED_LAGS = 32


@dataclass(frozen=True, eq=False)
class Trace(Stage):
    lost: Array
    """One flag a packet. A transmission starts anywhere in it, and wraps round at its end."""

    def start(self, rng: np.random.Generator) -> Passage:
        position = int(rng.integers(len(self.lost)))

        def carry(arrivals: list[Arrival]) -> list[Arrival]:
            nonlocal position
            lost = self.lost[(position + np.arange(len(arrivals))) % len(self.lost)]
            position += len(arrivals)
            return list(compress(arrivals, ~lost))

        return Passage(carry)

    def conditions(self) -> tuple[Condition, ...]:
        return (Condition(loss=self._nearest_chain()),)

    def _nearest_chain(self) -> PacketLoss:
        """The chain with the trace's rate whose covariance, `variance * memory**lag`, fits it best.

        Matching the mean run alone would miss the long bad spells of real links, which decide a plan.
        """
        rate, lags = float(self.lost.mean()), np.arange(1, FITTED_LAGS + 1)
        measured = np.array([np.mean(self.lost & np.roll(self.lost, lag)) for lag in lags]) - rate**2
        memories = np.linspace(0.005, 0.995, 199)
        decays = memories[:, None] ** lags
        variances = np.clip(decays @ measured / (decays**2).sum(axis=1), 0, rate * (1 - rate))
        best = ((variances[:, None] * decays - measured) ** 2).sum(axis=1).argmin()
        if variances[best] == 0:
            return PacketLoss.independent(rate)
        loss_when_bad = min(rate + float(variances[best]) / rate, 1)
        bad_share, change = rate / loss_when_bad, 1 - float(memories[best])
        return PacketLoss(bad_share * change, (1 - bad_share) * change, loss_when_bad)
