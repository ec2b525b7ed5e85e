"""What a search works on: the rows that a lane can afford, what they may lose, and the score of a plan."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import log10

import numpy as np
from numpy.typing import ArrayLike

from layercast.core.channel import Condition
from layercast.core.errors import InputError
from layercast.core.limits import PACKETS
from layercast.core.picture import Array
from layercast.core.scheme import LEAST_DISTORTION, Goal
from layercast.core.stream import Stream
from layercast.protection.allocator.carriers import Carrier
from layercast.protection.allocator.odds import chain, reach
from layercast.protection.layout import payload_width
from layercast.protection.manifest import manifest_size
from layercast.protection.packet import MAX_TRANSMISSION_SIZE, lanes_for

Draft = tuple[tuple[int, int, int], ...]
"""Stages, each as its source rows, its parity rows and the index of its carrier."""

PACE = 0.5
"""Under "progress", the first x of the time carries x ** PACE of the weight, so early pictures count more."""

FINAL_SHARE = 0.3
"""Under "progress", the weight of the last picture, outages included."""

_LOOKS = 12
"""With several lanes, quality along the way is taken at this many rows."""

_ALIKE = 0.11
"""Conditions are merged when the arcsines of the roots of their loss rates are about this close."""


class Problem:
    def __init__(
        self, stream: Stream, carriers: Sequence[Carrier], conditions: Sequence[Condition], amount: int
    ) -> None:
        """`amount` is the budget, in the unit of the carriers' costs."""
        self.stream, self.amount = stream, amount
        self.inners = [carrier.inner for carrier in carriers]
        self.costs = [carrier.cost for carrier in carriers]
        self.lanes = lanes_for(amount // min(self.costs))
        self.allowance = amount // self.lanes
        self.widths = [payload_width(inner, self.lanes) for inner in self.inners]
        _check_size(amount // min(self.costs), max(self.widths))
        self.chains, self.chances = _merged(carriers, conditions, self.lanes)
        self.score = cache(self._find_score)
        self._gains, self._moments = cache(self._find_gains), cache(self._find_moments)

    def rows(self, carrier: int) -> int:
        return self.allowance // self.costs[carrier]

    def distortion(self, carried: ArrayLike, blocks: int = 1) -> Array:
        """What is left once each lane has brought so many bytes, of which the manifest takes the first."""
        lengths = np.multiply(carried, self.lanes) - manifest_size(blocks)
        return self.stream.distortion(np.minimum(lengths, len(self.stream.data)))

    def work(self, draft: Draft, goal: Goal) -> int:
        """Roughly the microseconds that `score` takes."""
        sources, parity = sum(stage[0] for stage in draft), sum(stage[1] for stage in draft)
        passes = 2 if goal == "final" else 3 if self.lanes == 1 else _LOOKS // 2
        return 20 + len(draft) + len(self.chances) * passes * (sources + 8) * (parity + 8) // 700

    def _find_score(self, draft: Draft, goal: Goal, joint: bool = True) -> float:
        """Expected quality in dB, up to a constant."""
        sources = b"".join(bytes([carrier]) * count for count, _, carrier in draft)
        blocks = len({self.widths[carrier] for *_, carrier in draft}) if joint else len(draft)
        blank, removed, gained = self._gains(sources, blocks)
        if goal == "final":
            return _quality(blank - removed @ reach(draft, self.chains, self.chances, joint, self.lanes)[0])
        moments, shares = self._moments(
            b"".join(bytes([each]) * (count + parity) for count, parity, each in draft)
        )
        known = reach(draft, self.chains, self.chances, joint, self.lanes, moments)
        along = _quality(blank) + float(shares @ known @ gained)
        return FINAL_SHARE * _quality(blank - removed @ known[-1]) + (1 - FINAL_SHARE) * along

    def _find_gains(self, carriers: bytes, blocks: int) -> tuple[float, Array, Array]:
        """For these source rows: the distortion before any, and what each removes, also in dB."""
        left = self.distortion(np.cumsum([0, *(self.widths[carrier] for carrier in carriers)]), blocks)
        return float(left[0]), -np.diff(left), -10 * np.diff(np.log10(left + LEAST_DISTORTION))

    def _find_moments(self, carriers: bytes) -> tuple[Array, Array]:
        """For these rows: the moments to look at, ending with the last, and the share of each."""
        rows = len(carriers)
        passed = (np.cumsum([self.costs[carrier] for carrier in carriers]) / self.allowance) ** PACE
        if self.lanes == 1:
            return np.vstack([np.diff(passed, append=1), np.eye(1, rows, rows - 1)]), np.array([1.0, 0.0])
        looks = np.unique(np.ceil(rows * (np.arange(1, _LOOKS + 1) / _LOOKS) ** (1 / PACE))).astype(int) - 1
        return np.equal.outer(looks, np.arange(rows)).astype(float), np.diff(passed[looks], append=1)


def _quality(distortion: float) -> float:
    return -10 * log10(max(distortion, 0) + LEAST_DISTORTION)


def _check_size(packets: int, width: int) -> None:
    if packets > (most := MAX_TRANSMISSION_SIZE // width):
        raise InputError(f"{packets} packets are too many for one picture: the most at this size is {most}")
    PACKETS.check(packets, f"a transmission of {packets} packets")


def _merged(carriers: Sequence[Carrier], conditions: Sequence[Condition], lanes: int) -> tuple[Array, Array]:
    """Chains, (carriers, conditions, 4), and chances, with conditions that are much alike taken as one."""
    chains = np.array([[chain(loss, lanes) for loss in carrier.losses] for carrier in carriers])
    chances = np.array([condition.chance for condition in conditions])
    rates = np.array([[loss.rate for loss in carrier.losses] for carrier in carriers]).clip(0, 1)
    memories = 1 - chains[..., 0] - chains[..., 1]
    groups = defaultdict(list)
    for index, key in enumerate(np.vstack([np.arcsin(np.sqrt(rates)) // _ALIKE, np.rint(4 * memories)]).T):
        if chances[index] > 0:
            groups[tuple(key)].append(index)
    merged = [np.average(chains[:, group], axis=1, weights=chances[group]) for group in groups.values()]
    return np.stack(merged, axis=1), np.array([chances[group].sum() for group in groups.values()])
