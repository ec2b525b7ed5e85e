"""Joining neighbouring regions, the cheapest pair first."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from heapq import heapify, heappop, heappush

import numpy as np

from layercast.core.picture import Array

Pair = tuple[int, int]


def border_pairs(regions: Array, count: int) -> Array:
    """(2, H, W): for the edge right of and below each pixel, `low * count + high` of its regions, or 0."""
    wide, pairs = regions.astype(np.int64), np.zeros((2, *regions.shape), np.int64)
    for out, here, there in (
        (pairs[0, :, :-1], wide[:, :-1], wide[:, 1:]),
        (pairs[1, :-1], wide[:-1], wide[1:]),
    ):
        out[:] = (np.minimum(here, there) * count + np.maximum(here, there)) * (here != there)
    return pairs


class Merger:
    """Each border has an amount, and amounts add up when regions join. `cost` prices a pair by its amount."""

    def __init__(
        self, count: int, borders: Mapping[Pair, float], cost: Callable[[int, int, float], float]
    ) -> None:
        self._cost, self._heirs, self._versions = cost, np.arange(count), [0] * count
        self._borders: defaultdict[int, dict[int, float]] = defaultdict(dict)
        for (one, other), amount in borders.items():
            self._borders[one][other] = self._borders[other][one] = amount
        self._offers = [self._offer(*pair) for pair in borders]
        heapify(self._offers)

    def cheapest(self) -> Iterator[tuple[float, int, int]]:
        """Cost and pair, again and again as the caller joins them."""
        while self._offers:
            cost, one, other, versions = heappop(self._offers)
            if versions == (self._versions[one], self._versions[other]):
                yield cost, one, other

    def join(self, kept: int, gone: int) -> None:
        self._heirs[gone] = kept
        self._versions[kept] += 1
        self._versions[gone] += 1
        for neighbour, amount in self._borders.pop(gone).items():
            del self._borders[neighbour][gone]
            if neighbour != kept:
                total = self._borders[kept].get(neighbour, 0) + amount
                self._borders[kept][neighbour] = self._borders[neighbour][kept] = total
        for neighbour in self._borders[kept]:
            heappush(self._offers, self._offer(kept, neighbour))

    def groups(self) -> Array:
        """Each region's group, numbered from 0."""
        heirs = self._heirs
        while (heirs != heirs[heirs]).any():
            heirs = heirs[heirs]
        return np.unique(heirs, return_inverse=True)[1]

    def _offer(self, one: int, other: int) -> tuple[float, int, int, Pair]:
        return (
            self._cost(one, other, self._borders[one][other]),
            one,
            other,
            (self._versions[one], self._versions[other]),
        )
