"""Puts each clip that a receiver hears on the board, beside its pictures."""

from collections import deque
from dataclasses import dataclass, field
from itertools import count

from layercast.core.clip import ClipFormat, VideoFrame
from layercast.receiver.clips.recorder import Recording
from layercast.receiver.receiver import Reception
from layercast.receiver.view.board import KEPT, Board
from layercast.receiver.view.film import Film
from layercast.receiver.view.pane import Pane, joined_packets

GROUPS_IN_STRIP = 6
PANE = "received"


@dataclass
class _Clip:
    number: int
    film: Film
    receptions: deque[Reception] = field(default_factory=lambda: deque(maxlen=GROUPS_IN_STRIP))


class ClipWatcher:
    def __init__(self, board: Board, numbers: "count[int]") -> None:
        self._board, self._numbers = board, numbers
        self._clips: dict[Recording, _Clip] = {}

    @property
    def has_played(self) -> bool:
        return bool(self._clips)

    def show(
        self, recording: Recording, format: ClipFormat, frames: list[VideoFrame], reception: Reception
    ) -> None:
        clip = self._clips.pop(recording, None) or _Clip(next(self._numbers), Film(format))
        self._clips = dict(list(self._clips.items())[1 - KEPT :]) | {recording: clip}
        clip.film.add({PANE: frames})
        clip.receptions.append(reception)
        pane = Pane(PANE)
        pane.stills[PANE] = clip.film.poster(frames[-1])
        described = pane.describe(reception, reception.plan) | {
            "size": (format.width, format.height),
            "packets": joined_packets(clip.receptions),
        }
        facts = {
            "title": f"Clip {recording.clip}",
            "caption": f"{recording.frames:,} frames, {recording.concealed:,} concealed",
            "panes": [described],
            "film": clip.film.describe(),
        }
        self._board.withdraw_blanks()  # They were groups that had yet to say so.
        self._board.post(clip.number, facts, pane.stills | clip.film.stills)
