"""Puts each stream that a receiver hears on the board."""

from dataclasses import dataclass, field
from itertools import count
from weakref import WeakKeyDictionary

from layercast.core.picture import Picture
from layercast.core.scheme import Plan
from layercast.receiver.receiver import Reception
from layercast.receiver.view.board import Board
from layercast.receiver.view.pane import Pane

# Working out the plan reads every packet, so a long transmission does it only when it has grown a tenth.
SHORT_TRANSMISSION = 512
GROWTH = 1.1


@dataclass
class _Stream:
    number: int
    pane: Pane = field(default_factory=lambda: Pane("received"))
    plan: Plan | None = None
    planned_at: int = 0


class Watcher:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._streams: WeakKeyDictionary[Reception, _Stream] = WeakKeyDictionary()
        self._numbers = count(1)

    def show(self, reception: Reception, picture: Picture | None) -> None:
        """`picture` is None if there is no new one."""
        if not reception.is_credible:
            return
        if (stream := self._streams.get(reception)) is None:
            stream = self._streams[reception] = _Stream(next(self._numbers))
        if picture is not None:
            stream.pane.show(picture)
        received, complete = reception.counts.received, reception.complete
        if complete or not stream.plan or not SHORT_TRANSMISSION < received < GROWTH * stream.planned_at:
            stream.plan, stream.planned_at = reception.plan, received
        facts = {
            "title": f"Stream {reception.name}",
            "caption": "complete" if complete else f"{reception.usable_bytes:,} bytes",
            "panes": [stream.pane.describe(reception, stream.plan)],
        }
        self._board.post(stream.number, facts, stream.pane.stills)
