"""The receiving end of one erasure code, in every lane."""

from collections import defaultdict
from collections.abc import Iterator
from re import finditer

import numpy as np

from layercast.core.picture import Array
from layercast.protection.codes.erasure import Cover, repair


class Strip:
    """Holds sources by index, which is row times lanes plus lane, and rebuilds those that parity allows."""

    def __init__(self, rows: int, lanes: int, width: int) -> None:
        self._lanes = lanes
        self.sources = np.zeros((rows * lanes, width), np.uint8)
        self._known = bytearray(rows * lanes)
        self._received = 0
        self._parity: defaultdict[int, list[tuple[Cover, bytes]]] = defaultdict(list)
        self._changed_lanes: set[int] = set()

    @property
    def repaired(self) -> int:
        return max(self._known.count(1) - self._received, 0)

    def knows(self, index: int) -> bool:
        return bool(self._known[index])

    def add_source(self, index: int, payload: bytes) -> None:
        self._make_room(len(payload))
        self.sources[index].data[: len(payload)] = payload
        self._known[index] = 1
        self._received += 1
        self._changed_lanes.add(index % self._lanes)

    def add_sources(self, indices: Array, payloads: Array) -> None:
        """Many at once, each of the strip's own width."""
        self.sources[indices] = payloads
        np.frombuffer(self._known, np.bool_)[indices] = True
        self._received += len(indices)
        self._changed_lanes.update((indices % self._lanes).tolist())

    def add_parity(self, lane: int, cover: Cover, payload: bytes) -> None:
        self._make_room(len(payload))
        self._parity[lane].append((cover, payload))
        self._changed_lanes.add(lane)

    def solve(self) -> None:
        while self._changed_lanes:
            self._solve_lane(self._changed_lanes.pop())

    def runs(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        """The first and end index of each run of known sources between these."""
        return ((first + run.start(), first + run.end()) for run in finditer(b"\1+", self._known[first:end]))

    def head(self) -> Array:
        """The sources before the first that is missing."""
        return self.sources[: (self._known + b"\0").find(0)]

    def _make_room(self, width: int) -> None:
        if width > self.sources.shape[1]:
            self.sources = np.pad(self.sources, ((0, 0), (0, width - self.sources.shape[1])))

    def _solve_lane(self, lane: int) -> None:
        known = self._known[lane :: self._lanes]
        useful = [(cover, data) for cover, data in self._parity[lane] if 0 in known[cover.first : cover.end]]
        self._parity[lane] = useful
        if all(known.count(0, cover.first, cover.end) > len(useful) for cover, _ in useful):
            return
        covers, width = [cover for cover, _ in useful], self.sources.shape[1]
        parity = np.frombuffer(b"".join(data.ljust(width, b"\0") for _, data in useful), np.uint8)
        rows = slice(lane, max(cover.end for cover in covers) * self._lanes, self._lanes)
        repair(
            self.sources[rows], np.frombuffer(self._known, np.bool_)[rows], covers, parity.reshape(-1, width)
        )
