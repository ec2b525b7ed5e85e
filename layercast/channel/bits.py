"""Bit errors, independent or in runs."""

from dataclasses import dataclass

import numpy as np

from layercast.channel.loss import chain_of_runs, check_run_length
from layercast.channel.stage import Passage, Stage, check_within
from layercast.core.channel import STEPS_PER_NAT, Arrival, BitErrors, Condition, Frame, PacketLoss, SoftFrame
from layercast.core.picture import Array

RUNS_PER_DRAW = 256
LONGEST_RUN = 2**50  # Keeps sums of runs within 64 bits.


@dataclass(frozen=True)
class BitFlips(Stage):
    rate: float
    length: float = 1.0
    """The mean run of flipped bits; 1 means that errors are independent."""

    def __post_init__(self) -> None:
        check_within("rate", self.rate, 0, 0.5)
        check_run_length(self.rate, self.length)

    def conditions(self) -> tuple[Condition, ...]:
        return (Condition(bits=BitErrors(self.rate, self.length) if self.rate else None),)

    def start(self, rng: np.random.Generator) -> Passage:
        if self.rate == 0:
            return Passage(list)
        independent = self.length == 1
        chain = PacketLoss.independent(self.rate) if independent else chain_of_runs(self.rate, self.length)
        errors, softened = _ErrorRuns(chain, rng), self._softened_ratios()

        def damage(frame: Frame) -> Frame:
            if isinstance(frame, SoftFrame):
                ratios = softened[frame.ratios]
                return SoftFrame(np.where(errors.take(len(ratios)), -ratios, ratios))
            return (np.frombuffer(frame, np.uint8) ^ np.packbits(errors.take(8 * len(frame)))).tobytes()

        return Passage(lambda arrivals: [Arrival(damage(frame), delay) for frame, delay in arrivals])

    def _softened_ratios(self) -> Array:
        """For each int8 ratio, the one that is true once the bit may also have been flipped."""
        ratios = np.arange(256).astype(np.int8)
        nats = 2 * np.arctanh((1 - 2 * self.rate) * np.tanh(np.abs(ratios / STEPS_PER_NAT) / 2))
        return np.asarray(np.sign(ratios) * np.clip(np.rint(nats * STEPS_PER_NAT), 1, 127), np.int8)


class _ErrorRuns:
    """An endless row of bits, drawn run by run so that the work follows the errors, not the bits."""

    def __init__(self, chain: PacketLoss, rng: np.random.Generator) -> None:
        self._leaving, self._rng = np.tile([chain.to_bad, chain.to_good], RUNS_PER_DRAW), rng
        runs = self._draw()
        runs[0] *= rng.random() >= chain.bad_share
        self._ends = np.cumsum(runs)  # Of a sound run, a flipped run, a sound run, and so on.

    def take(self, count: int) -> Array:
        while self._ends[-1] <= count:
            self._ends = np.append(self._ends, self._ends[-1] + np.cumsum(self._draw()))
        over = int(self._ends.searchsorted(count, "right"))
        flipped = np.zeros(count, bool)
        if over:
            lengths = np.diff(np.concatenate(([0], self._ends[:over], [count])))
            flipped = np.repeat(np.arange(over + 1) % 2 == 1, lengths)
        self._ends = np.maximum(self._ends[over - over % 2 :] - count, 0)
        return flipped

    def _draw(self) -> Array:
        return np.asarray(self._rng.geometric(self._leaving)).clip(max=LONGEST_RUN)
