"""Packet loss by a two-state Markov chain, under its three usual descriptions."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from layercast.channel.stage import Passage, Stage, check_chance, check_within
from layercast.core.channel import Arrival, Condition, PacketLoss
from layercast.core.errors import InputError

MAX_RUN = 1e9


class _MarkovLoss(Stage):
    @abstractmethod
    def chain(self) -> PacketLoss: ...

    def conditions(self) -> tuple[Condition, ...]:
        return (Condition(loss=self.chain()),)

    def start(self, rng: np.random.Generator) -> Passage:
        chain = self.chain()
        bad = rng.random() < chain.bad_share

        def carry(arrivals: list[Arrival]) -> list[Arrival]:
            nonlocal bad
            kept = []
            for arrival, (fate, move) in zip(arrivals, rng.random((len(arrivals), 2)).tolist(), strict=True):
                if fate >= (chain.loss_when_bad if bad else chain.loss_when_good):
                    kept.append(arrival)
                bad = move < (1 - chain.to_good if bad else chain.to_bad)
            return kept

        return Passage(carry)


@dataclass(frozen=True)
class IndependentLoss(_MarkovLoss):
    rate: float

    def __post_init__(self) -> None:
        check_chance("rate", self.rate)

    def chain(self) -> PacketLoss:
        return PacketLoss.independent(self.rate)


@dataclass(frozen=True)
class BurstLoss(_MarkovLoss):
    loss: float
    length: float = 4.0
    """The mean run of lost packets."""

    def __post_init__(self) -> None:
        check_chance("loss", self.loss)
        check_run_length(self.loss, self.length)

    def chain(self) -> PacketLoss:
        return chain_of_runs(self.loss, self.length)


@dataclass(frozen=True)
class GilbertElliott(_MarkovLoss):
    """The keys and defaults of netem's `gemodel`."""

    p: float
    """The chance of going from the good state to the bad."""

    r: float | None = None
    """The chance of coming back; 1 - p if not given."""

    bad: float = 1.0
    good: float = 0.0

    def __post_init__(self) -> None:
        for key, value in (("p", self.p), ("r", self.r or 0), ("bad", self.bad), ("good", self.good)):
            check_chance(key, value)

    def chain(self) -> PacketLoss:
        # With p = 0 the bad state is never entered, whatever r is.
        to_good = 1 - self.p if self.r is None or self.p == 0 else self.r
        return PacketLoss(self.p, to_good, self.bad, self.good)


def check_run_length(rate: float, length: float) -> None:
    """Runs lie at least one step apart, so short runs cannot make up a high rate."""
    check_within("length", length, 1, MAX_RUN)
    if rate < 1 and rate > length * (1 - rate) + 1e-12:
        least = math.ceil(100 * rate / (1 - rate) - 1e-9) / 100
        raise InputError(f"a rate of {rate:g} needs a length of at least {least:g}, not {length:g}")


def chain_of_runs(rate: float, length: float) -> PacketLoss:
    """The chain that is bad for this share of the time, in runs of this mean length."""
    if rate == 1:
        return PacketLoss.independent(1)
    return PacketLoss(to_bad=min(rate / (length * (1 - rate)), 1), to_good=1 / length)
