"""One clip's groups, put back in order. Its only clock is how far into the clip the newest group lies."""

from collections.abc import Iterator
from math import ceil, inf
from typing import NamedTuple

from layercast.codec.video import Place
from layercast.receiver.receiver import Reception

LIVE_PATIENCE = 0.1
"""Seconds of the clip for which packets may straggle. Those of a capture are awaited while there is room."""

MOST_GROUPS, MOST_BYTES = 256, 1 << 25


class Arrival(NamedTuple):
    place: Place
    reception: Reception

    @property
    def data(self) -> bytes:
        """The group's stream, as far as it has no hole."""
        return self.reception.pieces()[0].data

    @property
    def end(self) -> int:
        return self.place.first + self.place.count


def clip_of(place: Place) -> tuple[object, ...]:
    """The same for all the groups of one clip."""
    return place.clip_id, place.format, place.gop


def clip_name(place: Place) -> str:
    return f"{place.clip_id:04x}"


class Reel:
    def __init__(self, place: Place, live: bool) -> None:
        self._patience = ceil(LIVE_PATIENCE * place.format.frame_rate) if live else inf
        self._held: dict[int, Arrival] = {}
        self._next = self._clock = 0

    def add(self, arrival: Arrival) -> None:
        """Again whenever more of it has come. A group whose turn has passed is ignored."""
        (place, reception), rival = arrival, self._held.get(arrival.place.first, arrival)
        if place.first >= self._next and reception.usable_bytes >= rival.reception.usable_bytes:
            self._held[place.first] = arrival
            self._clock = max(self._clock, arrival.end if reception.complete else place.first)

    def due(self, ending: bool = False) -> Iterator[Arrival]:
        """The groups that are whole and next in turn, or that are no longer worth waiting for."""
        while self._held:
            arrival = self._held[min(self._held)]
            if not (ending or self._is_ripe(arrival) or self._is_full()):
                return
            del self._held[arrival.place.first]
            if arrival.place.first >= self._next:
                self._next = arrival.end
                yield arrival

    def _is_ripe(self, arrival: Arrival) -> bool:
        place, reception = arrival
        joins_late = self._next == 0 and place.first > self._patience
        if reception.complete:
            return joins_late or place.first == self._next or self._clock >= place.first + self._patience
        return self._clock >= arrival.end + self._patience or (joins_late and _has_passed(reception))

    def _is_full(self) -> bool:
        held = self._held.values()
        return len(held) > MOST_GROUPS or sum(each.reception.usable_bytes for each in held) > MOST_BYTES


def _has_passed(reception: Reception) -> bool:
    plan = reception.plan
    return plan is not None and reception.positions[-1] >= plan.packets - 1
