"""Puts each stream that a receiver hears on the board."""

from dataclasses import dataclass, field
from itertools import count
from weakref import WeakKeyDictionary

from layercast.core.scheme import Plan
from layercast.receiver.receiver import Reception
from layercast.receiver.view.board import Board
from layercast.receiver.view.clip_watcher import ClipWatcher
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
    shown_bytes: int = 0


class Watcher:
    def __init__(self, board: Board, scale: int = 1) -> None:
        self._board, self._scale = board, scale
        self._streams: WeakKeyDictionary[Reception, _Stream] = WeakKeyDictionary()
        self._numbers = count(1)
        self.clips = ClipWatcher(board, self._numbers)

    def show(self, reception: Reception) -> None:
        """While a clip plays, a stream of which nothing can be read yet is most likely its next group."""
        if not reception.is_credible or (self.clips.has_played and reception.kind is None):
            return
        if (stream := self._streams.get(reception)) is None:
            stream = self._streams[reception] = _Stream(next(self._numbers))
        usable = reception.usable_bytes
        if usable != stream.shown_bytes and (picture := reception.picture(self._scale)):
            stream.pane.show(picture)
            stream.shown_bytes = usable
        received, complete = reception.counts.received, reception.complete
        if complete or not stream.plan or not SHORT_TRANSMISSION < received < GROWTH * stream.planned_at:
            stream.plan, stream.planned_at = reception.plan, received
        facts = {
            "title": f"Stream {reception.name}",
            "caption": "complete" if complete else f"{usable:,} bytes",
            "panes": [stream.pane.describe(reception, stream.plan)],
        }
        self._board.post(stream.number, facts, stream.pane.stills)
